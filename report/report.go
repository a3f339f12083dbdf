// Package report writes the result of a scan into a folder: its tables as Parquet,
// Arrow, CSV or JSON lines, summary.json and report.html.
package report

import (
	"context"
	"io"
	"iter"
	"path/filepath"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"leakscan/analyzer"
	"leakscan/internal/results"
	"leakscan/internal/results/page"
	"leakscan/internal/results/query"
	"leakscan/internal/results/table"
	"leakscan/internal/scratch"
)

// Options say how to write.
type Options struct {
	Formats   []string // of parquet, csv, arrow and jsonl; by default, parquet
	Arguments []string // recorded with the results
	// Parts, if set, is a folder that WritePart has filled. The Parquet of leaks and
	// routes is then a folder of those parts under the table's usual name.
	Parts string
}

// Write replaces the results in a folder, which it makes if need be. If it fails,
// earlier results are untouched.
func Write(ctx context.Context, dir string, r *analyzer.Result, o Options) error {
	formats, err := table.ParseFormats(o.Formats...)
	if err != nil {
		return err
	}
	return results.Replace(ctx, dir, results.OwnFiles(), func(staging string) error {
		if err := writeTables(ctx, staging, r, formats, o); err != nil {
			return err
		}
		return writePage(ctx, staging, r.Periods)
	})
}

// writePage makes the page from the tables, just as a page of many folders is made.
func writePage(ctx context.Context, dir string, periods []analyzer.Period) error {
	scan, err := results.OpenScan(dir)
	if err != nil {
		return err
	}
	scan.KnownPeriods = periods
	return scratch.Create(filepath.Join(dir, results.PageFile), func(out io.Writer) error {
		return page.Write(ctx, out, query.Study{scan})
	})
}

// writeTables writes the tables and the summary.
func writeTables(ctx context.Context, dir string, r *analyzer.Result, formats []table.Format, o Options) error {
	group, ctx := errgroup.WithContext(ctx)
	w := writer{ctx, group, dir, formats, results.Notes(o.Arguments), make(chan struct{}, runtime.GOMAXPROCS(0))}
	big := w // for the tables that come in parts
	if o.Parts != "" && slices.Contains(formats, table.Parquet) {
		big.formats = slices.DeleteFunc(slices.Clone(formats), func(f table.Format) bool { return f == table.Parquet })
		for _, t := range bigTables(r) {
			group.Go(func() error { return linkParts(o.Parts, dir, t.Name, r.Parts) })
		}
	}
	group.Go(func() error {
		digest, err := big.saveLeaks(r)
		if err != nil {
			return err
		}
		group.Go(func() error { return save(w, &results.Prefixes, table.Rows(digest.Prefixes())) })
		saveAside(w, &results.Spread, table.Rows(digest.Spread()))
		return save(w, &results.ASes, results.ASRows(r, digest.OnPaths))
	})
	if r.AllRoutes {
		saveAside(big, &results.Routes, allParts(r.Parts, r.Routes))
	}
	saveAside(w, &results.Relationships, results.RelationshipRows(r.Periods))
	saveAside(w, &results.Events, results.EventRows(r))
	saveAside(w, &results.Victims, results.VictimRows(r.Events))
	saveAside(w, &results.Timeline, results.TimelineRows(r.Events))
	saveAside(w, &results.Features, results.FeatureRows(r.Events))
	saveAside(w, &results.Peers, table.Rows(r.Peers))
	saveAside(w, &results.Signals, table.Rows(r.Signals))
	group.Go(func() error { return results.Summarise(r, o.Arguments).Save(dir) })
	return group.Wait()
}

// A writer writes files side by side.
type writer struct {
	ctx     context.Context
	group   *errgroup.Group
	dir     string
	formats []table.Format
	notes   table.Metadata
	busy    chan struct{} // has a place for each core, since more tables at once would only take more memory
}

func save[R any](w writer, s *table.Schema[R], rows iter.Seq2[*R, error]) error {
	w.busy <- struct{}{}
	defer func() { <-w.busy }()
	return s.Save(w.dir, s.Name, w.formats, until(w.ctx, rows), w.notes)
}

func saveAside[R any](w writer, s *table.Schema[R], rows iter.Seq2[*R, error]) {
	w.group.Go(func() error { return save(w, s, rows) })
}

// saveLeaks digests the leaks in the same pass that writes them.
func (w writer) saveLeaks(r *analyzer.Result) (*results.Digest, error) {
	events := make([]*analyzer.Event, len(r.Events))
	for i := range events {
		events[i] = &r.Events[i]
	}
	digest := results.NewDigest(events)
	rows := allParts(r.Parts, r.Leaks)
	if len(w.formats) == 0 {
		return digest, digest.AddAll(until(w.ctx, rows))
	}
	return digest, save(w, &results.Leaks, digest.Passing(rows))
}

// until ends rows with the error of a context.
func until[R any](ctx context.Context, rows iter.Seq2[*R, error]) iter.Seq2[*R, error] {
	return func(yield func(*R, error) bool) {
		for row, err := range rows {
			if err == nil {
				err = ctx.Err()
			}
			if !yield(row, err) {
				return
			}
		}
	}
}
