package unpack

import (
	"archive/tar"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"path"
	"sync"
)

const (
	// TarBlock is how much of its start tells a tar file.
	TarBlock = 512
	// maxNesting is how many tar files may lie inside one another.
	maxNesting = 3
)

// A File is unpacked content. Whatever went wrong with it is the error of a Read.
type File struct {
	io.Reader
	Name string // within the tar file; empty for the source itself
	Size int64  // of a member, as it is stored
	// Parallel says that all the jobs work on unpacking it, as they do for bzip2.
	Parallel bool
}

// Files yields the unpacked source, or, if that is a tar file, each of its regular members, unpacked
// in turn. A fault between members comes as a File with the tar file's own name.
func Files(source io.Reader, jobs int) iter.Seq[File] {
	return func(yield func(File) bool) {
		walker{jobs, yield}.walk(File{Reader: source}, 0)
	}
}

// IsTar reports whether unpacked data starts as a tar file does.
func IsTar(head []byte) bool {
	const magicAt = 257
	if len(head) < TarBlock {
		return false
	}
	_, err := tar.NewReader(bytes.NewReader(head[:TarBlock])).Next()
	// The oldest format has no magic, and only the checksum of its header tells it.
	return err == nil || bytes.HasPrefix(head[magicAt:], []byte("ustar")) && !errors.Is(err, tar.ErrHeader)
}

// Failing is a reader that only returns an error.
func Failing(err error) io.Reader { return failing{err} }

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }

type walker struct {
	jobs  int
	yield func(File) bool
}

// walk yields a file or its members, and reports whether more are wanted.
func (w walker) walk(file File, depth int) bool {
	unpacked, err := NewReader(file.Reader, w.jobs)
	if err != nil {
		return w.fail(file, err)
	}
	defer unpacked.Close()
	head, content := peek(unpacked, TarBlock)
	file.Reader = content
	if packed, is := unpacked.(*stream); is && packed.format == "bzip2" {
		file.Parallel = true
	}
	switch {
	case !IsTar(head):
		return w.yield(file)
	case depth == maxNesting:
		return w.fail(file, errors.New("too many tar files inside one another"))
	}
	return w.members(file, depth)
}

func (w walker) fail(file File, err error) bool {
	file.Reader = Failing(err)
	return w.yield(file)
}

// members reads to the very end, so that a checksum around the tar file is verified, and tar files
// that were joined with cat lose nothing.
func (w walker) members(file File, depth int) bool {
	source := bufio.NewReaderSize(file.Reader, 64<<10)
	entries := tar.NewReader(source)
	for {
		header, err := entries.Next()
		if errors.Is(err, io.EOF) {
			entries = tar.NewReader(source)
			err = passZeros(source)
		}
		switch {
		case errors.Is(err, io.EOF):
			return true
		case err != nil:
			return w.fail(file, explainTar(err))
		case header == nil || !header.FileInfo().Mode().IsRegular() || header.Typeflag == tar.TypeLink ||
			header.Typeflag == tar.TypeXGlobalHeader:
			continue
		}
		content := &member{entries: entries}
		more := w.walk(File{content, path.Join(file.Name, header.Name), header.Size, file.Parallel}, depth+1)
		content.close()
		if !more {
			return false
		}
	}
}

func explainTar(err error) error {
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the tar file is cut short")
	case errors.Is(err, tar.ErrHeader):
		return fmt.Errorf("the tar file is damaged: %w", err)
	}
	return err
}

// A member is cut off from its tar file on closing, since a goroutine may still be reading ahead.
type member struct {
	mutex   sync.Mutex
	entries io.Reader
}

func (m *member) Read(p []byte) (int, error) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	count, err := m.entries.Read(p)
	return count, explainTar(err)
}

func (m *member) close() {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.entries = Failing(io.EOF)
}

// peek returns the start of a source, and a reader of all of it.
func peek(source io.Reader, size int) (head []byte, whole io.Reader) {
	head = make([]byte, 0, size)
	for len(head) < size {
		count, err := source.Read(head[len(head):size])
		head = head[:len(head)+count]
		if err != nil {
			source = Failing(err)
			break
		}
	}
	return head, io.MultiReader(bytes.NewReader(head), source)
}

// passZeros reads up to the next byte that is not padding.
func passZeros(source *bufio.Reader) error {
	for {
		next, err := source.ReadByte()
		if err != nil {
			return err
		}
		if next != 0 {
			return source.UnreadByte()
		}
	}
}
