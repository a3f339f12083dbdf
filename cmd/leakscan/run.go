package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"leakscan/analyzer"
	"leakscan/internal/batch"
	"leakscan/internal/input/notation"
	"leakscan/internal/results"
)

func newRunCommand() *cobra.Command {
	var jobs, arrayLimit int
	cmd := &cobra.Command{
		Use:   "run DIR [STAGE TASK]",
		Short: "Do what is unfinished of a plan on this machine, or one task of it",
		Example: `  leakscan run study
  leakscan run study --status
  leakscan run study judge 17
  leakscan run study 20240301.0000/judge 17`,
		Args: cobra.RangeArgs(1, 3),
	}
	status := cmd.Flags().Bool("status", false, "show what is done, failed and left, and do nothing")
	restart := cmd.Flags().Bool("restart", false, "drop the work so far, and begin the plan anew with this binary")
	cmd.Flags().Var(oneOf(&jobs, "N", parseCount), "jobs", "cores to use (default: the plan's)")
	cmd.Flags().Var(oneOf(&arrayLimit, "LIMIT", parseCount), "pending",
		"list what is left as job arrays with indices below LIMIT, for submit.sh")
	cmd.MarkFlagsMutuallyExclusive("status", "restart")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 2 {
			return usageError{errors.New("want a stage together with a task")}
		}
		if jobs > 0 { // else the garbage collector would use all cores of a node that is shared
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(min(jobs, runtime.GOMAXPROCS(0))))
		}
		b, err := batch.Open(args[0], jobs)
		if err == nil && *restart {
			err = b.Restart()
		}
		switch {
		case err != nil:
			return err
		case *status:
			return printStatus(cmd.OutOrStdout(), b)
		case len(args) == 3:
			return runTask(cmd, b, args[0], args[1], args[2])
		}
		if err := b.Verify(); err != nil {
			return err
		}
		if arrayLimit > 0 {
			_, err := fmt.Fprintln(cmd.OutOrStdout(), strings.Join(b.Arrays(arrayLimit), "\n"))
			return err
		}
		return runAll(cmd, b, args[0])
	}
	return cmd
}

func runAll(cmd *cobra.Command, b *batch.Batch, dir string) error {
	bar := newProgress(cmd)
	defer bar.clear()
	for _, stage := range b.Stages {
		missing := b.Missing(stage)
		for _, task := range missing {
			if err := b.VerifyTask(stage, task); err != nil {
				return err
			}
			result, err := b.Run(cmd.Context(), stage, task)
			if err != nil {
				return err
			}
			bar.add(stage.Name, 1, int64(len(missing)), false)
			if result == nil {
				continue
			}
			bar.clear()
			if err := printResult(cmd, b, dir, stage, result); err != nil || len(b.Periods) == 0 {
				return errors.Join(err, outcomeOf(b))
			}
		}
	}
	bar.clear()
	fmt.Fprintln(cmd.OutOrStdout(), "Every task is done.")
	if len(b.Periods) > 0 {
		fmt.Fprintf(cmd.OutOrStdout(), "The tables are in %s. Open %s to explore them.\n", asTyped(dir),
			asTyped(filepath.Join(dir, results.PageFile)))
	}
	return outcomeOf(b)
}

func runTask(cmd *cobra.Command, b *batch.Batch, dir, name, number string) error {
	stage, err := b.Stage(name)
	if err != nil {
		return usageError{err}
	}
	task, err := strconv.Atoi(number)
	if err != nil || task < 0 || task >= stage.Tasks {
		return usageError{fmt.Errorf("%s has the tasks 0 to %d", name, stage.Tasks-1)}
	}
	if err := b.VerifyTask(stage, task); err != nil {
		return err
	}
	// Slurm would cancel the later tasks if an earlier one exited as incomplete.
	endsPlan := stage == b.Stages[len(b.Stages)-1] && len(b.Missing(stage)) > 0
	result, err := b.Run(cmd.Context(), stage, task)
	if err != nil {
		return err
	}
	if result != nil {
		err = printResult(cmd, b, dir, stage, result)
	}
	if endsPlan {
		return errors.Join(err, outcomeOf(b))
	}
	return err
}

// printResult prints the warnings, and then the ranking of a whole study or a line for a period.
func printResult(cmd *cobra.Command, b *batch.Batch, dir string, stage batch.Stage, result *analyzer.Result) error {
	for _, warning := range result.Warnings {
		warn(cmd, warning)
	}
	if len(b.Periods) == 0 {
		return printRanking(cmd.OutOrStdout(), result, dir)
	}
	events := map[analyzer.Confidence]int{}
	for i := range result.Events {
		events[result.Events[i].Confidence]++
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "%s: %d high, %d medium and %d low events.\n", filepath.Dir(stage.Name),
		events[analyzer.High], events[analyzer.Medium], events[analyzer.Low])
	return err
}

// outcomeOf says whether the results of a finished plan count as whole.
func outcomeOf(b *batch.Batch) error {
	partial, err := b.Partial()
	if partial {
		return errIncomplete
	}
	return err
}

// printStatus sums each step over the periods.
func printStatus(w io.Writer, b *batch.Batch) error {
	type row struct {
		step               string
		done, failed, left int
	}
	var rows []row
	var notes []string
	for _, stage := range b.Stages {
		if !slices.ContainsFunc(rows, func(r row) bool { return r.step == stage.Step }) {
			rows = append(rows, row{step: stage.Step})
		}
		sum := &rows[slices.IndexFunc(rows, func(r row) bool { return r.step == stage.Step })]
		missing := b.Missing(stage)
		sum.done += stage.Tasks - len(missing)
		for _, task := range missing {
			why := b.Failure(stage, task)
			if why == "" {
				sum.left++
				continue
			}
			sum.failed++
			notes = append(notes, notation.Printable(fmt.Sprintf("%s %d: %s", stage.Name, task, why))+"\n")
		}
	}
	if finished, all := b.Finished(); all > 1 {
		notes = append(notes, fmt.Sprintf("%d of %d periods are finished.\n", finished, all))
	}
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, "STAGE\tDONE\tFAILED\tLEFT")
	for _, r := range rows {
		fmt.Fprintf(columns, "%s\t%d\t%d\t%d\n", r.step, r.done, r.failed, r.left)
	}
	fmt.Fprint(columns, strings.Join(notes, ""))
	return columns.Flush()
}

// warnOfUnfinished tells of folders whose plan has periods that are still to come.
func warnOfUnfinished(cmd *cobra.Command, dirs ...string) {
	for _, dir := range dirs {
		if _, err := os.Stat(filepath.Join(dir, batch.PeriodsDir)); err != nil {
			continue
		}
		b, err := batch.Open(dir, 0)
		if err != nil {
			continue
		}
		if finished, all := b.Finished(); finished < all {
			warn(cmd, fmt.Sprintf("%s: only %d of %d periods are finished", dir, finished, all))
		}
	}
}
