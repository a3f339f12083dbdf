package main

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"leakscan/internal/input/fetch"
	"leakscan/internal/input/notation"
	"leakscan/internal/results"
)

type fetchFlags struct {
	fetch.Window
	collectors               []fetch.Collector
	caida, sideFiles, dryRun bool
}

func newFetchCommand() *cobra.Command {
	var f fetchFlags
	cmd := &cobra.Command{
		Use:   "fetch --collector NAME --from TIME --to TIME -o DIR",
		Short: "Download a window from RouteViews or RIPE RIS",
		Long: `Download the table dump before a window and the updates from there to its end.
Files keep the archive's names and folders, and are fetched only once. What the
archive lacks is told in warnings.`,
		Example: `  leakscan fetch --collector rrc06 --from "2017-08-25 03:00" --to "2017-08-25 04:00" \
    --side-files -o data
  leakscan scan data --side-files data -o out
  leakscan fetch --collector route-views2,rrc00 --from 2019-06-24 --to 2019-06-25 --dry-run -o data`,
		Args: cobra.NoArgs,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.Var(parsedFlag{"NAME", f.addCollectors}, "collector",
		"such as rrc06, route-views2 or route-views.linx (repeatable)")
	flags.Var(oneOf(&f.From, "TIME", notation.ParseTime), "from", "the window's start (UTC)")
	flags.Var(oneOf(&f.To, "TIME", notation.ParseTime), "to", "its end")
	dir := addOutput(cmd, "`DIR` for the files")
	flags.BoolVar(&f.UpdatesOnly, "updates-only", false, "leave the table dump out")
	flags.BoolVar(&f.sideFiles, "side-files", false,
		"also fetch the relationships, organisations and RPKI data of the window, for scan --side-files DIR")
	flags.BoolVar(&f.caida, "caida", false, "of those, fetch only CAIDA's relationships")
	flags.BoolVar(&f.dryRun, "dry-run", false, "list the files and their sizes, and fetch nothing")
	flags.Var(oneOf(&f.Mirror, "URL", parseBase), "mirror", "replaces every base address that has no flag of its own")
	flags.Var(oneOf(&f.CAIDAMirror, "URL", parseBase), "caida-mirror", "replaces those of CAIDA's files")
	flags.Var(oneOf(&f.RPKIMirror, "URL", parseBase), "rpki-mirror", "replaces that of RIPE NCC's RPKI archive")
	for _, name := range []string{"collector", "from", "to"} {
		_ = cmd.MarkFlagRequired(name)
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if f.To.Before(f.From) {
			return usageError{errors.New("--to is before --from")}
		}
		return f.run(cmd, *dir)
	}
	return cmd
}

func (f *fetchFlags) addCollectors(list string) error {
	for name := range strings.SplitSeq(list, ",") {
		collector, err := fetch.ParseCollector(name)
		if err != nil {
			return err
		}
		if !slices.Contains(f.collectors, collector) {
			f.collectors = append(f.collectors, collector)
		}
	}
	return nil
}

func parseBase(text string) (string, error) {
	base, err := url.Parse(text)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Host == "" {
		return "", errors.New("want an http or https address")
	}
	return strings.TrimRight(text, "/"), nil
}

// A fetching is one run of fetch. It goes on after a fault, so that one collector or file costs no other.
type fetching struct {
	*fetch.Client
	cmd    *cobra.Command
	bar    *progress
	faults []error
}

func (f *fetchFlags) run(cmd *cobra.Command, dir string) error {
	r := &fetching{cmd: cmd, bar: newProgress(cmd)}
	defer r.bar.clear()
	var warning sync.Mutex
	r.Client = fetch.NewClient(dir, func(text string) {
		warning.Lock()
		defer warning.Unlock()
		warn(cmd, text)
	})
	var files []fetch.File
	add := func(listed []fetch.File, err error) {
		files = append(files, listed...)
		r.faults = append(r.faults, err)
	}
	for _, collector := range f.collectors {
		add(r.List(cmd.Context(), collector, f.Window))
	}
	if len(files) == 0 {
		return errors.Join(r.faults...)
	}
	if f.caida || f.sideFiles {
		add(r.Relationships(cmd.Context(), f.Window))
	}
	if f.sideFiles {
		add(r.Organisations(cmd.Context(), f.Window))
		add(r.RPKI(cmd.Context(), f.Window))
	}
	wanted := slices.DeleteFunc(slices.Clone(files), r.Has)
	report := r.download
	if f.dryRun {
		report = r.listSizes
	}
	summary, err := report(wanted)
	if err != nil {
		return err
	}
	r.bar.clear()
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s; %d were there already.\n", summary, len(files)-len(wanted))
	return cmp.Or(r.outcome(), err)
}

// forEach runs a function for some files at a time, and returns its error for each.
func forEach(files []fetch.File, do func(i int) error) []error {
	var group errgroup.Group
	group.SetLimit(fetch.Connections)
	faults := make([]error, len(files))
	for i := range files {
		group.Go(func() error {
			faults[i] = do(i)
			return nil
		})
	}
	_ = group.Wait()
	return faults
}

func (r *fetching) sizes(files []fetch.File) (sizes []int64, total int64, faults []error) {
	sizes = make([]int64, len(files))
	faults = forEach(files, func(i int) (err error) {
		sizes[i], err = r.Size(r.cmd.Context(), files[i])
		return err
	})
	for _, size := range sizes {
		total += max(size, 0)
	}
	return sizes, total, faults
}

func (r *fetching) listSizes(files []fetch.File) (summary string, _ error) {
	sizes, total, faults := r.sizes(files)
	r.faults = append(r.faults, faults...)
	for i, size := range sizes {
		fmt.Fprintf(r.cmd.OutOrStdout(), "%12d  %s\n", size, files[i].Path)
	}
	return fmt.Sprintf("Would fetch %s, %.1f MB", notation.Count(len(files), "file"), float64(total)/1e6), nil
}

func (r *fetching) download(files []fetch.File) (summary string, _ error) {
	if err := results.CheckWritable(r.Dir); err != nil {
		return "", err
	}
	var total int64
	if r.bar.out != nil {
		_, total, _ = r.sizes(files)
	}
	progress := func(bytes int) { r.bar.add("fetch", int64(bytes), total, true) }
	faults := forEach(files, func(i int) error { return r.Download(r.cmd.Context(), files[i], progress) })
	faults = slices.DeleteFunc(faults, func(err error) bool { return err == nil })
	r.faults = append(r.faults, faults...)
	return fmt.Sprintf("Fetched %s into %s", notation.Count(len(files)-len(faults), "file"),
		notation.Printable(r.Dir)), nil
}

// outcome fails for what another try may mend. What the archive lacks only makes the result incomplete.
func (r *fetching) outcome() (err error) {
	var failures []error
	for _, fault := range r.faults {
		if errors.Is(fault, fetch.ErrMissing) {
			r.Warn(fault.Error())
			err = errIncomplete
		} else if fault != nil {
			failures = append(failures, fault)
		}
	}
	if len(failures) > 0 {
		return fmt.Errorf("%w\nThe other files are in place; run the command again to fetch the rest",
			errors.Join(failures...))
	}
	return err
}
