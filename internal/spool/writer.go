package spool

import (
	"bufio"
	"encoding/binary"
	"math/bits"
	"os"
	"path/filepath"

	"leakscan/internal/flat"
)

// A range's items are written once they take this much, and at a segment's end.
const chunkBytes = 64 << 10

// A Writer appends segments to a spool file of its own.
type Writer struct {
	file   *os.File
	failed bool
	size   int64
	out    *bufio.Writer // it keeps its first error
	ranges [Ranges]rangeBuffer

	sightings sightings

	time   int64
	header []byte // the item that the next prefixes belong to
	headed uint64 // a bit for each range that has it already
}

type rangeBuffer struct {
	items  []byte
	time   int64
	chunks []extent
}

// NewWriter makes a spool file with a new name in dir.
func NewWriter(dir string) (*Writer, error) {
	file, err := os.CreateTemp(dir, "spool-*")
	if err != nil {
		return nil, err
	}
	return &Writer{file: file, out: bufio.NewWriterSize(file, chunkBytes)}, file.Chmod(0o644)
}

// Close closes the file.
func (w *Writer) Close() error { return w.file.Close() }

// begin starts an item that prefixes, or a broadcast, complete.
func (w *Writer) begin(tag byte, time int64) {
	w.time, w.header, w.headed = time, append(w.header[:0], tag), 0
}

func (w *Writer) beginSession(tag byte, time int64, session int) {
	w.begin(tag, time)
	w.header = binary.AppendUvarint(w.header, uint64(session))
}

func (w *Writer) attributes(attributes []byte) {
	w.header = append(binary.AppendUvarint(w.header, uint64(len(attributes))), attributes...)
}

func (w *Writer) head(r int) {
	b := &w.ranges[r]
	if len(b.items) >= chunkBytes {
		w.cut(b)
	}
	if b.time != w.time || len(b.items) == 0 {
		b.time = w.time
		b.items = binary.LittleEndian.AppendUint64(append(b.items, tagTime), uint64(w.time))
	}
	b.items = append(b.items, w.header...)
	w.headed |= 1 << r
}

func (w *Writer) broadcast() {
	for r := range Ranges {
		w.head(r)
	}
}

func (w *Writer) prefix(p Prefix, pathID uint32) {
	for ranges := p.touched(); ranges != 0; ranges &= ranges - 1 {
		r := bits.TrailingZeros64(ranges)
		if w.headed&(1<<r) == 0 {
			w.head(r)
		}
		b := &w.ranges[r]
		if pathID != 0 {
			b.items = binary.LittleEndian.AppendUint32(append(b.items, tagPathID), pathID)
		}
		if p.IPv6 {
			b.items = binary.LittleEndian.AppendUint64(append(b.items, tagIPv6, p.Bits), p.High)
			b.items = binary.LittleEndian.AppendUint64(b.items, p.Low)
		} else {
			b.items = append(b.items, p.Bits, byte(p.High>>32), byte(p.High>>40), byte(p.High>>48), byte(p.High>>56))
		}
	}
}

func (w *Writer) cut(b *rangeBuffer) {
	if len(b.items) > 0 {
		b.chunks = append(b.chunks, extent{w.size, int64(len(b.items))})
		w.write(b.items)
		b.items = b.items[:0]
	}
}

func (w *Writer) write(data []byte) {
	_, err := w.out.Write(data)
	w.size, w.failed = w.size+int64(len(data)), err != nil
}

// finish ends a segment with its index: where each range's extents start, and
// then the extents.
func (w *Writer) finish(segment *Segment) error {
	clear(w.sightings.recent[:])
	var starts [Ranges + 1]int64
	var chunks []extent
	for r := range w.ranges {
		w.cut(&w.ranges[r])
		chunks = append(chunks, w.ranges[r].chunks...)
		starts[r+1] = int64(len(chunks))
		w.ranges[r].chunks = w.ranges[r].chunks[:0]
	}
	segment.Spool, segment.Index, segment.Chunks = filepath.Base(w.file.Name()), w.size, int64(len(chunks))
	w.write(append(flat.Bytes(starts[:]), flat.Bytes(chunks)...))
	return w.out.Flush()
}
