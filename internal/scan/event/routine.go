package event

import (
	"maps"
	"slices"

	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/detect"
)

// Routine says how usual a burst is in its surroundings, by the leaker's other leak intervals.
type Routine struct {
	// The shares of its intervals whose turn was seen, and whose source was seen with any turn.
	TurnSeen, SourceSeen float64
	// TurnHeld is the share of the watched time in which its turns were in use.
	TurnHeld float64
	// Neighbour is what the leaker sent to the burst's main neighbour; for types 5 and 6, to any.
	Neighbour baseline.Habit
}

// histories are what one leaker did of one class.
type histories struct {
	turns, sources, neighbours map[turn]baseline.History
}

// A turn is a way through a leaker. An end that does not matter is 0.
type turn struct{ from, to uint32 }

func (m member) source() turn { return turn{from: m.From} }

func (m member) neighbour() turn {
	if m.Class != detect.Turn {
		return turn{}
	}
	return turn{to: m.To}
}

func (m member) turn() turn { return turn{m.From, m.neighbour().to} }

// byHour makes a burst of the intervals that began in each hour, given them in any order.
func (b burst) byHour() []burst {
	hours := map[uint32]burst{}
	for _, m := range b {
		hours[m.Start/hour] = append(hours[m.Start/hour], m)
	}
	return slices.Collect(maps.Values(hours))
}

// historiesOf counts each burst as one occurrence.
func historiesOf(all []burst) *histories {
	return &histories{
		turns:      historiesBy(member.turn, all),
		sources:    historiesBy(member.source, all),
		neighbours: historiesBy(member.neighbour, all),
	}
}

func historiesBy(key func(member) turn, all []burst) map[turn]baseline.History {
	type log struct {
		times []baseline.Occurrence
		burst int // of the latest
	}
	logs := map[turn]*log{}
	for i, b := range all {
		for _, m := range b {
			l := logs[key(m)]
			if l == nil {
				l = &log{burst: -1}
				logs[key(m)] = l
			}
			if l.burst != i {
				l.burst = i
				l.times = append(l.times, baseline.Occurrence{Span: m.Span})
			}
			latest := &l.times[len(l.times)-1]
			latest.Start = min(latest.Start, m.Start)
			latest.End = max(latest.End, m.End)
			latest.Prefixes++
		}
	}
	histories := make(map[turn]baseline.History, len(logs))
	for t, l := range logs {
		histories[t] = baseline.NewHistory(l.times)
	}
	return histories
}

func (h *histories) routineOf(c *Candidate, b burst) (r Routine) {
	around := c.around()
	var turnsSeen, sourcesSeen, held int64
	turns := map[turn]baseline.Habit{}
	sources := map[turn]baseline.Habit{}
	for _, m := range b {
		if _, known := turns[m.turn()]; !known {
			turns[m.turn()] = h.turns[m.turn()].In(around)
			sources[m.source()] = h.sources[m.source()].In(around)
		}
		turnsSeen += int64(min(turns[m.turn()].Times, 1))
		sourcesSeen += int64(min(sources[m.source()].Times, 1))
		held += int64(min(turns[m.turn()].Seconds, max(around.Watched, waveGap)))
	}
	r.TurnSeen = float64(turnsSeen) / float64(len(b))
	r.SourceSeen = float64(sourcesSeen) / float64(len(b))
	r.TurnHeld = float64(held) / float64(len(b)) / float64(max(around.Watched, waveGap))
	r.Neighbour = h.neighbours[turn{to: b.vote(neighbourOf).first()}].In(around)
	return r
}

// surroundings leaves out the minutes next to a burst, in which its own first and last routes lie.
func surroundings(coverage baseline.Coverage, burst baseline.Span) baseline.Surroundings {
	return coverage.Around(baseline.Span{Start: burst.Start - min(burst.Start, waveGap), End: burst.End + waveGap})
}

// byRoutine tells the intervals that are far more than their own turn usually has from the leaker's usual trickle.
// A busy AS always has some of that, which must not water down a leak.
func byRoutine(intervals burst, standing func() []burst, longest uint32) (unusual, usual burst) {
	if len(intervals) < minorIntervals || intervals[0].Class != detect.Turn {
		return intervals, nil
	}
	turns := map[turn]burst{}
	for _, m := range intervals {
		turns[m.turn()] = append(turns[m.turn()], m)
	}
	var found []burst
	for _, own := range turns {
		found = append(found, bursts(own, longest)...)
	}
	past := historiesBy(member.turn, slices.Concat(found, standing()))
	for _, b := range found {
		span := baseline.Span{Start: b[0].Start, End: max(b.span().End, b[len(b)-1].Start)}
		if len(b) >= baseline.Stragglers*past[b[0].turn()].In(surroundings(b.coverage(), span)).Prefixes {
			unusual = append(unusual, b...)
		} else {
			usual = append(usual, b...)
		}
	}
	slices.SortFunc(unusual, byStart)
	slices.SortFunc(usual, byStart)
	return unusual, usual
}
