package event

import (
	"cmp"
	"iter"
	"math"

	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/detect"
)

// An Attribution gives a route to a candidate.
type Attribution struct {
	Candidate int32
	Suspect   *detect.Suspect // the one that won
	Shown     *detect.Suspect // the one that the route's row shows: the first that a check backs
}

// A Shard is the suspect routes of a detect.Shard, with the candidate of each of its intervals.
type Shard struct {
	Suspects []detect.Suspect
	Assigned []int32
}

// Attributions yields, in the suspects' order, the attribution of each route that is in a
// candidate. A route stays in the event that reported it. Any other goes to the weightiest, so
// valleys that show only inside a larger leak belong to that. Of two that weigh about the same, the
// one nearer the origin began it.
func (s *Shard) Attributions(candidates []Candidate) iter.Seq[Attribution] {
	return func(yield func(Attribution) bool) {
		for suspects := s.Suspects; len(suspects) > 0; {
			rivals := suspects[:1+int(suspects[0].Rivals)]
			suspects = suspects[len(rivals):]
			if a := s.attribute(rivals, candidates); a.Suspect != nil && !yield(a) {
				return
			}
		}
	}
}

func (s *Shard) attribute(rivals []detect.Suspect, candidates []Candidate) (a Attribution) {
	best := int64(-1)
	for i := range rivals {
		rival := &rivals[i]
		if a.Shown == nil && rival.Checks != 0 {
			a.Shown = rival
		}
		if rival.Interval == detect.NoInterval || s.Assigned[rival.Interval] == NoCandidate {
			continue
		}
		candidate := s.Assigned[rival.Interval]
		weight := candidates[candidate].Weight
		if rival.Reported != 0 {
			weight = math.MaxInt64
		}
		margin := int64(0)
		if a.Suspect != nil && detect.ClassOf(rival.Type) == detect.Turn {
			margin = best / clearlyMore
		}
		if weight-margin > best {
			best = weight
			a.Candidate = candidate
			a.Suspect = rival
		}
	}
	a.Shown = cmp.Or(a.Shown, a.Suspect)
	return a
}

// An Example places the row that shows an event best. Its Merit is 0 if the filters leave no row.
type Example struct {
	Merit  int64
	Range  int
	Prefix uint32
	Shard  int
	Row    int64
}

// beats breaks ties in a way that does not depend on how ranges are split into shards.
func (e Example) beats(other Example) bool {
	return cmp.Or(cmp.Compare(e.Merit, other.Merit), other.Range-e.Range, cmp.Compare(other.Prefix, e.Prefix)) > 0
}

// merit prefers, in this order, a route that shows the event's own leaker, came from its main
// source, is sure, replaced an ordinary path, and lived for a while.
func (a Attribution) merit(c *Candidate) int64 {
	s := a.Suspect
	merit := 1 + min(int64(baseline.Seconds(s.Last-s.First)), 1<<12-2) + int64(s.In)*int64(s.Out)/1000<<13
	if s.LifeCycle.Has(detect.Displaced) {
		merit += 1 << 12
	}
	if s.From == c.From {
		merit += 1 << 19
	}
	if a.Shown == s {
		merit += 1 << 20
	}
	return merit
}
