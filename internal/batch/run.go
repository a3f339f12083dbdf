package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"leakscan/analyzer"
	"leakscan/internal/results"
	"leakscan/internal/scan/detect"
	"leakscan/report"
)

// The first step of a study, and those that follow its own.
const (
	stepDecode = "decode"
	stepWrite  = "write"
	stepFinish = "finish"
	stepMerge  = "merge" // of the whole study, if it has periods
)

// A Stage is one step of one period.
type Stage struct {
	Name  string // the step, after the period and a slash if the study has several
	Step  string
	Tasks int

	period int
	after  int // how many periods must be finished first
}

// A Batch is a plan in its folder.
type Batch struct {
	Plan
	Stages []Stage

	dir     string
	text    []byte
	jobs    int
	periods []Period

	// The study that the last task used, which keeps the side files loaded for the next.
	study    *analyzer.Study
	studyFor studyKey
}

type studyKey struct {
	period   int
	decoding bool
}

// Open reads the plan in a folder. Jobs, if positive, overrides the plan's.
func Open(dir string, jobs int) (*Batch, error) {
	path := filepath.Join(dir, planFile)
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%s holds no plan: %w", dir, err)
	}
	b := &Batch{dir: dir, text: text, jobs: jobs}
	if err := json.Unmarshal(text, &b.Plan); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if b.FormatVersion > periodsFormat {
		return nil, fmt.Errorf("%s: format version %d, but this leakscan reads up to %d", path, b.FormatVersion,
			periodsFormat)
	}
	b.periods = b.allPeriods()
	err = b.checkPeriods()
	for i := 0; i < len(b.periods) && err == nil; i++ {
		err = b.addStages(i)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if count := len(b.Periods); count > 0 {
		b.Stages = append(b.Stages, Stage{Name: stepMerge, Step: stepMerge, Tasks: 1, period: count - 1, after: count})
	}
	return b, nil
}

// addStages gives writing as many tasks as judging if all routes are written, and as few as
// tallying otherwise.
func (b *Batch) addStages(index int) error {
	period := &b.periods[index]
	blanks := make([]Input, max(min(period.Files, b.Tasks), 0)) // stages depend on their number alone
	study, err := b.newStudy("", blanks, b.optionsOf(index, false))
	if err != nil {
		return err
	}
	steps := study.Stages()
	like := "tally"
	if b.Options.AllRoutes {
		like = "judge"
	}
	writers := steps[slices.IndexFunc(steps, func(s analyzer.Stage) bool { return s.Name == like })].Tasks
	steps = append(steps, analyzer.Stage{Name: stepWrite, Tasks: min(writers, detect.Parts)},
		analyzer.Stage{Name: stepFinish, Tasks: 1})
	for _, step := range steps {
		stage := Stage{period.stageName(step.Name), step.Name, step.Tasks, index, index}
		if step.Name == stepDecode {
			stage.after = period.DecodeAfter
		}
		b.Stages = append(b.Stages, stage)
	}
	return nil
}

// Restart drops all work, and adopts the plan as it stands for this build.
func (b *Batch) Restart() error { return errors.Join(b.reset(b.dir, b.text), writeScripts(b.dir)) }

// Stage finds a stage by its name.
func (b *Batch) Stage(name string) (Stage, error) {
	var names []string
	for _, stage := range b.Stages {
		if stage.Name == name {
			return stage, nil
		}
		if stage.period == 0 {
			names = append(names, stage.Name)
		}
	}
	return Stage{}, fmt.Errorf("%q is not a stage such as %v", name, names)
}

// Run does a task, unless it is done. What it depends on must be. The task that writes the tables
// of a period also returns its result.
func (b *Batch) Run(ctx context.Context, stage Stage, task int) (*analyzer.Result, error) {
	if b.isDone(stage, task) {
		return nil, nil
	}
	if err := b.checkReady(stage); err != nil {
		return nil, err
	}
	failed := b.marker(stage.Name, task, "failed")
	result, err := b.do(ctx, stage, task)
	switch {
	case err == nil:
	case b.isDone(stage, task): // a twin was quicker, and the scratch files may be gone
		return nil, nil
	case ctx.Err() != nil:
		return nil, err
	default:
		return nil, errors.Join(fmt.Errorf("task %d of %s: %w", task, stage.Name, err),
			writeFile(failed, []byte(err.Error())))
	}
	if err := writeFile(b.marker(stage.Name, task, "done"), nil); err != nil {
		return nil, err
	}
	_ = os.Remove(failed)
	if stage.Step == stepFinish {
		b.sweep(stage.period)
	}
	return result, nil
}

func (b *Batch) do(ctx context.Context, stage Stage, task int) (*analyzer.Result, error) {
	if stage.Step == stepMerge {
		return nil, b.merge(ctx)
	}
	study, err := b.studyOf(stage)
	if err != nil {
		return nil, err
	}
	if stage.Step != stepWrite && stage.Step != stepFinish {
		return nil, study.Run(ctx, stage.Step, task)
	}
	result, err := study.Result()
	if err != nil {
		return nil, err
	}
	period := &b.periods[stage.period]
	o := report.Options{Formats: b.Formats, Arguments: b.Arguments, Parts: period.work(b.dir)}
	if stage.Step == stepWrite {
		for part := task; part < result.Parts && err == nil; part += stage.Tasks {
			err = report.WritePart(ctx, result, part, o)
		}
		return nil, err
	}
	if err := b.warnOfOverlap(stage.period, result); err != nil {
		return nil, err
	}
	if err := report.Write(ctx, period.results(b.dir), result, o); err != nil {
		return nil, err
	}
	return result, result.SaveBaseline()
}

func (b *Batch) studyOf(stage Stage) (*analyzer.Study, error) {
	key := studyKey{stage.period, stage.Step == stepDecode}
	if b.study != nil && b.studyFor == key {
		return b.study, nil
	}
	if b.study != nil && b.studyFor.period != stage.period {
		b.periods[b.studyFor.period].inputs = nil
	}
	period := &b.periods[stage.period]
	if err := period.load(b.dir); err != nil {
		return nil, err
	}
	study, err := b.newStudy(period.work(b.dir), period.inputs, b.optionsOf(key.period, key.decoding))
	if err != nil {
		return nil, err
	}
	b.study = study
	b.studyFor = key
	return study, nil
}

// Partial reports whether a finished plan left some input unread, or met damage that it must not.
func (b *Batch) Partial() (partial bool, _ error) {
	for _, period := range b.periods {
		summary, err := results.ReadSummary(period.results(b.dir))
		if err != nil {
			return false, fmt.Errorf("%w; run --restart begins anew", err)
		}
		partial = partial || summary.Partial(b.Strict)
	}
	return partial, nil
}
