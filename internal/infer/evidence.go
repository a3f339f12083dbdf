// Package infer finds the relationships between ASes from the paths of an archive.
//
// Paths are boiled down to triplets: an AS, the neighbour that it learned a route
// from, and the one that it passed the route to. One of those two is its customer,
// unless the route was leaked. A small model, applied in rounds, weighs that against
// the ASes' sizes and against what would have been seen if a link were transit.
package infer

import (
	"math"
	"slices"

	"leakscan/internal/flat"
)

// A Grade says how much a path can teach.
type Grade uint8

// The grades.
const (
	Fleeting Grade = iota + 1 // it came and went, or is new since a table dump: it may be a leak
	Held                      // the last word in an archive without a table dump
	Firm                      // it was in the first table dump, or lasted for hours
)

// Learned is where a signal says that an AS learned a route.
type Learned uint8

// The hints that signals give.
const (
	FromCustomer Learned = iota
	FromPeer
	FromProvider
	NotFromCustomer
)

// A Hint says where Hops[Hop] learned the route from Hops[Hop+1].
type Hint struct {
	Hop  int
	From Learned
}

// An Observation is one path of one peer, over some of its prefixes.
type Observation struct {
	Hops   []uint32 // neighbour first
	Peer   int      // numbers the collector peer's ASN
	Direct bool     // the peer is the first hop, and so no route server
	IPv6   bool
	Grade  Grade
	Routes uint32
	First  uint32 // Unix seconds
	Hints  []Hint
}

// What stands for the receiver in the first triplet of a path.
const (
	toCollector   = 0
	toRouteServer = math.MaxUint32
)

// Evidence grows with the topology, not with the archive, and does not depend on
// the order of what is added.
type Evidence struct {
	words       int       // of each set of peers
	triplets    []triplet // a hash table
	count       int
	arcs        []arc
	peers       []uint64 // for each arc, the set of peers that saw it
	communities map[Community]bool
	arcIndex    map[[2]uint32]uint32
}

// A triplet is a route going from an arc's sender through its receiver to a third AS.
type triplet struct {
	To, Via, From uint32
	Arc           uint32 // from 1; 0 in an empty cell
	Grade         [2]Grade
}

// An arc is a link in the direction of travel.
type arc struct {
	Receiver, Sender uint32
	Routes           int64
	Hints            [NotFromCustomer + 1]int64
	First            uint32
}

// NewEvidence is empty evidence from so many collector peers.
func NewEvidence(peers int) *Evidence {
	return &Evidence{words: peers/64 + 1, triplets: make([]triplet, 1<<10)}
}

// Add takes in a path. One with a loop was poisoned or mangled, and teaches nothing.
func (e *Evidence) Add(o *Observation) {
	for i := 2; i < len(o.Hops); i++ {
		if slices.Contains(o.Hops[:i-1], o.Hops[i]) {
			return
		}
	}
	to, family := uint32(toRouteServer), 0
	if o.Direct {
		to = toCollector
	}
	if o.IPv6 {
		family = 1
	}
	for i := 0; i+1 < len(o.Hops); i++ {
		t := e.findTriplet(to, o.Hops[i], o.Hops[i+1])
		t.Grade[family] = max(t.Grade[family], o.Grade)
		arc := &e.arcs[t.Arc-1]
		arc.Routes, arc.First = arc.Routes+int64(o.Routes), min(arc.First, o.First)
		e.peers[int(t.Arc-1)*e.words+o.Peer/64] |= 1 << (o.Peer % 64)
		for _, hint := range o.Hints {
			if hint.Hop == i {
				arc.Hints[hint.From] += int64(o.Routes)
			}
		}
		to = o.Hops[i]
	}
}

// merge adds the triplets and arcs of other evidence.
func (e *Evidence) merge(other *Evidence) {
	for _, t := range other.triplets {
		if t.Arc != 0 {
			own := e.findTriplet(t.To, t.Via, t.From)
			own.Grade = [2]Grade{max(own.Grade[0], t.Grade[0]), max(own.Grade[1], t.Grade[1])}
		}
	}
	for i, more := range other.arcs {
		at := int(e.findArc(more.Receiver, more.Sender) - 1)
		arc := &e.arcs[at]
		arc.Routes, arc.First = arc.Routes+more.Routes, min(arc.First, more.First)
		for kind, routes := range more.Hints {
			arc.Hints[kind] += routes
		}
		for word, peers := range other.peersOf(i) {
			e.peers[at*e.words+word] |= peers
		}
	}
}

func (e *Evidence) peersOf(arc int) []uint64 { return e.peers[arc*e.words:][:e.words] }

func (e *Evidence) cell(to, via, from uint32) *triplet {
	hash := (uint64(to)*0x9E3779B97F4A7C15 + uint64(via)*0xC2B2AE3D27D4EB4F + uint64(from)*0x165667B19E3779F9) >> 32
	for mask := uint64(len(e.triplets) - 1); ; hash++ {
		if t := &e.triplets[hash&mask]; t.Arc == 0 || t.To == to && t.Via == via && t.From == from {
			return t
		}
	}
}

func (e *Evidence) findTriplet(to, via, from uint32) *triplet {
	t := e.cell(to, via, from)
	if t.Arc != 0 {
		return t
	}
	if e.count++; 3*e.count > 2*len(e.triplets) {
		old := e.triplets
		e.triplets = make([]triplet, 2*len(old))
		for _, t := range old {
			if t.Arc != 0 {
				*e.cell(t.To, t.Via, t.From) = t
			}
		}
		t = e.cell(to, via, from)
	}
	*t = triplet{To: to, Via: via, From: from, Arc: e.findArc(via, from)}
	return t
}

// index finds arcs. Loaded evidence has to rebuild it.
func (e *Evidence) index() map[[2]uint32]uint32 {
	if e.arcIndex == nil {
		e.arcIndex = map[[2]uint32]uint32{}
		for i, arc := range e.arcs {
			e.arcIndex[[2]uint32{arc.Receiver, arc.Sender}] = uint32(i + 1)
		}
	}
	return e.arcIndex
}

func (e *Evidence) findArc(receiver, sender uint32) uint32 {
	key := [2]uint32{receiver, sender}
	at := e.index()[key]
	if at == 0 {
		e.arcs = flat.Append(e.arcs, arc{Receiver: receiver, Sender: sender, First: math.MaxUint32})
		e.peers = append(e.peers, make([]uint64, e.words)...)
		at = uint32(len(e.arcs))
		e.arcIndex[key] = at
	}
	return at
}
