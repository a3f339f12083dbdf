package analyzer

import (
	"context"
	"fmt"
	"slices"
	"time"

	"leakscan/internal/flat"
	"leakscan/internal/infer"
	"leakscan/internal/spool"
	"leakscan/relations"
)

// A supplied file is warned of if its date is further than this from the archive's.
const staleAfter = 366 * 24 * time.Hour

// An inference is the product of the stage that labels the links.
type inference struct {
	Months    []time.Time
	Facts     []relations.Facts
	FullFeeds []bool // by session
	Warnings  []string

	graphs []*relations.Graph // their links are stored apart
}

// months is the start of each period: one zero time, or each month that an input touches.
func (s *Study) months(catalog *spool.Catalog) (months []time.Time) {
	for _, segment := range catalog.Segments {
		if !s.options.Monthly || segment.Last == 0 {
			continue
		}
		year, month, _ := time.UnixMicro(segment.First).UTC().Date()
		for at := time.Date(year, month, 1, 0, 0, 0, 0, time.UTC); at.UnixMicro() <= segment.Last; at = at.AddDate(0, 1, 0) {
			if place, known := slices.BinarySearchFunc(months, at, time.Time.Compare); !known {
				months = slices.Insert(months, place, at)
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
	catalog, err := s.catalog()
	if err != nil {
		return err
	}
	exports, err := s.rpki()
	if err != nil {
		return err
	}
	findings, err := s.findings.take(merged)
	if err != nil {
		return err
	}
	out := &inference{Months: s.months(catalog), FullFeeds: findings.FullFeeds(catalog)}
	o := infer.Options{NoInfer: s.options.NoInfer, ASPAs: exports.ASPAs(), Peers: findings.Peers}
	if made, last := exports.Generated(), time.UnixMicro(catalog.Last); catalog.Last != 0 && made.Sub(last) > staleAfter {
		out.Warnings = append(out.Warnings, fmt.Sprintf("the RPKI export is of %s, far newer than the archive (%s): routes that were right then may be invalid by it",
			made.Format(time.DateOnly), last.UTC().Format(time.DateOnly)))
	}
	dates, err := s.fileDates()
	for period := 0; period < len(out.Months) && err == nil && ctx.Err() == nil; period++ {
		if o.Date = out.Months[period]; o.Date.IsZero() && catalog.First != 0 {
			o.Date = time.UnixMicro(catalog.First).UTC()
		}
		if o.Known, err = s.knownIn(out.Months[period], dates); err != nil {
			return err
		}
		if dated := o.Known.Facts().Date; !dated.IsZero() && !o.Date.IsZero() && dated.Sub(o.Date).Abs() > staleAfter {
			out.Warnings = append(out.Warnings, fmt.Sprintf("the relationships are of %s, more than a year from the archive (%s)",
				dated.Format(time.DateOnly), o.Date.Format(time.DateOnly)))
		}
		graph := infer.Infer(findings.Evidence[period], o)
		findings.Evidence[period] = nil
		out.graphs, out.Facts = append(out.graphs, graph), append(out.Facts, graph.Facts())
		if !s.local {
			err = flat.Save(s.file("links", period), slices.Collect(graph.Links()))
		}
	}
	if err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return s.inference.put(0, out)
}

// fileDates has the date of each relationship file, if they go by month.
func (s *Study) fileDates() (dates []time.Time, _ error) {
	if !s.options.Monthly {
		return nil, nil
	}
	for _, path := range s.options.Known.Relationships {
		graph, err := relations.Load(relations.Files{Relationships: []string{path}})
		if err != nil {
			return nil, err
		}
		dates = append(dates, graph.Facts().Date)
	}
	return dates, nil
}

// knownIn loads the files that apply to a month. Before the first dated one, it does.
func (s *Study) knownIn(month time.Time, dates []time.Time) (*relations.Graph, error) {
	if len(dates) == 0 {
		return s.known()
	}
	var chosen time.Time
	for _, date := range slices.SortedFunc(slices.Values(dates), time.Time.Compare) {
		if chosen.IsZero() || date.Before(month.AddDate(0, 1, 0)) {
			chosen = date
		}
	}
	files := s.options.Known
	files.Relationships = nil
	for i, date := range dates {
		if date.IsZero() || date.Equal(chosen) {
			files.Relationships = append(files.Relationships, s.options.Known.Relationships[i])
		}
	}
	return relations.Load(files)
}

func (s *Study) loadInference() (*inference, error) {
	in, err := s.inference.get(nil)
	if err != nil || s.local {
		return in, err
	}
	for period, facts := range in.Facts {
		links, err := flat.Load[relations.Link](s.file("links", period), nil)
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
