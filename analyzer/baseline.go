package analyzer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"time"

	"leakscan/internal/input/filter"
	"leakscan/internal/input/notation"
	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/event"
	"leakscan/internal/scan/spool"
	"leakscan/internal/scratch"
)

// A storedSection is a part of the new baseline that waits in a scratch file.
type storedSection struct {
	Name  string
	Order int // among those of its stage
	Tape  scratch.Tape
}

func (s *Study) saving() bool { return s.options.SaveBaseline != "" }

// openBaseline opens the baseline that the scan starts from, if any. Excluded peers are left out
// of it as they are of the inputs.
func (o *Options) openBaseline() (*baseline.File, error) {
	if o.Baseline == "" {
		return nil, nil
	}
	file, err := baseline.Open(o.Baseline)
	if err != nil {
		return nil, err
	}
	for i := range file.Past.Sessions {
		session := &file.Past.Sessions[i]
		session.Excluded = filter.Names(o.ExcludePeers, session.Peer)
	}
	return file, nil
}

// pastCatalog is what the baseline keeps of the earlier catalogs; nothing without one.
func (s *Study) pastCatalog() (spool.Past, error) {
	file, err := s.past()
	if file == nil {
		return spool.Past{}, err
	}
	return file.Past, err
}

// signalFlags sums up the options that say which signals a route carries.
func (o *Options) signalFlags() string {
	codes, _ := json.Marshal(o.Codes)
	return fmt.Sprintf("%s, ingress communities: %t", codes, o.Communities != "")
}

// checkResumed refuses inputs that add nothing to the baseline, and warns of what else does not fit it.
func (s *Study) checkResumed(catalog *spool.Catalog) error {
	file, err := s.past()
	if file == nil {
		return err
	}
	if !slices.ContainsFunc(catalog.Collectors, func(c spool.Collector) bool { return c.Last > c.Resumed }) {
		end := int64(0)
		for _, collector := range file.Past.Collectors {
			end = max(end, collector.Last)
		}
		return fmt.Errorf("%s: the baseline reaches to %s, and no record of the inputs is newer",
			file.Path, moment(end).Format(time.DateTime))
	}
	warn := func(warning string) { catalog.Warnings = append(catalog.Warnings, file.Path+": "+warning) }
	var records, files int64
	for _, segment := range catalog.Segments {
		records += segment.Covered
		files += min(segment.Covered, 1)
	}
	if records > 0 {
		warn(fmt.Sprintf("the baseline already covers %s in %s; they were skipped",
			notation.Count(records, "record"), notation.Count(files, "input")))
	}
	for _, collector := range catalog.Collectors {
		if collector.Resumed == 0 {
			warn(fmt.Sprintf("the baseline has no collector %q, which starts from nothing", collector.Name))
		}
	}
	if file.Signals != s.options.signalFlags() {
		warn("the baseline was made with other flags for signals; its routes keep the signals that were read then")
	}
	return nil
}

// carry packs the recent leaks of a task's shards for the new baseline.
func (s *Study) carry(ctx context.Context, task int) error {
	if !s.saving() {
		return nil
	}
	catalog, errCatalog := s.catalog()
	judged, errJudged := s.judged()
	grouped, errGrouped := s.grouped()
	scored, errScored := s.scorings.only()
	if err := errors.Join(errCatalog, errJudged, errGrouped, errScored); err != nil {
		return err
	}
	work := func(_ context.Context, shards iter.Seq[int], store *scratch.Store) (sections []storedSection, _ error) {
		carrier := event.NewCarrier(catalog, grouped.Candidates, scored.Unfinished)
		var shard event.Shard
		for number := range shards {
			if err := s.loadShard(&shard, number); err != nil {
				return nil, err
			}
			section, err := carrier.Carry(s.dir, &judged.Shards[number], &shard)
			if err != nil {
				return nil, err
			}
			name := baseline.LeakSection(judged.Shards[number].Range)
			sections = append(sections, storedSection{name, number, scratch.Save(store, section)})
		}
		return sections, nil
	}
	return s.carried.make(ctx, task, s.share(task, byRanges, len(judged.Shards)), work)
}

// SaveBaseline writes what the scan knows at its end to Options.SaveBaseline, if that is set. Call
// it once the results are stored, and before Close. The file is replaced whole or not at all.
func (r *Result) SaveBaseline() error {
	if r.study == nil || !r.study.saving() {
		return nil
	}
	path := r.study.options.SaveBaseline
	if err := scratch.CreateDurably(path, r.study.writeBaseline); err != nil {
		return fmt.Errorf("cannot write the baseline %s: %w", path, err)
	}
	return nil
}

func (s *Study) writeBaseline(out io.Writer) error {
	catalog, errCatalog := s.catalog()
	bursts, errBursts := s.updateBursts.only()
	inferred, errInferred := s.inferred()
	leaks, errLeaks := s.carried.all()
	var tables []storedSection
	errTables := s.gatherings.each(func(g *gathering) { tables = append(tables, g.Sections...) })
	if err := errors.Join(errCatalog, errBursts, errInferred, errLeaks, errTables); err != nil {
		return err
	}
	w := baseline.NewWriter(out)
	header := baseline.Header{Past: catalog.Past(baseline.Horizon(catalog), bursts), Signals: s.options.signalFlags()}
	w.Add(baseline.HeaderSection, header.Section())
	evidence := []storedSection{{Name: baseline.EvidenceSection, Tape: inferred.Evidence}}
	var data []byte
	for _, sections := range [][]storedSection{evidence, tables, leaks} {
		slices.SortFunc(sections, func(a, b storedSection) int { return a.Order - b.Order })
		for _, section := range sections {
			var err error
			if data, err = scratch.Load(s.dir, section.Tape, data[:0]); err != nil {
				return err
			}
			w.Add(section.Name, data)
		}
	}
	return w.Finish()
}

// checkSavable fails early if the new baseline could not be written, or would replace a file that is none.
func (o *Options) checkSavable() error {
	if o.SaveBaseline == "" {
		return nil
	}
	if _, err := baseline.Open(o.SaveBaseline); errors.Is(err, baseline.ErrForeign) {
		if info, _ := os.Stat(o.SaveBaseline); info == nil || info.IsDir() || info.Size() > 0 {
			return fmt.Errorf("%w, so it is not replaced", err)
		}
	}
	folder := filepath.Dir(o.SaveBaseline)
	err := os.MkdirAll(folder, 0o777)
	if err == nil {
		var probe *os.File
		if probe, err = os.CreateTemp(folder, ".leakscan-*"); err == nil {
			err = errors.Join(probe.Close(), os.Remove(probe.Name()))
		}
	}
	if err != nil {
		return fmt.Errorf("cannot write the baseline %s: %w", o.SaveBaseline, err)
	}
	return nil
}
