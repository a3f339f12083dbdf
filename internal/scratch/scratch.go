// Package scratch stores slices of pointer-free structs in scratch files as they
// lie in memory. Only the build that wrote a file may read it.
package scratch

import (
	"errors"
	"io"
	"os"
	"path/filepath"
)

// Reserve gives a slice at least a capacity. Unlike slices.Grow it does not touch the new
// room, so what stays unused takes no memory.
func Reserve[T any](values []T, capacity int) []T {
	if capacity <= cap(values) {
		return values
	}
	return append(make([]T, 0, capacity), values...)
}

// Append is append, but doubles a full slice. The builtin grows a large one by a quarter,
// which leaves four times its size as garbage.
func Append[T any](values []T, more ...T) []T {
	if len(values)+len(more) > cap(values) {
		values = Reserve(values, 2*len(values)+len(more))
	}
	return append(values, more...)
}

// Extend appends a zero value as Append does, and returns it. Filling in a wide struct there is quicker than
// copying it there.
func Extend[T any](values *[]T) *T {
	if len(*values) == cap(*values) {
		*values = Reserve(*values, 2*len(*values)+1)
	}
	var zero T
	*values = append(*values, zero)
	return &(*values)[len(*values)-1]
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
