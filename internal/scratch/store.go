package scratch

import (
	"bufio"
	"errors"
	"os"
	"path/filepath"

	"leakscan/internal/raw"
)

// A Store is a scratch file that only grows, so that a task makes one file however
// many things it keeps. It has a new name, which others learn only from its tapes:
// what a killed task or a twin has written is never read.
type Store struct {
	// Packs makes Add compress, which trades time for space.
	Packs bool

	file   *os.File
	out    *bufio.Writer // it keeps its first error
	size   int64
	packed []byte
}

// NewStore makes a store in dir, with a name that begins with its kind.
func NewStore(dir, kind string) (*Store, error) {
	file, err := os.CreateTemp(dir, kind+"-*")
	if err != nil {
		return nil, err
	}
	if err := file.Chmod(0o644); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &Store{file: file, out: bufio.NewWriterSize(file, 128<<10)}, nil
}

// Name is the name of the file within its folder.
func (s *Store) Name() string { return filepath.Base(s.file.Name()) }

// Add appends data. An error is kept for Err, Flush and Close.
func (s *Store) Add(data []byte) Extent {
	if !s.Packs || len(data) < leastPacked {
		return s.AddPlain(data)
	}
	s.packed = packer().EncodeAll(data, s.packed[:0])
	if len(s.packed) >= len(data) {
		return s.AddPlain(data)
	}
	return Extent{Offset: s.AddPlain(s.packed).Offset, Length: int64(len(data)), Packed: int64(len(s.packed))}
}

// AddPlain is Add without compression, for data of which small parts will be read.
func (s *Store) AddPlain(data []byte) Extent {
	extent := Extent{Offset: s.size, Length: int64(len(data))}
	_, _ = s.out.Write(data)
	s.size += extent.Length
	return extent
}

// Extend appends data as one more extent of a tape in this store.
func (s *Store) Extend(tape *Tape, data []byte) {
	tape.File = s.Name()
	tape.Extents = append(tape.Extents, s.Add(data))
}

// Save appends values as a new tape.
func Save[T any](s *Store, values []T) (tape Tape) {
	s.Extend(&tape, raw.Bytes(values))
	return tape
}

// Err is the first error in writing so far.
func (s *Store) Err() error {
	_, err := s.out.Write(nil)
	return err
}

// Flush lets what was added be read.
func (s *Store) Flush() error { return s.out.Flush() }

// Close ends the store. If durable, it waits for the disk, since a crash of the
// machine could leave holes that read as data.
func (s *Store) Close(durable bool) error {
	err := s.Flush()
	if err == nil && durable {
		err = s.file.Sync()
	}
	return errors.Join(err, s.file.Close())
}

// A Queue collects values, and moves them to a store whenever they take Limit bytes.
type Queue[T any] struct {
	Store *Store
	Limit int

	held   []T
	stored Tape
	count  int64
}

// Len counts the values that were added.
func (q *Queue[T]) Len() int64 { return q.count }

// Add appends values.
func (q *Queue[T]) Add(values ...T) {
	if q.held == nil {
		q.held = make([]T, 0, (q.Limit+q.Limit/64)/raw.Size[T]())
	}
	q.held = append(q.held, values...)
	q.count += int64(len(values))
	if len(q.held)*raw.Size[T]() >= q.Limit {
		q.spill()
	}
}

func (q *Queue[T]) spill() {
	q.Store.Extend(&q.stored, raw.Bytes(q.held))
	q.held = q.held[:0]
}

func (q *Queue[T]) reset() {
	q.held = q.held[:0]
	q.stored = Tape{}
	q.count = 0
}

// Finish empties the queue onto a tape.
func (q *Queue[T]) Finish() Tape {
	defer q.reset()
	q.spill()
	return q.stored
}

// Drain empties the queue, and returns its values, which are valid until the next Add.
// If some were stored, they are in spare, which grows to fit.
func (q *Queue[T]) Drain(spare *[]T) (_ []T, err error) {
	if len(q.stored.Extents) == 0 {
		defer q.reset()
		return q.held, nil
	}
	tape := q.Finish()
	if err = q.Store.Flush(); err == nil {
		*spare, err = Load(filepath.Dir(q.Store.file.Name()), tape, (*spare)[:0])
	}
	return *spare, err
}
