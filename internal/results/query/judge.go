package query

import (
	"iter"
	"net/netip"
	"slices"
	"time"

	"leakscan/analyzer"
	"leakscan/internal/results"
)

// A scanSearch is the part of a search that reads one scan.
type scanSearch struct {
	*Filter
	scan       *results.Scan
	columns    []string
	keys       []Key
	earlierEnd time.Time // of the scans before this one
	skipsLower bool      // events below the least confidence need no verdict, unless they recur
}

type judgement struct {
	verdicts []verdict
	err      error
}

func (r scanSearch) start() <-chan judgement {
	done := make(chan judgement, 1)
	go func() {
		list, err := r.judgeEvents()
		if err == nil {
			err = loadKeys(r.keys, list)
		}
		done <- judgement{list, err}
	}()
	return done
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

// derivingColumns are what it takes to derive the tables that a folder of the first release lacks.
var derivingColumns = []string{
	"leaker_asn", "leak_type", "owner_asns", "origin_count", "prefix_count", "route_count", "example_path",
}

// recurs reports whether an earlier scan can have the event too. An id holds the second of the start.
func (r scanSearch) recurs(e *results.Event) bool { return e.Start.Unix() <= r.earlierEnd.Unix() }

// rows yields the events that need a verdict, with the columns that it takes.
func (r scanSearch) rows() iter.Seq2[*results.Event, error] {
	tested := []string{"confidence", "start_time"}
	columns := slices.Concat([]string{"event_id", "score"}, r.columns, r.Filter.columns())
	if !r.scan.HasDetails {
		columns = append(columns, derivingColumns...)
	}
	columns = slices.Compact(slices.Sorted(slices.Values(columns)))
	columns = slices.DeleteFunc(columns, func(name string) bool { return slices.Contains(tested, name) })
	needed := func(e *results.Event) bool {
		return !r.skipsLower || r.recurs(e) || e.Confidence.AtLeast(r.MinConfidence)
	}
	return results.Events.Only(slices.Concat(tested, columns)...).LoadWhere(r.scan.Dir, len(tested), needed)
}

func (r scanSearch) judgeEvents() (verdicts []verdict, _ error) {
	found, err := r.findDetails(r.scan)
	if err != nil {
		return nil, err
	}
	for row, err := range r.rows() {
		if err != nil {
			return nil, err
		}
		row.Victims = found.victims[row.ID]
		e := Event{Event: row, Scan: r.scan, Matched: found.longest[row.ID]}
		if r.overlaps(row.ExamplePrefix) && row.ExamplePrefix.Bits() >= e.Matched.Bits() {
			e.Matched = row.ExamplePrefix
		}
		v := verdict{id: row.ID, recurs: r.recurs(row), confidence: row.Confidence, outcome: r.judge(&e)}
		if v.outcome == matched && row.Confidence.AtLeast(r.MinConfidence) {
			v.event = &Event{Event: new(*row), Scan: r.scan, Matched: e.Matched}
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
