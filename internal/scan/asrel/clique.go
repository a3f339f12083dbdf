package asrel

import (
	"cmp"
	"math/bits"
	"slices"

	"leakscan/internal/input/facts"
)

// findClique marks the ASes that have no provider. A supplied clique wins. On the Internet the
// public facts are a prior that paths can overrule; elsewhere the paths alone decide.
func (t *topology) findClique() {
	members := t.seenOf(t.Known.Facts().Clique)
	switch {
	case len(t.Known.Facts().Clique) > 0:
	case t.isInternet:
		members = t.reviseListed()
	default:
		members = t.electClique()
	}
	for _, n := range members {
		n.clique = true
		t.topSize = max(t.topSize, n.received)
	}
}

func (t *topology) cliqueASNs() (asns []uint32) {
	for i := range t.nodes {
		if t.nodes[i].clique {
			asns = append(asns, t.nodes[i].asn)
		}
	}
	return asns
}

// A contest is among some ASes, for the places at the top. Sets of them are bits, by their places
// in candidates.
type contest struct {
	candidates []*node
	adjacent   [mostCandidates]uint64
	dumped     [mostCandidates]uint64 // adjacent on proven turns
	// between[a][b] is those that lastingly carry routes from a to b, or from b to a.
	between [mostCandidates][mostCandidates]uint64
}

// mostCandidates is the bits of a set, less one so that the set of all can be computed.
const mostCandidates = 63

// largest is the ASes that receive from most neighbours, by falling size.
func (t *topology) largest() (nodes []*node) {
	for i := range t.nodes {
		if n := &t.nodes[i]; n.received > 1 && !n.server {
			nodes = append(nodes, n)
		}
	}
	slices.SortFunc(nodes, func(a, b *node) int { return cmp.Or(b.received-a.received, cmp.Compare(a.asn, b.asn)) })
	return nodes[:min(len(nodes), cliqueCandidates, max(len(t.nodes)/cliqueShare, 4))]
}

func (t *topology) newContest(candidates []*node) *contest {
	c := &contest{candidates: candidates[:min(len(candidates), mostCandidates)]}
	places := slices.Repeat([]int8{-1}, len(t.nodes))
	for place, n := range c.candidates {
		places[t.numbers[n.asn]] = int8(place)
	}
	placeOf := func(s int32) int8 { return places[t.sides[s].node] }
	// IPv6 counts only if it is all there is: large networks have long swapped transit in it.
	family := uint8(ipv6)
	lastsInIPv4 := func(u turn) bool { return u.family == ipv4 && u.onIn >= lasting }
	carriesIPv4 := func(n node) bool { return slices.ContainsFunc(n.turns, lastsInIPv4) }
	if t.isInternet || slices.ContainsFunc(t.nodes, carriesIPv4) {
		family = ipv4
	}
	for via, n := range c.candidates {
		for _, u := range n.turns {
			from := placeOf(u.in ^ 1)
			if from < 0 {
				continue
			}
			c.adjacent[via] |= 1 << from
			c.adjacent[from] |= 1 << via
			if u.family != family || u.onIn < lasting {
				continue
			}
			if u.proven {
				c.dumped[via] |= 1 << from
				c.dumped[from] |= 1 << via
			}
			if u.out >= 0 && placeOf(u.out^1) >= 0 {
				to := placeOf(u.out ^ 1)
				c.between[from][to] |= 1 << via
				c.between[to][from] |= 1 << via
			}
		}
	}
	return c
}

func (c *contest) nodesOf(members uint64) (nodes []*node) {
	for i, n := range c.candidates {
		if members>>i&1 == 1 {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// reviseListed starts from the networks that were transit-free at the time. One leaves if a file
// gives it a provider, or if half of the others reach it only through carriers. An unlisted AS joins
// only on the word of table dumps, since a few minutes of updates make many look transit-free.
func (t *topology) reviseListed() []*node {
	hasProvider := func(n *node) bool { return len(t.Known.Providers(n.asn)) > 0 }
	listed := slices.DeleteFunc(t.seenOf(facts.TransitFree(t.Date.Year())), hasProvider)
	others := slices.DeleteFunc(t.largest(), func(n *node) bool { return slices.Contains(listed, n) })
	c := t.newContest(slices.Concat(listed, others))
	prior := uint64(1)<<len(listed) - 1
	members := prior
	for i := range listed {
		if c.distant(i, prior) >= max(fewestOverruling, len(listed)/2) {
			members &^= 1 << i
		}
	}
	count := bits.OnesCount64(members)
	for i := len(listed); i < len(c.candidates); i++ {
		meshed := 4*bits.OnesCount64(c.dumped[i]&members) >= 3*max(count, fewestOverruling)
		if meshed && c.valleys(i, members) == 0 && c.isUnused(i, members) && !hasProvider(c.candidates[i]) {
			members |= 1 << i
		}
	}
	return c.nodesOf(members)
}

// electClique finds the clique among the largest ASes. Where one of them carries routes between two
// members, one of those two is its customer; so the member with most such triplets for its size
// leaves, until none is left.
func (t *topology) electClique() []*node {
	c := t.newContest(t.largest())
	members := uint64(1)<<len(c.candidates) - 1
	for worst := c.worst(members); worst >= 0; worst = c.worst(members) {
		members &^= 1 << worst
	}
	for i := range slices.Backward(c.candidates) {
		if !c.isConnected(i, members) {
			members &^= 1 << i
		}
	}
	for i := range c.candidates { // some left over triplets with others that left later
		joined := members | 1<<i
		fewValleys := c.valleys(i, joined)*strayValleys < bits.OnesCount64(members)
		if fewValleys && c.isConnected(i, joined) && c.isUnused(i, members) {
			members = joined
		}
	}
	if bits.OnesCount64(members) < 2 {
		return nil
	}
	return c.nodesOf(members)
}

// distant counts the members that a carrier connects a candidate with, and no link of their own.
// A leak between two members does not count, since they are seen next to each other as well.
func (c *contest) distant(i int, members uint64) (count int) {
	for other := range c.candidates {
		count += oneIf((members&^c.adjacent[i])>>other&1 == 1 && c.between[i][other] != 0)
	}
	return count
}

// carried counts, for each carrier, the members that it connects a candidate with.
func (c *contest) carried(i int, members uint64) []int {
	counts := make([]int, len(c.candidates))
	for other := range c.candidates {
		if members>>other&1 == 1 {
			for carriers := c.between[i][other]; carriers != 0; carriers &= carriers - 1 {
				counts[bits.TrailingZeros64(carriers)]++
			}
		}
	}
	return counts
}

// valleys weighs the triplets that have a candidate at one end and a member at the other. Those with
// the same carrier count by the square of their number: a customer has many through its provider,
// and the far ends have one each.
func (c *contest) valleys(i int, members uint64) (weight int) {
	for _, count := range c.carried(i, members) {
		weight += count * count
	}
	return weight
}

// worst is the member with most valleys for its size, or -1 if none has any.
func (c *contest) worst(members uint64) int {
	worst := -1
	most := 0.0
	for i, n := range c.candidates {
		if members>>i&1 == 0 {
			continue
		}
		if blame := float64(c.valleys(i, members)) / float64(n.received); blame > 0 && blame >= most {
			worst = i
			most = blame
		}
	}
	return worst
}

// isConnected reports whether a candidate is seen next to half of the other members.
func (c *contest) isConnected(i int, members uint64) bool {
	return 2*bits.OnesCount64(c.adjacent[i]&members) >= bits.OnesCount64(members&^(1<<i))
}

// isUnused reports whether a candidate carries no routes between two members.
func (c *contest) isUnused(i int, members uint64) bool {
	for a := range c.candidates {
		for b := range a {
			if members>>a&(members>>b)&(c.between[a][b]>>i)&1 == 1 {
				return false
			}
		}
	}
	return true
}
