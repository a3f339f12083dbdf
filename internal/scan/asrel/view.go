package asrel

import (
	"math/bits"

	"leakscan/internal/scan/baseline"
)

// A familySet has a bit for each family.
type familySet uint8

const bothFamilies familySet = 1<<ipv4 | 1<<ipv6

func (f familySet) has(family int) bool { return f>>family&1 == 1 }

// A view is what the turns of some families show, whatever is believed of the links.
type view struct {
	*topology
	families familySet
	shapes   []shape // by side
	seenBy   []int   // by node, the peers that saw a route that it sent
}

// A shape is how far the routes that came in on a side were seen to spread.
type shape struct {
	observers   int32 // the peers that saw them
	missed      int32 // those that did not, though they saw other routes of both ASes
	passedTo    int32 // the neighbours that they went on to
	behind      int32 // the neighbours that the far AS had them from
	largestTo   int32 // the size of the largest that they went on to
	received    bool
	toClique    bool
	toCollector bool
}

func (t *topology) newView(families familySet) *view {
	v := &view{topology: t, families: families, shapes: make([]shape, len(t.sides))}
	observers := t.newPeerSets(len(t.sides))
	t.eachNode(func(n *node) {
		for i := range n.turns {
			u := &n.turns[i]
			if !families.has(int(u.family)) {
				continue
			}
			if u.onOut >= brief {
				v.shapes[u.out^1].behind++
			}
			if u.onIn >= brief {
				v.follow(u, observers.at(u.in))
			}
		}
	})
	v.countObservers(observers)
	return v
}

// follow adds a turn to the shape of the side that it came in on. The evidence has the peers of
// arcs only, a leak's among them. So a peer counts if it also saw the way out of a turn that teaches.
func (v *view) follow(u *turn, observers baseline.PeerSet) {
	in := &v.shapes[u.in]
	in.received = true
	in.toCollector = in.toCollector || u.out == collectorFeed
	seenIn := v.peersOf(u.in, int(u.family))
	via := v.own(u.in)
	switch {
	case u.out == collectorFeed && via.peer >= 0:
		observers.Add(via.peer)
	case u.out < 0:
		observers.AddAll(seenIn)
	default:
		to := v.far(u.out)
		in.passedTo++
		in.largestTo = max(in.largestTo, int32(to.received))
		in.toClique = in.toClique || to.clique
		for word, seenOut := range v.peersOf(u.out^1, int(u.family)) {
			observers[word] |= seenIn[word] & seenOut
		}
	}
}

func (v *view) countObservers(observers peerSets) {
	seenBy := v.newPeerSets(len(v.nodes))
	for s := range int32(len(v.sides)) {
		seenBy.at(v.sides[s^1].node).AddAll(observers.at(s))
	}
	v.seenBy = make([]int, len(v.nodes))
	for n := range v.seenBy {
		v.seenBy[n] = seenBy.at(int32(n)).Count()
	}
	for s := range int32(len(v.sides)) {
		own := seenBy.at(v.sides[s].node)
		far := seenBy.at(v.sides[s^1].node)
		for word, seen := range observers.at(s) {
			v.shapes[s].observers += int32(bits.OnesCount64(seen))
			v.shapes[s].missed += int32(bits.OnesCount64(own[word] & far[word] &^ seen))
		}
	}
}
