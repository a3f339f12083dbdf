package detect

import (
	"net/netip"
	"slices"

	"leakscan/internal/input/facts"
	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/spool"
	"leakscan/relations"
)

// OriginTraits are the circumstances of a suspect route of type 5 or 6. Baseline files store
// them, so new ones go last.
type OriginTraits uint16

// The traits.
const (
	Related        OriginTraits = 1 << iota // the two origins are siblings, or provider and customer
	OwnerOnPath                             // the usual origin itself passes the route on
	OwnerUncertain                          // the usual origin, or the covering prefix, was seen only afterwards
	OwnerGone                               // the usual origin never had the prefix again, as after a move
	MoreSpecific                            // of a prefix of the usual origin
	SeenOtherwise                           // this origin has the prefix at other times in its surroundings
	InvalidOrigin                           // the route is ROV-invalid
	PrivateSpace
	Overlong     // the prefix is longer than networks accept from each other
	MadeOnTheWay // an AS on the path feeds the collector, and never had the prefix
	Blackholed   // the route asks for its traffic to be dropped
)

func (t OriginTraits) when(condition bool) OriginTraits {
	if condition {
		return t
	}
	return 0
}

// A suspectOrigin is an AS that, for a time, seems to have no business announcing a prefix.
type suspectOrigin struct {
	baseline.Span
	origin uint32
	owner  uint32 // the usual origin; for type 6, origin itself
	traits OriginTraits
}

func (s *suspectOrigin) leakType() uint8 {
	if s.owner == s.origin {
		return 6
	}
	return 5
}

// By family: a shorter prefix is a default route and says nothing of ownership, and a longer one
// is not accepted between networks.
var (
	shortestBlock = [2]uint8{8, 16}
	longestRouted = [2]uint8{24, 48}
)

// An originJudge holds origins against what the baseline says is usual.
type originJudge struct {
	graph         func(at uint32) *relations.Graph
	standingAfter uint32
}

// suspects lists the suspect origins of each prefix, by origin and time.
func (j originJudge) suspects(intervals []baseline.OriginInterval) map[spool.Prefix][]suspectOrigin {
	found := map[spool.Prefix][]suspectOrigin{}
	var covers []baseline.Origins // the main origins of the prefixes that cover the current one, the shortest first
	for origins := range baseline.ByPrefix(intervals) {
		for len(covers) > 0 && !covers[len(covers)-1][0].Prefix.Covers(origins[0].Prefix) {
			covers = covers[:len(covers)-1]
		}
		main := origins.Main()
		for i := range origins {
			t := &origins[i]
			if t.InDump || facts.IsBeacon(t.Prefix.Netip()) {
				continue
			}
			s := suspectOrigin{Span: t.Span, origin: t.Origin, owner: t.Origin}
			if j.judge(&s, t, main, covers) {
				s.traits |= SeenOtherwise.when(seenOtherwise(t, origins))
				found[t.Prefix] = append(found[t.Prefix], s)
			}
		}
		covers = append(covers, main)
	}
	return found
}

// judge reports whether an interval is suspect, and fills in why.
func (j originJudge) judge(
	s *suspectOrigin, t *baseline.OriginInterval, origins baseline.Origins, covers []baseline.Origins,
) bool {
	family := t.Prefix.Family()
	switch {
	case isPrivate(t.Prefix.Netip()):
		s.traits = PrivateSpace
		return !t.Open()
	case t.Prefix.Bits < shortestBlock[family]:
		return false
	}
	s.traits = Overlong.when(t.Prefix.Bits > longestRouted[family])
	graph := j.graph(t.Start)
	owner := j.ownerOf(t, origins, t.Origin)
	cover := j.coverOf(t, covers)
	if cover.found() && cover.origin() == t.Origin && owner.found() { // it takes back a part of its own block
		return false
	}
	if cover.found() && (!owner.found() || j.isNewcomer(owner, cover, graph)) {
		owner = cover
		s.traits |= MoreSpecific
	}
	transient := !t.Open() && !t.Older
	if !owner.found() {
		return transient && s.traits&Overlong != 0
	}
	if held, _ := origins.Of(t.Origin).HeldBefore(t.Start); owner.held > 0 && 2*held >= owner.held {
		return false
	}
	s.traits |= OwnerUncertain.when(owner.held == 0)
	if s.traits&MoreSpecific != 0 && serves(graph, t.Origin, owner.origin()) {
		return transient && outlasts(owner.intervals, t)
	}
	s.owner = owner.origin()
	s.traits |= Related.when(related(graph, t.Origin, s.owner)) | OwnerGone.when(!outlasts(owner.intervals, t))
	return s.traits&MoreSpecific == 0 || !t.Older || !t.Open() // else it was handed on before the archive
}

// An owner is the origin to which an interval is compared.
type owner struct {
	intervals baseline.Origins
	held      uint32 // seconds, before that interval; 0 if it is known only in hindsight
}

func (o owner) found() bool    { return len(o.intervals) > 0 }
func (o owner) origin() uint32 { return o.intervals[0].Origin }

// ownerOf is the usual origin before an interval, other than one. Failing that it is the one that
// the peers held most of those that outlasted the interval, and did not merely succeed it.
func (j originJudge) ownerOf(t *baseline.OriginInterval, origins baseline.Origins, but uint32) (o owner) {
	if o.intervals = origins.Usual(t.Start, but); o.found() {
		o.held, _ = o.intervals.HeldBefore(t.Start)
		return o
	}
	if t.Open() || t.Coverage.Dumped {
		return o
	}
	most := uint64(0)
	length := t.End - t.Start
	for own := range origins.Each {
		seconds, held := own.HeldBefore(t.End + baseline.Routine)
		longer := seconds >= length || length < j.standingAfter && own[len(own)-1].Open()
		if own[0].Origin != but && longer && outlasts(own, t) && (held > most || !o.found()) {
			o.intervals = own
			most = held
		}
	}
	return o
}

// coverOf is the owner of the longest covering prefix that has one, those known before first.
func (j originJudge) coverOf(t *baseline.OriginInterval, covers []baseline.Origins) (best owner) {
	for _, origins := range covers {
		prefix := origins[0].Prefix
		if prefix.Bits < shortestBlock[prefix.Family()] {
			continue
		}
		o := j.ownerOf(t, origins, 0)
		if len(o.intervals.During(baseline.Span{Start: t.Start - intervalGap, End: t.End + baseline.Routine})) == 0 {
			continue
		}
		if held, _ := origins.Of(t.Origin).HeldBefore(t.Start); held > 0 && 2*held >= o.held { // one of several origins
			o = owner{origins.Of(t.Origin), held}
		}
		if o.held > 0 || best.held == 0 || o.origin() == t.Origin {
			best = o
		}
	}
	return best
}

// isNewcomer reports whether the origin of a prefix is itself a recent stranger in its cover.
func (j originJudge) isNewcomer(o, cover owner, graph *relations.Graph) bool {
	first := &o.intervals[0]
	return o.held < min(j.standingAfter, cover.held) && !first.InDump && !first.Older &&
		o.origin() != cover.origin() && !related(graph, o.origin(), cover.origin())
}

// outlasts reports whether an origin still had its prefix after an interval, or beside it at the
// archive's end.
func outlasts(origin baseline.Origins, t *baseline.OriginInterval) bool {
	if t.Open() {
		return origin[len(origin)-1].AtEnd > 0
	}
	after := origin.During(baseline.Span{Start: t.End, End: t.End + baseline.Routine})
	stays := func(o baseline.OriginInterval) bool { return o.Open() || o.End > t.End+huntingTime }
	return slices.ContainsFunc(after, stays)
}

func seenOtherwise(t *baseline.OriginInterval, origins baseline.Origins) bool {
	around := t.Coverage.Around(t.Span)
	near := origins.Of(t.Origin).During(baseline.Span{Start: around.Before.Start, End: around.After.End})
	return slices.ContainsFunc(near, func(o baseline.OriginInterval) bool { return around.Hold(o.Span) })
}

// serves reports whether a block of owner is one of asn's own or of a customer's.
func serves(graph *relations.Graph, asn, owner uint32) bool {
	return asn == owner || graph.SameOrganisation(asn, owner) || graph.Link(asn, owner).Kind == relations.Provider
}

// related reports whether two ASes are siblings, or neighbours that may be provider and customer.
func related(graph *relations.Graph, a, b uint32) bool {
	link := graph.Link(a, b)
	return link.Source != relations.Nowhere && link.Kind != relations.Peer && !link.Sudden ||
		graph.SameOrganisation(a, b)
}

var sharedSpace = netip.MustParsePrefix("100.64.0.0/10") // RFC 6598

func isPrivate(prefix netip.Prefix) bool {
	return prefix.Bits() >= 7 && (prefix.Addr().IsPrivate() || sharedSpace.Contains(prefix.Addr()))
}
