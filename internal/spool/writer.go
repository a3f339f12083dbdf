package spool

import (
	"encoding/binary"
	"math/bits"
	"os"
	"path/filepath"

	"leakscan/internal/flat"
)

// Buffers are written once they hold this much together.
const flushBytes = 4 << 20

// A Writer appends segments to a spool file of its own.
type Writer struct {
	file     *os.File
	size     int64
	err      error
	buffered int
	joined   []byte
	ranges   [Ranges]rangeBuffer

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
	return &Writer{file: file, err: file.Chmod(0o644)}, nil
}

// Close closes the file.
func (w *Writer) Close() error { return w.file.Close() }

// begin starts an item that prefixes, or a broadcast, complete.
func (w *Writer) begin(tag byte, time int64) {
	if w.buffered >= flushBytes {
		w.flush()
	}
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
	if b.time != w.time || len(b.items) == 0 {
		b.time = w.time
		b.items = binary.LittleEndian.AppendUint64(append(b.items, tagTime), uint64(w.time))
	}
	b.items = append(b.items, w.header...)
	w.buffered += len(w.header)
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
		w.buffered += 8
	}
}

// flush writes every range's items as a chunk, in one call.
func (w *Writer) flush() {
	w.joined = w.joined[:0]
	for r := range w.ranges {
		b := &w.ranges[r]
		if len(b.items) == 0 {
			continue
		}
		b.chunks = append(b.chunks, extent{w.size + int64(len(w.joined)), int64(len(b.items))})
		w.joined = append(w.joined, b.items...)
		b.items = b.items[:0]
		if cap(b.items) > flushBytes/4 { // a table dump fills one range after another
			b.items = nil
		}
	}
	w.buffered = 0
	w.write(w.joined)
}

func (w *Writer) write(data []byte) {
	if w.err == nil {
		_, w.err = w.file.Write(data)
		w.size += int64(len(data))
	}
}

// finish ends a segment with its index: where each range's extents start, and
// then the extents.
func (w *Writer) finish(segment *Segment) error {
	w.flush()
	clear(w.sightings.recent[:])
	var starts [Ranges + 1]int64
	var chunks []extent
	for r := range w.ranges {
		chunks = append(chunks, w.ranges[r].chunks...)
		starts[r+1] = int64(len(chunks))
		w.ranges[r].chunks = w.ranges[r].chunks[:0]
	}
	segment.Spool, segment.Index, segment.Chunks = filepath.Base(w.file.Name()), w.size, int64(len(chunks))
	w.write(append(flat.Bytes(starts[:]), flat.Bytes(chunks)...))
	return w.err
}
