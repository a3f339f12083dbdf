package table

import (
	"bytes"
	"encoding/base64"
	"errors"
	"io"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	parquetfile "github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/metadata"
	parquetschema "github.com/apache/arrow-go/v18/parquet/schema"
	"github.com/klauspost/compress/zstd"
)

const (
	groupRows = 64 * batchRows // of a row group, which is held in memory, compressed
	pageBytes = 256 << 10
	zstdLevel = 1
	noFieldID = -1
)

// A pageCodec is Arrow's zstd, but for the level of these tables. For that Arrow keeps 8 MiB of history for each
// page that is being packed, which is more than all else that a table needs.
type pageCodec struct{ arrowCodec }

type arrowCodec interface {
	compress.ErrorCodec
	compress.StreamingCodec
}

func init() {
	codec, _ := compress.GetCodec(compress.Codecs.Zstd)
	if own, fits := codec.(arrowCodec); fits {
		compress.RegisterCodec(compress.Codecs.Zstd, pageCodec{own})
	}
}

// The options of pagePacker are valid, so it cannot fail.
var pagePacker = sync.OnceValue(func() *zstd.Encoder {
	encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.EncoderLevelFromZstd(zstdLevel)),
		zstd.WithWindowSize(pageBytes), zstd.WithZeroFrames(true), zstd.WithAllLitEntropyCompression(true))
	return encoder
})

func (c pageCodec) EncodeLevel(dst, src []byte, level int) []byte {
	if level != zstdLevel {
		return c.arrowCodec.EncodeLevel(dst, src, level)
	}
	return pagePacker().EncodeAll(src, dst[:0])
}

// A parquetSink hands batches to Arrow's writers of Parquet columns. The package pqarrow would do that
// for any schema, but it brings gRPC and Protocol Buffers into the build.
type parquetSink struct {
	file  *parquetfile.Writer
	group parquetfile.BufferedRowGroupWriter
	rows  int64 // in the group

	// These are reused from column to column.
	levels levels
	ints   []int64
	floats []float64
	bools  []bool
	texts  []parquet.ByteArray
}

// newParquetSink gives each column a dictionary, but for the varied ones.
func newParquetSink(out io.Writer, schema *arrow.Schema, varied []string) (*parquetSink, error) {
	options := []parquet.WriterProperty{
		parquet.WithCompression(compress.Codecs.Zstd), parquet.WithCompressionLevel(zstdLevel),
		parquet.WithDataPageSize(pageBytes),
	}
	for _, name := range varied {
		options = append(options, parquet.WithDictionaryFor(name, false))
	}
	properties := parquet.NewWriterProperties(options...)
	var nodes parquetschema.FieldList
	for _, field := range schema.Fields() {
		nodes = append(nodes, parquetNode(field.Name, field.Type))
	}
	root, err := parquetschema.NewGroupNode(properties.RootName(), properties.RootRepetition(), nodes, noFieldID)
	if err != nil {
		return nil, err
	}
	notes, err := parquetNotes(schema)
	if err != nil {
		return nil, err
	}
	// The writer would close what it is given.
	file, err := parquetfile.NewParquetWriterWithError(struct{ io.Writer }{out}, root,
		parquetfile.WithWriterProps(properties), parquetfile.WithWriteMetadata(notes))
	return &parquetSink{file: file}, err
}

// parquetNode describes a column. It and the members of a list may be null, as in the Arrow schema.
func parquetNode(name string, kind arrow.DataType) parquetschema.Node {
	optional := parquet.Repetitions.Optional
	var logical parquetschema.LogicalType = parquetschema.NoLogicalType{}
	physical := parquet.Types.Int64
	switch kind := kind.(type) {
	case *arrow.ListType:
		return parquetschema.Must(parquetschema.ListOf(parquetNode(name, kind.Elem()), optional, noFieldID))
	case *arrow.Int64Type:
		logical = parquetschema.NewIntLogicalType(64, true)
	case *arrow.TimestampType:
		logical = parquetschema.NewTimestampLogicalTypeForce(true, parquetschema.TimeUnitMicros)
	case *arrow.StringType:
		logical = parquetschema.StringLogicalType{}
		physical = parquet.Types.ByteArray
	case *arrow.Float64Type:
		physical = parquet.Types.Double
	case *arrow.BooleanType:
		physical = parquet.Types.Boolean
	}
	const noLength = -1
	return parquetschema.Must(parquetschema.NewPrimitiveNodeLogical(name, optional, logical, physical, noLength,
		noFieldID))
}

// parquetNotes is a schema's metadata, and the schema itself where Arrow's readers look for it.
func parquetNotes(schema *arrow.Schema) (metadata.KeyValueMetadata, error) {
	var stream bytes.Buffer
	err := ipc.NewWriter(&stream, ipc.WithSchema(schema)).Close()
	notes := metadata.NewKeyValueMetadata()
	for i, key := range schema.Metadata().Keys() {
		err = errors.Join(err, notes.Append(key, schema.Metadata().Values()[i]))
	}
	err = errors.Join(err, notes.Append("ARROW:schema", base64.StdEncoding.EncodeToString(stream.Bytes())))
	return notes, err
}

func (p *parquetSink) Close() error { return p.file.Close() }

func (p *parquetSink) Write(batch arrow.RecordBatch) (err error) {
	if p.group == nil || p.rows >= groupRows {
		p.group, err = p.file.AppendBufferedRowGroupChecked()
		p.rows = 0
	}
	for i := 0; i < int(batch.NumCols()) && err == nil; i++ {
		err = p.writeColumn(i, batch.Column(i))
	}
	p.rows += batch.NumRows()
	return err
}

func (p *parquetSink) writeColumn(index int, column arrow.Array) error {
	chunk, err := p.group.Column(index)
	if err != nil {
		return err
	}
	switch values := p.levels.flatten(column).(type) {
	case *array.Int64:
		return writeValues(chunk, &p.levels, &p.ints, values.Value)
	case *array.Timestamp:
		return writeValues(chunk, &p.levels, &p.ints, func(i int) int64 { return int64(values.Value(i)) })
	case *array.Float64:
		return writeValues(chunk, &p.levels, &p.floats, values.Value)
	case *array.Boolean:
		return writeValues(chunk, &p.levels, &p.bools, values.Value)
	case *array.String:
		text := values.ValueBytes()
		ends := values.ValueOffsets()
		return writeValues(chunk, &p.levels, &p.texts, func(i int) parquet.ByteArray {
			return text[ends[i]-ends[0] : ends[i+1]-ends[0]]
		})
	}
	return errors.ErrUnsupported
}

type chunkWriter[V any] interface {
	WriteBatch(values []V, definitions, repetitions []int16) (int64, error)
}

func writeValues[V any](chunk parquetfile.ColumnChunkWriter, l *levels, buffer *[]V, valueAt func(int) V) error {
	values := (*buffer)[:0]
	for _, i := range l.present {
		values = append(values, valueAt(i))
	}
	*buffer = values
	_, err := chunk.(chunkWriter[V]).WriteBatch(values, l.definitions, l.repetitions)
	return err
}

// The definition levels of a column of single values.
const (
	nullValue = iota
	someValue
)

// Those of a column of lists.
const (
	nullList = iota
	emptyList
	nullMember
	someMember
)

// levels are how Parquet tells where nulls are and where lists begin. It stores only the values that are present.
type levels struct {
	definitions []int16
	repetitions []int16 // 0 where a list begins, and 1 where it goes on
	present     []int   // indices of values
}

// flatten sets the levels of a column, and gives the array that has its values.
func (l *levels) flatten(column arrow.Array) arrow.Array {
	*l = levels{l.definitions[:0], l.repetitions[:0], l.present[:0]}
	lists, isList := column.(*array.List)
	if !isList {
		for i := range column.Len() {
			l.add(column, i, nullValue, someValue)
		}
		return column
	}
	members := lists.ListValues()
	for row := range lists.Len() {
		l.repetitions = append(l.repetitions, 0)
		switch start, end := lists.ValueOffsets(row); {
		case lists.IsNull(row):
			l.definitions = append(l.definitions, nullList)
		case start == end:
			l.definitions = append(l.definitions, emptyList)
		default:
			l.add(members, int(start), nullMember, someMember)
			for i := start + 1; i < end; i++ {
				l.repetitions = append(l.repetitions, 1)
				l.add(members, int(i), nullMember, someMember)
			}
		}
	}
	return members
}

func (l *levels) add(values arrow.Array, i int, ifNull, ifPresent int16) {
	if values.IsNull(i) {
		l.definitions = append(l.definitions, ifNull)
		return
	}
	l.definitions = append(l.definitions, ifPresent)
	l.present = append(l.present, i)
}
