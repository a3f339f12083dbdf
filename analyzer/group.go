package analyzer

import (
	"context"
	"errors"

	"leakscan/internal/raw"
	"leakscan/internal/scan/detect"
	"leakscan/internal/scan/event"
	"leakscan/internal/scratch"
)

// A grouping is the candidates of all leakers.
type grouping struct {
	Candidates []event.Candidate
	Assigned   []scratch.Tape // by shard, the candidate of each of its intervals
}

// group cuts the intervals of all shards into candidates, one group of leakers at a time.
func (s *Study) group(ctx context.Context, _ int) error {
	inferred, errInferred := s.inferred()
	judged, errJudged := s.judged()
	if err := errors.Join(errInferred, errJudged); err != nil {
		return err
	}
	return s.groupings.makeOne(ctx, func(store *scratch.Store) (*grouping, error) {
		cutter := event.Cutter{
			Graph: inferred.graphAt, StandingAfter: s.options.thresholds().StandingAfter, Jobs: s.options.jobs(),
		}
		tapes := make([]scratch.Tape, len(judged.Shards))
		for leakers := range judged.Shards[0].Intervals.Extents {
			intervals, err := s.intervalsOf(ctx, judged.Shards, leakers)
			if err != nil {
				return nil, err
			}
			assigned := cutter.Cut(intervals)
			for i, shard := range judged.Shards {
				count := scratch.Count[detect.Interval](shard.Intervals.Part(leakers))
				store.Extend(&tapes[i], raw.Bytes(assigned[:count]))
				assigned = assigned[count:]
			}
		}
		return &grouping{cutter.Candidates, tapes}, nil
	})
}

// intervalsOf loads the intervals of one group of leakers, shard by shard.
func (s *Study) intervalsOf(ctx context.Context, shards []detect.Shard, leakers int) (_ []detect.Interval, err error) {
	count := 0
	for _, shard := range shards {
		count += scratch.Count[detect.Interval](shard.Intervals.Part(leakers))
	}
	intervals := make([]detect.Interval, 0, count)
	for _, shard := range shards {
		if intervals, err = scratch.Load(s.dir, shard.Intervals.Part(leakers), intervals); err != nil {
			return nil, err
		}
	}
	return intervals, ctx.Err()
}

// loadShard reads the suspect routes of a shard, and the candidate of each of its intervals.
func (s *Study) loadShard(into *event.Shard, shard int) error {
	return errors.Join(s.loadSuspects(into, shard), s.loadAssigned(into, shard))
}

func (s *Study) loadSuspects(into *event.Shard, shard int) error {
	judged, err := s.judged()
	if err == nil {
		into.Suspects, err = scratch.Load(s.dir, judged.Shards[shard].Suspects, into.Suspects[:0])
	}
	return err
}

func (s *Study) loadAssigned(into *event.Shard, shard int) error {
	grouped, err := s.grouped()
	if err == nil {
		into.Assigned, err = scratch.Load(s.dir, grouped.Assigned[shard], into.Assigned[:0])
	}
	return err
}
