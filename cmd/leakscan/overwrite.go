package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"leakscan/internal/input/sidefile"
	"leakscan/internal/results"
)

// notInputs are the flags whose values may be paths, and yet name nothing that must be kept.
var notInputs = []string{"output", "baseline", "save-baseline", "temp-dir", "format", "collector"}

// keepInputs refuses a command line that would overwrite one of the paths, or a file that a flag
// names for reading. Files are compared, not names, so links and other spellings are caught too.
func keepInputs(cmd *cobra.Command, paths ...string) error {
	named := map[string][]string{}
	cmd.Flags().Visit(func(flag *pflag.Flag) { named[flag.Name] = valuesOf(flag) })
	outputs := replacedBy(named["output"]...)
	if stdout, isFile := cmd.OutOrStdout().(*os.File); isFile {
		outputs = appendRegular(outputs, stdout.Stat)
	}
	if err := keep(named["baseline"], outputs); err != nil {
		return err
	}
	// A scan may save its baseline in place of the one that it started from, but of nothing else.
	outputs = append(outputs, replacedBy(named["save-baseline"]...)...)
	paths = slices.Clone(paths)
	for _, name := range slices.Sorted(maps.Keys(named)) {
		if !slices.Contains(notInputs, name) {
			paths = append(paths, named[name]...)
			paths = append(paths, filesInside(named[name], named["output"])...)
		}
	}
	return keep(paths, outputs)
}

// keepOutOf refuses inputs that are, or lie in, one of the named files and folders of dir, which will be replaced.
func keepOutOf(inputs []string, dir string, names ...string) error {
	var outputs []os.FileInfo
	for _, name := range names {
		files, _ := sidefile.List(filepath.Join(dir, name))
		outputs = append(outputs, replacedBy(files...)...)
	}
	return keep(inputs, outputs)
}

// filesInside lists the files that lie in one of the folders, and so are read with it.
func filesInside(folders, files []string) (inside []string) {
	for _, folder := range folders {
		for _, file := range files {
			absoluteFolder, _ := filepath.Abs(folder)
			absoluteFile, _ := filepath.Abs(file)
			if folder != "" && strings.HasPrefix(absoluteFile, absoluteFolder+string(filepath.Separator)) {
				inside = append(inside, file)
			}
		}
	}
	return inside
}

func valuesOf(flag *pflag.Flag) []string {
	if list, isList := flag.Value.(pflag.SliceValue); isList {
		return list.GetSlice()
	}
	return []string{flag.Value.String()}
}

// replacedBy lists the files that exist and that writing to the paths would replace. In a folder
// those are the results of a scan.
func replacedBy(paths ...string) (files []os.FileInfo) {
	for _, path := range paths {
		candidates := []string{path}
		entries, _ := os.ReadDir(path)
		for _, entry := range entries {
			if results.Owns(entry.Name()) {
				candidates = append(candidates, filepath.Join(path, entry.Name()))
			}
		}
		for _, candidate := range candidates {
			files = appendRegular(files, func() (os.FileInfo, error) { return os.Stat(candidate) })
		}
	}
	return files
}

func appendRegular(files []os.FileInfo, stat func() (os.FileInfo, error)) []os.FileInfo {
	if info, err := stat(); err == nil && info.Mode().IsRegular() {
		return append(files, info)
	}
	return files
}

// keep refuses outputs that are among the inputs. An input may be a glob, or - for standard input.
func keep(inputs []string, outputs []os.FileInfo) error {
	if len(outputs) == 0 {
		return nil
	}
	for _, input := range inputs {
		matches, _ := filepath.Glob(input)
		for _, path := range append(matches, input) {
			info, err := os.Stat(path)
			if path == "-" {
				info, err = os.Stdin.Stat()
			}
			if err == nil &&
				slices.ContainsFunc(outputs, func(out os.FileInfo) bool { return os.SameFile(info, out) }) {
				return usageError{fmt.Errorf("%s is an input, and would be overwritten: choose another output", path)}
			}
		}
	}
	return nil
}
