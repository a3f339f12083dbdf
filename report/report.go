// Package report writes the result of a scan into a folder: its tables as Parquet,
// Arrow or CSV, summary.json and report.html.
package report

import (
	"context"
	"encoding/json"
	"io"
	"iter"
	"path/filepath"
	"slices"

	"golang.org/x/sync/errgroup"

	"leakscan/analyzer"
	"leakscan/internal/flat"
	"leakscan/internal/page"
	"leakscan/internal/resultdir"
	"leakscan/internal/schema"
	"leakscan/internal/table"
)

// Options say how to write.
type Options struct {
	Formats   []string // of parquet, csv and arrow; by default, parquet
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
	names := schema.Files(schema.Events.Name, schema.Leaks.Name, schema.Routes.Name, schema.Relationships.Name,
		schema.Peers.Name, schema.Signals.Name, schema.Timeline.Name, schema.Whatif.Name)
	return resultdir.Replace(ctx, dir, append(names, schema.PageFile, schema.SummaryFile), func(staging string) error {
		group, ctx := errgroup.WithContext(ctx)
		w := writer{ctx, group, staging, formats, schema.Notes(o.Arguments)}
		for _, big := range bigTables(r) {
			own := w
			if o.Parts != "" && slices.Contains(formats, table.Parquet) {
				own.formats = slices.DeleteFunc(slices.Clone(formats), func(f table.Format) bool { return f == table.Parquet })
				group.Go(func() error { return linkParts(o.Parts, staging, big.Name, r.Parts) })
			}
			save(own, big.Schema, big.all(r.Parts))
		}
		save(w, &schema.Relationships, schema.RelationshipRows(r.Periods))
		save(w, &schema.Events, table.Rows(r.Events))
		save(w, &schema.Timeline, timeline(r.Events))
		save(w, &schema.Peers, table.Rows(r.Peers))
		save(w, &schema.Signals, table.Rows(r.Signals))
		w.file(schema.PageFile, func(out io.Writer) error { return page.Write(out, r) })
		w.file(schema.SummaryFile, func(out io.Writer) error {
			encoder := json.NewEncoder(out)
			encoder.SetIndent("", "  ")
			return encoder.Encode(schema.Summarise(r, o.Arguments))
		})
		return group.Wait()
	})
}

// A writer writes files side by side.
type writer struct {
	ctx     context.Context
	group   *errgroup.Group
	dir     string
	formats []table.Format
	notes   table.Metadata
}

func (w writer) file(name string, fill func(io.Writer) error) {
	w.group.Go(func() error { return flat.Create(filepath.Join(w.dir, name), fill) })
}

func save[R any](w writer, s *table.Schema[R], rows iter.Seq2[*R, error]) {
	w.group.Go(func() error { return s.Save(w.dir, s.Name, w.formats, until(w.ctx, rows), w.notes) })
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

func timeline(events []analyzer.Event) iter.Seq2[*schema.Moment, error] {
	return func(yield func(*schema.Moment, error) bool) {
		var row schema.Moment
		for i := range events {
			for _, moment := range events[i].Timeline {
				if row = (schema.Moment{EventID: events[i].ID, Moment: moment}); !yield(&row, nil) {
					return
				}
			}
		}
	}
}
