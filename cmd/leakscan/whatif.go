package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"leakscan/internal/input/notation"
	"leakscan/internal/input/rpki"
	"leakscan/internal/results"
	"leakscan/internal/results/table"
	"leakscan/internal/whatif"
)

type whatifFlags struct {
	scanFlags
	deployments []whatif.Deployment
	best        int
	compare     bool
}

func newWhatifCommand() *cobra.Command {
	var f whatifFlags
	cmd := &cobra.Command{
		Use:   "whatif DIR [--deploy MECHANISM[:WHO]]...",
		Short: "Say what share of each event a deployment would have stopped",
		Long: `Say what share of each event's routes a deployment would have stopped, and write
it into DIR as the table whatif. Each --deploy is tried on its own.

MECHANISM is otc, down-only, rlp, aspa, peerlock, irr or path-orf, or with ROAs
also roa-cone or rov. WHO is ASNs with commas between them, clique, top:N by
customer cone, or all (the default).`,
		Example: `  leakscan whatif out --compare
  leakscan whatif out --deploy otc:clique --deploy aspa:top:100
  leakscan whatif out --deploy roa-cone:701 --rpki rpki.json
  leakscan whatif out --deploy otc --best 5`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.Var(parsedFlag{"MECHANISM[:WHO]", f.addDeployment}, "deploy",
		"what to try (repeatable; default: each mechanism at all ASes)")
	flags.Var(oneOf(&f.best, "N", parseCount), "best", "deploy only at the N ASes of WHO that stop most")
	flags.BoolVar(&f.compare, "compare", false,
		"set all mechanisms side by side, at the clique, the top 100 and all ASes")
	f.addRPKI(flags)
	f.addSideFolder(flags)
	f.addFormats(flags)
	cmd.MarkFlagsMutuallyExclusive("compare", "deploy")
	cmd.MarkFlagsMutuallyExclusive("compare", "best")
	return cmd
}

func (f *whatifFlags) addDeployment(text string) error {
	deployment, err := whatif.Parse(text)
	f.deployments = append(f.deployments, deployment)
	return err
}

func (f *whatifFlags) run(cmd *cobra.Command, dir string) error {
	formats, err := table.ParseFormats(f.Formats...)
	if err != nil {
		return usageError{err}
	}
	if len(f.RPKI) == 0 && f.SideFiles == "" {
		if err := f.checkROAs(nil); err != nil {
			return err
		}
	}
	folder, err := results.Open(dir)
	if err != nil {
		return err
	}
	roas, err := f.loadROAs(cmd, folder.Summary.Start, folder.Summary.End)
	if err != nil {
		return err
	}
	study, err := whatif.New(folder, roas)
	if err != nil {
		return err
	}
	var outcomes [][]results.Outcome
	for _, deployment := range f.chosen(roas.HasROAs()) {
		outcomes = append(outcomes, study.Try(deployment, f.best))
	}
	err = results.Replace(cmd.Context(), dir, results.Files(results.Whatif.Name), func(staging string) error {
		rows := table.Rows(slices.Concat(outcomes...))
		return results.Whatif.Save(staging, results.Whatif.Name, formats, rows, results.Notes(argumentsOf(cmd)))
	})
	if err != nil {
		return err
	}
	if left := len(folder.Events) - len(outcomes[0]); left > 0 {
		const hint = "scan with --min-confidence low to include them"
		warn(cmd, fmt.Sprintf("%d events have no rows in leaks and are left out; %s", left, hint))
	}
	if f.compare {
		return printStages(cmd.OutOrStdout(), outcomes)
	}
	return printOutcomes(cmd.OutOrStdout(), outcomes)
}

func (f *whatifFlags) checkROAs(roas *rpki.Set) error {
	if at := slices.IndexFunc(f.deployments, whatif.Deployment.NeedsROAs); at >= 0 && !roas.HasROAs() {
		return usageError{fmt.Errorf("%s needs ROAs, from --rpki or --side-files", f.deployments[at].Mechanism())}
	}
	return nil
}

func (f *whatifFlags) loadROAs(cmd *cobra.Command, from, to time.Time) (*rpki.Set, error) {
	archive, err := rpki.Find(f.RPKI, f.SideFiles, false)
	if err != nil {
		return nil, err
	}
	roas, err := archive.Load(from, to)
	if err != nil {
		return nil, err
	}
	for _, warning := range roas.Warnings(from, to) {
		warn(cmd, warning)
	}
	return roas, f.checkROAs(roas)
}

func (f *whatifFlags) chosen(withROAs bool) []whatif.Deployment {
	switch {
	case f.compare:
		return whatif.Each(withROAs, whatif.Stages...)
	case len(f.deployments) == 0:
		return whatif.Each(withROAs, "all")
	}
	return f.deployments
}

// totalOf sums the rows of one deployment, of which there is at least one.
func totalOf(rows []results.Outcome) results.Outcome {
	total := results.Outcome{EventID: "all events", Mechanism: rows[0].Mechanism, DeployedAt: rows[0].DeployedAt}
	for _, row := range rows {
		total.Routes += row.Routes
		total.Stopped += row.Stopped
	}
	return total
}

// stoppedShare rounds neither a few routes to none, nor nearly all to all.
func stoppedShare(row results.Outcome) string {
	share := 100 * float64(row.Stopped) / float64(row.Routes)
	switch {
	case row.Stopped > 0 && share < 0.05:
		return "<0.1%"
	case row.Stopped < row.Routes && share >= 99.95:
		return ">99.9%"
	}
	return fmt.Sprintf("%.1f%%", share)
}

func printOutcomes(w io.Writer, outcomes [][]results.Outcome) error {
	const shownEvents = 3
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, "MECHANISM\tDEPLOYED AT\tEVENT\tROUTES\tSTOPPED")
	for _, rows := range outcomes {
		if len(rows) == 0 {
			continue
		}
		for _, row := range append([]results.Outcome{totalOf(rows)}, rows[:min(len(rows), shownEvents)]...) {
			fmt.Fprintf(columns, "%s\t%s\t%s\t%d\t%d (%s)\n", row.Mechanism, cmp.Or(row.DeployedAt, "nobody"),
				notation.Printable(row.EventID), row.Routes, row.Stopped, stoppedShare(row))
		}
	}
	return columns.Flush()
}

// printStages prints a table of mechanisms and stages for the highest event, and one for all events together.
func printStages(w io.Writer, outcomes [][]results.Outcome) error {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	printTable := func(pick func(rows []results.Outcome) results.Outcome) {
		first := pick(outcomes[0])
		fmt.Fprintf(columns, "Stopped, of the %d routes of %s:\n\n", first.Routes, notation.Printable(first.EventID))
		fmt.Fprintf(columns, "MECHANISM\t%s\n", strings.ToUpper(strings.Join(whatif.Stages, "\t")))
		for stages := range slices.Chunk(outcomes, len(whatif.Stages)) {
			fmt.Fprint(columns, stages[0][0].Mechanism)
			for _, rows := range stages {
				fmt.Fprint(columns, "\t", stoppedShare(pick(rows)))
			}
			fmt.Fprintln(columns)
		}
	}
	if len(outcomes[0]) == 0 {
		fmt.Fprintln(columns, "There are no leaked routes to stop.")
	} else {
		printTable(func(rows []results.Outcome) results.Outcome { return rows[0] })
	}
	if len(outcomes[0]) > 1 {
		fmt.Fprintln(columns)
		printTable(totalOf)
	}
	return columns.Flush()
}
