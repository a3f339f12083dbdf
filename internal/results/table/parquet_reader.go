package table

import (
	"bytes"
	"cmp"
	"io"
	"os"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/parquet"
	parquetfile "github.com/apache/arrow-go/v18/parquet/file"
	parquetschema "github.com/apache/arrow-go/v18/parquet/schema"
)

// readParquet yields each row group as a batch. A column is read only as far as its rows are asked for.
func readParquet(file *os.File, schema *arrow.Schema, yield func(batch) error) error {
	stored, err := parquetfile.NewParquetReader(file)
	if err != nil {
		return err
	}
	places := map[int]int{} // in the file, by field of the schema
	leaves := stored.MetaData().Schema
	for place := range leaves.NumColumns() {
		for _, i := range schema.FieldIndices(leaves.ColumnRoot(place).Name()) {
			field := schema.Field(i)
			if kind := arrowType(leaves.Column(place)); !sameKind(kind, field.Type) {
				return wrongType(field.Name, kind, field.Type)
			}
			places[i] = place
		}
	}
	for number := 0; number < stored.NumRowGroups() && err == nil; number++ {
		group := stored.RowGroup(number)
		b := batch{int(group.NumRows()), make([]cursor, schema.NumFields())}
		for i, place := range places {
			b.cursors[i] = newParquetCursor(position{group: group, place: place, leaf: leaves.Column(place)})
		}
		err = yield(b)
	}
	return err
}

// arrowType is the type of a stored column. Any type that no table has is called binary.
func arrowType(leaf *parquetschema.Column) arrow.DataType {
	var kind arrow.DataType = arrow.BinaryTypes.Binary
	moment, isTime := leaf.LogicalType().(parquetschema.TimestampLogicalType)
	switch physical := leaf.PhysicalType(); {
	case isTime && moment.TimeUnit() == parquetschema.TimeUnitMicros:
		kind = timestamp
	case !isTime && physical == parquet.Types.Int64:
		kind = arrow.PrimitiveTypes.Int64
	case physical == parquet.Types.Double:
		kind = arrow.PrimitiveTypes.Float64
	case physical == parquet.Types.Boolean:
		kind = arrow.FixedWidthTypes.Boolean
	case physical == parquet.Types.ByteArray:
		kind = arrow.BinaryTypes.String
	}
	for range leaf.MaxRepetitionLevel() {
		kind = arrow.ListOf(kind)
	}
	return kind
}

// decodedLevels is how many levels of a column are decoded at a time.
const decodedLevels = 256

func newParquetCursor(at position) cursor {
	at.present = at.leaf.MaxDefinitionLevel()
	at.isList = at.leaf.MaxRepetitionLevel() > 0
	at.member = at.present
	if at.isList && at.leaf.SchemaNode().RepetitionType() == parquet.Repetitions.Optional {
		at.member--
	}
	switch at.leaf.PhysicalType() {
	case parquet.Types.Double:
		return cursorOf(at, func(v *value, stored float64) { v.float = stored })
	case parquet.Types.Boolean:
		return cursorOf(at, func(v *value, stored bool) { v.boolean = stored })
	case parquet.Types.Int64:
		return cursorOf(at, func(v *value, stored int64) { v.integer = stored })
	}
	if at.isList { // a list may go on in the next page, which takes the place of this one
		return cursorOf(at, func(v *value, stored parquet.ByteArray) { v.text = bytes.Clone(stored) })
	}
	return cursorOf(at, func(v *value, stored parquet.ByteArray) { v.text = stored })
}

// A position is a place among the levels of a column.
type position struct {
	group *parquetfile.RowGroupReader
	place int
	leaf  *parquetschema.Column

	isList  bool
	present int16 // the definition level of a value
	member  int16 // the least one of a list's member, which may be null

	chunk                    parquetfile.ColumnChunkReader // nil until a row is asked for
	definitions, repetitions []int16                       // they stay 0 in a column that has none
	next, decoded            int
	row                      int // the one that begins at next
}

type chunkReader[V any] interface {
	ReadBatchInPage(size int64, values []V, definitions, repetitions []int16) (int64, int, error)
}

type parquetCursor[V any] struct {
	position
	stored     []V
	nextStored int
	set        func(*value, V)
	values     []value
}

func cursorOf[V any](at position, set func(*value, V)) cursor {
	return &parquetCursor[V]{position: at, set: set, values: make([]value, 1)}
}

func (c *parquetCursor[V]) at(row int) ([]value, error) {
	if c.isList {
		return c.listAt(row)
	}
	for ; c.row <= row; c.row++ {
		if c.next == c.decoded {
			if err := c.decode(); err != nil || c.decoded == 0 {
				return nil, cmp.Or(err, io.ErrUnexpectedEOF)
			}
		}
		if c.definitions[c.next] == c.present {
			c.nextStored++
		}
		c.next++
	}
	if c.definitions[c.next-1] != c.present {
		return nil, nil
	}
	c.set(&c.values[0], c.stored[c.nextStored-1])
	return c.values, nil
}

// listAt reads up to the level that begins the row after, or to the column's end.
func (c *parquetCursor[V]) listAt(row int) ([]value, error) {
	c.values = c.values[:0]
	for ; ; c.next++ {
		if c.next == c.decoded {
			if err := c.decode(); err != nil {
				return nil, err
			}
		}
		beginsRow := c.decoded == 0 || c.repetitions[c.next] == 0
		switch {
		case beginsRow && c.row > row:
			return c.values, nil
		case c.decoded == 0:
			return nil, io.ErrUnexpectedEOF
		case beginsRow:
			c.row++
		}
		level := c.definitions[c.next]
		wanted := c.row > row
		if wanted && level >= c.member {
			c.values = append(c.values, value{})
		}
		if wanted && level == c.present {
			c.set(&c.values[len(c.values)-1], c.stored[c.nextStored])
		}
		if level == c.present {
			c.nextStored++
		}
	}
}

// decode reads on. What it stores is valid until it is called again.
func (c *parquetCursor[V]) decode() (err error) {
	if c.chunk == nil {
		c.chunk, err = c.group.Column(c.place)
		if err != nil {
			return err
		}
		c.stored = make([]V, decodedLevels)
		c.definitions = make([]int16, decodedLevels)
		c.repetitions = make([]int16, decodedLevels)
	}
	count, _, err := c.chunk.(chunkReader[V]).ReadBatchInPage(decodedLevels, c.stored, c.definitions, c.repetitions)
	c.decoded = int(count)
	c.next = 0
	c.nextStored = 0
	return cmp.Or(err, c.chunk.Err())
}
