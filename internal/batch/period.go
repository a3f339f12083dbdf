package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"time"

	"leakscan/analyzer"
	"leakscan/internal/results/merge"
	"leakscan/internal/results/table"
	"leakscan/internal/scan/baseline"
)

// A Period is a stretch of a study that is scanned on its own. Its inputs are listed in its own
// folder, so that no task reads the list of the whole study.
type Period struct {
	Name     string `json:"name"` // when it begins, as the archives name their files
	Files    int    `json:"files"`
	Checksum string `json:"checksum"` // of the list
	// DecodeAfter is how many periods must be finished before this one is decoded.
	DecodeAfter int `json:"decode_after"`

	inputs []Input // nil until they are loaded
}

const nameLayout = "20060102.1504"

var periodName = regexp.MustCompile(`^\d{8}\.\d{4}$`)

// checkPeriods refuses periods that Cut cannot have made. Their names become paths that are removed.
func (p *Plan) checkPeriods() error {
	for i, period := range p.Periods {
		inOrder := 0 <= period.DecodeAfter && period.DecodeAfter <= i
		if !periodName.MatchString(period.Name) || period.Files < 1 || !inOrder {
			return fmt.Errorf("the period %q is malformed; make a new plan", period.Name)
		}
	}
	return nil
}

func (p *Period) stageName(step string) string { return path.Join(p.Name, step) }

// results is the period's result folder. That of a whole study is the plan's folder itself.
func (p *Period) results(dir string) string {
	if p.Name == "" {
		return dir
	}
	return filepath.Join(dir, PeriodsDir, p.Name)
}

func (p *Period) work(dir string) string { return filepath.Join(dir, workDir, p.Name) }

// baseline is where the period leaves its baseline for the next one.
func (p *Period) baseline(dir string) string { return p.work(dir) + ".baseline" }

func (p *Plan) writePeriods(dir string) error {
	for _, period := range p.Periods {
		text, errText := json.Marshal(period.inputs)
		if err := errors.Join(errText, os.MkdirAll(period.results(dir), 0o777)); err != nil {
			return err
		}
		if err := writeFile(filepath.Join(period.results(dir), inputsFile), text); err != nil {
			return err
		}
	}
	return nil
}

// load reads the list of inputs, unless the period has it.
func (p *Period) load(dir string) error {
	if p.inputs != nil {
		return nil
	}
	list := filepath.Join(p.results(dir), inputsFile)
	text, err := os.ReadFile(list)
	if err != nil {
		return fmt.Errorf("%w; the same plan command writes it again", err)
	}
	if checksum(text) != p.Checksum {
		return fmt.Errorf("%s was changed after it was made; the same plan command writes it again", list)
	}
	return json.Unmarshal(text, &p.inputs)
}

// optionsOf chains a period to its neighbours. Decoding takes no account of the period before, so
// that it can run ahead, and so that records which lap over the seam are not skipped.
func (b *Batch) optionsOf(period int, decoding bool) analyzer.Options {
	o := b.Options
	if b.jobs > 0 {
		o.Jobs = b.jobs
	}
	if period > 0 && !decoding {
		o.Baseline = b.periods[period-1].baseline(b.dir)
	}
	if period < len(b.periods)-1 {
		o.SaveBaseline = b.periods[period].baseline(b.dir)
	}
	return o
}

// warnOfOverlap tells of files that begin well inside the period before. Their names, or those of
// earlier files, misled the plan.
func (b *Batch) warnOfOverlap(period int, result *analyzer.Result) error {
	if period == 0 {
		return nil
	}
	before, err := baseline.Open(b.periods[period-1].baseline(b.dir))
	if err != nil {
		return err
	}
	for _, file := range result.Files {
		overlap := time.UnixMicro(before.Past.End(file.Collector)).Sub(file.First)
		if !file.First.IsZero() && overlap > 2*fileLength {
			const warning = "%s begins %s before the end of the period before, so its records were replayed out of " +
				"order; plan with --period none"
			result.Warnings = append(result.Warnings, fmt.Sprintf(warning, file.Path, overlap.Round(time.Minute)))
		}
	}
	return nil
}

// merge gives the plan's folder the tables of the whole study.
func (b *Batch) merge(ctx context.Context) error {
	formats, err := table.ParseFormats(b.Formats...)
	if err != nil {
		return err
	}
	b.study = nil
	var folders []string
	for _, period := range b.periods {
		folders = append(folders, period.results(b.dir))
	}
	return merge.Write(ctx, b.dir, folders, formats)
}

// sweep removes the scratch files of the periods up to a finished one, but for its baseline. A twin
// may still be writing there, so errors are left to the next sweep.
func (b *Batch) sweep(finished int) {
	if finished == len(b.periods)-1 {
		_ = os.RemoveAll(filepath.Join(b.dir, workDir))
		return
	}
	for i, period := range b.periods[:finished+1] {
		_ = os.RemoveAll(period.work(b.dir))
		if i < finished {
			_ = os.Remove(period.baseline(b.dir))
		}
	}
}
