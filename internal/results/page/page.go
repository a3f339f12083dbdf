// Package page writes the report: one file that works offline. One or many result folders come in;
// a page goes out, whose data is JSON that its script shows only as text.
package page

import (
	"cmp"
	"context"
	"embed"
	"encoding/json"
	"io"
	"maps"
	"slices"
	"strings"

	"leakscan/analyzer"
	"leakscan/internal/buildinfo"
	"leakscan/internal/results"
	"leakscan/internal/results/explain"
	"leakscan/internal/results/query"
)

//go:embed page.html page.css script/*.js
var parts embed.FS

// scripts are joined in this order, and share one scope.
var scripts = []string{
	"data", "prefix", "dom", "state", "search", "charts", "overview", "list", "event", "as", "study", "main",
}

// data is what the script gets. script/data.js describes the same types.
type data struct {
	Version     string
	Study       *study
	Types       []explain.Type
	Totals      map[analyzer.Confidence]int
	Time        timeAxis
	Overviews   map[analyzer.Confidence]*overview // by least confidence
	Events      []*event                          // highest first
	ASes        map[uint32][3]string              // the name to show, the country, and the AS's own name
	WeightsNote string
	Sentences   []string // that events refer to by index
}

// Write writes the page of a study.
func Write(ctx context.Context, w io.Writer, s query.Study) error {
	d, err := describe(ctx, s)
	if err != nil {
		return err
	}
	content, err := json.Marshal(d) // which escapes what could end the script element
	if err != nil {
		return err
	}
	script := ""
	for _, name := range scripts {
		script += part("script/" + name + ".js")
	}
	slots := strings.NewReplacer("{{style}}", part("page.css"), "{{script}}", script, "{{data}}", string(content))
	_, err = slots.WriteString(w, part("page.html"))
	return err
}

func part(name string) string {
	content, err := parts.ReadFile(name)
	if err != nil {
		panic(err)
	}
	return string(content)
}

func describe(ctx context.Context, s query.Study) (*data, error) {
	d := &data{
		Version: buildinfo.Version, Types: explain.Types[1:], WeightsNote: explain.WeightsNote,
		Totals: map[analyzer.Confidence]int{}, Time: newTimeAxis(s.Span()),
		Overviews: map[analyzer.Confidence]*overview{},
	}
	chosen, err := d.survey(s)
	if err != nil {
		return nil, err
	}
	d.Study, err = describeStudy(s)
	if err != nil {
		return nil, err
	}
	events, err := describeEvents(ctx, chosen)
	if err != nil {
		return nil, err
	}
	return d, d.pack(s, events)
}

// survey counts every event of the study, and returns those for the page.
func (d *data) survey(s query.Study) ([]*query.Event, error) {
	for _, least := range []analyzer.Confidence{analyzer.Low, analyzer.Medium, analyzer.High} {
		d.Overviews[least] = newOverview(d.Time)
	}
	list := shortlist{ofScan: map[*results.Scan]*query.Event{}}
	_, err := s.Visit(&query.Filter{}, append([]query.Key{query.Type}, rankedKeys...), func(e *query.Event) {
		d.Totals[e.Confidence]++
		list.add(e)
		for least, o := range d.Overviews {
			if e.Confidence.AtLeast(least) {
				o.add(e, d.Time)
			}
		}
	})
	var ranked []*query.Event
	for _, o := range d.Overviews {
		o.finish()
		for _, rank := range slices.Concat(o.Leakers, o.Victims, o.Via) {
			ranked = append(ranked, rank.highest)
		}
	}
	return list.choose(ranked), err
}

const mostEvents = 2500

// A shortlist keeps the highest events of a study, and the highest of each scan.
type shortlist struct {
	highest []*query.Event
	lowest  *query.Event // that can still be among them; nil while there is room
	ofScan  map[*results.Scan]*query.Event
}

func (s *shortlist) add(e *query.Event) {
	if best := s.ofScan[e.Scan]; best == nil || e.Score > best.Score {
		s.ofScan[e.Scan] = e
	}
	if s.lowest != nil && e.Score <= s.lowest.Score {
		return
	}
	s.highest = append(s.highest, e)
	if len(s.highest) == 2*mostEvents {
		query.SortByScore(s.highest)
		s.highest = s.highest[:mostEvents]
		s.lowest = s.highest[mostEvents-1]
	}
}

// choose picks the events of the page, in the order in which they get room: the highest of each scan and
// of each AS that an overview ranks, so that all of those lead somewhere, and then the highest of the rest.
func (s *shortlist) choose(ranked []*query.Event) []*query.Event {
	ofScans := first(slices.SortedFunc(maps.Values(s.ofScan), higherFirst), mostEvents/2)
	preferred := slices.Compact(slices.SortedFunc(slices.Values(append(ofScans, ranked...)), higherFirst))
	rest := slices.DeleteFunc(s.highest, func(e *query.Event) bool { return slices.Contains(preferred, e) })
	query.SortByScore(rest)
	return first(append(preferred, rest...), mostEvents)
}

func higherFirst(a, b *query.Event) int {
	return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(a.ID, b.ID))
}

// first is a copy of the start of a list, and never nil, which JSON would spell as null.
func first[T any](list []T, count int) []T { return append([]T{}, list[:min(len(list), count)]...) }

// mostText is the most bytes of a name, path or warning.
const mostText = 300

func clip(text string) string {
	if len(text) <= mostText {
		return text
	}
	return strings.ToValidUTF8(text[:mostText], "") + "…"
}
