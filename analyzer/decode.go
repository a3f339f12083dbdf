package analyzer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"leakscan/internal/judge"
	"leakscan/internal/spool"
)

// decode unpacks a task's inputs into spool files.
func (s *Study) decode(ctx context.Context, task int) error {
	tags, err := s.tags()
	if err != nil {
		return err
	}
	own, total := s.inputsOf(task)
	codes, jobs := &judge.Codes{Points: judge.Points(s.options.Codes), Ingress: tags}, s.options.jobs()
	segments := make([]*spool.Segment, len(s.inputs))
	err = inParallel(ctx, jobs, own, func(ctx context.Context, inputs func(func(int) bool)) (err error) {
		writer, err := spool.NewWriter(s.dir)
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, writer.Close()) }()
		for i := range inputs {
			o := spool.Options{Codes: codes, Exclude: s.options.ExcludePeers, Jobs: 1, Read: func(bytes int) { s.progress("decode", int64(bytes), total) }}
			if 4*s.inputs[i].Size*int64(jobs) >= total { // alone, it would keep the other cores waiting
				o.Jobs = jobs
			}
			if segments[i], err = writer.Add(ctx, s.inputs[i], o); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return s.segments.put(task, slices.DeleteFunc(segments, func(segment *spool.Segment) bool { return segment == nil }))
}

// inputsOf deals the inputs, largest first, to the task that has least so far.
func (s *Study) inputsOf(task int) (own []int, bytes int64) {
	order := make([]int, len(s.inputs))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(s.inputs[b].Size, s.inputs[a].Size) })
	loads := make([]int64, s.count(byInput))
	for _, i := range order {
		lightest := slices.Index(loads, slices.Min(loads))
		if loads[lightest] += s.inputs[i].Size + 1; lightest == task {
			own, bytes = append(own, i), bytes+s.inputs[i].Size
		}
	}
	return own, bytes
}

func (s *Study) loadCatalog() (*spool.Catalog, error) {
	segments, err := s.segments.take(func(into, more []*spool.Segment) []*spool.Segment { return append(into, more...) })
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(segments, func(segment *spool.Segment) bool { return !segment.Unusable }) {
		return spool.NewCatalog(segments), nil
	}
	var problems []error
	for _, segment := range segments[:min(len(segments), 10)] {
		problems = append(problems, fmt.Errorf("%s: %s", segment.Input.Path, segment.Problem))
	}
	return nil, fmt.Errorf("no usable input: %w", errors.Join(problems...))
}
