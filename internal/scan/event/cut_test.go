package event

import (
	"fmt"
	"slices"
	"testing"

	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/detect"
	"leakscan/internal/scan/verify"
	"leakscan/relations"
)

const day = 10 * baseline.Routine // when the cases begin

// valleys are so many leak intervals of AS12 to a neighbour, which begin a step apart and each last for a time.
func valleys(count int, to, start, step, length uint32) (intervals []detect.Interval) {
	for i := range uint32(count) {
		from := day + start + i*step
		intervals = append(intervals, detect.Interval{
			Span: baseline.Span{Start: from, End: from + length}, Leaker: 12, From: 100, To: to, Routes: 1,
			LifeCycle: detect.IntervalStopped, Checks: 1 << verify.Valley, In: 100, Out: 100,
			Coverage: baseline.Coverage{Dumped: true},
		})
	}
	return intervals
}

func edited(intervals []detect.Interval, edit func(*detect.Interval)) []detect.Interval {
	for i := range intervals {
		edit(&intervals[i])
	}
	return intervals
}

func from(source uint32, intervals []detect.Interval) []detect.Interval {
	return edited(intervals, func(t *detect.Interval) { t.From = source })
}

func newCutter() *Cutter {
	graph := relations.New(nil, relations.Facts{})
	return &Cutter{Graph: func(uint32) *relations.Graph { return graph }, StandingAfter: 6 * hour, Jobs: 2}
}

func TestCut(t *testing.T) {
	unbacked := func(t *detect.Interval) {
		t.Checks = 0
		t.In = 5
	}
	for name, c := range map[string]struct {
		intervals []detect.Interval
		want      []string
	}{
		"one burst": {valleys(50, 200, 0, 1, 600), []string{"50 from 0"}},
		"two waves": {
			slices.Concat(valleys(50, 200, 0, 1, 600), valleys(50, 200, 800, 1, 600)), []string{"100 from 0"},
		},
		"two hours apart": {
			slices.Concat(valleys(50, 200, 0, 1, 600), valleys(50, 200, 2*hour, 1, 600)),
			[]string{"50 from 0", "50 from 7200"},
		},
		"a trickle is standing from its fourth time on": {
			valleys(10, 200, 0, hour, 60), []string{"1 from 0", "1 from 3600", "1 from 7200", "7 standing"},
		},
		"a burst on a trickle": {
			slices.Concat(valleys(5, 200, 0, hour, 60), valleys(50, 200, 5*hour, 1, 600)),
			[]string{"1 from 0", "1 from 3600", "1 from 7200", "2 standing", "50 from 18000"},
		},
		"a trickle to another neighbour does not prolong a burst": {
			slices.Concat(valleys(100, 200, 0, 0, 600), valleys(30, 13, 0, 100, 600)),
			[]string{"101 from 0", "29 from 100"},
		},
		"nor does the trickle of another source to the same neighbour join it": {
			slices.Concat(valleys(12, 200, 5*hour, 1, 900), from(7, valleys(90, 200, 0, 240, 30))),
			[]string{"1 from 0", "1 from 240", "1 from 480", "1 from 720", "12 from 18000", "86 standing"},
		},
		"nor a stray that shares neither end": {
			slices.Concat(valleys(12, 200, 0, 1, 900), from(7, valleys(1, 13, 5, 0, 900))),
			[]string{"1 from 5", "12 from 0"},
		},
		"many small sources do": {
			slices.Concat(valleys(12, 200, 0, 1, 900), from(7, valleys(1, 200, 5, 0, 900)),
				from(8, valleys(2, 200, 9, 0, 900))),
			[]string{"15 from 0"},
		},
		"standing valleys": {
			edited(valleys(9, 200, 0, 0, hour), func(t *detect.Interval) { t.Standing = true }), []string{"9 standing"},
		},
		"weak suspicions": {edited(valleys(50, 200, 0, 1, 600), unbacked), nil},
		"an earlier scan's event keeps its start": {
			slices.Concat(valleys(10, 200, 0, 1, 600),
				edited(valleys(10, 200, 30, 1, 600), func(t *detect.Interval) { t.Reported = day + 30 })),
			[]string{"10 from 0", "10 from 30"},
		},
	} {
		cutter := newCutter()
		counts := map[int32]int{}
		for _, candidate := range cutter.Cut(c.intervals) {
			counts[candidate]++
		}
		var got []string
		for i, candidate := range cutter.Candidates {
			if candidate.Standing {
				got = append(got, fmt.Sprint(counts[int32(i)], " standing"))
			} else {
				got = append(got, fmt.Sprint(counts[int32(i)], " from ", candidate.Start-day))
			}
		}
		slices.Sort(got)
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestLeavingTheConeTakesMoreSourcesTheLessWasWatched(t *testing.T) {
	for name, c := range map[string]struct {
		coverage baseline.Coverage
		sources  uint32
		want     bool
	}{
		"a dump, and few":        {baseline.Coverage{Dumped: true}, 9, false},
		"a dump":                 {baseline.Coverage{Dumped: true}, 15, true},
		"a day":                  {baseline.Coverage{Seconds: baseline.Routine}, 15, true},
		"a quarter of an hour":   {baseline.Coverage{Seconds: 300, Ahead: 600}, 15, false},
		"the same, and hundreds": {baseline.Coverage{Seconds: 300, Ahead: 600}, 200, true},
	} {
		var intervals []detect.Interval
		for source := range c.sources {
			intervals = append(intervals, from(1000+source, valleys(2, 200, 0, 1, 600))...)
		}
		cutter := newCutter()
		cutter.Cut(edited(intervals, func(t *detect.Interval) {
			t.Coverage = c.coverage
			t.Traits = verify.UnknownIn
		}))
		if got := cutter.Candidates[0].LeftCone; got != c.want {
			t.Errorf("%s: got %t, want %t", name, got, c.want)
		}
	}
}
