package incident

import (
	"cmp"
	"net/netip"
	"slices"

	"leakscan/internal/judge"
	"leakscan/internal/spool"
	"leakscan/relations"
)

// A Suspect is an origin that seems to have no business announcing a prefix:
// the ground for claims of type 5 or 6.
type Suspect struct {
	Origin uint32
	Owner  uint32 // the usual origin; for type 6, Origin itself
	Type   uint8
	belief uint8
	traits judge.Traits
}

// Breach is the suspicion as it bears on one route, whose hops are neighbour
// first. The hop into the recorder is never a leak unless it climbs.
func (s Suspect) Breach(hops []uint32, session judge.Session, rovInvalid bool) (judge.Breach, bool) {
	b := judge.Breach{Leaker: s.Origin, To: session.RecorderASN, Type: s.Type, Traits: s.traits, In: s.belief, Out: 100}
	if len(hops) > 1 {
		b.To = hops[len(hops)-2]
	} else if session.Role == judge.Provider {
		return b, false
	}
	if s.Type == 5 && slices.Contains(hops, s.Owner) { // the owner itself passes it on
		b.In, b.Traits = beliefExplained, b.Traits|judge.Related
	}
	if rovInvalid {
		b.Traits |= judge.InvalidOrigin
		if b.In > beliefExplained {
			b.In = 100 - (100-b.In)/2
		}
	}
	return b, true
}

// Suspects finds the suspects among a range's merged tenures.
func Suspects(tenures []Tenure, graph *relations.Graph, t Thresholds) map[spool.Prefix][]Suspect {
	suspects := map[spool.Prefix][]Suspect{}
	var covers [][]Tenure // those of the prefixes around the current one, outermost first
	for len(tenures) > 0 {
		prefix, count := tenures[0].Prefix, 1
		for count < len(tenures) && tenures[count].Prefix == prefix {
			count++
		}
		own := tenures[:count]
		tenures = tenures[count:]
		for len(covers) > 0 && !covers[len(covers)-1][0].Prefix.Covers(prefix) {
			covers = covers[:len(covers)-1]
		}
		for _, tenure := range own {
			if tenure.lasts(t) {
				continue
			}
			if suspect, is := suspectOf(tenure, own, covers, graph); is {
				suspects[prefix] = append(suspects[prefix], suspect)
			}
		}
		if prefix.Bits >= shortestBlock[prefix.Family()] {
			covers = append(covers, own)
		}
	}
	return suspects
}

// By family: a shorter prefix is a default route and says nothing of ownership,
// and a longer one is not accepted between networks.
var shortestBlock, longestRouted = [2]uint8{8, 16}, [2]uint8{24, 48}

func suspectOf(tenure Tenure, own []Tenure, covers [][]Tenure, graph *relations.Graph) (Suspect, bool) {
	s := Suspect{Origin: tenure.Origin, Owner: tenure.Origin, Type: 6}
	fleeting := !tenure.stays() && !tenure.Older
	if isPrivate(tenure.Prefix.Netip()) {
		s.belief, s.traits = beliefPrivate, judge.Internal
		return s, !tenure.stays()
	}
	if tenure.Prefix.Bits < shortestBlock[tenure.Prefix.Family()] {
		return s, false
	}
	cover := usualCover(tenure, covers)
	ownBlock := slices.ContainsFunc(cover, func(c Tenure) bool { return c.Origin == tenure.Origin && !c.intrudes(cover) })
	if len(own) > 1 {
		if ownBlock { // it takes back a part of its own block
			return s, false
		}
		return reorigination(tenure, usualOrigin(own, tenure.Origin), graph)
	}
	if cover == nil {
		s.belief, s.traits = beliefOverlong, judge.Internal
		return s, fleeting && tenure.Prefix.Bits > longestRouted[tenure.Prefix.Family()]
	}
	owner := usualOrigin(cover, 0)
	if ownBlock || serves(graph, tenure.Origin, owner.Origin) {
		s.belief = beliefCovered
		return s, fleeting
	}
	if !fleeting && (tenure.Older || owner.First >= tenure.First) { // most likely a block that was handed on long ago
		return s, false
	}
	return reorigination(tenure, owner, graph)
}

// intrudes reports whether another origin held the prefix far more.
func (t Tenure) intrudes(all []Tenure) bool {
	return t.RouteSeconds*stragglers < usualOrigin(all, 0).RouteSeconds
}

// usualCover is the tenures of the longest covering prefix that outlived a tenure.
func usualCover(tenure Tenure, covers [][]Tenure) []Tenure {
	for _, cover := range slices.Backward(covers) {
		if slices.ContainsFunc(cover, func(c Tenure) bool {
			return c.stays() && (!tenure.stays() || c.First < tenure.First) || c.Last > tenure.Last+huntingTime
		}) {
			return cover
		}
	}
	return nil
}

// usualOrigin is the tenure, but for one AS's, that the peers held most.
func usualOrigin(tenures []Tenure, but uint32) (usual Tenure) {
	for _, t := range tenures {
		if t.Origin != but && (usual.Origin == 0 || cmp.Or(cmp.Compare(t.RouteSeconds, usual.RouteSeconds), cmp.Compare(t.Peak, usual.Peak)) > 0) {
			usual = t
		}
	}
	return usual
}

// reorigination suspects an origin that stood in for the owner for a while, or
// that still stands beside it.
func reorigination(tenure, owner Tenure, graph *relations.Graph) (Suspect, bool) {
	s := Suspect{Origin: tenure.Origin, Owner: owner.Origin, Type: 5, belief: beliefOwnerFirst}
	ownerFirst := owner.Baseline || owner.First+Settled <= tenure.First
	ownerOutlasts := owner.stays() || owner.Last > tenure.Last+huntingTime
	switch {
	case !ownerFirst && (tenure.stays() || !ownerOutlasts):
		return s, false
	case related(graph, tenure.Origin, owner.Origin):
		s.belief, s.traits = beliefExplained, judge.Related
	case !ownerOutlasts, tenure.stays() && tenure.Prefix != owner.Prefix && !owner.Baseline:
		s.belief = beliefExplained
	case !ownerFirst && owner.First+Settled < tenure.Last:
		s.belief = beliefOwnerLater
	case !ownerFirst:
		s.belief, s.traits = beliefOwnerAfter, judge.OwnerUncertain
	}
	return s, true
}

// serves reports whether a block of owner is also one of asn's own or its customers'.
func serves(graph *relations.Graph, asn, owner uint32) bool {
	return graph.SameOrganisation(asn, owner) || graph.Link(asn, owner).Kind == relations.Provider
}

func related(graph *relations.Graph, a, b uint32) bool {
	link := graph.Link(a, b)
	return link.Source != relations.Nowhere && link.Kind != relations.Peer && !link.Sudden ||
		graph.SameOrganisation(a, b) || graph.InCone(a, b)
}

var sharedSpace = netip.MustParsePrefix("100.64.0.0/10") // RFC 6598

func isPrivate(prefix netip.Prefix) bool {
	return prefix.Bits() >= 7 && (prefix.Addr().IsPrivate() || sharedSpace.Contains(prefix.Addr()))
}
