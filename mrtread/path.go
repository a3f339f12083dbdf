package mrtread

import (
	"encoding/binary"
	"iter"
	"math"

	"leakscan/internal/input/notation"
)

// A Path is the segments of an AS_PATH in wire form, with 4-byte ASNs and
// AS4_PATH merged in. The neighbour comes first and the origin last.
type Path []byte

// Types of segment (RFC 4271, RFC 5065).
const (
	segmentSet = 1 + iota
	segmentSequence
	segmentConfedSequence
	segmentConfedSet
)

// segmentMarks are what bgpdump prints before, between and after the ASNs of each type of segment.
var segmentMarks = [8]string{segmentSet: "{,}", segmentConfedSequence: "( )", segmentConfedSet: "[,]"}

// segments yields the type and ASNs of each segment.
func (p Path) segments() iter.Seq2[byte, []byte] {
	return func(yield func(byte, []byte) bool) {
		for len(p) >= 2 {
			end := 2 + 4*int(p[1])
			if end > len(p) || !yield(p[0], p[2:end]) {
				return
			}
			p = p[end:]
		}
	}
}

// AppendHops appends the ASes that the route passed, neighbour first, without
// prepending, sets and confederation segments.
func (p Path) AppendHops(hops []uint32) []uint32 {
	// This and Contains run for every route, and are slower through segments.
	previous := int64(-1)
	for at := 0; at+2 <= len(p); {
		kind := p[at]
		end := at + 2 + 4*int(p[at+1])
		for at += 2; at < end && end <= len(p) && kind == segmentSequence; at += 4 {
			if asn := be32(p[at : at+4]); int64(asn) != previous {
				hops = append(hops, asn)
				previous = int64(asn)
			}
		}
		at = end
	}
	return hops
}

// Origin returns the last AS. A path that is empty or ends in a set has none.
func (p Path) Origin() (asn uint32, known bool) {
	for kind, asns := range p.segments() {
		if kind == segmentSequence && len(asns) > 0 {
			asn = be32(asns[len(asns)-4:])
			known = true
		} else if kind == segmentSet {
			asn = 0
			known = false
		}
	}
	return asn, known
}

// HasSet reports whether the path has an AS_SET.
func (p Path) HasSet() bool {
	for kind := range p.segments() {
		if kind == segmentSet {
			return true
		}
	}
	return false
}

// Contains reports whether an AS is in any segment.
func (p Path) Contains(asn uint32) bool {
	for at := 0; at+2 <= len(p); {
		end := at + 2 + 4*int(p[at+1])
		if end > len(p) {
			break
		}
		for at += 2; at < end; at += 4 {
			if be32(p[at:at+4]) == asn {
				return true
			}
		}
	}
	return false
}

// AppendText appends the path as bgpdump prints it: 701 1239 {3,4}.
func (p Path) AppendText(text []byte) []byte {
	start := len(text)
	for kind, asns := range p.segments() {
		if len(text) > start {
			text = append(text, ' ')
		}
		marks := segmentMarks[kind&7]
		separator := byte(' ')
		if marks != "" {
			text = append(text, marks[0])
			separator = marks[1]
		}
		for i := 0; i < len(asns); i += 4 {
			if i > 0 {
				text = append(text, separator)
			}
			text = notation.AppendNumber(text, be32(asns[i:]))
		}
		if marks != "" {
			text = append(text, marks[2])
		}
	}
	return text
}

func (p Path) String() string { return string(p.AppendText(nil)) }

// length counts as route selection does: a set is one, a confederation nothing.
func (p Path) length() (count int) {
	for kind, asns := range p.segments() {
		switch kind {
		case segmentSequence:
			count += len(asns) / 4
		case segmentSet:
			count++
		}
	}
	return count
}

// appendMerged appends the start of the path that AS4_PATH lacks, and then AS4_PATH.
func (p Path) appendMerged(merged []byte, path4 Path) []byte {
	last := -1 // where the latest segment starts
	add := func(kind byte, asns []byte) {
		if last >= 0 && kind == segmentSequence && merged[last] == kind && int(merged[last+1])+len(asns)/4 <= 255 {
			merged[last+1] += byte(len(asns) / 4)
		} else {
			last = len(merged)
			merged = append(merged, kind, byte(len(asns)/4))
		}
		merged = append(merged, asns...)
	}
	lacking := p.length() - path4.length()
	for kind, asns := range p.segments() {
		if lacking == 0 && kind <= segmentSequence {
			break
		}
		switch kind {
		case segmentSequence:
			asns = asns[:min(len(asns), 4*lacking)]
			lacking -= len(asns) / 4
		case segmentSet:
			lacking--
		}
		add(kind, asns)
	}
	for kind, asns := range path4.segments() {
		if kind <= segmentSequence { // RFC 6793, 6
			add(kind, asns)
		}
	}
	return merged
}

// A pathBuilder appends a path's segments, one AS at a time.
type pathBuilder struct {
	wire  []byte
	count int // where the count of the open segment lies; 0 if none is open
}

func (b *pathBuilder) add(kind byte, asn uint32) {
	if b.count == 0 || b.wire[b.count-1] != kind || b.wire[b.count] == math.MaxUint8 {
		b.wire = append(b.wire, kind, 0)
		b.count = len(b.wire) - 1
	}
	b.wire[b.count]++
	b.wire = binary.BigEndian.AppendUint32(b.wire, asn)
}

func (b *pathBuilder) endSegment() { b.count = 0 }

// validPath applies RFC 7606, 7.2.
func validPath(wire []byte, width int) bool {
	at := 0
	for at+1 < len(wire) && wire[at]-1 < segmentConfedSet && wire[at+1] > 0 {
		at += 2 + width*int(wire[at+1])
	}
	return at == len(wire)
}

// path checks an AS_PATH, and widens one with 2-byte ASNs.
func (r *Reader) path(wire []byte, width int) (Path, bool) {
	if !validPath(wire, width) {
		return nil, false
	}
	if width == 4 {
		return wire, true
	}
	if len(r.widened) < 2*len(wire) {
		r.widened = make([]byte, 4*len(wire))
	}
	out := r.widened
	for len(wire) > 0 {
		count := int(wire[1])
		*(*[2]byte)(out) = [2]byte(wire)
		out = out[2:]
		wire = wire[2:]
		for range count {
			*(*[4]byte)(out) = [4]byte{0, 0, wire[0], wire[1]}
			out = out[4:]
			wire = wire[2:]
		}
	}
	return r.widened[:len(r.widened)-len(out)], true
}
