package mrtread

import (
	"iter"
	"net/netip"
)

// So many batches are on their way, each small enough to stay in the processor's cache.
const (
	batches      = 6
	batchRecords = 512
)

// All yields the remaining records, each with what Lost says before it. With more than one job it
// may decode ahead on other goroutines, so the Reader must not be used until the loop has ended.
func (r *Reader) All(jobs int) iter.Seq2[*Record, []netip.Prefix] {
	switch {
	case jobs <= 1 || r.coresBusy:
	case r.text != nil && r.text.ripestat == nil:
		return func(yield func(*Record, []netip.Prefix) bool) { r.text.inBlocks(min(2*jobs, mostBlocks), yield) }
	default:
		return r.decodeAhead
	}
	return func(yield func(*Record, []netip.Prefix) bool) {
		for r.Next() {
			if !yield(&r.record, r.lost) {
				return
			}
		}
	}
}

// A batch is records that stay valid while the Reader goes on.
type batch struct {
	records  []keptRecord
	routes   []NLRI
	sessions []int
	lost     []netip.Prefix
	bytes    []byte
	retired  [][]byte // buffers of which no later batch has a view
}

type keptRecord struct {
	Record
	lost []netip.Prefix
}

func (r *Reader) decodeAhead(yield func(*Record, []netip.Prefix) bool) {
	empty := make(chan *batch, batches)
	full := make(chan *batch, batches)
	for range batches {
		empty <- &batch{}
	}
	go func() {
		defer close(full)
		r.lending = true
		for b := range empty {
			more := b.fill(r, batchRecords)
			full <- b
			if !more {
				break
			}
		}
		r.lending = false
	}()
	defer func() {
		close(empty)
		for range empty { // The goroutine need not fill these.
		}
		for range full {
		}
	}()
	for b := range full {
		for i := range b.records {
			if !yield(&b.records[i].Record, b.records[i].lost) {
				return
			}
		}
		empty <- b
	}
}

// fill replaces the batch's records by up to so many, and reports whether the Reader may have more.
func (b *batch) fill(r *Reader, most int) (more bool) {
	for _, buffer := range b.retired {
		recycle(buffer)
	}
	*b = batch{
		records: b.records[:0], routes: b.routes[:0], sessions: b.sessions[:0], lost: b.lost[:0], bytes: b.bytes[:0],
	}
	for len(b.records) < most && len(r.retired) == 0 {
		if !r.Next() {
			return false
		}
		if len(b.records) == cap(b.records) {
			b.records = append(b.records, keptRecord{})
		} else {
			b.records = b.records[:len(b.records)+1] // This spares clearing it.
		}
		kept := &b.records[len(b.records)-1]
		kept.Record = r.record
		kept.lost = keep(&b.lost, r.lost)
		kept.Announced = keep(&b.routes, kept.Announced)
		kept.Withdrawn = keep(&b.routes, kept.Withdrawn)
		kept.Repeating = keep(&b.sessions, kept.Repeating)
		kept.Roles = keep(&b.bytes, kept.Roles)
		if kept.Kind != Update && kept.Kind != RIBEntry { // They are an earlier record's.
			kept.Attrs = Attributes{}
		}
		kept.Attrs.Path = keep(&b.bytes, kept.Attrs.Path)
	}
	b.retired = r.retired
	r.retired = nil
	return true
}

// keep appends values to a store, and returns the copy.
func keep[T any](store *[]T, values []T) []T {
	if len(values) == 0 {
		return values[:0:0]
	}
	start := len(*store)
	*store = append(*store, values...)
	return (*store)[start:len(*store):len(*store)]
}
