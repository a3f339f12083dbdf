// Package query searches and counts the events of one or many result folders. Folders and a filter
// come in; events, each id once, or their counts by a key go out.
package query

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"leakscan/internal/results"
)

// A Study is some scans, in the order in which they end. It has at least one.
type Study []*results.Scan

// Open opens result folders. A folder that is none stands for those below it.
func Open(dirs ...string) (Study, error) {
	var folders []string
	for _, given := range dirs {
		folders = append(folders, resultFolders(given)...)
	}
	opened := make(Study, len(folders))
	places := make([]string, len(folders))
	err := opened.Each(func(i int, _ *results.Scan) (err error) {
		opened[i], err = results.OpenScan(folders[i])
		places[i] = resolve(folders[i])
		return err
	})
	if err != nil {
		return nil, err
	}
	var study Study
	seen := map[string]bool{}
	for i, scan := range opened {
		if !seen[places[i]] {
			seen[places[i]] = true
			study = append(study, scan)
		}
	}
	// Of scans that end together, the one that saw more comes last.
	slices.SortFunc(study, func(a, b *results.Scan) int {
		return cmp.Or(a.End.Compare(b.End), b.Start.Compare(a.Start), cmp.Compare(a.Dir, b.Dir))
	})
	return study, nil
}

// resultFolders finds the result folders at or below a path. Without any it gives the path itself,
// which then fails to open.
func resultFolders(path string) (dirs []string) {
	_ = fs.WalkDir(os.DirFS(path), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Type().IsRegular() {
			return nil
		}
		dir := filepath.Join(path, name)
		hidden := name != "." && strings.HasPrefix(entry.Name(), ".")
		_, missing := os.Stat(filepath.Join(dir, results.SummaryFile))
		if !hidden && missing == nil {
			dirs = append(dirs, dir)
		}
		if entry.IsDir() && (hidden || missing == nil) {
			return fs.SkipDir
		}
		return nil
	})
	if len(dirs) == 0 {
		return []string{path}
	}
	return dirs
}

// resolve gives one spelling for all paths of a folder.
func resolve(dir string) string {
	absolute, _ := filepath.Abs(dir)
	target, _ := filepath.EvalSymlinks(absolute)
	return cmp.Or(target, dir)
}

// Span is the time from the first record of the study to its last; zero if it has none.
func (s Study) Span() (start, end time.Time) {
	for _, scan := range s {
		if !scan.Start.IsZero() && (start.IsZero() || scan.Start.Before(start)) {
			start = scan.Start
		}
	}
	return start, s[len(s)-1].End
}

// Each calls work for every scan, on all cores.
func (s Study) Each(work func(index int, scan *results.Scan) error) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, scan := range s {
		group.Go(func() error { return work(i, scan) })
	}
	return group.Wait()
}
