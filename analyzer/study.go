package analyzer

import (
	"bufio"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"leakscan/internal/flat"
	"leakscan/internal/incident"
	"leakscan/internal/ingress"
	"leakscan/internal/peerlock"
	"leakscan/internal/review"
	"leakscan/internal/rpki"
	"leakscan/internal/spool"
	"leakscan/internal/survey"
	"leakscan/mrtread"
	"leakscan/relations"
)

// A Study is a scan cut into stages of tasks, which talk only through files in one
// folder. A task may run once all those of the stage before it have. It may be
// killed and run again, or run twice at once, on any machine with the same build.
type Study struct {
	dir     string
	inputs  []mrtread.Input
	options Options
	tasks   int
	local   bool // one process runs it all, so products need not be stored

	tags     func() (*ingress.Tags, error)
	rpki     func() (*rpki.Set, error)
	peerlock func() (map[uint32][]uint32, error)
	known    func() (*relations.Graph, error)
	catalog  func() (*spool.Catalog, error)
	inferred func() (*inference, error)

	segments  product[[]*spool.Segment]
	findings  product[*survey.Findings]
	inference product[*inference]
	adoption  product[review.Adoption]
	episodes  product[[]incident.Episode]
	tallies   product[incident.Tallies]
	events    product[[]scoredEvent]
}

// A Stage is a step of a Study.
type Stage struct {
	Name  string
	Tasks int
}

type split uint8

const (
	whole split = iota
	byInput
	byRange
	byRanges // for light work, in which starting a task would cost more than doing it
)

type stage struct {
	name  string
	split split
	run   func(s *Study, ctx context.Context, task int) error
}

const stageInfer = 2

var stages = []stage{
	{"decode", byInput, (*Study).decode},
	{"gather", byRange, (*Study).gather},
	stageInfer: {"infer", whole, (*Study).infer},
	{"judge", byRange, (*Study).judge},
	{"group", whole, (*Study).group},
	{"tally", byRanges, (*Study).tally},
	{"score", whole, (*Study).score},
}

// NewStudy describes a study with up to so many tasks a stage, whose files are in
// dir. It reads nothing yet.
func NewStudy(dir string, inputs []mrtread.Input, o Options, tasks int) (*Study, error) {
	if len(inputs) == 0 || tasks < 1 {
		return nil, errors.New("a study needs an input and a task")
	}
	s := &Study{dir: dir, inputs: inputs, options: o, tasks: tasks}
	s.tags, s.peerlock = optional(o.Communities, ingress.Load), optional(o.Peerlock, peerlock.Load)
	s.rpki = sync.OnceValues(func() (*rpki.Set, error) { return rpki.Load(o.RPKI...) })
	s.known = sync.OnceValues(func() (*relations.Graph, error) { return relations.Load(o.Known) })
	s.catalog, s.inferred = sync.OnceValues(s.loadCatalog), sync.OnceValues(s.loadInference)
	s.segments, s.findings = newProduct[[]*spool.Segment](s, "segments", byInput), newProduct[*survey.Findings](s, "findings", byRange)
	s.inference, s.adoption = newProduct[*inference](s, "inference", whole), newProduct[review.Adoption](s, "adoption", byRange)
	s.episodes, s.tallies = newProduct[[]incident.Episode](s, "episodes", whole), newProduct[incident.Tallies](s, "tallies", byRanges)
	s.events = newProduct[[]scoredEvent](s, "events", whole)
	return s, o.Validate()
}

// optional loads a side file on first use, if one is named.
func optional[T any](path string, load func(string) (T, error)) func() (T, error) {
	return sync.OnceValues(func() (none T, _ error) {
		if path == "" {
			return none, nil
		}
		return load(path)
	})
}

// Check reads the side files, and reports those that are unusable.
func (s *Study) Check() error {
	_, tags := s.tags()
	_, locks := s.peerlock()
	_, known := s.known()
	_, exports := s.rpki()
	return errors.Join(tags, locks, known, exports)
}

// Stages lists the stages in order.
func (s *Study) Stages() (list []Stage) {
	for _, stage := range stages {
		list = append(list, Stage{stage.name, s.count(stage.split)})
	}
	return list
}

func (s *Study) count(by split) int {
	return min(s.tasks, [...]int{whole: 1, byInput: len(s.inputs), byRange: spool.Ranges, byRanges: min((s.tasks+7)/8, spool.Ranges)}[by])
}

// Run does one task, numbered from 0.
func (s *Study) Run(ctx context.Context, name string, task int) error {
	at := slices.IndexFunc(stages, func(known stage) bool { return known.name == name })
	if at < 0 || task < 0 || task >= s.count(stages[at].split) {
		return fmt.Errorf("the study has no task %d of a stage %q", task, name)
	}
	return stages[at].run(s, ctx, task)
}

// file names a range's scratch file of some kind.
func (s *Study) file(kind string, part int) string {
	return filepath.Join(s.dir, fmt.Sprintf("%s-%d", kind, part))
}

// inParallel shares items out among up to jobs workers. Each calls work once, with
// a source of items that ends early if another worker fails.
func inParallel(ctx context.Context, jobs int, items []int, work func(ctx context.Context, items func(func(int) bool)) error) error {
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	for range min(jobs, len(items)) {
		group.Go(func() error {
			err := work(ctx, func(yield func(int) bool) {
				for i := next.Add(1) - 1; int(i) < len(items) && ctx.Err() == nil && yield(items[i]); {
					i = next.Add(1) - 1
				}
			})
			if err == nil {
				return ctx.Err()
			}
			return err
		})
	}
	return group.Wait()
}

// rangesOf lists a task's ranges.
func (s *Study) rangesOf(task int, by split) (ranges []int) {
	for part := task; part < spool.Ranges; part += s.count(by) {
		ranges = append(ranges, part)
	}
	return ranges
}

func (s *Study) progress(stage string, more, total int64) {
	if s.options.Progress != nil {
		s.options.Progress(stage, more, total)
	}
}

// A product is what the tasks of one stage hand on.
type product[T any] struct {
	study *Study
	name  string
	split split
	kept  T // in a local study
}

func newProduct[T any](s *Study, name string, by split) product[T] {
	return product[T]{study: s, name: name, split: by}
}

func (p *product[T]) put(task int, value T) error {
	if p.study.local {
		p.kept = value
		return nil
	}
	return flat.Create(p.study.file(p.name, task), func(w io.Writer) error { return gob.NewEncoder(w).Encode(value) })
}

// get returns the first task's value, with those of the others merged in.
func (p *product[T]) get(merge func(into, more T) T) (all T, err error) {
	if p.study.local {
		return p.kept, nil
	}
	for task := range p.study.count(p.split) {
		file, err := os.Open(p.study.file(p.name, task))
		if err != nil {
			return all, err
		}
		var value T
		if err := errors.Join(gob.NewDecoder(bufio.NewReader(file)).Decode(&value), file.Close()); err != nil {
			return all, fmt.Errorf("%s: %w", file.Name(), err)
		}
		if task == 0 {
			all = value
		} else {
			all = merge(all, value)
		}
	}
	return all, nil
}

// take is get for the last reader, and frees a local study's copy.
func (p *product[T]) take(merge func(into, more T) T) (T, error) {
	var none T
	defer func() { p.kept = none }()
	return p.get(merge)
}

type merger[T any] interface{ Merge(T) }

func merged[T merger[T]](into, more T) T {
	into.Merge(more)
	return into
}
