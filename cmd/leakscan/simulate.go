package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"leakscan/internal/input/notation"
	"leakscan/internal/results"
	"leakscan/internal/results/table"
	"leakscan/internal/simulate"
	"leakscan/internal/simulate/plant"
	"leakscan/mrtread"
	"leakscan/relations"
)

// simulateFlags are the flags of simulate.
type simulateFlags struct {
	simulate.Options
	dir      *string
	scored   string
	topology string

	into       []string
	truth      relations.Files
	lookAlikes int
	runs       int
}

func newSimulateCommand() *cobra.Command {
	f := simulateFlags{Options: simulate.Defaults}
	f.Deployed = map[simulate.Signal]float64{}
	cmd := &cobra.Command{
		Use:   "simulate [--into ARCHIVE...] -o DIR",
		Short: "Make up an archive with known leaks, or plant them into a real one",
		Example: `  leakscan simulate -o sim --seed 7 --deploy otc=0.3 --deploy aspa=0.1
  leakscan simulate -o sim --score out
  leakscan simulate -o big --topology 20250901.as-rel.txt.bz2 --peers 30 --prefixes 15 --duration 0
  leakscan simulate --into data --relationships 20250901.as-rel.txt.bz2 --leaks 60 -o sim`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(f.into) > 0 {
				return nil // a shell's glob makes several of one --into
			}
			return cobra.NoArgs(cmd, args)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	f.dir = addOutput(cmd, "`DIR` for the archive, its side files and answers.csv")
	flags.Uint64Var(&f.Seed, "seed", f.Seed, "the same seed and flags give the same files")
	flags.IntVar(&f.Leaks, "leaks", f.Leaks, "leaks; the six types take turns")
	flags.StringVar(&f.scored, "score", "",
		"simulate nothing, but hold the events in this result `DIR` against the answers")
	madeUp := f.madeUpFlags()
	planting := f.plantingFlags()
	flags.AddFlagSet(madeUp)
	flags.AddFlagSet(planting)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case f.scored != "":
			return printScore(cmd.OutOrStdout(), *f.dir, f.scored)
		case len(f.into) > 0:
			if err := refuseFlags(madeUp, "does not go with --into"); err != nil {
				return err
			}
			return f.plant(cmd, append(f.into, args...))
		}
		if err := refuseFlags(planting, "needs --into"); err != nil {
			return err
		}
		return f.makeUp(cmd)
	}
	return cmd
}

func (f *simulateFlags) madeUpFlags() *pflag.FlagSet {
	flags := &pflag.FlagSet{}
	flags.StringVar(&f.topology, "topology", "", "route over this CAIDA as-rel `FILE` instead of a generated topology")
	flags.IntVar(&f.ASes, "ases", f.ASes, "ASes of the generated topology")
	flags.Float64Var(&f.Prefixes, "prefixes", f.Prefixes, "prefixes of an AS, on average")
	flags.IntVar(&f.Collectors, "collectors", f.Collectors, "collectors")
	flags.IntVar(&f.Peers, "peers", f.Peers, "peers, over all collectors")
	flags.Float64Var(&f.PartialFeeds, "partial-feeds", f.PartialFeeds,
		"share of the peers that send only customers' routes")
	flags.Var(oneOf(&f.Start, "TIME", notation.ParseTime), "start",
		"when the archive starts (default "+f.Start.Format(time.DateOnly)+")")
	flags.DurationVar(&f.Duration, "duration", f.Duration, "of the updates; 0 for a table dump alone")
	flags.BoolVar(&f.UpdatesOnly, "updates-only", false, "leave the table dump out")
	flags.IntVar(&f.Noise, "noise", f.Noise, "fail-overs, outages, origin moves, resets and the like")
	flags.Float64Var(&f.Hidden, "hidden", f.Hidden, "share of the peerings that as-rel.txt lacks")
	flags.Float64Var(&f.Mislabelled, "mislabelled", f.Mislabelled, "share of the links that it labels wrongly")
	deploy := parsedFlag{"SIGNAL=SHARE", func(text string) error { return parseDeployment(f.Deployed, text) }}
	flags.Var(deploy, "deploy",
		fmt.Sprintf("let a share of the ASes set a signal: all, or one of %s (repeatable)", simulate.Signals))
	return flags
}

func (f *simulateFlags) plantingFlags() *pflag.FlagSet {
	flags := &pflag.FlagSet{}
	flags.StringArrayVar(&f.into, "into", nil, "plant into this real `ARCHIVE`: files, folders or globs")
	flags.IntVar(&f.lookAlikes, "look-alikes", f.Leaks, "with --into: harmless changes that resemble leaks")
	flags.StringArrayVar(&f.truth.Relationships, "relationships", nil,
		"with --into: take this CAIDA as-rel `FILE` as true, instead of inferring (repeatable)")
	flags.StringVar(&f.truth.Siblings, "siblings", "", "with --relationships: CAIDA's as-org2info `FILE`")
	flags.IntVar(&f.runs, "runs", 1, "with --into: plant with `N` seeds from --seed on, each into DIR/seed-SEED")
	return flags
}

// refuseFlags fails if one of some flags was given.
func refuseFlags(flags *pflag.FlagSet, reason string) (err error) {
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed && err == nil {
			err = usageError{fmt.Errorf("--%s %s", flag.Name, reason)}
		}
	})
	return err
}

func (f *simulateFlags) makeUp(cmd *cobra.Command) (err error) {
	if err := f.Validate(); err != nil {
		return usageError{err}
	}
	if f.topology != "" {
		if err := keepOutOf([]string{f.topology}, *f.dir, simulate.OwnNames...); err != nil {
			return err
		}
		f.Topology, err = relations.Load(relations.Files{Relationships: []string{f.topology}})
		if err != nil {
			return err
		}
	}
	answers, arguments, err := simulate.Run(cmd.Context(), *f.dir, f.Options)
	if err != nil {
		return err
	}
	if f.Duration > 0 {
		warnOfUnplaced(cmd, len(answers), f.Leaks, "leaks")
	}
	return printScanCommand(cmd, fmt.Sprintf("Made %d leaks", len(answers)), arguments)
}

func (f *simulateFlags) plant(cmd *cobra.Command, archives []string) error {
	o := plant.Options{Seed: f.Seed, Leaks: f.Leaks, LookAlikes: f.lookAlikes}
	if err := o.Validate(); err != nil {
		return usageError{err}
	}
	if f.runs < 1 {
		return usageError{errors.New("--runs must be at least 1")}
	}
	if f.truth.Siblings != "" && len(f.truth.Relationships) == 0 {
		return usageError{errors.New("--siblings needs --relationships")}
	}
	archive, err := f.readArchive(cmd, archives)
	if err != nil {
		return err
	}
	for range f.runs {
		dir := *f.dir
		if cmd.Flags().Changed("runs") {
			dir = filepath.Join(dir, fmt.Sprint("seed-", o.Seed))
		}
		answers, err := archive.Plant(cmd.Context(), dir, o)
		if err != nil {
			return err
		}
		var counts simulate.Score
		counts.Add(answers, nil)
		warnOfUnplaced(cmd, counts.Leaks, o.Leaks, "leaks")
		warnOfUnplaced(cmd, counts.LookAlikes, o.LookAlikes, "look-alikes")
		done := fmt.Sprintf("Planted %d leaks and %d look-alikes", counts.Leaks, counts.LookAlikes)
		arguments := slices.Concat(archives, []string{filepath.Join(dir, plant.UpdatesDir)})
		if err := printScanCommand(cmd, done, arguments); err != nil {
			return err
		}
		o.Seed++
	}
	return nil
}

func (f *simulateFlags) readArchive(cmd *cobra.Command, archives []string) (*plant.Archive, error) {
	inputs, err := mrtread.Find(archives...)
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, input := range inputs {
		paths = append(paths, input.Path)
	}
	replaced := plant.UpdatesDir
	if cmd.Flags().Changed("runs") {
		replaced = filepath.Join("seed-*", replaced)
	}
	if err := cmp.Or(keepOutOf(paths, *f.dir, replaced), results.CheckWritable(*f.dir)); err != nil {
		return nil, err
	}
	var truth *relations.Graph
	if len(f.truth.Relationships) > 0 {
		truth, err = relations.Load(f.truth)
		if err != nil {
			return nil, err
		}
	}
	archive, err := plant.Read(cmd.Context(), inputs, truth)
	if err != nil {
		return nil, err
	}
	for _, warning := range archive.Warnings {
		warn(cmd, warning)
	}
	return archive, nil
}

func warnOfUnplaced(cmd *cobra.Command, placed, wanted int, what string) {
	if placed < wanted {
		warn(cmd, fmt.Sprintf("only %d of %d %s could be placed where the peers see them", placed, wanted, what))
	}
}

func printScanCommand(cmd *cobra.Command, done string, arguments []string) error {
	words := notation.Printable(notation.ShellWords(arguments...))
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "%s. To find them:\n  leakscan scan %s -o out\n", done, words)
	return err
}

func parseDeployment(shares map[simulate.Signal]float64, text string) error {
	name, value, _ := strings.Cut(text, "=")
	share, err := strconv.ParseFloat(value, 64)
	isKnown := name == "all" || slices.Contains(simulate.Signals, simulate.Signal(name))
	if err != nil || !isKnown || !(share >= 0 && share <= 1) {
		return fmt.Errorf("want all or one of %s, then = and a share from 0 to 1", simulate.Signals)
	}
	for _, signal := range simulate.Signals {
		if name == "all" || name == string(signal) {
			shares[signal] = share
		}
	}
	return nil
}

func printScore(w io.Writer, simulation, dir string) error {
	answers, err := table.Collect(simulate.Answers.Load(simulation))
	if err != nil {
		return err
	}
	folder, err := results.Open(dir)
	if err != nil {
		return err
	}
	var score simulate.Score
	score.Add(answers, folder.Events)
	for _, a := range score.Missed {
		fmt.Fprintf(w, "missed: type %d by AS%d at %s, %s, %s\n", a.Type, a.Leaker,
			a.Start.Format(time.DateTime), notation.Count(a.Prefixes, "prefix"), notation.Count(a.Peers, "peer"))
	}
	for _, e := range score.False {
		fmt.Fprintf(w, "false: %s, type %d, score %.0f\n", notation.Printable(e.ID), e.Type, e.Score)
	}
	for _, a := range score.Fooled {
		fmt.Fprintf(w, "taken for a leak: %s by AS%d at %s\n", notation.Printable(a.Kind), a.Leaker,
			a.Start.Format(time.DateTime))
	}
	if score.LookAlikes > 0 {
		fmt.Fprintf(w,
			"%d of %d look-alikes were taken for leaks. Other false events may be the archive's own leaks.\n",
			len(score.Fooled), score.LookAlikes)
	}
	_, err = fmt.Fprintf(w, "Found %d of %d leaks; %d of %d medium and high events are true.\n",
		score.Leaks-len(score.Missed), score.Leaks, score.Events-len(score.False), score.Events)
	return err
}
