package analyzer

import (
	"context"
	"errors"
	"iter"
	"maps"
	"slices"
	"time"

	"leakscan/internal/flat"
	"leakscan/internal/incident"
	"leakscan/internal/review"
)

// tally gives each claimed route of a task's dockets to one episode, and counts them.
func (s *Study) tally(ctx context.Context, task int) error {
	judged, errJudged := s.judged()
	grouped, errGrouped := s.grouped()
	if err := errors.Join(errJudged, errGrouped); err != nil {
		return err
	}
	unreliable := map[uint32]bool{}
	for setter, usage := range judged.Adoption {
		if incident.Unreliable(usage.Routes, usage.Violations) {
			unreliable[setter.ASN] = true
		}
	}
	return s.tallies.make(ctx, task, s.share(task, byRanges, len(judged.Dockets)), func(_ context.Context, dockets iter.Seq[int], _ *flat.Store) ([]*incident.Tally, error) {
		var h hearing
		tallies := incident.Tallies{}
		for docket := range dockets {
			if err := h.load(s, docket); err != nil {
				return nil, err
			}
			for _, tally := range incident.TallyDocket(judged.Dockets[docket].Range, docket, h.claims, h.assigned, grouped.Episodes, unreliable) {
				tallies.Add(tally)
			}
		}
		return slices.Collect(maps.Values(tallies)), nil
	})
}

type scoredEvent struct {
	Event
	Episode int32
}

// score turns the tallies into the events that the filters leave a route of.
func (s *Study) score(context.Context, int) error {
	catalog, errCatalog := s.catalog()
	inferred, errInferred := s.inferences.only()
	judged, errJudged := s.judged()
	grouped, errGrouped := s.grouped()
	floods, errFloods := s.floods.only()
	tallies := incident.Tallies{}
	if err := errors.Join(errCatalog, errInferred, errJudged, errGrouped, errFloods, s.tallies.each(tallies.Add)); err != nil {
		return err
	}
	s.tallies.kept = nil
	scene := incident.Scene{Catalog: catalog, FullFeeds: inferred.FullFeeds, Floods: floods, Blind: s.blind(catalog)}
	found := slices.DeleteFunc(incident.Events(grouped.Episodes, tallies, scene), func(e incident.Event) bool { return e.Example.Merit == 0 })
	events, byDocket := make([]scoredEvent, len(found)), map[int][]int{}
	for i := range found {
		events[i] = scoredEvent{s.describeEvent(&found[i]), found[i].Episode}
		found[i].Timeline = nil
		byDocket[found[i].Example.Docket] = append(byDocket[found[i].Example.Docket], i)
	}
	rows := review.NewRowReader(512)
	for docket, own := range byDocket {
		err := rows.Use(s.dir, judged.Dockets[docket], func() error {
			for _, i := range own {
				row, _, err := rows.Read(found[i].Example.Row)
				if err != nil {
					return err
				}
				events[i].ExamplePrefix, events[i].ExamplePath, events[i].ExamplePreviousPath = row.Prefix.Netip(), row.Path.String(), row.Previous.String()
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return s.events.put(0, events...)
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
