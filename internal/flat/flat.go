// Package flat stores slices of pointer-free structs in scratch files as they
// lie in memory. Only the build that wrote a file may read it.
package flat

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"unsafe"
)

// Bytes is the memory of a slice whose elements hold no pointers.
func Bytes[T any](values []T) []byte {
	var value T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(value)))
}

// From is a copy of the values whose memory Bytes returned.
func From[T any](memory []byte) []T {
	var value T
	values := make([]T, len(memory)/int(unsafe.Sizeof(value)))
	copy(Bytes(values), memory)
	return values
}

// Of is the memory of one value that holds no pointers.
func Of[T any](value *T) []byte { return Bytes(unsafe.Slice(value, 1)) }

// Save writes the values as one file.
func Save[T any](path string, values []T) error {
	return Create(path, func(w io.Writer) error {
		_, err := w.Write(Bytes(values))
		return err
	})
}

// Load reads what Save wrote and appends it to values.
func Load[T any](path string, values []T) ([]T, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	var value T
	size := int64(unsafe.Sizeof(value))
	if info.Size()%size != 0 {
		return nil, fmt.Errorf("%s: scratch file is cut short", path)
	}
	start, count := len(values), int(info.Size()/size)
	values = slices.Grow(values, count)[:start+count]
	_, err = io.ReadFull(file, Bytes(values[start:]))
	return values, err
}

// Create fills a file under a temporary name and renames it, so that a task
// that is killed, or runs twice at once, leaves it whole or absent.
func Create(path string, fill func(io.Writer) error) error {
	file, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
	if err != nil {
		return err
	}
	if err = errors.Join(fill(file), file.Chmod(0o644), file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name())
	}
	return err
}
