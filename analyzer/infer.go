package analyzer

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"time"

	"leakscan/internal/scan/asrel"
	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/spool"
	"leakscan/internal/scratch"
	"leakscan/relations"
)

// An inference is the product of the stage that labels the links.
type inference struct {
	Months    []time.Time
	Facts     []relations.Facts
	Links     []scratch.Tape
	FullFeeds [][2]bool    // by session and family
	Evidence  scratch.Tape // the section of the new baseline, if one is being made
	Warnings  []string

	graphs []*relations.Graph // of Facts and Links
}

// months is the start of each period: one zero time, or each month that an input touches.
func (s *Study) months(catalog *spool.Catalog) (months []time.Time) {
	for _, segment := range catalog.Segments {
		if !s.options.byMonth() || segment.Last == 0 {
			continue
		}
		first := time.UnixMicro(segment.First).UTC()
		month := time.Date(first.Year(), first.Month(), 1, 0, 0, 0, 0, time.UTC)
		for ; month.UnixMicro() <= segment.Last; month = month.AddDate(0, 1, 0) {
			if place, known := slices.BinarySearchFunc(months, month, time.Time.Compare); !known {
				months = slices.Insert(months, place, month)
			}
		}
	}
	if len(months) == 0 {
		return []time.Time{{}}
	}
	return months
}

// turnsOf is when each period after the first begins, in Unix microseconds.
func turnsOf(months []time.Time) (turns []int64) {
	for _, month := range months[1:] {
		turns = append(turns, month.UnixMicro())
	}
	return turns
}

// infer labels the links of each period.
func (s *Study) infer(ctx context.Context, _ int) error {
	// The largest tables of a scan become garbage before, within and after this stage. Left to itself, the heap
	// would grow to twice their size before that is noticed.
	runtime.GC()
	defer runtime.GC()
	catalog, errCatalog := s.catalog()
	exports, errRPKI := s.rpki()
	gatherings, errGatherings := s.gatherings.all()
	files, errKnown := s.known()
	if err := errors.Join(errCatalog, errRPKI, errGatherings, errKnown); err != nil {
		return err
	}
	out := &inference{Months: s.months(catalog)}
	feeds := make(baseline.Feeds, len(catalog.Sessions))
	for _, g := range gatherings {
		feeds.Merge(g.Feeds)
	}
	out.FullFeeds = feeds.Full(catalog)
	peers := baseline.PeerASNs(catalog.Sessions)
	out.Warnings = exports.Warnings(moment(catalog.First), moment(catalog.Last))
	return s.inferences.makeOne(ctx, func(store *scratch.Store) (*inference, error) {
		for period, month := range out.Months {
			known, errKnown := files.in(month)
			evidence, errEvidence := s.evidenceOf(period, gatherings, peers)
			if err := errors.Join(errKnown, errEvidence, ctx.Err()); err != nil {
				return nil, err
			}
			runtime.GC()
			start := max(month.UnixMicro(), catalog.First)
			o := asrel.Options{
				Known:   known,
				NoInfer: s.options.NoInfer,
				ASPAs:   exports.At(start).ASPAs(),
				Peers:   peers,
				Date:    cmp.Or(month, moment(catalog.First)),
				Jobs:    s.options.jobs(),
			}
			out.Warnings = append(out.Warnings, files.warnings(month, o.Date, known)...)
			if s.saving() && period == len(out.Months)-1 {
				out.Evidence = scratch.Save(store, evidence.Section(peers, baseline.Seconds(baseline.Horizon(catalog))))
			}
			graph := asrel.Infer(evidence, o)
			out.Facts = append(out.Facts, graph.Facts())
			if s.local {
				out.graphs = append(out.graphs, graph)
				continue
			}
			out.Links = append(out.Links, scratch.Save(store, asrel.EncodeLinks(graph)))
		}
		return out, nil
	})
}

// evidenceOf sums what the workers found in a period. That of a baseline counts for the first.
func (s *Study) evidenceOf(period int, gatherings []*gathering, peers []uint32) (*baseline.Evidence, error) {
	var stored []baseline.Stored
	for _, g := range gatherings {
		stored = append(stored, g.Evidence[period])
	}
	evidence, errLoad := baseline.LoadEvidence(s.dir, stored)
	past, errPast := s.past()
	if err := errors.Join(errLoad, errPast); err != nil || period > 0 {
		return evidence, err
	}
	return evidence, evidence.AddPast(past, peers)
}

func (s *Study) loadInference() (*inference, error) {
	in, err := s.inferences.only()
	if err != nil || s.local {
		return in, err
	}
	for period, facts := range in.Facts {
		encoded, err := scratch.Load[byte](s.dir, in.Links[period], nil)
		if err != nil {
			return nil, err
		}
		links, err := asrel.DecodeLinks(encoded)
		if err != nil {
			return nil, err
		}
		in.graphs = append(in.graphs, relations.New(links, facts))
	}
	return in, nil
}

func (in *inference) periods() (periods []Period) {
	for i, graph := range in.graphs {
		periods = append(periods, Period{in.Months[i], graph})
	}
	return periods
}

// graphAt is the graph in force at a time in Unix seconds.
func (in *inference) graphAt(at uint32) *relations.Graph {
	period, _ := slices.BinarySearchFunc(in.Months[1:], time.Unix(int64(at), 1), time.Time.Compare)
	return in.graphs[period]
}
