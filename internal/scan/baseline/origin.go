package baseline

import (
	"cmp"
	"iter"
	"slices"
	"sort"

	"leakscan/internal/input/facts"
	"leakscan/internal/scan/rib"
	"leakscan/internal/scan/spool"
	"leakscan/internal/scan/wire"
	"leakscan/mrtread"
)

// originGap is the least absence after which an origin begins a new interval.
const originGap = 10 * 60

// OriginOf is the network that answers for a path's origin, or 0 if there is none. A private
// ASN at the end should have been removed by the AS before it, which stands in for it.
func OriginOf(path mrtread.Path) uint32 {
	origin, _ := path.Origin()
	if facts.IsPrivate(origin) {
		for _, asn := range slices.Backward(path.AppendHops(nil)) {
			if !facts.IsPrivate(asn) {
				origin = asn
				break
			}
		}
	}
	if facts.IsPlaceholder(origin) {
		return 0
	}
	return origin
}

// An OriginInterval is a stretch of time in which one AS originated one prefix. It ends when
// only stragglers hold the routes.
type OriginInterval struct {
	Prefix spool.Prefix
	Origin uint32
	Span
	Peak, AtEnd uint32   // the routes held together at most, and at the archive's end
	Coverage    Coverage // at its Start, of the session that had it first
	InDump      bool     // a first table dump had it, so it began long before its Start
	Older       bool     // the prefix was first heard of in a withdrawal
}

// Open reports whether more than stragglers hold it at the archive's end.
func (t *OriginInterval) Open() bool { return t.AtEnd*Stragglers > t.Peak }

// heldBefore is the seconds that it has in the Memory before a time.
func (t *OriginInterval) heldBefore(at uint32) uint32 {
	held := t.Span
	if t.InDump && t.Start <= at {
		held.Start = 0
	}
	return held.Overlap(Before(at, Memory))
}

func byPrefixAndOrigin(a, b OriginInterval) int {
	if a.Prefix != b.Prefix {
		return a.Prefix.Compare(b.Prefix)
	}
	return cmp.Or(cmp.Compare(a.Origin, b.Origin), cmp.Compare(a.Start, b.Start))
}

// mergeOrigins sorts intervals in place, and joins those that several collectors saw.
func mergeOrigins(intervals []OriginInterval) []OriginInterval {
	slices.SortFunc(intervals, byPrefixAndOrigin)
	merged := intervals[:0]
	for _, t := range intervals {
		last := len(merged) - 1
		if last < 0 || merged[last].Prefix != t.Prefix || merged[last].Origin != t.Origin ||
			t.Start > merged[last].End+originGap {
			merged = append(merged, t)
			continue
		}
		m := &merged[last]
		m.End = max(m.End, t.End)
		m.Coverage = m.Coverage.Join(t.Coverage)
		m.Peak += t.Peak
		m.AtEnd += t.AtEnd
		m.InDump = m.InDump || t.InDump
		m.Older = m.Older || t.Older
	}
	return merged
}

// Origins are the intervals of one prefix, by origin and time.
type Origins []OriginInterval

// ByPrefix yields the origins of each prefix that a survey found. A prefix comes before those that it covers.
func ByPrefix(intervals []OriginInterval) iter.Seq[Origins] {
	return func(yield func(Origins) bool) {
		for len(intervals) > 0 {
			count := 1
			for count < len(intervals) && intervals[count].Prefix == intervals[0].Prefix {
				count++
			}
			if !yield(intervals[:count]) {
				return
			}
			intervals = intervals[count:]
		}
	}
}

// Of is the intervals of one origin.
func (o Origins) Of(origin uint32) Origins {
	first := sort.Search(len(o), func(i int) bool { return o[i].Origin >= origin })
	end := sort.Search(len(o), func(i int) bool { return o[i].Origin > origin })
	return o[first:end]
}

// Each yields the intervals of each origin.
func (o Origins) Each(yield func(Origins) bool) {
	for len(o) > 0 {
		own := o.Of(o[0].Origin)
		if !yield(own) {
			return
		}
		o = o[len(own):]
	}
}

// mainOrigins bounds the work on a prefix that very many ASes announce, such as private space.
const mainOrigins = 32

// Main is the intervals of the origins that the peers held most. Only those can be the usual one.
func (o Origins) Main() Origins {
	if len(o) <= mainOrigins {
		return o
	}
	each := slices.Collect(o.Each)
	if len(each) <= mainOrigins {
		return o
	}
	routeSeconds := map[uint32]uint64{}
	for i := range o {
		routeSeconds[o[i].Origin] += uint64(o[i].heldBefore(o[i].End)) * uint64(o[i].Peak)
	}
	slices.SortStableFunc(each, func(a, b Origins) int {
		return cmp.Compare(routeSeconds[b[0].Origin], routeSeconds[a[0].Origin])
	})
	main := slices.Concat(each[:mainOrigins]...)
	slices.SortFunc(main, byPrefixAndOrigin)
	return main
}

// During is those of one origin's intervals that touch a span.
func (o Origins) During(span Span) Origins {
	first := sort.Search(len(o), func(i int) bool { return o[i].End >= span.Start })
	end := sort.Search(len(o), func(i int) bool { return o[i].Start > span.End })
	return o[first:max(first, end)]
}

// HeldBefore sums one origin's intervals in the Memory before a time: the seconds in which any
// peer held its routes, and the same times the peers.
func (o Origins) HeldBefore(at uint32) (seconds uint32, routeSeconds uint64) {
	recent := o.During(Before(at, Memory))
	for i := range recent {
		held := recent[i].heldBefore(at)
		seconds += held
		routeSeconds += uint64(held) * uint64(recent[i].Peak)
	}
	return seconds, routeSeconds
}

// Usual is the intervals of the origin, other than one, that the peers held most in the Memory
// before a time. It is empty if none was seen for longer than routes take to converge.
func (o Origins) Usual(at, but uint32) (usual Origins) {
	most := uint64(0)
	for own := range o.Each {
		seconds, held := own.HeldBefore(at)
		if held > most && seconds >= rib.Convergence && own[0].Origin != but {
			usual = own
			most = held
		}
	}
	return usual
}

func (t *OriginInterval) code(c *wire.Coder) {
	t.Prefix.Code(c)
	wire.Numbers(c, &t.Origin, &t.Start, &t.End, &t.Peak, &t.AtEnd, &t.Coverage.Seconds)
	wire.Flags(c, &t.InDump, &t.Older, &t.Coverage.Dumped)
}
