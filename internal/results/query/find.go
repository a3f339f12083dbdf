package query

import (
	"cmp"
	"iter"
	"net/netip"
	"runtime"
	"slices"

	"github.com/zeebo/xxh3"

	"leakscan/analyzer"
	"leakscan/internal/results"
)

// An Answer is the outcome of a search.
type Answer struct {
	Events   []*Event // highest score first; only Find keeps them
	Matches  int
	Searched int      // events of any confidence
	// Below counts the events that only their confidence kept out.
	Below map[analyzer.Confidence]int
	// Unsure counts the events that might match, but whose prefixes or victims are not stored.
	// UnsureBelow counts those among them that their confidence would keep out, and Unsure the rest.
	Unsure, UnsureBelow int
	// NoCountry counts the events that a filter by country refused for want of one.
	NoCountry int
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
	id         xxh3.Uint128 // a hash, since a year has millions
	confidence analyzer.Confidence
	outcome    outcome
	event      *Event // only if it belongs in the answer
}

// Find searches the study. Each id counts once, as the scan that ends last has it, whatever the filter
// says of earlier scans. The events have their ids, confidence and score, the named columns, and the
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
	type judged struct {
		verdicts []verdict
		err      error
	}
	start := func(scan *results.Scan) <-chan judged {
		done := make(chan judged, 1)
		go func() {
			verdicts, err := f.judgeScan(scan, columns)
			if err == nil {
				err = loadKeys(keys, verdicts)
			}
			done <- judged{verdicts, err}
		}()
		return done
	}
	answer := &Answer{Below: map[analyzer.Confidence]int{}}
	var seen map[xxh3.Uint128]struct{}
	var reading []<-chan judged
	for unread := len(s); unread > 0 || len(reading) > 0; reading = reading[1:] {
		for ; unread > 0 && len(reading) < 2*runtime.GOMAXPROCS(0); unread-- {
			reading = append(reading, start(s[unread-1]))
		}
		scan := <-reading[0]
		if scan.err != nil {
			return nil, scan.err
		}
		if seen == nil {
			seen = make(map[xxh3.Uint128]struct{}, len(s)*len(scan.verdicts))
		}
		for _, v := range scan.verdicts {
			before := len(seen)
			seen[v.id] = struct{}{}
			if len(seen) == before {
				continue
			}
			answer.add(v, f)
			if v.event != nil {
				use(v.event)
			}
		}
	}
	return answer, nil
}

func loadKeys(keys []Key, verdicts []verdict) error {
	var events []*Event
	for _, v := range verdicts {
		if v.event != nil {
			events = append(events, v.event)
		}
	}
	for _, key := range keys {
		if err := key.load(events); err != nil {
			return err
		}
	}
	return nil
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

// derivingColumns are what it takes to derive the tables that a folder of the first release lacks.
var derivingColumns = []string{
	"leaker_asn", "leak_type", "owner_asns", "origin_count", "prefix_count", "route_count", "example_path",
}

func (f *Filter) judgeScan(scan *results.Scan, columns []string) (verdicts []verdict, _ error) {
	columns = slices.Concat([]string{"event_id", "confidence", "score"}, columns, f.columns())
	if !scan.HasDetails {
		columns = append(columns, derivingColumns...)
	}
	found, err := f.findDetails(scan)
	if err != nil {
		return nil, err
	}
	for row, err := range results.Events.Only(slices.Compact(slices.Sorted(slices.Values(columns)))...).Load(scan.Dir) {
		if err != nil {
			return nil, err
		}
		row.Victims = found.victims[row.ID]
		e := Event{Event: row, Scan: scan, Matched: found.longest[row.ID]}
		if f.overlaps(row.ExamplePrefix) && row.ExamplePrefix.Bits() >= e.Matched.Bits() {
			e.Matched = row.ExamplePrefix
		}
		v := verdict{id: xxh3.HashString128(row.ID), confidence: row.Confidence, outcome: f.judge(&e)}
		if v.outcome == matched && row.Confidence.AtLeast(f.MinConfidence) {
			v.event = &Event{Event: new(*row), Scan: scan, Matched: e.Matched}
		}
		verdicts = append(verdicts, v)
	}
	return verdicts, nil
}

// details are what a filter asks of the other tables of a scan, by event.
type details struct {
	victims map[string][]analyzer.Victim // those that it names
	longest map[string]netip.Prefix      // of the prefixes that overlap its own
}

func (f *Filter) findDetails(scan *results.Scan) (found details, err error) {
	asns := slices.Concat(f.Victims, f.ASNs)
	var events []*analyzer.Event
	if !scan.HasDetails && len(asns)+len(f.Prefixes) > 0 {
		for row, err := range results.Events.Only(append([]string{"event_id"}, derivingColumns...)...).Load(scan.Dir) {
			if err != nil {
				return found, err
			}
			events = append(events, new(row.Event))
		}
	}
	if len(asns) > 0 {
		found.victims, err = victimsByEvent(scan.AsVictims(asns, events))
	}
	if len(f.Prefixes) > 0 && err == nil {
		found.longest, err = longestByEvent(scan.Overlapping(f.Prefixes, events))
	}
	return found, err
}

func victimsByEvent(rows iter.Seq2[*results.Victim, error]) (map[string][]analyzer.Victim, error) {
	victims := map[string][]analyzer.Victim{}
	for row, err := range rows {
		if err != nil {
			return nil, err
		}
		victims[row.EventID] = append(victims[row.EventID], row.Victim)
	}
	return victims, nil
}

func longestByEvent(rows iter.Seq2[*results.LeakedPrefix, error]) (map[string]netip.Prefix, error) {
	longest := map[string]netip.Prefix{}
	for row, err := range rows {
		if err != nil {
			return nil, err
		}
		if row.Prefix.Bits() > longest[row.EventID].Bits() {
			longest[row.EventID] = row.Prefix
		}
	}
	return longest, nil
}

func (f *Filter) judge(e *Event) outcome {
	switch {
	case f.keepsRow(e.Event):
	case len(f.Countries) > 0 && e.LeakerCountry == "":
		return noCountry
	default:
		return refused
	}
	byPrefix := len(f.Prefixes) == 0 || e.Matched.IsValid()
	byVictim := f.keepsVictims(e)
	switch {
	case byPrefix && byVictim:
		return matched
	case byVictim && !e.Scan.HasRoutesOf(e.Confidence), e.lacksVictims():
		return unsure
	}
	return refused
}
