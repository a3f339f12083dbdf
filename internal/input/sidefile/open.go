// Package sidefile is the one reader of the files that users supply beside an archive. Files, folders and globs
// come in, however they were saved; UTF-8 text and the fields of each record go out.
package sidefile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"leakscan/internal/input/unpack"
)

// A File is a side file as UTF-8 text.
type File struct {
	*bufio.Reader
	Path    string
	Passed  int // bytes before the JSON
	closers []io.Closer
}

const bufferSize = 64 << 10

// Open unpacks a file, decodes UTF-16 with or without a byte-order mark, and drops a terminal's colours.
func Open(path string) (*File, error) {
	source, err := os.Open(path)
	if err != nil {
		return nil, named(path, err)
	}
	file, err := NewFile(path, source)
	if err != nil {
		return nil, errors.Join(err, source.Close())
	}
	file.closers = append(file.closers, source)
	return file, nil
}

// NewFile is Open for a stream, such as a member of a tar file. Closing the file does not close the stream.
func NewFile(path string, source io.Reader) (*File, error) {
	unpacked, err := unpack.NewReader(source, 1)
	if err != nil {
		return nil, named(path, err)
	}
	raw := bufio.NewReader(&stickyReader{source: unpacked})
	var text io.Reader = raw
	switch head, _ := raw.Peek(4); {
	case len(head) < 4:
	case string(head[:3]) == "\uFEFF":
		_, _ = raw.Discard(3)
	case head[0] == 0xFF && head[1] == 0xFE, head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		text = fromUTF16(raw, unicode.LittleEndian)
	case head[0] == 0xFE && head[1] == 0xFF, head[0] == 0 && head[1] != 0 && head[2] == 0:
		text = fromUTF16(raw, unicode.BigEndian)
	}
	plain := bufio.NewReaderSize(&plainReader{source: text}, bufferSize)
	return &File{Reader: plain, Path: path, closers: []io.Closer{unpacked}}, nil
}

// A stickyReader repeats its first error, which a look ahead would otherwise use up.
type stickyReader struct {
	source io.Reader
	err    error
}

func (r *stickyReader) Read(p []byte) (count int, _ error) {
	if r.err == nil {
		count, r.err = r.source.Read(p)
	}
	return count, r.err
}

func fromUTF16(text io.Reader, order unicode.Endianness) io.Reader {
	return transform.NewReader(text, unicode.UTF16(order, unicode.UseBOM).NewDecoder())
}

// Close closes the file.
func (f *File) Close() (err error) {
	for _, closer := range f.closers {
		err = errors.Join(err, closer.Close())
	}
	return err
}

// IsJSON reports whether the text starts as a JSON object or array does, and if so
// passes the comments before it.
func (f *File) IsJSON() bool {
	head, _ := f.Peek(16 << 10)
	start := jsonStart.FindIndex(head)
	if start != nil {
		f.Passed, _ = f.Discard(start[1] - 1)
	}
	return start != nil
}

var jsonStart = regexp.MustCompile(`^(\s|#[^\n]*\n)*[{\[]`)

func named(path string, err error) error {
	if failure := new(fs.PathError); errors.As(err, &failure) {
		err = failure.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// Head returns the start of the text without consuming it, so that a reader can tell one layout from another.
func (f *File) Head() []byte {
	head, _ := f.Peek(f.Size())
	return head
}
