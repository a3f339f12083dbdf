package fetch

import (
	"context"
	"fmt"
	"slices"
	"sort"
	"strings"
	"time"
)

const (
	// No file of updates covers more than this.
	longestFile = 30 * time.Minute
	// A table dump is looked for this far before a window, and warned of if it is older than usual.
	oldestDump = 31 * 24 * time.Hour
	usualDump  = 24 * time.Hour
	// An empty stream of gzip or bzip2 has fewer bytes than this, and one with a record has more.
	smallestDump = 50
	// Of the gaps in one collector's updates, so many are listed.
	mostGaps = 5
)

// A Window is what to fetch.
type Window struct {
	From, To    time.Time
	UpdatesOnly bool
	Mirrors
}

// Mirrors replace the archives' base addresses. They do not end in a slash.
type Mirrors struct {
	Mirror      string // for each that has none of its own
	CAIDAMirror string
	RPKIMirror  string
}

const minuteLayout = "2006-01-02 15:04"

func (w Window) String() string {
	return w.From.Format(minuteLayout) + " to " + w.To.Format(minuteLayout)
}

// List finds the last table dump at or before the window, and the updates from there to the window's end. If no
// file lies in the window, the error wraps ErrMissing.
func (c *Client) List(ctx context.Context, collector Collector, w Window) (files []File, err error) {
	a := collectorArchive{c, collector, w.Mirror}
	start := w.From
	if !w.UpdatesOnly {
		files, err = a.dumpFor(ctx, w)
		if err != nil {
			return nil, err
		}
	}
	if len(files) > 0 && files[0].time.Before(start) {
		start = files[0].time
	}
	listed, err := a.list(ctx, updates, start, w.To)
	if err != nil {
		return nil, err
	}
	wanted := covering(listed, start, w.To)
	files = append(files, wanted...)
	if !slices.ContainsFunc(files, func(f File) bool { return w.From.Sub(f.time) < longestFile }) {
		return nil, a.nothingIn(w, listed)
	}
	switch {
	case w.UpdatesOnly:
	case len(files) == len(wanted):
		c.warnf("%s has no table dump in the month before the window %s; the updates come without one", collector, w)
	case files[0].time.After(w.From):
		c.warnf("%s has no table dump in the month before the window %s; %s is its first", collector, w, files[0].Path)
	case w.From.Sub(start) > usualDump:
		c.warnf("%s has no table dump after %s; all updates since then are fetched", collector, files[0].Path)
	}
	a.warnOfGaps(wanted, start, w.To, longestStep(listed))
	return files, nil
}

// dumpFor returns the last dump at or before the window that is not empty, or else the first inside it, or none.
func (a collectorArchive) dumpFor(ctx context.Context, w Window) ([]File, error) {
	listed, err := a.list(ctx, dumps, w.From.Add(-oldestDump), w.To)
	if err != nil {
		return nil, err
	}
	listed = slices.DeleteFunc(listed, func(f File) bool {
		return w.From.Sub(f.time) > oldestDump || f.time.After(w.From) && !f.time.Before(w.To)
	})
	slices.Reverse(listed[:countUpTo(listed, w.From)])
	for _, dump := range listed {
		// If the server will not tell the size, the download will show what is wrong.
		if exists, err := a.exists(ctx, dump, smallestDump); exists || err != nil {
			return []File{dump}, ctx.Err()
		}
		a.warnf("%s is empty or missing, and is passed over", dump.URL)
	}
	return nil, nil
}

// countUpTo counts the files, which are in order, that are not later than a time.
func countUpTo(files []File, at time.Time) int {
	return sort.Search(len(files), func(i int) bool { return files[i].time.After(at) })
}

// covering returns the files of updates from the one that covers a time up to, but not including, another.
func covering(listed []File, from, to time.Time) []File {
	first := countUpTo(listed, from)
	end := max(first, countUpTo(listed, to.Add(-time.Nanosecond)))
	if first > 0 && from.Sub(listed[first-1].time) < longestFile {
		first--
	}
	return listed[first:end]
}

func (a collectorArchive) nothingIn(w Window, listed []File) error {
	hint := "it has none around then, or the name is wrong"
	if before := countUpTo(listed, w.From); before > 0 {
		hint = "its last before that is " + listed[before-1].Path
	} else if len(listed) > 0 {
		hint = "its first after that is " + listed[0].Path
	}
	return fmt.Errorf("%s, %s: %w (%s)", a.name, w, ErrMissing, hint)
}

// longestStep is how far apart two files of a collector can start if none between them is missing.
func longestStep(listed []File) time.Duration {
	const enoughToTell = 8
	if len(listed) < enoughToTell {
		return longestFile
	}
	var steps []time.Duration
	for i, f := range listed[1:] {
		steps = append(steps, f.time.Sub(listed[i].time))
	}
	slices.Sort(steps)
	return min(steps[len(steps)/2]*7/4, longestFile)
}

func (a collectorArchive) warnOfGaps(files []File, from, to time.Time, step time.Duration) {
	var gaps []string
	previous := from
	for _, f := range append(slices.Clone(files), File{time: to}) {
		if f.time.Sub(previous) > step || len(files) == 0 {
			gaps = append(gaps, previous.Format(minuteLayout)+" and "+f.time.Format(minuteLayout))
		}
		previous = f.time
	}
	if len(gaps) > mostGaps {
		gaps = append(gaps[:mostGaps], fmt.Sprintf("and %d more", len(gaps)-mostGaps))
	}
	if len(gaps) > 0 {
		a.warnf("%s has gaps in its updates: no file starts between %s", a.name, strings.Join(gaps, "; "))
	}
}
