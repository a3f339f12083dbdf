package baseline

import (
	"slices"

	"leakscan/internal/radix"
)

// A History is the times at which an AS did one thing, such as passing routes from one
// neighbour to another.
type History struct {
	times []Occurrence // by start
	reach []uint32     // the latest end up to each
}

// An Occurrence is one time at which something was done, to so many prefixes.
type Occurrence struct {
	Span
	Prefixes int
}

// NewHistory takes over occurrences in any order.
func NewHistory(times []Occurrence) History {
	radix.Sort(times, func(t *Occurrence) uint64 { return uint64(t.Start) })
	h := History{times, make([]uint32, len(times))}
	latest := uint32(0)
	for i, t := range times {
		latest = max(latest, t.End)
		h.reach[i] = latest
	}
	return h
}

// A Habit is how usual something is in some surroundings.
type Habit struct {
	Times    int
	Prefixes int    // of the largest time
	Seconds  uint32 // in which it was being done
}

// In sums the occurrences in the surroundings of a leak, of which the leak itself is none.
func (h History) In(s Surroundings) (habit Habit) {
	first, _ := slices.BinarySearch(h.reach, s.Before.Start)
	counted := uint32(0) // the time up to which Seconds has been summed
	for _, t := range h.times[first:] {
		if t.Start > s.After.End {
			break
		}
		if !s.Hold(t.Span) {
			continue
		}
		habit.Times++
		habit.Prefixes = max(habit.Prefixes, t.Prefixes)
		fresh := Span{max(t.Start, counted), t.End}
		habit.Seconds += fresh.Overlap(s.Before) + fresh.Overlap(s.After)
		counted = max(counted, t.End)
	}
	return habit
}
