package mrtread

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync"
)

const (
	headerBytes = 12
	// maxRecord is the longest record that is believed. Real ones reach some 100 KiB.
	maxRecord = 16 << 20
	// maxPreamble is how far the first record is looked for.
	maxPreamble = 1 << 20
	// After torn framing, a header must be this close in time to the last good one.
	maxJump = 24 * 60 * 60

	windowBytes = 256 << 10
)

type header struct {
	time, length  uint32
	kind, subtype uint16
}

func parseHeader(wire []byte) header {
	_ = wire[headerBytes-1]
	return header{time: be32(wire), kind: be16(wire[4:]), subtype: be16(wire[6:]), length: be32(wire[8:])}
}

// routing reports whether the header is of a type that this package decodes.
func (h header) routing() bool {
	const types = 1<<TypeBGP | 1<<TypeTableDump | 1<<TypeTableDumpV2 | 1<<TypeBGP4MP | 1<<TypeBGP4MPET
	return uint64(types)>>h.kind&1 == 1 && h.subtype < 32 && h.length <= maxRecord
}

// assigned also admits the other types of RFC 6396, but for NULL, which zeros spell.
func (h header) assigned() bool {
	const types = 1<<14 - 2 | 3<<16 | 3<<32 | 3<<48
	return uint64(types)>>h.kind&1 == 1 && h.subtype < 32 && h.length <= maxRecord
}

// startsRecords reports whether data starts with so many records of routes, all of one day.
func startsRecords(data []byte, count int) bool {
	var first header
	for i := range count {
		if len(data) < headerBytes {
			return false
		}
		h := parseHeader(data)
		if i == 0 {
			first = h
		}
		if !h.routing() || h.length < 8 || h.time == 0 || max(h.time, first.time)-min(h.time, first.time) > maxJump {
			return false
		}
		data = data[min(len(data), headerBytes+int(h.length)):]
	}
	return true
}

// A framer finds the records in the unpacked data.
type framer struct {
	source    io.Reader
	sourceErr error
	buffer    []byte
	window    []byte // what has been read and not passed
	position  int64  // of window
	offset    int64  // of the current record
	header    header
	err       error

	// While views of the data are lent out, a full buffer is not used again but retired.
	lending bool
	retired [][]byte
}

var windows = sync.Pool{New: func() any { return new([windowBytes]byte) }}

func newBuffer(least int) []byte {
	if least > windowBytes {
		return make([]byte, least)
	}
	return windows.Get().(*[windowBytes]byte)[:]
}

func recycle(buffer []byte) {
	if len(buffer) == windowBytes {
		windows.Put((*[windowBytes]byte)(buffer))
	}
}

// has reads until the window holds so many bytes, and reports whether it does.
// The buffer grows with the data that arrives, never by a stated length.
func (f *framer) has(count int) bool { return len(f.window) >= count || f.fill(count) }

func (f *framer) fill(count int) bool {
	for len(f.window) < count && f.sourceErr == nil {
		if len(f.window) == cap(f.window) {
			if f.lending {
				f.retired = append(f.retired, f.buffer)
			}
			if f.buffer == nil || f.lending || len(f.window) > len(f.buffer)/2 {
				f.buffer = newBuffer(2 * len(f.window))
			}
			f.window = f.buffer[:copy(f.buffer, f.window)]
		}
		var read int
		read, f.sourceErr = f.source.Read(f.window[len(f.window):cap(f.window)])
		f.window = f.window[:len(f.window)+read]
	}
	return len(f.window) >= count
}

// ahead is the next so many bytes, or all that are left. Unlike has, it leaves earlier views of the
// data valid.
func (f *framer) ahead(count int) []byte {
	if cap(f.window) < count && f.sourceErr == nil {
		f.buffer = newBuffer(count)
		f.window = f.buffer[:copy(f.buffer, f.window)]
	}
	f.has(count)
	return f.window[:min(len(f.window), count)]
}

func (f *framer) release() {
	recycle(f.buffer)
	f.buffer = nil
	f.window = nil
	f.sourceErr = io.EOF
}

func (f *framer) pass(count int) {
	f.window = f.window[count:]
	f.position += int64(count)
}

// boundary reports whether a record can end at a place in the window: the data
// ends there or within a header's length, or another record starts.
func (f *framer) boundary(at int) bool {
	if !f.has(at + headerBytes) {
		return len(f.window) >= at
	}
	return parseHeader(f.window[at:]).assigned()
}

// resumes reports whether reading can resume at a place after torn framing. It
// asks more than boundary does, since every byte is tried.
func (f *framer) resumes(at int) bool {
	if !f.has(at+headerBytes) || f.window[at+5] == 0 {
		return false
	}
	h := parseHeader(f.window[at:])
	if last := int64(f.header.time); !h.routing() || h.length < 8 ||
		last != 0 && max(int64(h.time)-last, last-int64(h.time)) > maxJump {
		return false
	}
	end := at + headerBytes + int(h.length)
	return f.boundary(end) || f.header.time != 0 && h.time-f.header.time < 60 && f.has(end)
}

// nextFrame returns the body of the next MRT record, which is shorter than its
// header says if the input ends inside it.
func (r *Reader) nextFrame() (body []byte, found bool) {
	for r.err == nil {
		r.damaged = false
		r.offset = r.position
		if !r.has(headerBytes) {
			r.end(len(r.window) > 0)
			break
		}
		h := parseHeader(r.window)
		size := headerBytes + int(min(h.length, maxRecord))
		switch {
		case h.kind == TypeTableDump && h.routing() && r.understated(h, size):
			size += 4
			r.damage(wrongLength)
		case h.assigned() && r.boundary(size) && (h.routing() || r.stats.Records > 0 || r.resumes(size)):
		case h.routing():
			if !r.whole(size) {
				continue
			}
			size = min(size, len(r.window))
		case h.length <= maxRecord && r.foreign(h, size):
		default:
			r.resync()
			continue
		}
		r.header = h
		body = r.window[headerBytes:size]
		r.stats.Records++
		r.pass(size)
		return body, true
	}
	return nil, false
}

// understated reports whether a TABLE_DUMP record runs four bytes past its stated
// size, as the packed ones of early collectors do, the last of a file included.
func (f *framer) understated(h header, size int) bool {
	followed := f.has(size+headerBytes) && f.boundary(size)
	return !followed && f.boundary(size+4) && packedEntriesEnd(f.window[headerBytes:size+4], h.subtype)
}

// foreign reports whether a record of an unassigned type stands in good framing.
func (r *Reader) foreign(h header, size int) bool {
	if r.stats.Records == 0 {
		return r.resumes(size)
	}
	return max(h.time, r.header.time)-min(h.time, r.header.time) <= maxJump && r.boundary(size)
}

// whole looks into a record that no other follows as it should. If another starts
// inside it, it was torn, and nothing in it can be trusted.
func (r *Reader) whole(size int) bool {
	for at := 1; at < min(size, len(r.window)); at++ {
		if r.resumes(at) {
			r.stats.Records++
			r.damage(tornFraming)
			r.pass(at)
			return false
		}
	}
	if len(r.window) < size {
		r.damage(shortRecord)
		r.end(true)
	}
	return true
}

// resync passes bytes until a record starts.
func (r *Reader) resync() {
	first := r.stats.Records == 0
	start := bytes.ToLower(r.window[:min(len(r.window), 512)])
	for r.pass(1); !r.resumes(0); r.pass(1) {
		if len(r.window) > headerBytes && (!first || r.position < maxPreamble) {
			continue
		}
		switch {
		case !first:
			r.stats.Records++
			r.damage(tornFraming)
			r.err = fmt.Errorf("torn framing at byte %d, and no record after it", r.offset)
		case bytes.Contains(start, []byte("<html")) || bytes.Contains(start, []byte("<!doctype")):
			r.err = fmt.Errorf("%w: it looks like a web page", ErrNotMRT)
		default:
			r.err = ErrNotMRT
		}
		return
	}
	r.stats.Records++
	r.damage(tornFraming)
}

// end says why the data ended, unless it did so cleanly.
func (r *Reader) end(insideRecord bool) {
	switch {
	case !errors.Is(r.sourceErr, io.EOF):
		r.err = r.sourceErr
	case insideRecord && r.stats.Records == 0 && len(r.window) < headerBytes:
		r.err = ErrNotMRT
	case insideRecord:
		r.err = fmt.Errorf("the file ends inside the record at byte %d", r.offset)
	case r.stats.Damage[noPeerTable] > 0 && len(r.sessions) == 0:
		r.err = errors.New("a table dump without its peer table, so no route has a peer")
	}
}
