package table

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/ipc"
)

var errStopped = errors.New("the reader has enough")

// Only is the schema with just the named columns, in that order. It is quicker to load.
func (s *Schema[R]) Only(names ...string) *Schema[R] {
	narrow := &Schema[R]{Name: s.Name}
	for _, name := range names {
		at := slices.IndexFunc(s.Columns, func(c Column[R]) bool { return c.Name == name })
		narrow.Columns = append(narrow.Columns, s.Columns[at])
	}
	return narrow
}

// find gives the path of the table in the quickest format that a folder has it in.
func (s *Schema[R]) find(dir string) (path string, format Format, found bool) {
	for _, format := range Formats {
		path := filepath.Join(dir, format.File(s.Name))
		if _, err := os.Stat(path); err == nil {
			return path, format, true
		}
	}
	return "", "", false
}

// In reports whether a folder has the table.
func (s *Schema[R]) In(dir string) bool {
	_, _, found := s.find(dir)
	return found
}

// Load yields a table's rows from whichever format a folder has it in. Columns are matched by name, so
// those that a file lacks stay zero. The row is reused, but not its lists and texts.
func (s *Schema[R]) Load(dir string) iter.Seq2[*R, error] { return s.load(dir, selection[R]{}) }

// LoadWhere is Load for the rows that pass a test. The test sees a row in which only so many of the
// schema's first columns are set, so the other columns of a row that fails cost little.
func (s *Schema[R]) LoadWhere(dir string, columns int, keep func(*R) bool) iter.Seq2[*R, error] {
	return s.load(dir, selection[R]{row: keep, columns: columns})
}

// LoadByText is LoadWhere with a test of the first column's text, which is quicker still. A null fails.
func (s *Schema[R]) LoadByText(dir string, keep func(text []byte) bool) iter.Seq2[*R, error] {
	return s.load(dir, selection[R]{first: func(v *value) bool { return keep(v.text) }})
}

// LoadByInt is LoadByText for a first column of integers.
func (s *Schema[R]) LoadByInt(dir string, keep func(int64) bool) iter.Seq2[*R, error] {
	return s.load(dir, selection[R]{first: func(v *value) bool { return keep(v.integer) }})
}

// A selection tests the value of a row's first column, or the row after some columns. Its zero value keeps all.
type selection[R any] struct {
	first   func(*value) bool
	row     func(*R) bool
	columns int
}

func (s *Schema[R]) load(dir string, keep selection[R]) iter.Seq2[*R, error] {
	return func(yield func(*R, error) bool) {
		path, format, found := s.find(dir)
		if !found {
			yield(nil, fmt.Errorf("%s: has no table %q", dir, s.Name))
			return
		}
		err := s.readGuarded(path, format, keep, func(row *R) bool { return yield(row, nil) })
		if err != nil && !errors.Is(err, errStopped) {
			yield(nil, fmt.Errorf("%s: %w", path, err))
		}
	}
}

// readGuarded gives an error where Arrow's decoders panic on a damaged file. A panic of yield goes on.
func (s *Schema[R]) readGuarded(path string, format Format, keep selection[R], yield func(*R) bool) (err error) {
	decoding := true
	defer func() {
		if !decoding {
			return
		}
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the file is damaged (%v)", cause)
		}
	}()
	return s.readPath(path, format, func(b batch) error {
		return s.yieldRows(b, keep, func(row *R) bool {
			decoding = false
			more := yield(row)
			decoding = true
			return more
		})
	})
}

// readPath reads a file, or a folder of parts.
func (s *Schema[R]) readPath(path string, format Format, yield func(batch) error) error {
	if parts, err := os.ReadDir(path); err == nil {
		for i := 0; i < len(parts) && err == nil; i++ {
			err = s.readPath(filepath.Join(path, parts[i].Name()), format, yield)
		}
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	schema := s.arrow(nil)
	yieldRecord := func(record arrow.RecordBatch) error {
		b, err := batchOf(record, schema)
		if err != nil {
			return err
		}
		return yield(b)
	}
	switch format {
	case CSV:
		return readCSV(file, schema, yieldRecord)
	case JSONL:
		return readJSONL(file, schema, yieldRecord)
	case Arrow:
		return readArrow(file, yieldRecord)
	}
	return readParquet(file, schema, yield)
}

func readArrow(file *os.File, yield func(arrow.RecordBatch) error) error {
	reader, err := ipc.NewFileReader(file)
	if err != nil {
		return err
	}
	for {
		batch, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = yield(batch)
		}
		if err != nil {
			return err
		}
	}
}

func (s *Schema[R]) yieldRows(b batch, keep selection[R], yield func(*R) bool) error {
	var row R
	for at := range b.rows {
		first, err := s.valuesAt(b, 0, at)
		if err != nil {
			return err
		}
		if keep.first != nil && (len(first) == 0 || !keep.first(&first[0])) {
			continue
		}
		kept, err := s.readRow(b, at, first, keep, &row)
		if err != nil {
			return err
		}
		if kept && !yield(&row) {
			return errStopped
		}
	}
	return nil
}

func (s *Schema[R]) valuesAt(b batch, column, at int) ([]value, error) {
	if b.cursors[column] == nil {
		return nil, nil
	}
	values, err := b.cursors[column].at(at)
	if err != nil {
		return nil, s.inColumn(column, err)
	}
	return values, nil
}

// readRow begins with the values of the first column. It goes no further than the selection needs, unless that
// keeps the row.
func (s *Schema[R]) readRow(b batch, at int, values []value, keep selection[R], row *R) (kept bool, err error) {
	var blank R
	*row = blank
	for column := 0; ; {
		if len(values) > 0 {
			if err := s.Columns[column].set(values, row); err != nil {
				return false, s.inColumn(column, err)
			}
		}
		column++
		if column == keep.columns && !keep.row(row) {
			return false, nil
		}
		if column == len(s.Columns) {
			return true, nil
		}
		values, err = s.valuesAt(b, column, at)
		if err != nil {
			return false, err
		}
	}
}

func (s *Schema[R]) inColumn(column int, err error) error {
	return fmt.Errorf("the column %s: %w", s.Columns[column].Name, err)
}

func wrongType(column string, got, want fmt.Stringer) error {
	return fmt.Errorf("the column %s holds %s, not %s", column, got, want)
}

func sameKind(a, b arrow.DataType) bool {
	listA, aIsList := a.(*arrow.ListType)
	listB, bIsList := b.(*arrow.ListType)
	if aIsList && bIsList {
		return sameKind(listA.Elem(), listB.Elem())
	}
	return a.ID() == b.ID()
}

// Collect gathers rows.
func Collect[R any](rows iter.Seq2[*R, error]) (list []R, _ error) {
	for row, err := range rows {
		if err != nil {
			return nil, err
		}
		list = append(list, *row)
	}
	return list, nil
}
