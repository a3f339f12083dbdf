package analyzer

import (
	"context"
	"errors"
	"os"
	"slices"
	"sync"
	"time"

	"leakscan/internal/flat"
	"leakscan/internal/incident"
	"leakscan/internal/review"
	"leakscan/internal/spool"
	"leakscan/relations"
)

// group cuts the spells of all ranges into episodes.
func (s *Study) group(context.Context, int) error {
	catalog, errCatalog := s.catalog()
	inferred, errInferred := s.inferred()
	err := errors.Join(errCatalog, errInferred)
	if err != nil {
		return err
	}
	informed := len(s.options.Known.Relationships) > 0 || slices.ContainsFunc(catalog.Sessions, func(f spool.Feed) bool { return f.FirstDump != 0 })
	var spells []incident.Spell
	var starts [spool.Ranges + 1]int
	for part := range spool.Ranges {
		if spells, err = flat.Load(s.file("spells", part), spells); err != nil {
			return err
		}
		starts[part+1] = len(spells)
	}
	periods := inferred.periods()
	episodes, assigned := incident.Cut(spells, func(at uint32) *relations.Graph { return GraphAt(periods, time.Unix(int64(at), 0)) }, informed)
	for part := range spool.Ranges {
		if err := flat.Save(s.file("assigned", part), assigned[starts[part]:starts[part+1]]); err != nil {
			return err
		}
	}
	return s.episodes.put(0, episodes)
}

// A docket is a range's claims, with the episode of each of its spells.
type docket struct {
	claims   []incident.Claim
	assigned []int32
}

func (d *docket) load(s *Study, part int) (err error) {
	if d.claims, err = flat.Load(s.file("claims", part), d.claims[:0]); err == nil {
		d.assigned, err = flat.Load(s.file("assigned", part), d.assigned[:0])
	}
	return err
}

// tally gives each claimed route of a task's ranges to one episode, and counts them.
func (s *Study) tally(ctx context.Context, task int) error {
	episodes, errEpisodes := s.episodes.get(nil)
	adoption, errAdoption := s.adoption.get(merged)
	if err := errors.Join(errEpisodes, errAdoption); err != nil {
		return err
	}
	unreliable := map[uint32]bool{}
	for setter, usage := range adoption {
		if incident.Unreliable(usage.Routes, usage.Violations) {
			unreliable[setter.ASN] = true
		}
	}
	tallies := incident.Tallies{}
	var mutex sync.Mutex
	err := inParallel(ctx, s.options.jobs(), s.rangesOf(task, byRanges), func(_ context.Context, ranges func(func(int) bool)) error {
		var d docket
		for part := range ranges {
			if err := d.load(s, part); err != nil {
				return err
			}
			own := incident.TallyRange(part, d.claims, d.assigned, episodes, unreliable)
			mutex.Lock()
			tallies.Merge(own)
			mutex.Unlock()
		}
		return nil
	})
	if err != nil {
		return err
	}
	return s.tallies.put(task, tallies)
}

type scoredEvent struct {
	Event
	Episode int32
}

// score turns the tallies into the events that the filters leave a route of.
func (s *Study) score(context.Context, int) error {
	catalog, errCatalog := s.catalog()
	inferred, errInferred := s.inferred()
	episodes, errEpisodes := s.episodes.get(nil)
	tallies, errTallies := s.tallies.take(merged)
	if err := errors.Join(errCatalog, errInferred, errEpisodes, errTallies); err != nil {
		return err
	}
	scene := incident.Scene{Catalog: catalog, FullFeeds: inferred.FullFeeds}
	found := slices.DeleteFunc(incident.Events(episodes, tallies, scene), func(e incident.Event) bool { return e.Example.Merit == 0 })
	events := make([]scoredEvent, len(found))
	var byRange [spool.Ranges][]int
	for i := range found {
		events[i] = scoredEvent{s.describeEvent(&found[i]), found[i].Episode}
		byRange[found[i].Example.Range] = append(byRange[found[i].Example.Range], i)
	}
	for part, own := range byRange {
		file, err := os.Open(s.file("rows", part))
		if err != nil {
			return err
		}
		rows := review.NewRowReader(file, 512)
		for _, i := range own {
			row, _, err := rows.Read(found[i].Example.Row)
			if err != nil {
				return errors.Join(err, file.Close())
			}
			events[i].ExamplePrefix, events[i].ExamplePath, events[i].ExamplePreviousPath = row.Prefix.Netip(), row.Path.String(), row.Previous.String()
		}
		_ = file.Close()
	}
	return s.events.put(0, events)
}

func moment(microseconds int64) time.Time {
	if microseconds == 0 {
		return time.Time{}
	}
	return time.UnixMicro(microseconds).UTC()
}

func (s *Study) describeEvent(e *incident.Event) Event {
	event := Event{
		ID: e.ID, Leaker: e.Leaker, Type: e.Type, Types: e.Types, Start: moment(e.Start), End: moment(e.End),
		Ended: e.Ended, Standing: e.Standing, Confidence: Low, Score: e.Score, Factors: Factors(e.Factors), Evidence: e.Evidence,
		From: e.From, To: e.To, Prefixes: e.Prefixes, Origins: int64(len(e.Victims)), Peers: e.Peers, Collectors: e.Collectors,
		Routes: e.Routes, PeakPrefixes: e.Peak, Timeline: make([]Moment, len(e.Timeline)),
	}
	if e.Type == 5 {
		event.Owners = e.Victims
	}
	if t := s.options.thresholds(); e.Score >= t.High {
		event.Confidence = High
	} else if e.Score >= t.Medium {
		event.Confidence = Medium
	}
	for i, m := range e.Timeline {
		event.Timeline[i] = Moment{time.Unix(60*int64(m.Minute), 0).UTC(), m.Prefixes, m.Peers}
	}
	return event
}
