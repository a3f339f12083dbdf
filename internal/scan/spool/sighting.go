package spool

import (
	"encoding/binary"
	"math"
	"slices"

	"leakscan/internal/input/facts"
	"leakscan/internal/raw"
	"leakscan/mrtread"
)

// A Sighting is a community that an AS put on a route from a neighbour. Inference
// learns from them what the communities mean. They travel apart from the routes,
// because a change of community alone starts no new route.
type Sighting struct{ Receiver, Sender, Value uint32 }

// sightings passes on each of a file's sightings once, or rarely a few times.
type sightings struct {
	recent  [1 << 15]uint64
	hops    []uint32
	current Sighting
}

func (w *segmentWriter) sight(attrs *mrtread.Attributes, time int64) {
	s := &w.sightings
	s.hops = attrs.Path.AppendHops(s.hops[:0])
	if len(s.hops) < 2 || len(s.hops) > facts.LongestPath {
		return
	}
	at := -1
	asn := uint32(math.MaxUint32) // that at places; communities come in runs of one AS
	for wire := attrs.Communities; len(wire) >= 4; wire = wire[4:] {
		community := binary.BigEndian.Uint32(wire)
		if community>>16 != asn {
			asn = community >> 16
			at = slices.Index(s.hops[:len(s.hops)-1], asn)
		}
		if at < 0 {
			continue
		}
		key := uint64(community)<<32 | uint64(s.hops[at+1])
		if recent := &s.recent[key*0x9E3779B97F4A7C15>>49]; *recent != key {
			*recent = key
			s.current = Sighting{s.hops[at], s.hops[at+1], community & 0xFFFF}
			w.begin(tagSighting, time, 0, raw.Of(&s.current))
			w.start(&w.ranges[rangeOfBlock(uint64(s.current.Sender))])
		}
	}
}
