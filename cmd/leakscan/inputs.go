package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"leakscan/internal/batch"
	"leakscan/internal/input/notation"
	"leakscan/internal/results/table"
	"leakscan/mrtread"
)

// addReading adds what every command that reads archives takes.
func (f *scanFlags) addReading(flags *pflag.FlagSet) {
	flags.StringVar(&f.Collector, "collector", "", "the collector's `NAME`, instead of the one in each file's path")
	flags.Var(listOf(&f.ExcludePeers, "ASN|IP", parsePeer), "exclude-peer",
		"read as if this peer were not there (repeatable)")
	flags.BoolVar(&f.Strict, "strict", false, "exit with 3 if any record is damaged")
	flags.Var(oneOf(&f.Jobs, "N", parseCount), "jobs", "cores to use (default: all that the process may)")
}

// findInputs checks the flags, finds the files that the arguments name, and refuses to overwrite
// one of them or a side file.
func (f *scanFlags) findInputs(cmd *cobra.Command, args []string) ([]mrtread.Input, error) {
	_, formats := table.ParseFormats(f.Formats...)
	if err := errors.Join(formats, f.Validate(), checkWindow(f.Filter.From, f.Filter.To)); err != nil {
		return nil, usageError{err}
	}
	if first := slices.Index(args, "-"); first >= 0 && slices.Contains(args[first+1:], "-") {
		return nil, usageError{errors.New("standard input can be read only once")}
	}
	inputs, strays, err := mrtread.List(args...)
	if err != nil {
		return nil, err
	}
	paths := make([]string, len(inputs))
	for i := range inputs {
		paths[i] = inputs[i].Path
		if f.Collector != "" {
			inputs[i].Collector = f.Collector
			inputs[i].Renamed = true
		}
	}
	if err := keepInputs(cmd, paths...); err != nil {
		return nil, err
	}
	strays = f.withoutSideFiles(strays)
	if len(strays) > 0 {
		warn(cmd, notation.PassedOver(strays))
	}
	if from := f.Filter.From; !from.IsZero() && from.Equal(f.Filter.To) {
		warn(cmd, fmt.Sprintf("--from and --to are both %s UTC, so only that instant is selected",
			from.Format(time.DateTime)))
	}
	return inputs, nil
}

// withoutSideFiles drops the paths of the files that the flags have read, which are not passed over.
func (f *scanFlags) withoutSideFiles(paths []string) []string {
	if len(paths) == 0 {
		return nil
	}
	sideFiles, _ := batch.SideFilesOf(f.Options) // the scan tells of an error
	used := map[string]bool{}
	for _, path := range sideFiles {
		used[path] = true
	}
	return slices.DeleteFunc(paths, func(path string) bool {
		absolute, _ := filepath.Abs(path)
		return used[absolute]
	})
}
