package event

import (
	"maps"
	"slices"

	"leakscan/internal/radix"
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

// byTurn makes a burst of the intervals of each turn.
func (b burst) byTurn() (turns []burst) {
	b = slices.Clone(b)
	radix.Sort(b, func(m *member) uint64 { return uint64(m.From)<<32 | uint64(m.neighbour().to) })
	for len(b) > 0 {
		own := detect.Leading(b, func(m member) bool { return m.turn() == b[0].turn() })
		turns = append(turns, slices.Clip(own))
		b = b[len(own):]
	}
	return turns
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
	var current turn
	var l *log // of current
	for i, b := range all {
		for _, m := range b {
			if next := key(m); l == nil || next != current {
				current = next
				if logs[next] == nil {
					logs[next] = &log{burst: -1}
				}
				l = logs[next]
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
	for _, own := range b.byTurn() {
		count := int64(len(own))
		habit := h.turns[own[0].turn()].In(around)
		turnsSeen += count * int64(min(habit.Times, 1))
		sourcesSeen += count * int64(min(h.sources[own[0].source()].In(around).Times, 1))
		held += count * int64(min(habit.Seconds, max(around.Watched, waveGap)))
	}
	r.TurnSeen = float64(turnsSeen) / float64(len(b))
	r.SourceSeen = float64(sourcesSeen) / float64(len(b))
	r.TurnHeld = float64(held) / float64(len(b)) / float64(max(around.Watched, waveGap))
	r.Neighbour = h.neighbours[turn{to: b.vote(neighbourOf).first()}].In(around)
	return r
}

// surroundings leaves out the minutes next to a burst, in which its own first and last routes lie.
func surroundings(coverage baseline.Coverage, span baseline.Span, lastStart uint32) baseline.Surroundings {
	return coverage.Around(baseline.Span{
		Start: span.Start - min(span.Start, waveGap), End: max(span.End, lastStart) + waveGap,
	})
}

// byRoutine tells the intervals that are far more than their own turn usually has from the leaker's usual trickle.
// A busy AS always has some of that, which must not water down a leak.
func byRoutine(intervals burst, standing func() []burst, longest uint32) (unusual, usual burst) {
	if len(intervals) < minorIntervals || intervals[0].Class != detect.Turn {
		return intervals, nil
	}
	var found []burst
	for _, own := range intervals.byTurn() {
		found = append(found, bursts(own, longest)...)
	}
	past := historiesBy(member.turn, slices.Concat(found, standing()))
	isUsual := make([]bool, len(intervals)) // by place
	for _, b := range found {
		around := surroundings(b.coverage(), b.span(), b[len(b)-1].Start)
		if len(b) < baseline.Stragglers*past[b[0].turn()].In(around).Prefixes {
			for _, m := range b {
				isUsual[m.place] = true
			}
		}
	}
	return intervals.where(func(m member) bool { return !isUsual[m.place] }),
		intervals.where(func(m member) bool { return isUsual[m.place] })
}
