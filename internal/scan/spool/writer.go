package spool

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"

	"leakscan/internal/raw"
	"leakscan/internal/scratch"
)

// A range's items are written once they take this much, and at a segment's end.
const chunkBytes = 32 << 10

// A Writer appends segments to a store, which is their spool file.
type Writer struct {
	store *scratch.Store
	idle  *segmentWriter // its buffers serve the next segment
}

// NewWriter writes to a store.
func NewWriter(store *scratch.Store) *Writer {
	w := &Writer{store: store}
	w.idle = &segmentWriter{owner: w}
	for r := range w.idle.ranges {
		w.idle.ranges[r].items = make([]byte, 0, chunkBytes+chunkBytes/4)
	}
	return w
}

// newSegment starts a segment. Several may be written at once.
func (w *Writer) newSegment() *segmentWriter {
	segment := w.idle
	w.idle = nil
	if segment == nil {
		return &segmentWriter{owner: w}
	}
	return segment
}

// A segmentWriter deals the items of one segment to the ranges.
type segmentWriter struct {
	owner  *Writer
	ranges [Ranges]rangeBuffer

	sightings sightings

	// The item that the next prefixes belong to. Its operands are the caller's.
	time     int64
	head     head
	operands []byte
	begun    uint64 // how many items were

	row     Target        // that of the current item, if it is a row
	rowIn   *rangeBuffer  // its range; nil if it has several, or the item is no row
	entries []latestEntry // by session
	started uint64        // how many chunks
}

// A latestEntry is the attributes of a session's latest table entry. Neighbouring prefixes often share them.
type latestEntry struct {
	attributes []byte
	chunk      uint64 // the one that has them, if any
	row        uint64 // segmentWriter.begun, for the latest row with an entry of the session
}

type rangeBuffer struct {
	items  []byte
	time   int64
	headed uint64 // segmentWriter.begun, if it has that item already
	chunk  uint64 // segmentWriter.started, for the chunk that items will be
	chunks []scratch.Extent
}

// begin starts an item that prefixes, or a broadcast, complete.
func (w *segmentWriter) begin(tag byte, time int64, session int, operands []byte) {
	w.time = time
	w.head = headOf(tag, session, len(operands))
	w.operands = operands
	w.rowIn = nil
	w.begun++
}

// setEntry gives the attributes of a session's next table entries.
func (w *segmentWriter) setEntry(session int, attributes []byte) {
	for len(w.entries) <= session {
		w.entries = append(w.entries, latestEntry{})
	}
	if latest := &w.entries[session]; !bytes.Equal(attributes, latest.attributes) {
		latest.attributes = append(latest.attributes[:0], attributes...)
		latest.chunk = 0
	}
}

// entry writes a table entry, in the current row if that is of its prefix and still lacks the session.
func (w *segmentWriter) entry(time int64, session int, target Target) {
	latest := &w.entries[session]
	if w.rowIn == nil || w.row != target || w.time != time || latest.row == w.begun ||
		len(w.rowIn.items) >= chunkBytes {
		w.begin(tagRow, time, 0, nil)
		w.prefix(target.Prefix, target.PathID)
		if target.Prefix.spansBlocks() {
			for r := range target.Prefix.touched {
				w.ranges[r].addEntry(session, latest)
			}
			return
		}
		w.row = target
		w.rowIn = &w.ranges[target.Prefix.Range()]
	}
	latest.row = w.begun
	w.rowIn.addEntry(session, latest)
}

func (b *rangeBuffer) addEntry(session int, latest *latestEntry) {
	if latest.chunk == b.chunk {
		b.items = headOf(tagAgain, session, 0).append(b.items)
		return
	}
	b.items = append(headOf(tagEntry, session, len(latest.attributes)).append(b.items), latest.attributes...)
	latest.chunk = b.chunk
}

// start puts the current item into a range, without its prefixes.
func (w *segmentWriter) start(b *rangeBuffer) {
	if len(b.items) >= chunkBytes {
		w.cut(b)
	}
	items := b.items
	later := uint64(w.time-b.time) / second
	if len(items) == 0 {
		w.started++
		b.chunk = w.started
	}
	if len(items) == 0 || later > mostLater || b.time+int64(later)*second != w.time {
		items = timeHead(w.time).append(items)
		later = 0
	}
	b.items = append(w.head.withLater(int64(later)).append(items), w.operands...)
	b.time = w.time
	b.headed = w.begun
}

func (w *segmentWriter) broadcast() {
	for r := range w.ranges {
		w.start(&w.ranges[r])
	}
}

func (w *segmentWriter) prefix(p Prefix, pathID uint32) {
	if !p.spansBlocks() {
		w.prefixIn(&w.ranges[p.Range()], p, pathID)
		return
	}
	for r := range p.touched {
		w.prefixIn(&w.ranges[r], p, pathID)
	}
}

func (w *segmentWriter) prefixIn(b *rangeBuffer, p Prefix, pathID uint32) {
	if b.headed != w.begun {
		w.start(b)
	}
	if pathID == 0 && p.Bits <= LongestKeyed {
		b.items = binary.LittleEndian.AppendUint64(b.items, p.Key())
	} else {
		b.items = appendWide(b.items, p, pathID)
	}
}

func (w *segmentWriter) cut(b *rangeBuffer) {
	if len(b.items) > 0 {
		b.chunks = append(b.chunks, w.owner.store.Add(b.items))
		b.items = b.items[:0]
	}
}

// finish ends a segment with its roster and its index.
func (w *segmentWriter) finish(segment *Segment, roster *roster) error {
	store := w.owner.store
	var index [Ranges]indexEntry
	for r := range w.ranges {
		b := &w.ranges[r]
		w.cut(b)
		if len(b.chunks) > 0 {
			index[r] = indexEntry{b.chunks[0], store.AddPlain(raw.Bytes(b.chunks[1:]))}
			b.chunks = b.chunks[:0]
		}
	}
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(roster); err != nil {
		return err
	}
	segment.Spool = store.Name()
	segment.Roster = store.Add(encoded.Bytes())
	segment.Index = store.AddPlain(raw.Bytes(index[:])).Offset
	if w.owner.idle == nil {
		clear(w.sightings.recent[:])
		w.time = 0
		w.rowIn = nil
		w.entries = w.entries[:0]
		w.owner.idle = w
	}
	return store.Err()
}
