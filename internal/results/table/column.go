// Package table writes rows as Parquet, Arrow, CSV and JSON lines from one schema,
// and reads them back.
//
// Integers are always signed 64-bit and no column is an Arrow dictionary: readers
// mishandle the statistics of unsigned columns, and unsigned dictionary indices.
package table

import (
	"net/netip"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
)

// A Column is one field of rows of type R.
type Column[R any] struct {
	Name, Doc string
	Type      arrow.DataType
	Unique    bool // its values seldom repeat, so a dictionary would not pay

	present func(*R) bool
	// adder returns the way to append a row's value to a builder.
	adder func(array.Builder) func(*R)
	set   func(values []value, row *R) error // it gets at least one
}

// A Schema is the columns of a table.
type Schema[R any] struct {
	Name    string
	Columns []Column[R]
}

// When makes the column null in the rows that fail a test.
func (c Column[R]) When(present func(*R) bool) Column[R] {
	c.present = present
	return c
}

// If makes the column null in the rows in which a flag is not set. Reading a value sets the flag.
func (c Column[R]) If(flag func(*R) *bool) Column[R] {
	set := c.set
	c.set = func(values []value, row *R) error {
		*flag(row) = true
		return set(values, row)
	}
	return c.When(func(row *R) bool { return *flag(row) })
}

// Varied says that the column's values seldom repeat.
func (c Column[R]) Varied() Column[R] {
	c.Unique = true
	return c
}

type integer interface{ ~int | ~int64 | ~uint32 }

type builderOf[V any] interface {
	array.Builder
	Append(V)
}

// scalar is a column whose field F is stored as a V.
func scalar[R, F, V any](
	name, doc string, kind arrow.DataType, field func(*R) *F, store func(F) V, load func(*value) F,
) Column[R] {
	return Column[R]{
		Name: name, Doc: doc, Type: kind,
		adder: func(b array.Builder) func(*R) {
			add := b.(builderOf[V]).Append
			return func(row *R) { add(store(*field(row))) }
		},
		set: func(values []value, row *R) error {
			*field(row) = load(&values[0])
			return nil
		},
	}
}

// Int is a column of integers.
func Int[R any, F integer](name, doc string, field func(*R) *F) Column[R] {
	return scalar(name, doc, arrow.PrimitiveTypes.Int64, field, func(f F) int64 { return int64(f) },
		func(v *value) F { return F(v.integer) })
}

// NonZero is a column of integers in which zero is null.
func NonZero[R any, F integer](name, doc string, field func(*R) *F) Column[R] {
	return Int(name, doc, field).When(func(row *R) bool { return *field(row) != 0 })
}

// Float is a column of 64-bit floats.
func Float[R any](name, doc string, field func(*R) *float64) Column[R] {
	return scalar(name, doc, arrow.PrimitiveTypes.Float64, field, same[float64],
		func(v *value) float64 { return v.float })
}

// Bool is a column of booleans.
func Bool[R any](name, doc string, field func(*R) *bool) Column[R] {
	return scalar(name, doc, arrow.FixedWidthTypes.Boolean, field, same[bool], func(v *value) bool { return v.boolean })
}

func same[V any](value V) V { return value }

// Text is a column of strings in which the empty one is null, since CSV cannot
// tell the two apart.
func Text[R any, F ~string](name, doc string, field func(*R) *F) Column[R] {
	c := scalar(name, doc, arrow.BinaryTypes.String, field, func(f F) string { return string(f) },
		func(v *value) F { return F(v.text) })
	return c.When(func(row *R) bool { return *field(row) != "" })
}

var timestamp = &arrow.TimestampType{Unit: arrow.Microsecond, TimeZone: "UTC"}

// Time is a column of UTC timestamps in which the zero time is null.
func Time[R any](name, doc string, field func(*R) *time.Time) Column[R] {
	c := scalar(name, doc, timestamp, field,
		func(t time.Time) arrow.Timestamp { return arrow.Timestamp(t.UnixMicro()) },
		func(v *value) time.Time { return time.UnixMicro(v.integer).UTC() })
	return c.When(func(row *R) bool { return !field(row).IsZero() }).Varied()
}

type network interface {
	netip.Addr | netip.Prefix
	IsValid() bool
	AppendTo([]byte) []byte
}

// Network is a column of addresses or prefixes, as text.
func Network[R any, F network](name, doc string, field func(*R) *F) Column[R] {
	return Column[R]{
		Name: name, Doc: doc, Type: arrow.BinaryTypes.String,
		present: func(row *R) bool { return (*field(row)).IsValid() },
		adder: func(b array.Builder) func(*R) {
			var text []byte
			return func(row *R) {
				text = (*field(row)).AppendTo(text[:0])
				b.(*array.StringBuilder).BinaryBuilder.Append(text)
			}
		},
		set: func(values []value, row *R) error { return parseNetwork(string(values[0].text), field(row)) },
	}
}

func parseNetwork[F network](text string, into *F) (err error) {
	switch into := any(into).(type) {
	case *netip.Addr:
		*into, err = netip.ParseAddr(text)
	case *netip.Prefix:
		*into, err = netip.ParsePrefix(text)
	}
	return err
}

// list is a column of lists of what another column holds one of.
func list[R, F any](name, doc string, field func(*R) *[]F, element Column[F]) Column[R] {
	return Column[R]{
		Name: name, Doc: doc, Type: arrow.ListOf(element.Type),
		adder: func(b array.Builder) func(*R) {
			lists := b.(*array.ListBuilder)
			add := element.adder(lists.ValueBuilder())
			return func(row *R) {
				lists.Append(true)
				values := *field(row)
				for i := range values {
					add(&values[i])
				}
			}
		},
		set: func(values []value, row *R) (err error) {
			members := make([]F, len(values))
			for i := 0; i < len(values) && err == nil; i++ {
				err = element.set(values[i:], &members[i])
			}
			*field(row) = members
			return err
		},
	}
}

// Ints is a column of lists of integers.
func Ints[R any, F integer](name, doc string, field func(*R) *[]F) Column[R] {
	return list(name, doc, field, Int("", "", same[*F]))
}

// Words is a column of lists of strings without spaces.
func Words[R any](name, doc string, field func(*R) *[]string) Column[R] {
	return list(name, doc, field, Text("", "", same[*string]))
}
