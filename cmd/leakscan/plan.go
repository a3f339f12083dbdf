package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"leakscan/internal/batch"
	"leakscan/internal/input/notation"
)

type planFlags struct {
	scanFlags
	tasks  int
	limits batch.Limits
}

func newPlanCommand() *cobra.Command {
	var f planFlags
	cmd := &cobra.Command{
		Use:   "plan INPUT... -o DIR --tasks N",
		Short: "Cut a scan into tasks, for Slurm or for run",
		Long: `Cut a scan into tasks. DIR gets the plan and submit.sh, which submits it to Slurm;
run does it on this machine instead. Either way DIR ends up with the tables of scan,
whose flags plan takes.

A study of more than a week and 80 million routes is cut into periods, each of which
goes on from the baseline of the one before. Each has its tables in DIR/periods as
soon as it is done, and a last task merges them into those of DIR.`,
		Example: `  leakscan plan /data/ris/2024 -o study --tasks 200 --monthly --scratch 2T
  study/submit.sh --partition long --mem 4G`,
		Args: cobra.MinimumNArgs(1),
	}
	dir := addOutput(cmd, "`DIR` for the plan, its scratch files and the results, on a shared file system")
	flags := cmd.Flags()
	flags.Var(oneOf(&f.tasks, "N", parseCount), "tasks", "the most tasks of a stage")
	flags.Var(parsedFlag{"LENGTH", f.setPeriod}, "period",
		"the length of a period, such as 12h or 7d, or none (default: the days that fit)")
	flags.Var(oneOf(&f.limits.Scratch, "SIZE", parseSize), "scratch",
		"the budget for scratch space, such as 500G (default: what two periods need)")
	f.addAll(flags)
	_ = cmd.MarkFlagRequired("tasks")
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return f.run(cmd, args, *dir) }
	return cmd
}

func (f *planFlags) run(cmd *cobra.Command, args []string, dir string) error {
	if slices.Contains(args, "-") {
		return usageError{errors.New("a plan cannot read standard input")}
	}
	inputs, err := f.findInputs(cmd, args)
	if err != nil {
		return err
	}
	plan := batch.Plan{
		Arguments: argumentsOf(cmd), Tasks: f.tasks, Formats: f.Formats, Strict: f.Strict, Options: f.Options,
	}
	if err := plan.SetFiles(inputs); err != nil {
		return err
	}
	f.limits.Reading = func(files int) {
		warn(cmd, fmt.Sprintf("reading %s without a time in the name, to find the periods; --period none skips that",
			notation.Count(files, "file")))
	}
	estimate, err := plan.Cut(cmd.Context(), f.limits)
	if err != nil {
		return err
	}
	if err := plan.Save(dir); err != nil {
		return err
	}
	if budget := f.limits.Scratch; budget > 0 && estimate.Scratch > budget {
		warn(cmd, fmt.Sprintf("one period may need %.1f GB of scratch space, which is over the budget; "+
			"a shorter --period needs less", float64(estimate.Scratch)/1e9))
	}
	return printPlan(cmd.OutOrStdout(), dir, len(inputs), len(plan.Periods), estimate)
}

func printPlan(w io.Writer, dir string, files, periods int, e batch.Estimate) error {
	const text = `Planned %s%s, with about %.1f million routes.
Estimate: %.1f GB of scratch space, and %.1f GB of memory a task, or %.1f GB where work is merged.
On Slurm:         LEAKSCAN_MERGE_MEM=%dM sh %s --mem %dM
On this machine:  leakscan run %s
`
	cut := ""
	if periods > 0 {
		cut = fmt.Sprintf(" in %d periods", periods)
	}
	_, err := fmt.Fprintf(w, text, notation.Count(files, "file"), cut, float64(e.Routes)/1e6,
		float64(e.Scratch)/1e9, float64(e.Memory)/1e9, float64(e.MergingMemory)/1e9,
		e.MergingMemory>>20, asTyped(filepath.Join(dir, batch.SubmitFile)), e.Memory>>20, asTyped(dir))
	return err
}

// asTyped is a path as one types it into a shell.
func asTyped(path string) string { return notation.Printable(notation.ShellWords(path)) }

func (f *planFlags) setPeriod(text string) error {
	f.limits.Whole = text == "none"
	if f.limits.Whole {
		return nil
	}
	length, err := time.ParseDuration(text)
	if number, inDays := strings.CutSuffix(text, "d"); inDays {
		length, err = time.ParseDuration(number + "h")
		length *= 24
	}
	if err != nil || length < time.Minute || length%time.Minute != 0 {
		return errors.New("want none, or whole minutes, hours or days, such as 12h or 7d")
	}
	f.limits.Period = length
	return nil
}

var sizePattern = regexp.MustCompile(`^(\d{1,6}(?:\.\d+)?) ?([KMGT])(I?B)?$`)

// parseSize counts in powers of 1,024, as Slurm and df do, unless the unit is such as GB.
func parseSize(text string) (int64, error) {
	refusal := errors.New("want a size such as 500G or 2T")
	match := sizePattern.FindStringSubmatch(strings.ToUpper(text))
	if match == nil {
		return 0, refusal
	}
	base := 1024.0
	if match[3] == "B" {
		base = 1000
	}
	number, err := strconv.ParseFloat(match[1], 64)
	size := int64(number * math.Pow(base, float64(1+strings.Index("KMGT", match[2]))))
	if err != nil || size < 1 {
		return 0, refusal
	}
	return size, nil
}
