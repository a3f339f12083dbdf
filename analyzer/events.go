package analyzer

import (
	"context"
	"errors"
	"iter"
	"maps"
	"slices"
	"time"

	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/detect"
	"leakscan/internal/scan/event"
	"leakscan/internal/scratch"
)

// tally gives each suspect route of a task's shards to one candidate, and counts them.
func (s *Study) tally(ctx context.Context, task int) error {
	judged, errJudged := s.judged()
	grouped, errGrouped := s.grouped()
	if err := errors.Join(errJudged, errGrouped); err != nil {
		return err
	}
	unreliable := event.Unreliable(judged.Adoption)
	work := func(_ context.Context, shards iter.Seq[int], _ *scratch.Store) ([]*event.Tally, error) {
		counter := event.Counter{Candidates: grouped.Candidates, Unreliable: unreliable, Tallies: event.Tallies{}}
		var shard event.Shard
		for number := range shards {
			if err := s.loadShard(&shard, number); err != nil {
				return nil, err
			}
			counter.Count(&shard, judged.Shards[number].Range, number)
		}
		return slices.Collect(maps.Values(counter.Tallies)), nil
	}
	return s.tallies.make(ctx, task, s.share(task, byRanges, len(judged.Shards)), work)
}

// A scoring is the events of a study.
type scoring struct {
	Events     []Event          // those that the filters leave a route of
	Candidates []int32          // of each of them
	Unfinished map[int32]uint32 // by candidate, the start of each event that a baseline carries on
}

// score turns the tallies into events.
func (s *Study) score(context.Context, int) error {
	catalog, errCatalog := s.catalog()
	inferred, errInferred := s.inferred()
	grouped, errGrouped := s.grouped()
	bursts, errBursts := s.updateBursts.only()
	tallies := event.Tallies{}
	errTallies := s.tallies.each(tallies.Add)
	if err := errors.Join(errCatalog, errInferred, errGrouped, errBursts, errTallies); err != nil {
		return err
	}
	s.tallies.kept = nil
	against := event.Context{
		Catalog:       catalog,
		Graph:         inferred.graphAt,
		StandingAfter: s.options.thresholds().StandingAfter,
		FullFeeds:     inferred.FullFeeds,
		UpdateBursts:  bursts,
		Jobs:          s.options.jobs(),
	}
	found := against.Events(grouped.Candidates, tallies)
	out := &scoring{Unfinished: map[int32]uint32{}}
	var examples []event.Example
	for i := range found {
		e := &found[i]
		if e.Unfinished {
			out.Unfinished[e.Candidate] = baseline.Seconds(e.Start)
		}
		if e.Example.Merit > 0 {
			out.Events = append(out.Events, s.describeEvent(e))
			out.Candidates = append(out.Candidates, e.Candidate)
			examples = append(examples, e.Example)
		}
		e.Timeline = nil
	}
	if err := s.readExamples(out.Events, examples); err != nil {
		return err
	}
	return s.scorings.put(0, out)
}

// readExamples fills in the example of each event from its row.
func (s *Study) readExamples(events []Event, examples []event.Example) error {
	judged, err := s.judged()
	if err != nil {
		return err
	}
	byShard := map[int][]int{}
	for i, example := range examples {
		byShard[example.Shard] = append(byShard[example.Shard], i)
	}
	rows := detect.NewRowReader(512)
	for shard, own := range byShard {
		err := rows.Use(s.dir, judged.Shards[shard], func() error {
			for _, i := range own {
				row, _, err := rows.Read(examples[i].Row)
				if err != nil {
					return err
				}
				events[i].ExamplePrefix = row.Prefix.Netip()
				events[i].ExamplePath = row.Path.String()
				events[i].ExampleASPath = slices.Clone(row.Path)
				events[i].ExamplePreviousPath = row.Previous.String()
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func moment(microseconds int64) time.Time {
	if microseconds == 0 {
		return time.Time{}
	}
	return time.UnixMicro(microseconds).UTC()
}

func (s *Study) describeEvent(e *event.Event) Event {
	out := Event{
		ID:           e.ID,
		Leaker:       e.Leaker,
		Type:         e.Type,
		Types:        e.Types,
		Start:        moment(e.Start),
		End:          moment(e.End),
		Ended:        e.Ended,
		Standing:     e.Standing,
		Confidence:   s.options.confidenceOf(e.Score),
		Score:        e.Score,
		Probability:  e.Probability,
		Factors:      Factors(e.Factors),
		Evidence:     e.Evidence,
		From:         e.From,
		To:           e.To,
		Prefixes:     e.Prefixes,
		Origins:      int64(len(e.Victims)),
		Peers:        e.Peers,
		Collectors:   e.Collectors,
		Routes:       e.Routes,
		PeakPrefixes: e.Peak,
		Features:     make([]Feature, len(e.Features)),
		Victims:      make([]Victim, len(e.Victims)),
		Timeline:     make([]Moment, len(e.Timeline)),
	}
	for i, victim := range e.Victims {
		out.Victims[i] = Victim{ASN: victim.ASN, Prefixes: victim.Prefixes, Routes: victim.Routes}
		if e.Type == 5 {
			out.Owners = append(out.Owners, victim.ASN)
		}
	}
	for i, value := range e.Features {
		name := event.Features[i].Name
		out.Features[i] = Feature{Name: name, Value: value, Weight: event.Weigh(e.Type, name, value)}
	}
	for i, m := range e.Timeline {
		out.Timeline[i] = Moment{time.Unix(60*int64(m.Minute), 0).UTC(), m.Prefixes, m.Peers}
	}
	return out
}

func (o *Options) confidenceOf(score float64) Confidence {
	switch t := o.thresholds(); {
	case score >= t.High:
		return High
	case score >= t.Medium:
		return Medium
	}
	return Low
}
