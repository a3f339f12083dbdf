package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"leakscan/analyzer"
	"leakscan/internal/results/table"
	"leakscan/internal/simulate"
	"leakscan/internal/simulate/plant"
	"leakscan/mrtread"
	"leakscan/relations"
)

// A sampler scans archives with and without their relationships, and labels the events.
type sampler struct {
	corpus, work string
	examples     []example
}

// file is the one in the corpus that a glob matches. If there is none, loading it will say so.
func (s *sampler) file(glob string) string {
	pattern := filepath.Join(s.corpus, glob)
	if paths, _ := filepath.Glob(pattern); len(paths) > 0 {
		return paths[0]
	}
	return pattern
}

// A trial is an archive with known leaks in it.
type trial struct {
	name    string
	inputs  []mrtread.Input
	options analyzer.Options
	answers []simulate.Answer
	culprit uint32           // of a published case
	truth   *relations.Graph // nil for a made-up Internet, of which the answers are complete
	weights weights
}

func (s *sampler) addReal(ctx context.Context, a archive) error {
	files := relations.Files{Relationships: []string{s.file("relationships/" + a.relationships + ".as-rel*")}}
	withSiblings := files
	withSiblings.Siblings = s.file("relationships/" + a.siblings + ".as-org2info*")
	truth, errTruth := relations.Load(withSiblings)
	inputs, errInputs := mrtread.Find(filepath.Join(s.corpus, a.glob))
	if err := errors.Join(errTruth, errInputs); err != nil {
		return err
	}
	read := sync.OnceValues(func() (*plant.Archive, error) { return plant.Read(ctx, inputs, truth) })
	for run := range a.runs {
		o := plant.Options{Seed: uint64(1 + run), Leaks: a.leaks, LookAlikes: a.leaks}
		dir := filepath.Join(s.work, fmt.Sprint(a.name, " ", o))
		answers, err := plantOnce(ctx, read, dir, o)
		if err != nil {
			return err
		}
		more, err := mrtread.Find(filepath.Join(dir, plant.UpdatesDir))
		if err != nil {
			return err
		}
		t := trial{name: a.name, inputs: slices.Concat(inputs, more), answers: answers, truth: truth}
		t.options.Known = files
		t.weights = a.weights()
		if err := s.scanBothWays(ctx, t); err != nil {
			return err
		}
	}
	return nil
}

// plantOnce plants into a folder, unless an earlier run has.
func plantOnce(
	ctx context.Context, read func() (*plant.Archive, error), dir string, o plant.Options,
) ([]simulate.Answer, error) {
	if answers, err := table.Collect(simulate.Answers.Load(dir)); err == nil {
		return answers, nil
	}
	archive, err := read()
	if err != nil {
		return nil, err
	}
	return archive.Plant(ctx, dir, o)
}

// addSimulated adds a made-up Internet. Unlike the real archives it has table dumps, and every
// other one has signals.
func (s *sampler) addSimulated(ctx context.Context, seed uint64) error {
	dir, err := os.MkdirTemp("", "fitmodel-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	t := trial{name: simulated, weights: weights{1, 1}}
	t.options.Known.Relationships = []string{filepath.Join(dir, "as-rel.txt")}
	settings := simulate.Defaults
	settings.Seed = seed
	if seed%2 == 0 {
		settings.Deployed = map[simulate.Signal]float64{}
		for _, signal := range simulate.Signals {
			settings.Deployed[signal] = 0.2
		}
		t.options.RPKI = []string{filepath.Join(dir, "rpki.json")}
		t.options.Communities = filepath.Join(dir, "communities.txt")
	}
	if t.answers, _, err = simulate.Run(ctx, dir, settings); err != nil {
		return err
	}
	if t.inputs, err = mrtread.Find(filepath.Join(dir, "archive")); err != nil {
		return err
	}
	return s.scanBothWays(ctx, t)
}

func (s *sampler) scanBothWays(ctx context.Context, t trial) error {
	for _, blind := range []bool{false, true} {
		if blind {
			t.options.Known = relations.Files{}
		}
		result, err := analyzer.Scan(ctx, t.inputs, t.options)
		if err != nil {
			return err
		}
		s.examples = append(s.examples, t.label(result.Events, blind)...)
		if err := result.Close(); err != nil {
			return err
		}
	}
	return nil
}
