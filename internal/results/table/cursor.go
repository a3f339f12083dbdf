package table

import (
	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
)

// A value is one stored value, in the field of its type. Times are integers.
type value struct {
	integer int64
	float   float64
	boolean bool
	text    []byte
}

// A cursor goes down one column of some rows, whatever the format.
type cursor interface {
	// at gives the values of a row: none for a null, and the members of a list. Rows must be asked for in
	// order, and each ends the life of the values before.
	at(row int) ([]value, error)
}

// A batch is some rows of a file, with a cursor for each column of a schema; nil where the file lacks it.
type batch struct {
	rows    int
	cursors []cursor
}

// batchOf finds the columns of a schema in a record batch.
func batchOf(record arrow.RecordBatch, schema *arrow.Schema) (batch, error) {
	b := batch{int(record.NumRows()), make([]cursor, schema.NumFields())}
	for i, field := range schema.Fields() {
		for _, place := range record.Schema().FieldIndices(field.Name) {
			column := record.Column(place)
			if !sameKind(column.DataType(), field.Type) {
				return b, wrongType(field.Name, column.DataType(), field.Type)
			}
			b.cursors[i] = &arrowCursor{column: column}
		}
	}
	return b, nil
}

type arrowCursor struct {
	column arrow.Array
	values []value
}

func (c *arrowCursor) at(row int) ([]value, error) {
	if c.column.IsNull(row) {
		return nil, nil
	}
	c.values = c.values[:0]
	lists, isList := c.column.(*array.List)
	if !isList {
		c.values = append(c.values, valueOf(c.column, row))
		return c.values, nil
	}
	for i, end := lists.ValueOffsets(row); i < end; i++ {
		c.values = append(c.values, valueOf(lists.ListValues(), int(i)))
	}
	return c.values, nil
}

func valueOf(column arrow.Array, i int) (v value) {
	switch column := column.(type) {
	case *array.Int64:
		v.integer = column.Value(i)
	case *array.Timestamp:
		v.integer = int64(column.Value(i))
	case *array.Float64:
		v.float = column.Value(i)
	case *array.Boolean:
		v.boolean = column.Value(i)
	case *array.String:
		start := column.ValueOffset(i) - column.ValueOffset(0)
		v.text = column.ValueBytes()[start : start+column.ValueLen(i)]
	}
	return v
}
