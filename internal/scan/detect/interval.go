package detect

import (
	"slices"
	"sort"

	"leakscan/internal/radix"
	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/spool"
	"leakscan/internal/scan/verify"
)

// An Interval is a stretch of time in which a leaker sent one prefix to one neighbour, as all
// peers together saw it.
type Interval struct {
	baseline.Span
	Leaker, From, To uint32 // for type 5, From is the usual origin
	Prefix           uint32
	Routes           uint32 // 0 if only an earlier scan had any
	Reported         uint32 // see Suspect
	Coverage         baseline.Coverage
	LifeCycle        LifeCycle
	Traits           verify.Traits
	Origin           OriginTraits
	Checks           verify.CheckSet
	Class            Class
	In, Out          uint8
	Standing         bool // it is part of the leaker's lasting state, and of no incident
}

// An Outage is a moment at which most peers lost a prefix, or regained it.
type Outage struct{ Prefix, Time uint32 }

// A Merger joins the suspect routes of some prefixes into leak intervals, and keeps its memory
// between calls.
type Merger struct {
	Catalog       *spool.Catalog
	StandingAfter uint32

	suspects  []Suspect
	outages   []Outage // of the current prefix, by time
	intervals []Interval
	keys      []suspectKey
	runs      []run
	byTo      [][]run // those of each neighbour, in order of start
	standing  bool    // one of the runs is
}

type suspectKey struct {
	accused uint64 // leaker and class
	to      uint32
	suspect uint32
	first   int64
}

// sortKeys orders by accused, neighbour and start, and else keeps their order.
func sortKeys(keys []suspectKey) {
	radix.Sort(keys, func(k *suspectKey) uint64 { return uint64(k.first) })
	radix.Sort(keys, func(k *suspectKey) uint64 { return uint64(k.to) })
	radix.Sort(keys, func(k *suspectKey) uint64 { return k.accused })
}

// A run is an interval in the making.
type run struct {
	Interval
	keys  []suspectKey
	reach uint32 // the latest end of this and the earlier runs to its neighbour
}

// Merge returns the intervals, valid until the next call, and links the suspects to them.
// Prefixes are numbered below prefixes.
func (m *Merger) Merge(suspects []Suspect, outages []Outage, prefixes int) []Interval {
	m.suspects = suspects
	m.intervals = m.intervals[:0]
	radix.Sort(outages, func(o *Outage) uint64 { return uint64(o.Prefix)<<32 | uint64(o.Time) })
	start := uint32(0)
	for prefix, end := range m.keysByPrefix(prefixes) {
		m.outages = Leading(outages, func(o Outage) bool { return o.Prefix == uint32(prefix) })
		outages = outages[len(m.outages):]
		keys := m.keys[start:end]
		sortKeys(keys)
		for len(keys) > 0 {
			accused := Leading(keys, func(k suspectKey) bool { return k.accused == keys[0].accused })
			m.mergePrefix(accused)
			keys = keys[len(accused):]
		}
		start = end
	}
	return m.intervals
}

// Leading is the longest start of a slice whose members all fit.
func Leading[T any](list []T, fits func(T) bool) []T {
	count := 0
	for count < len(list) && fits(list[count]) {
		count++
	}
	return list[:count]
}

// keysByPrefix fills keys by a counting sort, and returns where each prefix ends.
func (m *Merger) keysByPrefix(prefixes int) []uint32 {
	next := make([]uint32, prefixes+1)
	for i := range m.suspects {
		next[m.suspects[i].Prefix+1]++
	}
	for prefix := range prefixes {
		next[prefix+1] += next[prefix]
	}
	m.keys = slices.Grow(m.keys[:0], len(m.suspects)*5/4)[:len(m.suspects)]
	for i := range m.suspects {
		s := &m.suspects[i]
		key := suspectKey{uint64(s.Leaker)<<8 | uint64(ClassOf(s.Type)), s.To, uint32(i), s.First}
		if ClassOf(s.Type) != Turn { // an origin announces to all its neighbours at once
			key.to = 0
		}
		m.keys[next[s.Prefix]] = key
		next[s.Prefix]++
	}
	return next[:prefixes]
}

// mergePrefix handles the suspect routes of one leaker and one prefix.
func (m *Merger) mergePrefix(keys []suspectKey) {
	m.runs = m.runs[:0]
	m.byTo = m.byTo[:0]
	m.standing = false
	for len(keys) > 0 {
		own := Leading(keys, func(k suspectKey) bool { return k.to == keys[0].to })
		keys = keys[len(own):]
		first := len(m.runs)
		reach := uint32(0)
		for len(own) > 0 {
			r := m.nextRun(own)
			own = own[len(r.keys):]
			m.describe(&r)
			reach = max(reach, r.End)
			r.reach = reach
			m.standing = m.standing || r.Standing
			m.runs = append(m.runs, r)
		}
		m.byTo = append(m.byTo, m.runs[first:])
	}
	for i := range m.runs {
		m.add(m.compare(&m.runs[i]), m.runs[i].keys)
	}
}

// nextRun takes the routes that follow one another without a break. A route that lasts does not
// hold the run open, since a few peers keep stale ones for ever; but if most last, so does the run.
func (m *Merger) nextRun(keys []suspectKey) run {
	start := baseline.Seconds(keys[0].first)
	r := run{Interval: Interval{Span: baseline.Span{Start: start, End: start}}}
	var count, routes, lasting int
	var lastingEnd uint32
	lasts := func() bool { return r.LifeCycle.Has(InDump) || 2*lasting >= routes }
	for ; count < len(keys); count++ {
		s := &m.suspects[keys[count].suspect]
		span := s.span()
		if span.Start > r.End+intervalGap && lasts() {
			r.End = max(r.End, lastingEnd)
			routes, lasting = 0, 0
		}
		if span.Start > r.End+intervalGap {
			break
		}
		r.LifeCycle |= s.LifeCycle & InDump
		if !s.LifeCycle.Has(Past) {
			if s.LifeCycle.Has(InDump) || span.End-span.Start >= m.StandingAfter {
				routes++
				lasting++
				lastingEnd = max(lastingEnd, span.End)
				continue
			}
			if !s.LifeCycle.Has(Continued) { // else its peer counts by the route that followed
				routes++
			}
		}
		r.End = max(r.End, span.End)
	}
	if lasts() {
		r.End = max(r.End, lastingEnd)
	}
	r.keys = keys[:count]
	return r
}

// compare reads a run beside the others of its leaker and prefix in its surroundings.
func (m *Merger) compare(r *run) Interval {
	interval := r.Interval
	if r.Standing || r.Routes == 0 {
		return interval
	}
	around := r.Coverage.Around(r.Span)
	repeats := 0
	for _, runs := range m.byTo {
		sameWay := runs[0].keys[0].to == r.keys[0].to
		more := func() bool { return m.standing || sameWay && repeats < recurrence } // else nothing can change
		if !more() {
			continue
		}
		first := sort.Search(len(runs), func(i int) bool { return runs[i].reach >= around.Before.Start })
		for k := first; k < len(runs) && runs[k].Start <= around.After.End && more(); k++ {
			other := &runs[k]
			switch {
			case !around.Hold(other.Span):
			case !sameWay:
				interval.LifeCycle |= IntervalFamiliar.When(other.Standing && other.From == r.From)
			case other.Standing && r.Reported == 0:
				interval.Standing = true
			default:
				repeats++
			}
		}
	}
	interval.LifeCycle |= IntervalRecurring.When(repeats >= recurrence)
	return interval
}

// add links an interval to its routes. Those that outlive an event of an earlier scan count as
// standing, and a mere suspicion that stands is how the network works.
func (m *Merger) add(interval Interval, keys []suspectKey) {
	interval.Standing = interval.Standing || interval.LifeCycle.Has(Finished) && interval.Routes > 0
	for _, key := range keys {
		s := &m.suspects[key.suspect]
		s.Interval = int32(len(m.intervals))
		if s.LifeCycle.Has(Past) || interval.Standing && s.Checks == 0 {
			s.Interval = NoInterval
		}
		s.Weight = uint16(max(IntervalWeight/max(interval.Routes, 1), 1))
		s.LifeCycle |= interval.LifeCycle &^ ofRoute
	}
	m.intervals = append(m.intervals, interval)
}

// ByLeaker deals intervals to so many groups, each leaker to one, and links the suspects to the
// places that the intervals have if the groups are put end to end.
func ByLeaker(intervals []Interval, suspects []Suspect, count int) [][]Interval {
	if count == 1 {
		return [][]Interval{intervals}
	}
	groupOf := func(t *Interval) uint32 { return t.Leaker % uint32(count) }
	sizes := make([]int, count)
	for i := range intervals {
		sizes[groupOf(&intervals[i])]++
	}
	groups := make([][]Interval, count)
	starts := make([]int, count)
	all := make([]Interval, len(intervals))
	for group, start := 0, 0; group < count; group++ {
		starts[group] = start
		groups[group] = all[start:start]
		start += sizes[group]
	}
	places := make([]int32, len(intervals))
	for i := range intervals {
		group := groupOf(&intervals[i])
		places[i] = int32(starts[group] + len(groups[group]))
		groups[group] = append(groups[group], intervals[i])
	}
	for i := range suspects {
		if s := &suspects[i]; s.Interval != NoInterval {
			s.Interval = places[s.Interval]
		}
	}
	return groups
}
