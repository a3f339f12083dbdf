package baseline

import (
	"math"
	"slices"

	"leakscan/internal/scratch"
)

// A Grade says how much a path can teach.
type Grade uint8

// The grades, from the least trusted. A session is dumped once a table dump has listed its routes.
const (
	New       Grade = iota + 1 // a dumped session had lacked it, and it has not lasted
	Transient                  // it came and went, and may have been there before the archive
	LastSeen                   // it is the last word of a session that was never dumped
	Settled                    // a dumped session had lacked it, and then it lasted for hours
	Stable                     // it was in a first table dump, or lasted for hours without one
)

// Lasting reports whether a path was more than a passing state.
func (g Grade) Lasting() bool { return g >= LastSeen }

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
	Hints  []Hint
	Use
}

// A Life sums the lives of some routes.
type Life struct {
	Span         // from the first arrival to the last end
	Grade  Grade // the best; 0 if there was no route
	InDump bool  // a first table dump had one
	Live   bool  // one is held at the archive's end
}

// grade sets the grade of one route, whose session may have been dumped by its start or by its end.
func (l *Life) grade(standingAfter uint32, dumpedAtStart, dumpedAtEnd bool) {
	lasted := l.End-l.Start >= standingAfter
	switch {
	case l.InDump || lasted && !dumpedAtStart:
		l.Grade = Stable
	case lasted:
		l.Grade = Settled
	case dumpedAtStart:
		l.Grade = New
	case l.Live && !dumpedAtEnd:
		l.Grade = LastSeen
	default:
		l.Grade = Transient
	}
}

// Add takes in the life of more routes.
func (l *Life) Add(more Life) {
	if l.Grade == 0 || more.Start < l.Start {
		l.Start = more.Start
	}
	l.End = max(l.End, more.End)
	l.Grade = max(l.Grade, more.Grade)
	l.InDump = l.InDump || more.InDump
	l.Live = l.Live || more.Live
}

// A Use sums the routes that took a path or a link.
type Use struct {
	Life
	Routes int64
}

func (u *Use) add(more *Use) {
	u.Add(more.Life)
	u.Routes += more.Routes
}

// What stands for the receiver in the first triplet of a path.
const (
	ToCollector   = 0
	ToRouteServer = math.MaxUint32
)

// Evidence grows with the topology, not with the archive, and does not depend on
// the order of what is added.
type Evidence struct {
	Words       int       // of each set of peers
	Triplets    []Triplet // a hash table
	Count       int       // of its cells that are in use
	Arcs        []Arc
	peers       []uint64             // for each arc, the set of peers that saw it
	Communities map[Community]uint32 // when each was last seen
	arcIndex    [2]map[uint64]uint32 // by family and link
}

// A Triplet is the routes that went over an arc and on to a third AS.
type Triplet struct {
	ArcKey
	To  uint32
	Arc uint32 // from 1; 0 in an empty cell
	Life
}

// An ArcKey names a link in one direction of travel and one family.
type ArcKey struct {
	Receiver, Sender uint32
	Family           uint32 // 0 for IPv4, 1 for IPv6
}

func (k ArcKey) link() uint64 { return uint64(k.Receiver)<<32 | uint64(k.Sender) }

// An Arc sums the routes of an ArcKey.
type Arc struct {
	ArcKey
	Use
	Hints [NotFromCustomer + 1]Tally
}

// A Tally counts the routes with one hint.
type Tally struct {
	Routes int64
	Last   uint32 // when one was last seen
}

func (t *Tally) add(more Tally) {
	t.Routes += more.Routes
	t.Last = max(t.Last, more.Last)
}

// NewEvidence is empty evidence from so many collector peers.
func NewEvidence(peers int) *Evidence {
	return &Evidence{Words: peers/64 + 1, Triplets: make([]Triplet, 1<<10)}
}

// Add takes in a path. One with a loop was poisoned or mangled, and teaches nothing.
func (e *Evidence) Add(o *Observation) {
	for i := 2; i < len(o.Hops); i++ {
		if slices.Contains(o.Hops[:i-1], o.Hops[i]) {
			return
		}
	}
	to := uint32(ToRouteServer)
	family := uint32(0)
	if o.Direct {
		to = ToCollector
	}
	if o.IPv6 {
		family = 1
	}
	for i := 0; i+1 < len(o.Hops); i++ {
		t := e.findTriplet(ArcKey{o.Hops[i], o.Hops[i+1], family}, to)
		t.Add(o.Life)
		arc := &e.Arcs[t.Arc-1]
		arc.add(&o.Use)
		e.PeersOf(int(t.Arc - 1)).Add(o.Peer)
		for _, hint := range o.Hints {
			if hint.Hop == i {
				arc.Hints[hint.From].add(Tally{o.Routes, o.End})
			}
		}
		to = o.Hops[i]
	}
}

// merge adds the triplets and arcs of other evidence.
func (e *Evidence) merge(other *Evidence) {
	for i := range other.Triplets {
		if t := &other.Triplets[i]; t.Arc != 0 {
			e.addTriplet(t)
		}
	}
	for i := range other.Arcs {
		e.addArc(&other.Arcs[i], other.PeersOf(i))
	}
}

func (e *Evidence) addTriplet(more *Triplet) {
	e.findTriplet(more.ArcKey, more.To).Add(more.Life)
}

func (e *Evidence) addArc(more *Arc, seenBy PeerSet) {
	at := int(e.findArc(more.ArcKey) - 1)
	arc := &e.Arcs[at]
	arc.add(&more.Use)
	for kind, tally := range more.Hints {
		arc.Hints[kind].add(tally)
	}
	e.PeersOf(at).AddAll(seenBy)
}

// PeersOf is the set of peers that saw an arc, given by its index.
func (e *Evidence) PeersOf(arc int) PeerSet { return e.peers[arc*e.Words:][:e.Words] }

// cell finds the place of a triplet by linear probing.
func (e *Evidence) cell(key ArcKey, to uint32) *Triplet {
	hash := (uint64(to)<<1|uint64(key.Family))*0x9E3779B97F4A7C15 +
		uint64(key.Receiver)*0xC2B2AE3D27D4EB4F + uint64(key.Sender)*0x165667B19E3779F9
	mask := uint64(len(e.Triplets) - 1)
	for at := hash >> 32; ; at++ {
		if t := &e.Triplets[at&mask]; t.Arc == 0 || t.To == to && t.ArcKey == key {
			return t
		}
	}
}

func (e *Evidence) findTriplet(key ArcKey, to uint32) *Triplet {
	t := e.cell(key, to)
	if t.Arc != 0 {
		return t
	}
	e.Count++
	if 3*e.Count > 2*len(e.Triplets) {
		e.grow()
		t = e.cell(key, to)
	}
	*t = Triplet{ArcKey: key, To: to, Arc: e.findArc(key)}
	return t
}

func (e *Evidence) grow() {
	old := e.Triplets
	e.Triplets = make([]Triplet, 2*len(old))
	clear(e.Triplets) // A new page that is read before it is written costs two faults.
	for _, t := range old {
		if t.Arc != 0 {
			*e.cell(t.ArcKey, t.To) = t
		}
	}
}

// findArc returns the number of an arc, from 1, and adds the arc if it is new.
func (e *Evidence) findArc(key ArcKey) uint32 {
	if e.arcIndex[0] == nil { // loaded evidence lacks it
		e.arcIndex = [2]map[uint64]uint32{make(map[uint64]uint32, len(e.Arcs)), {}}
		for i := range e.Arcs {
			e.arcIndex[e.Arcs[i].Family][e.Arcs[i].link()] = uint32(i + 1)
		}
	}
	at := e.arcIndex[key.Family][key.link()]
	if at == 0 {
		e.Arcs = scratch.Append(e.Arcs, Arc{ArcKey: key})
		e.peers = append(e.peers, make([]uint64, e.Words)...)
		at = uint32(len(e.Arcs))
		e.arcIndex[key.Family][key.link()] = at
	}
	return at
}

// A Community is one that an AS put on the routes of a neighbour.
type Community struct{ Receiver, Sender, Value uint32 }

// AddCommunity takes in a community that was seen at a time.
func (e *Evidence) AddCommunity(c Community, at uint32) {
	if e.Communities == nil {
		e.Communities = map[Community]uint32{}
	}
	e.Communities[c] = max(e.Communities[c], at)
}
