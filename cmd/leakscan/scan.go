package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"leakscan/analyzer"
	"leakscan/internal/input/notation"
	"leakscan/internal/results"
	"leakscan/internal/results/explain"
	"leakscan/internal/results/query"
	"leakscan/report"
)

func newScanCommand() *cobra.Command {
	var flags scanFlags
	cmd := &cobra.Command{
		Use:   "scan INPUT... -o DIR",
		Short: "Find the leaks in archives, and write them as tables and a report",
		Long: `Find the leaks in MRT archives, and write them into DIR as tables and a report.

An INPUT is a file, a tar file, a folder, a glob, or - for standard input, packed
or not, in any order. Besides MRT, the text of bgpdump -m, bgpreader, RIPEstat and
RIS Live is read. Relationships that no file supplies are inferred from the archive.

Exit codes: 0 done, 1 failed, 2 wrong usage, 3 results written but incomplete.`,
		Example: `  leakscan scan data/rrc06 -o out
  leakscan scan 'data/*.bz2' --relationships 20170801.as-rel.txt.bz2 -o out --format parquet,csv
  leakscan scan data --rpki rpki.json --asn 15169 --min-confidence low -o out`,
		Args: cobra.MinimumNArgs(1),
	}
	dir := addOutput(cmd, "`DIR` for the results")
	flags.addAll(cmd.Flags())
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return scan(cmd, &flags, args, *dir, func(*analyzer.Result) {})
	}
	return cmd
}

// scan lets amend change the result before it is written.
func scan(cmd *cobra.Command, flags *scanFlags, args []string, dir string, amend func(*analyzer.Result)) (err error) {
	inputs, err := flags.findInputs(cmd, args)
	if err != nil {
		return err
	}
	if err := results.CheckWritable(dir); err != nil {
		return err
	}
	bar := flags.showProgress(cmd)
	result, err := analyzer.Scan(cmd.Context(), inputs, flags.Options)
	bar.clear()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, result.Close()) }()
	amend(result)
	options := report.Options{Formats: flags.Formats, Arguments: argumentsOf(cmd)}
	if err := report.Write(cmd.Context(), dir, result, options); err != nil {
		return err
	}
	if err := result.SaveBaseline(); err != nil {
		return err
	}
	return errors.Join(flags.outcome(cmd, result), result.Close(), printRanking(cmd.OutOrStdout(), result, dir))
}

const rankedEvents = 10

func printRanking(w io.Writer, r *analyzer.Result, dir string) error {
	out := bufio.NewWriter(w)
	t := explain.Terminal{Out: out}
	s := results.Summarise(r, nil)
	t.Line(fmt.Sprintf("Read %d announcements, %d withdrawals and %d table entries from %s in %s.",
		s.Announcements, s.Withdrawals, s.RIBEntries, notation.Count(len(r.Peers), "peer"),
		notation.Count(len(r.Files), "file")))
	t.Line(fmt.Sprintf("Events: %d high, %d medium, %d low.",
		s.Events[analyzer.High], s.Events[analyzer.Medium], s.Events[analyzer.Low]))
	var highest []*query.Event
	for e, err := range results.EventRows(r) {
		if err != nil {
			return err
		}
		highest = append(highest, &query.Event{Event: e})
		if len(highest) == rankedEvents {
			break
		}
	}
	if len(highest) > 0 {
		t.Line("")
		t.Events(highest, false)
	}
	t.Paragraph(fmt.Sprintf("The tables are in %s. Open %s to explore them.", dir,
		filepath.Join(dir, results.PageFile)))
	return out.Flush()
}
