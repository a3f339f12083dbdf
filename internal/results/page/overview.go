package page

import (
	"cmp"
	"slices"
	"time"

	"leakscan/internal/results/explain"
	"leakscan/internal/results/query"
)

const (
	mostBins   = 64
	mostRanked = 8
)

var rankedKeys = []query.Key{query.Leaker, query.Victim, query.Via}

// A timeAxis cuts the study's time into bins of a round length. Its times are Unix seconds.
type timeAxis struct {
	Start, Step int64
	Bins        int
}

func newTimeAxis(start, end time.Time) timeAxis {
	const day = 24 * time.Hour
	steps := []time.Duration{
		time.Minute, 2 * time.Minute, 5 * time.Minute, 10 * time.Minute, 30 * time.Minute,
		time.Hour, 3 * time.Hour, 6 * time.Hour, day, 7 * day,
	}
	span := end.Sub(start)
	step := (span/(7*day*mostBins) + 1) * 7 * day
	if at := slices.IndexFunc(steps, func(step time.Duration) bool { return span/step < mostBins }); at >= 0 {
		step = steps[at]
	}
	start = start.Truncate(step) // weeks then begin on Monday
	return timeAxis{start.Unix(), int64(step.Seconds()), int(end.Sub(start)/step) + 1}
}

// bin puts an event that a baseline carried in from before the study into the first.
func (a timeAxis) bin(t time.Time) int { return min(max(int((t.Unix()-a.Start)/a.Step), 0), a.Bins-1) }

// An overview counts all the events from some confidence up, also those that the page has no room for.
type overview struct {
	Bins                  [][len(explain.Types) - 1]int // events by start and type
	Leakers, Victims, Via []rank

	counters map[query.Key]*query.Counter
}

type rank struct {
	ASN              uint32
	Events, Prefixes int64
	highest          *query.Event
}

func newOverview(axis timeAxis) *overview {
	o := &overview{Bins: make([][len(explain.Types) - 1]int, axis.Bins), counters: map[query.Key]*query.Counter{}}
	for _, key := range rankedKeys {
		o.counters[key] = query.NewCounter(key)
	}
	return o
}

func (o *overview) add(e *query.Event, axis timeAxis) {
	for _, key := range rankedKeys {
		o.counters[key].Add(e)
	}
	if e.Type >= 1 && e.Type < len(explain.Types) {
		o.Bins[axis.bin(e.Start)][e.Type-1]++
	}
}

// finish ranks the ASes, and lets go of the events that only the counters held.
func (o *overview) finish() {
	o.Leakers = ranks(o.counters[query.Leaker].Groups())
	o.Victims = ranks(o.counters[query.Victim].Groups())
	o.Via = ranks(o.counters[query.Via].Groups())
	o.counters = nil
}

// ranks has the ASes with most events, and those with most prefixes.
func ranks(groups []query.Group) []rank {
	top := first(groups, mostRanked)
	slices.SortStableFunc(groups, func(a, b query.Group) int { return cmp.Compare(b.Prefixes, a.Prefixes) })
	for _, g := range first(groups, mostRanked) {
		if !slices.Contains(top, g) {
			top = append(top, g)
		}
	}
	list := []rank{}
	for _, g := range top {
		list = append(list, rank{g.Number, g.Events, g.Prefixes, g.Highest})
	}
	return list
}
