package incident

import (
	"cmp"
	"slices"

	"leakscan/internal/spool"
)

// A Tenure is how one AS originated one prefix over the whole archive.
type Tenure struct {
	Prefix spool.Prefix
	Origin uint32
	Holding
	Older bool // the prefix was first heard of in a withdrawal
}

// A Holding measures a tenure. Times are Unix seconds.
type Holding struct {
	RouteSeconds uint64 // summed over peers
	Seconds      uint32 // in which any peer held it
	First, Last  uint32
	Peak, AtEnd  uint32 // the routes held together at most, and at the archive's end
	Baseline     bool
}

// stays reports whether more than stragglers hold it at the archive's end.
func (h Holding) stays() bool { return h.AtEnd*stragglers > h.Peak }

// lasts reports whether it was there from the start, or held widely for long.
func (h Holding) lasts(t Thresholds) bool {
	return h.Baseline || h.Seconds >= t.StandingAfter && h.RouteSeconds*stragglers > uint64(h.Seconds)*uint64(h.Peak)
}

// MergeTenures sorts tenures in place by prefix and origin, and joins those that
// several collectors saw.
func MergeTenures(tenures []Tenure) []Tenure {
	slices.SortFunc(tenures, func(a, b Tenure) int {
		if order := a.Prefix.Compare(b.Prefix); order != 0 {
			return order
		}
		return cmp.Compare(a.Origin, b.Origin)
	})
	merged := tenures[:0]
	for _, t := range tenures {
		last := len(merged) - 1
		if last < 0 || merged[last].Prefix != t.Prefix || merged[last].Origin != t.Origin {
			merged = append(merged, t)
			continue
		}
		m := &merged[last]
		m.Holding = Holding{
			m.RouteSeconds + t.RouteSeconds, max(m.Seconds, t.Seconds), min(m.First, t.First), max(m.Last, t.Last),
			m.Peak + t.Peak, m.AtEnd + t.AtEnd, m.Baseline || t.Baseline,
		}
		m.Older = m.Older || t.Older
	}
	return merged
}
