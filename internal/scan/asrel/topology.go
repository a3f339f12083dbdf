package asrel

import (
	"slices"

	"leakscan/internal/scan/baseline"
	"leakscan/relations"
)

// A topology is the evidence laid out by number. Its ASes and links are in an order that depends
// on nothing but their ASNs.
//
// Link i has the sides 2i and 2i+1. A side is one AS's view of the link: the routes that it
// received over it, and the hypothesis that it is the provider.
type topology struct {
	Options
	evidence *baseline.Evidence
	nodes    []node
	numbers  map[uint32]int32 // of the nodes, by ASN
	sides    []side
	tags     []tag

	topSize    int  // the most neighbours whose routes a member of the clique passes on
	hasFile    bool // some relationships were supplied
	isInternet bool // the public facts fit it, as they do not fit a made-up topology
}

// A node is an AS.
type node struct {
	asn   uint32
	sides []int32
	turns []turn // through it. They bear on its own sides only, so ASes can be worked on side by side.
	peer  int    // its place in Options.Peers, or -1
	size

	clique, server, reserved bool
	feeds                    bool    // it gives a collector lasting routes
	inFile                   bool    // the supplied relationships have it
	cliqueInFeed             float32 // the share of the clique that its feed to a collector crosses
}

type side struct {
	node     int32
	arcs     [2]int32          // by family, the index in the evidence from 1; 0 if no route came in
	grade    [2]baseline.Grade // by family, the best of its turns
	start    uint32            // of the link's first route, either way
	coverage int32             // the most links that one of the peers who saw the link has shown
	sudden   bool
	tagged   bool // its AS put communities on the routes
}

// A turn is a triplet: a route came in on one side of an AS and left on another.
type turn struct {
	in, out       int32 // out is a side, or one of the feeds
	start         uint32
	family        uint8
	grade         baseline.Grade
	onIn, onOut   bearing
	isNew, proven bool // see newTurn
}

// Where a path's first AS sent the route.
const (
	collectorFeed = -1
	serverFeed    = -2
)

// The families, as indices.
const (
	ipv4 = iota
	ipv6
)

func newTopology(e *baseline.Evidence, o Options) *topology {
	t := &topology{Options: o, evidence: e}
	sideOf := t.addLinks()
	arcSides := t.addArcs(sideOf)
	t.addTurns(arcSides, sideOf)
	t.addTags(sideOf)
	t.readFile()
	t.markReserved()
	t.isInternet = t.fitsFacts()
	t.findRouteServers()
	t.markSudden()
	t.eachNode(t.weighTurns)
	t.measure()
	t.findClique()
	t.measureFeeds()
	return t
}

func pairOf(a, b uint32) uint64 { return uint64(min(a, b))<<32 | uint64(max(a, b)) }

// A sideFinder returns an AS's side of its link with a neighbour.
type sideFinder func(asn, neighbour uint32) (s int32, found bool)

// addLinks numbers the ASes and links.
func (t *topology) addLinks() sideFinder {
	pairs := make([]uint64, len(t.evidence.Arcs))
	for i, arc := range t.evidence.Arcs {
		pairs[i] = pairOf(arc.Receiver, arc.Sender)
	}
	slices.Sort(pairs)
	pairs = slices.Compact(pairs)
	t.sides = make([]side, 2*len(pairs))
	t.numbers = make(map[uint32]int32, len(pairs)/2)
	links := make(map[uint64]int32, len(pairs))
	for i, pair := range pairs {
		link := int32(i)
		links[pair] = link
		t.addSide(2*link, uint32(pair>>32))
		t.addSide(2*link+1, uint32(pair))
	}
	return func(asn, neighbour uint32) (int32, bool) {
		link, found := links[pairOf(asn, neighbour)]
		if asn > neighbour {
			return 2*link + 1, found
		}
		return 2 * link, found
	}
}

func (t *topology) addSide(s int32, asn uint32) {
	n, known := t.numbers[asn]
	if !known {
		n = int32(len(t.nodes))
		t.numbers[asn] = n
		peer, isPeer := slices.BinarySearch(t.Peers, asn)
		if !isPeer {
			peer = -1
		}
		t.nodes = append(t.nodes, node{asn: asn, peer: peer})
	}
	t.sides[s] = side{node: n, start: never}
	t.nodes[n].sides = append(t.nodes[n].sides, s)
}

// addArcs returns the side of each arc.
func (t *topology) addArcs(sideOf sideFinder) []int32 {
	sides := make([]int32, len(t.evidence.Arcs))
	for i, arc := range t.evidence.Arcs {
		s, _ := sideOf(arc.Receiver, arc.Sender)
		sides[i] = s
		t.sides[s].arcs[arc.Family] = int32(i + 1)
		t.sides[s].start = min(t.sides[s].start, arc.Start)
		t.sides[s^1].start = t.sides[s].start
	}
	return sides
}

// addTurns deals the triplets to their ASes, in order of the side that they came in on.
func (t *topology) addTurns(arcSides []int32, sideOf sideFinder) {
	triplets := t.evidence.Triplets
	next := make([]int32, len(t.sides)) // first the count of each side's turns, then the place of its next
	for i := range triplets {
		if arc := triplets[i].Arc; arc != 0 {
			next[arcSides[arc-1]]++
		}
	}
	turns := make([]turn, t.evidence.Count)
	place := int32(0)
	for i := range t.nodes {
		first := place
		for _, s := range t.nodes[i].sides {
			next[s], place = place, place+next[s]
		}
		t.nodes[i].turns = turns[first:place]
	}
	receivers := make([]uint32, len(turns))
	for i := range triplets {
		if triplet := &triplets[i]; triplet.Arc != 0 {
			s := arcSides[triplet.Arc-1]
			turns[next[s]] = newTurn(triplet, s)
			receivers[next[s]] = triplet.To
			next[s]++
		}
	}
	t.eachNode(func(n *node) {
		end := next[n.sides[len(n.sides)-1]]
		t.findWaysOut(n, receivers[int(end)-len(n.turns):end], sideOf)
	})
}

// findWaysOut gives an AS's turns the sides to their receivers, and its sides their grades.
func (t *topology) findWaysOut(n *node, receivers []uint32, sideOf sideFinder) {
	kept := n.turns[:0]
	for i, u := range n.turns {
		found := true
		switch receivers[i] {
		case baseline.ToCollector:
			u.out = collectorFeed
		case baseline.ToRouteServer:
			u.out = serverFeed
		default: // a baseline may have forgotten the link
			u.out, found = sideOf(n.asn, receivers[i])
		}
		grade := &t.sides[u.in].grade[u.family]
		*grade = max(*grade, u.grade)
		if found {
			kept = append(kept, u)
		}
	}
	n.turns = kept
}

func (t *topology) own(s int32) *node { return &t.nodes[t.sides[s].node] }
func (t *topology) far(s int32) *node { return t.own(s ^ 1) }

// node returns nil for an AS that no path has.
func (t *topology) node(asn uint32) *node {
	if n, seen := t.numbers[asn]; seen {
		return &t.nodes[n]
	}
	return nil
}

// receives reports whether a route came in on a side.
func (t *topology) receives(s int32) bool { return t.sides[s].arcs != [2]int32{} }

// arc is empty if no route of the family came in on the side.
func (t *topology) arc(s int32, family int) baseline.Arc {
	if at := t.sides[s].arcs[family]; at != 0 {
		return t.evidence.Arcs[at-1]
	}
	return baseline.Arc{}
}

// life sums the routes that came in on some sides.
func (t *topology) life(sides ...int32) (life baseline.Life) {
	for _, s := range sides {
		for _, at := range t.sides[s].arcs {
			if at != 0 {
				life.Add(t.evidence.Arcs[at-1].Life)
			}
		}
	}
	return life
}

// gradeIn is the best grade with which the link of a side was seen in one family, either way.
func (t *topology) gradeIn(s int32, family int) baseline.Grade {
	return max(t.sides[s].grade[family], t.sides[s^1].grade[family])
}

func (t *topology) grade(s int32) baseline.Grade { return max(t.gradeIn(s, ipv4), t.gradeIn(s, ipv6)) }

func (t *topology) isSudden(s int32) bool { return t.sides[s].sudden || t.sides[s^1].sudden }

// isLasting reports whether the link of a side was seen in more than passing or sudden paths.
func (t *topology) isLasting(s int32) bool { return t.grade(s).Lasting() && !t.isSudden(s) }

func (t *topology) supplied(s int32) relations.Link { return t.Known.Link(t.own(s).asn, t.far(s).asn) }

// isUncharted reports whether the supplied relationships have both ASes of a side, but not their link.
func (t *topology) isUncharted(s int32) bool {
	return t.own(s).inFile && t.far(s).inFile && t.supplied(s).Kind == relations.Unknown
}
