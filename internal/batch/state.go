package batch

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

func (b *Batch) marker(stage string, task int, state string) string {
	return filepath.Join(b.dir, stateDir, fmt.Sprintf("%s-%d.%s", stage, task, state))
}

func (b *Batch) isFinished(period int) bool {
	return exists(b.marker(b.periods[period].stageName(stepFinish), 0, "done"))
}

func (b *Batch) isDone(stage Stage, task int) bool {
	return exists(b.marker(stage.Name, task, "done")) || b.isPast(stage)
}

// isPast reports whether a stage belongs to a period that is finished.
func (b *Batch) isPast(stage Stage) bool {
	return stage.Step != stepMerge && b.isFinished(stage.period)
}

// Finished counts the periods that have their results, and all. A study that is not cut is one period.
func (b *Batch) Finished() (finished, all int) {
	for finished < len(b.periods) && b.isFinished(finished) {
		finished++
	}
	return finished, len(b.periods)
}

// Missing lists the tasks of a stage that are not done. A finished period has none, even if
// a version with other stages ran it.
func (b *Batch) Missing(stage Stage) (tasks []int) {
	if b.isPast(stage) {
		return nil
	}
	for task := range stage.Tasks {
		if !exists(b.marker(stage.Name, task, "done")) {
			tasks = append(tasks, task)
		}
	}
	return tasks
}

// Failure is why a task last failed, if it did.
func (b *Batch) Failure(stage Stage, task int) string {
	text, _ := os.ReadFile(b.marker(stage.Name, task, "failed"))
	return string(text)
}

// checkReady refuses a stage that would start before one that it waits for.
func (b *Batch) checkReady(stage Stage) error {
	for _, earlier := range b.Stages[:slices.Index(b.Stages, stage)] {
		if earlier.period != stage.period && earlier.period != stage.after-1 {
			continue
		}
		if missing := b.Missing(earlier); len(missing) > 0 {
			return fmt.Errorf("%s cannot start: task %d of %s is not done", stage.Name, missing[0], earlier.Name)
		}
	}
	return nil
}

// Verify refuses to go on if the plan, the build or a file is not what the work began with. Of the
// inputs it looks at those of the first unfinished period.
func (b *Batch) Verify() error {
	next, all := b.Finished()
	if next == all {
		return nil
	}
	if err := b.periods[next].load(b.dir); err != nil {
		return err
	}
	return b.verify(b.periods[next].inputs)
}

// VerifyTask is Verify for one task. Inputs can be millions, so a task looks only at those
// that it reads, but for the last of a period.
func (b *Batch) VerifyTask(stage Stage, task int) error {
	if b.isFinished(len(b.periods) - 1) { // it may itself have replaced its baseline
		return nil
	}
	study, err := b.studyOf(stage)
	if err != nil {
		return err
	}
	all := b.periods[stage.period].inputs
	var inputs []Input
	switch stage.Step {
	case stepDecode:
		for _, i := range study.Inputs(task) {
			inputs = append(inputs, all[i])
		}
	case stepFinish:
		inputs = all
	}
	return b.verify(inputs)
}

func (b *Batch) verify(inputs []Input) error {
	var sealed seal
	text, err := os.ReadFile(filepath.Join(b.dir, stateDir, sealFile))
	if err == nil {
		err = json.Unmarshal(text, &sealed)
	}
	now, errNow := sealOf(b.text)
	switch err = errors.Join(err, errNow); {
	case err != nil:
		return fmt.Errorf("%w; run --restart begins anew", err)
	case sealed.Plan != now.Plan:
		return fmt.Errorf("%s was changed after it was made; run --restart begins anew with it",
			filepath.Join(b.dir, planFile))
	case sealed.Build != now.Build:
		return fmt.Errorf("the plan belongs to leakscan version %s, and this is %s; "+
			"use that binary, or run --restart to begin anew", sealed.Build, now.Build)
	}
	for _, planned := range slices.Concat(b.SideFiles, inputs) {
		current, err := stamp(planned.Input)
		if err != nil {
			return err
		}
		if current.Size != planned.Size || !current.Modified.Equal(planned.Modified) {
			return fmt.Errorf("%s has changed since the plan was made; make a new plan", planned.Path)
		}
	}
	return nil
}
