// Package merge joins the result folders of a study's periods into the results of one scan. It streams
// the large tables, and leaves the periods as they are.
package merge

import (
	"context"
	"errors"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"

	"leakscan/analyzer"
	"leakscan/internal/results"
	"leakscan/internal/results/page"
	"leakscan/internal/results/query"
	"leakscan/internal/results/table"
	"leakscan/internal/scratch"
)

// A period is a result folder, and those of its events that a later one has again.
type period struct {
	*results.Scan
	superseded results.IDSet
}

type merger struct {
	ctx     context.Context
	periods []period // in order of time
	staging string
	formats []table.Format
	notes   table.Metadata
}

// Write replaces the results in dir with those of the periods, which are folders in order of time.
// Each event, with its rows in the other tables, is that of the last period that has it.
func Write(ctx context.Context, dir string, periods []string, formats []table.Format) error {
	var study query.Study
	for _, folder := range periods {
		scan, err := results.OpenScan(folder)
		if err != nil {
			return err
		}
		study = append(study, scan)
	}
	m := merger{ctx: ctx, formats: formats, notes: results.Notes(study[0].Arguments)}
	events, err := m.findSuperseded(study)
	if err != nil {
		return err
	}
	return results.Replace(ctx, dir, results.OwnFiles(), func(staging string) error {
		m.staging = staging
		if err := m.writeTables(); err != nil {
			return err
		}
		summary, err := m.summary()
		if err != nil {
			return err
		}
		summary.Events = events
		if err := summary.Save(staging); err != nil {
			return err
		}
		return scratch.Create(filepath.Join(staging, results.PageFile), func(out io.Writer) error {
			return page.Write(ctx, out, study)
		})
	})
}

func (m *merger) writeTables() error {
	for _, write := range []tableWriter{
		whole(&results.Events, m.events),
		ofEvents(&results.Victims, func(r *results.Victim) string { return r.EventID }),
		ofEvents(&results.Prefixes, func(r *results.LeakedPrefix) string { return r.EventID }),
		ofEvents(&results.Spread, func(r *results.Branch) string { return r.EventID }),
		ofEvents(&results.Timeline, func(r *results.Moment) string { return r.EventID }),
		ofEvents(&results.Features, func(r *results.FeatureRow) string { return r.EventID }),
		inParts(&results.Leaks, m.leaks),
		inParts(&results.Routes, m.routes),
		whole(&results.Relationships, m.relationships),
		folded(&results.ASes, asKey, laterAS, compareASes),
		folded(&results.Peers, peerKey, addPeer, comparePeers),
		folded(&results.Signals, signalKey, addSignal, compareSignals),
	} {
		if err := errors.Join(write(m), m.ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// A tableWriter writes one table into the staging folder.
type tableWriter func(*merger) error

func whole[R any](s *table.Schema[R], rows iter.Seq2[*R, error]) tableWriter {
	return func(m *merger) error { return s.Save(m.staging, s.Name, m.formats, rows, m.notes) }
}

// ofEvents writes a table whose rows belong to events.
func ofEvents[R any](s *table.Schema[R], eventOf func(*R) string) tableWriter {
	return func(m *merger) error {
		rows := inTurn(m, func(i int) iter.Seq2[*R, error] { return own(m.periods[i], s, eventOf) })
		return whole(s, rows)(m)
	}
}

// inParts writes a table of routes, if the periods have it. As in any plan, its Parquet is a folder of parts.
func inParts(s *table.Schema[analyzer.Route], rowsOf func(period int) iter.Seq2[*analyzer.Route, error]) tableWriter {
	return func(m *merger) error {
		if !s.In(m.periods[0].Dir) {
			return nil
		}
		others := slices.DeleteFunc(slices.Clone(m.formats), func(f table.Format) bool { return f == table.Parquet })
		err := s.Save(m.staging, s.Name, others, inTurn(m, rowsOf), m.notes)
		if err != nil || len(others) == len(m.formats) {
			return err
		}
		folder := filepath.Join(m.staging, table.Parquet.File(s.Name))
		err = os.Mkdir(folder, 0o777)
		for i := 0; i < len(m.periods) && err == nil; i++ {
			name := s.Name + "-" + filepath.Base(m.periods[i].Dir)
			err = errors.Join(s.Save(folder, name, []table.Format{table.Parquet}, rowsOf(i), m.notes), m.ctx.Err())
		}
		return err
	}
}

// inTurn yields the rows of one period after another.
func inTurn[R any](m *merger, rowsOf func(period int) iter.Seq2[*R, error]) iter.Seq2[*R, error] {
	return func(yield func(*R, error) bool) {
		for i := range m.periods {
			if err := m.ctx.Err(); err != nil {
				yield(nil, err)
				return
			}
			for row, err := range rowsOf(i) {
				if !yield(row, err) {
					return
				}
			}
		}
	}
}

// without drops the rows that pass a test.
func without[R any](rows iter.Seq2[*R, error], drop func(*R) bool) iter.Seq2[*R, error] {
	return func(yield func(*R, error) bool) {
		for row, err := range rows {
			if (err != nil || !drop(row)) && !yield(row, err) {
				return
			}
		}
	}
}
