// Package event groups leak intervals into events, and says how probable each is.
//
// Leak intervals and their suspect routes come in. Intervals that begin together make a
// Candidate. Each route is attributed to one candidate, and a Tally counts what each was given.
// A fitted model turns the features of both into a probability. Events with a score and tags go
// out.
package event

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"leakscan/internal/parallel"
	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/detect"
	"leakscan/internal/scan/spool"
	"leakscan/relations"
)

// An Event is a candidate with what it was given, scored.
type Event struct {
	Candidate  int32
	ID         string
	Leaker     uint32
	Type       int
	Types      []int
	Start, End int64 // Unix microseconds

	Ended, Standing bool
	Unfinished      bool // a later scan may have more to say of it
	Probability     float64
	Score           float64
	Factors         Factors
	Features        []float64 // the value of each of Features
	Evidence        []string

	From, To                                  []uint32 // those with most routes first
	Victims                                   []Count  // the same
	Prefixes, Peak, Peers, Collectors, Routes int64
	Timeline                                  []Moment
	Example                                   Example
}

// A Moment counts what was live during one minute.
type Moment struct {
	Minute          uint32
	Prefixes, Peers int64
}

// A Context is what events are scored against.
type Context struct {
	Catalog       *spool.Catalog
	Graph         func(time uint32) *relations.Graph // the one in force
	StandingAfter uint32
	FullFeeds     [][2]bool           // by session and family
	UpdateBursts  []spool.UpdateBurst // by session and minute
	Jobs          int                 // how many goroutines may work; the result does not depend on it

	takeovers takeovers
}

// Events scores the candidates that were given routes, highest first. It uses up the tallies.
func (c *Context) Events(candidates []Candidate, tallies Tallies) []Event {
	c.takeovers = takeoversOf(candidates)
	left := slices.SortedFunc(maps.Values(tallies), func(a, b *Tally) int { return cmp.Compare(a.Candidate, b.Candidate) })
	clear(tallies)
	events := make([]Event, len(left))
	parallel.Each(c.Jobs, len(left), 16, func(i int) {
		t := left[i]
		left[i] = nil
		t.compact()
		seenBy := c.witnessesOf(t)
		events[i] = c.describe(&candidates[t.Candidate], t, seenBy)
		c.observe(&events[i], &candidates[t.Candidate], t, seenBy).score()
	})
	taken := map[string]int{}
	for i := range events {
		id := events[i].ID
		taken[id]++
		if taken[id] > 1 {
			events[i].ID = fmt.Sprintf("%s%d", id, taken[id])
		}
	}
	slices.SortFunc(events, func(a, b Event) int {
		return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(b.Routes, a.Routes), cmp.Compare(a.ID, b.ID))
	})
	return events
}

// eventID depends on the event alone, so other files in a scan do not change it.
func eventID(c *Candidate, start int64) string {
	kind := [...]string{detect.Turn: "v", detect.Reorigination: "o", detect.Internal: "i"}[c.Class]
	if c.Standing {
		kind = "s"
	}
	return fmt.Sprintf("AS%d-%s-%s", c.Leaker, time.UnixMicro(start).UTC().Format("20060102T150405"), kind)
}

func (c *Context) describe(candidate *Candidate, t *Tally, seenBy witnesses) Event {
	e := Event{
		Candidate: t.Candidate,
		Leaker:    candidate.Leaker,
		Start:     t.First,
		End:       t.Last,
		Ended:     t.Held*endedOf <= t.Routes-t.Continued && t.lifeCycle(detect.IntervalOpen)*endedOf <= 1,
		Standing:  candidate.Standing || candidate.Faded,
		From:      asnsOf(ranked(t.From)),
		To:        asnsOf(ranked(t.To)),
		Victims:   ranked(t.Victims),
		Prefixes:  t.Prefixes,
		Routes:    t.Routes,
		Example:   t.Example,
		Timeline:  timeline(t),
	}
	if candidate.Reported != 0 && candidate.Reported != baseline.Seconds(e.Start) {
		e.Start = time.Unix(int64(candidate.Reported), 0).UnixMicro()
	}
	e.ID = eventID(candidate, e.Start)
	if e.Ended && t.CoreLast != 0 {
		e.End = t.CoreLast
	}
	for leakType, routes := range t.Types {
		if routes > 0 {
			e.Types = append(e.Types, leakType)
		}
		if routes > t.Types[e.Type] {
			e.Type = leakType
		}
	}
	for _, moment := range e.Timeline {
		e.Peak = max(e.Peak, moment.Prefixes)
	}
	e.Peers = int64(len(seenBy.sessions))
	mayGoOn := !e.Ended
	for _, collector := range seenBy.collectors {
		e.Collectors++
		mayGoOn = mayGoOn || baseline.Seconds(e.End)+waveGap >= baseline.Seconds(collector.Last)
	}
	e.Unfinished = mayGoOn && !candidate.Standing && e.Start >= baseline.Horizon(c.Catalog)
	if !e.Ended { // the archive's end is no end of its routes
		e.Timeline = e.Timeline[:len(e.Timeline)-1]
	}
	return e
}

// witnesses are the sessions that saw an event's routes, and their collectors, in order.
type witnesses struct {
	sessions   []uint32
	collectors []*spool.Collector
}

// witnessesOf takes a compact tally.
func (c *Context) witnessesOf(t *Tally) (w witnesses) {
	for _, p := range t.Presence {
		w.sessions = append(w.sessions, p.Of)
	}
	w.sessions = slices.Compact(w.sessions)
	for _, session := range w.sessions {
		w.collectors = append(w.collectors, &c.Catalog.Collectors[c.Catalog.Sessions[session].Collector])
	}
	w.collectors = slices.Compact(w.collectors) // sessions are numbered in order of collector
	return w
}

// ranked puts those with most routes first, and leaves out the lack of an AS.
func ranked(counts []Count) []Count {
	slices.SortStableFunc(counts, func(a, b Count) int { return cmp.Compare(b.Routes, a.Routes) })
	return slices.DeleteFunc(slices.Clone(counts), func(c Count) bool { return c.ASN == 0 })
}

func asnsOf(counts []Count) (asns []uint32) {
	for _, count := range counts {
		asns = append(asns, count.ASN)
	}
	return asns
}

func timeline(t *Tally) (moments []Moment) {
	var peers []Step
	for _, p := range t.Presence {
		peers = append(peers, Step{p.First, 1}, Step{p.Last + 1, -1})
	}
	peers = joinSteps(peers)
	var now Moment
	for prefixes := t.Steps; len(prefixes) > 0; {
		before := now
		now.Minute = prefixes[0].Minute
		if len(peers) > 0 && peers[0].Minute <= now.Minute {
			now.Minute = peers[0].Minute
			now.Peers += int64(peers[0].Change)
			peers = peers[1:]
		}
		if prefixes[0].Minute == now.Minute {
			now.Prefixes += int64(prefixes[0].Change)
			prefixes = prefixes[1:]
		}
		if now.Prefixes != before.Prefixes || now.Peers != before.Peers {
			moments = append(moments, now)
		}
	}
	return moments
}
