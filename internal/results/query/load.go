package query

import (
	"iter"
	"maps"
	"slices"

	"leakscan/analyzer"
	"leakscan/internal/results"
)

func plain(events []*Event) []*analyzer.Event {
	list := make([]*analyzer.Event, len(events))
	for i, e := range events {
		list[i] = e.Plain()
	}
	return list
}

func byID(events []*Event) map[string]*Event {
	index := make(map[string]*Event, len(events))
	for _, e := range events {
		index[e.ID] = e
	}
	return index
}

func idsOf(events []*Event) results.IDSet { return results.IDsOf(plain(events)) }

// ByScan calls work, on all cores, for each scan that has some of the events.
func ByScan(events []*Event, work func(scan *results.Scan, events []*Event) error) error {
	own := map[*results.Scan][]*Event{}
	var scans Study
	for _, e := range events {
		if own[e.Scan] == nil {
			scans = append(scans, e.Scan)
		}
		own[e.Scan] = append(own[e.Scan], e)
	}
	return scans.Each(func(_ int, scan *results.Scan) error { return work(scan, own[scan]) })
}

// attach hands each row of a table to its event, if that is among the events.
func attach[R any](events []*Event, rows iter.Seq2[*R, error], idOf func(*R) string, add func(*Event, *R)) error {
	index := byID(events)
	for row, err := range rows {
		if err != nil {
			return err
		}
		if e := index[idOf(row)]; e != nil {
			add(e, row)
		}
	}
	return nil
}

// LoadColumns reads all columns of the events.
func LoadColumns(events []*Event) error {
	return ByScan(events, func(scan *results.Scan, events []*Event) error {
		index := byID(events)
		for row, err := range scan.Events(idsOf(events)) {
			if err != nil {
				return err
			}
			if e := index[row.ID]; e != nil {
				row.Victims = e.Victims
				*e.Event = *row
				delete(index, row.ID)
			}
			if len(index) == 0 {
				break
			}
		}
		return nil
	})
}

// LoadVictims reads all victims of the events.
func LoadVictims(events []*Event) error { return ByScan(events, loadVictims) }

func loadVictims(scan *results.Scan, events []*Event) error {
	for _, e := range events {
		e.Victims = nil
	}
	return attach(events, scan.Victims(plain(events)),
		func(v *results.Victim) string { return v.EventID },
		func(e *Event, v *results.Victim) { e.Victims = append(e.Victims, v.Victim) })
}

// LoadSpread reads the trees along which the events spread, down to so many hops from the leaker.
func LoadSpread(events []*Event, depth int) error {
	return ByScan(events, func(scan *results.Scan, events []*Event) error {
		for _, e := range events {
			e.Spread = nil
		}
		return attach(events, scan.Spread(plain(events), depth),
			func(b *results.Branch) string { return b.EventID },
			func(e *Event, b *results.Branch) { e.Spread = append(e.Spread, *b) })
	})
}

// LoadTimelines reads the timelines of the events.
func LoadTimelines(events []*Event) error {
	return ByScan(events, func(scan *results.Scan, events []*Event) error {
		return attach(events, results.Timeline.LoadByText(scan.Dir, idsOf(events).Has),
			func(m *results.Moment) string { return m.EventID },
			func(e *Event, m *results.Moment) { e.Timeline = append(e.Timeline, m.Moment) })
	})
}

// LoadFeatures reads and weighs the features of events whose types are loaded. Those of a folder of the first
// release get none.
func LoadFeatures(events []*Event) error {
	return ByScan(events, func(scan *results.Scan, events []*Event) error {
		if !results.Features.In(scan.Dir) {
			return nil
		}
		return attach(events, results.Features.LoadByText(scan.Dir, idsOf(events).Has),
			func(r *results.FeatureRow) string { return r.EventID },
			func(e *Event, r *results.FeatureRow) { e.Features = r.Weighed(e.Type) })
	})
}

// Wanted says which ASes to look up in which scan.
type Wanted map[*results.Scan]results.ASNSet

// In is the set of ASes to look up in a scan, for the caller to add to.
func (w Wanted) In(scan *results.Scan) results.ASNSet {
	if w[scan] == nil {
		w[scan] = results.ASNSet{}
	}
	return w[scan]
}

// Names looks ASes up, the latest scan first. It opens an earlier scan only for an AS that is wanted from
// there and that no later one has.
func (s Study) Names(wanted Wanted) (results.Names, error) {
	missing := results.ASNSet{}
	for _, asns := range wanted {
		maps.Copy(missing, asns)
	}
	names := results.Names{}
	for _, scan := range slices.Backward(s) {
		if !slices.ContainsFunc(slices.Collect(maps.Keys(wanted[scan])),
			func(asn uint32) bool { return missing[asn] }) {
			continue
		}
		found, err := scan.Names(missing)
		if err != nil {
			return nil, err
		}
		for asn, as := range found {
			names[asn] = as
			delete(missing, asn)
		}
	}
	return names, nil
}

// PrefixesOf reads the prefixes of some events of one scan, by id.
func PrefixesOf(scan *results.Scan, events []*Event) (map[string][]results.LeakedPrefix, error) {
	prefixes := map[string][]results.LeakedPrefix{}
	return prefixes, attach(events, scan.Prefixes(plain(events)),
		func(p *results.LeakedPrefix) string { return p.EventID },
		func(e *Event, p *results.LeakedPrefix) { prefixes[e.ID] = append(prefixes[e.ID], *p) })
}
