package analyzer

import (
	"context"
	"sync"

	"leakscan/internal/flat"
	"leakscan/internal/history"
	"leakscan/internal/spool"
	"leakscan/internal/survey"
)

// gather replays a task's ranges for the evidence on relationships and origins.
func (s *Study) gather(ctx context.Context, task int) error {
	catalog, err := s.catalog()
	if err != nil {
		return err
	}
	var findings *survey.Findings
	var mutex sync.Mutex
	turns := turnsOf(s.months(catalog))
	err = inParallel(ctx, s.options.jobs(), s.rangesOf(task, byRange), func(ctx context.Context, ranges func(func(int) bool)) error {
		table := history.NewTable(catalog, s.dir)
		defer table.Close()
		surveyor := survey.New(table, turns, s.options.thresholds())
		for part := range ranges {
			tenures, err := surveyor.Survey(ctx, part)
			if err == nil {
				err = flat.Save(s.file("tenures", part), tenures)
			}
			if err != nil {
				return err
			}
			s.progress("gather", 1, spool.Ranges)
		}
		mutex.Lock()
		defer mutex.Unlock()
		if own := surveyor.Findings; findings == nil {
			findings = &own
		} else {
			findings.Merge(&own)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return s.findings.put(task, findings)
}
