package query

import (
	"cmp"
	"runtime"
	"slices"

	"leakscan/analyzer"
)

// An Answer is the outcome of a search.
type Answer struct {
	Events  []*Event // highest score first; only Find keeps them
	Matches int
	// Unsure counts the events that might match, but whose prefixes or victims are not stored.
	Unsure int
	// NoCountry counts the events that a filter by country refused for want of one.
	NoCountry int

	// The rest explains an answer without matches. Once there is one, lower events are not looked at.
	Searched    int                         // events of any confidence
	Below       map[analyzer.Confidence]int // those that only their confidence kept out
	UnsureBelow int                         // like Unsure, for those that their confidence would keep out
}

type outcome uint8

const (
	refused outcome = iota
	unsure
	noCountry
	matched
)

// A verdict is what a filter says of one event of one scan.
type verdict struct {
	id         string
	recurs     bool // it began early enough for an earlier scan to have it too
	confidence analyzer.Confidence
	outcome    outcome
	event      *Event // only if it belongs in the answer
}

// Find searches the study. Each id counts once, as the scan that ends last has it, whatever the filter
// says of earlier scans. The events have their ids, start, confidence and score, the named columns, and the
// victims that the filter names.
func (s Study) Find(f *Filter, columns ...string) (*Answer, error) {
	var events []*Event
	answer, err := s.search(f, columns, nil, func(e *Event) { events = append(events, e) })
	if err != nil {
		return nil, err
	}
	SortByScore(events)
	answer.Events = events
	return answer, nil
}

// SortByScore puts the highest event first, and keeps the order of equal ones.
func SortByScore(events []*Event) {
	slices.SortStableFunc(events, func(a, b *Event) int { return cmp.Compare(b.Score, a.Score) })
}

// Visit is Find for more events than memory may hold. It hands each to use, those of the latest scan
// first, with what it takes to count them by some keys.
func (s Study) Visit(f *Filter, keys []Key, use func(*Event)) (*Answer, error) {
	var columns []string
	for _, key := range keys {
		columns = append(columns, key.columns()...)
	}
	return s.search(f, columns, keys, use)
}

// search reads a few scans ahead of the one whose events it hands on.
func (s Study) search(f *Filter, columns []string, keys []Key, use func(*Event)) (*Answer, error) {
	answer := &Answer{Below: map[analyzer.Confidence]int{}}
	superseded := map[string]bool{}
	var reading []<-chan judgement
	for unread := len(s); unread > 0 || len(reading) > 0; reading = reading[1:] {
		for ; unread > 0 && len(reading) < 2*runtime.GOMAXPROCS(0); unread-- {
			r := scanSearch{Filter: f, scan: s[unread-1], columns: columns, keys: keys, skipsLower: answer.Matches > 0}
			if unread > 1 {
				r.earlierEnd = s[unread-2].End
			}
			reading = append(reading, r.start())
		}
		next := <-reading[0]
		if next.err != nil {
			return nil, next.err
		}
		for _, v := range next.verdicts {
			if superseded[v.id] {
				continue
			}
			if v.recurs {
				superseded[v.id] = true
			}
			answer.add(v, f)
			if v.event != nil {
				use(v.event)
			}
		}
	}
	return answer, nil
}

func (a *Answer) add(v verdict, f *Filter) {
	a.Searched++
	confident := v.confidence.AtLeast(f.MinConfidence)
	switch {
	case v.event != nil:
		a.Matches++
	case v.outcome == matched:
		a.Below[v.confidence]++
	case v.outcome == unsure && confident:
		a.Unsure++
	case v.outcome == unsure:
		a.UnsureBelow++
	case v.outcome == noCountry && confident:
		a.NoCountry++
	}
}
