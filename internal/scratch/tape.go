package scratch

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"

	"leakscan/internal/raw"
)

// An Extent places a run of bytes in a file.
type Extent struct {
	Offset, Length int64
	Packed         int64 // how many bytes they take there if they are compressed, and else 0
}

// End is where the extent ends in its file.
func (e Extent) End() int64 { return e.Offset + cmp.Or(e.Packed, e.Length) }

// A Tape is data that lies in the extents of one store, in their order.
type Tape struct {
	File    string
	Extents []Extent
}

// Part is the tape of one extent.
func (t Tape) Part(i int) Tape { return Tape{t.File, t.Extents[i : i+1]} }

// Count is the number of values on a tape.
func Count[T any](t Tape) int {
	size := int64(0)
	for _, extent := range t.Extents {
		size += extent.Length
	}
	return int(size / int64(raw.Size[T]()))
}

// Load appends the values on a tape whose store is in dir.
func Load[T any](dir string, t Tape, values []T) ([]T, error) {
	start := len(values)
	count := Count[T](t)
	if count == 0 {
		return values, nil
	}
	reader, err := Open(dir, t)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	values = slices.Grow(values, count)[:start+count]
	_, err = reader.ReadAt(raw.Bytes(values[start:]), 0)
	return values, err
}

// A Reader reads a tape as if it were a file.
type Reader struct {
	file    *os.File
	extents []Extent

	latest   Extent // the packed one that was last read in part
	unpacked []byte // its content
}

// Open opens a tape whose store is in dir.
func Open(dir string, t Tape) (*Reader, error) {
	file, err := os.Open(filepath.Join(dir, t.File))
	if err != nil {
		return nil, err
	}
	return &Reader{file: file, extents: t.Extents}, nil
}

// Close closes the file.
func (r *Reader) Close() { _ = r.file.Close() }

// ReadAt is that of io.ReaderAt. Only the end of the tape gives io.EOF: a file that
// ends before it is an error.
func (r *Reader) ReadAt(p []byte, at int64) (count int, _ error) {
	for _, extent := range r.extents {
		if at >= extent.Length {
			at -= extent.Length
			continue
		}
		part := p[count:][:min(int64(len(p)-count), extent.Length-at)]
		if err := r.readPart(part, extent, at); err != nil {
			return count, err
		}
		count += len(part)
		at = 0
		if count == len(p) {
			return count, nil
		}
	}
	return count, io.EOF
}

func (r *Reader) readPart(part []byte, extent Extent, at int64) error {
	switch {
	case extent.Packed == 0:
		return readAt(r.file, part, extent.Offset+at)
	case int64(len(part)) == extent.Length:
		return extent.Read(r.file, part)
	case extent != r.latest:
		r.latest = Extent{}
		r.unpacked = slices.Grow(r.unpacked[:0], int(extent.Length))[:extent.Length]
		if err := extent.Read(r.file, r.unpacked); err != nil {
			return err
		}
		r.latest = extent
	}
	copy(part, r.unpacked[at:])
	return nil
}
