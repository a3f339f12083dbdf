package analyzer

import (
	"context"
	"iter"

	"leakscan/internal/flat"
	"leakscan/internal/history"
	"leakscan/internal/infer"
	"leakscan/internal/spool"
	"leakscan/internal/survey"
)

// A gathering is what one worker found in its ranges.
type gathering struct {
	Findings survey.Findings
	Evidence []infer.Stored    // by period
	Tenures  map[int]flat.Tape // by range
}

// gather replays a task's ranges for the evidence on relationships and origins.
func (s *Study) gather(ctx context.Context, task int) error {
	catalog, err := s.catalog()
	if err != nil {
		return err
	}
	turns := turnsOf(s.months(catalog))
	return s.gatherings.make(ctx, task, s.share(task, byRange, spool.Ranges), func(ctx context.Context, ranges iter.Seq[int], store *flat.Store) ([]*gathering, error) {
		table := history.NewTable(catalog, s.dir)
		defer table.Close()
		surveyor, out := survey.New(table, turns, s.options.thresholds()), &gathering{Tenures: map[int]flat.Tape{}}
		for part := range ranges {
			tenures, err := surveyor.Survey(ctx, part)
			if err != nil {
				return nil, err
			}
			out.Tenures[part] = flat.Save(store, tenures)
			s.progress("gather", 1, spool.Ranges)
		}
		out.Findings = surveyor.Findings
		for _, evidence := range surveyor.Evidence {
			out.Evidence = append(out.Evidence, evidence.Save(store))
		}
		return []*gathering{out}, nil
	})
}
