package main

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"leakscan/analyzer"
	"leakscan/internal/scan/detect"
	"leakscan/internal/simulate"
	"leakscan/relations"
)

const simulated = "simulated"

// An example is a candidate event with its label.
type example struct {
	archive string
	blind   bool // it was scanned without a relationship file
	event   analyzer.Event
	source  source
	weights
}

// A source is where a label comes from.
type source string

const (
	planted   source = "planted"
	missed    source = "missed" // a planted leak that gave no candidate; its event is made up
	known     source = "known incident"
	lookAlike source = "look-alike"
	refuted   source = "refuted"
	unrefuted source = "unrefuted" // the archive's own, and for all one knows a real leak
)

// weights are what an archive's examples count for: all of them, and the planted ones besides.
type weights struct{ all, planted float64 }

// weight says how much an example counts. Real incidents are few, and unrefuted candidates count as
// false only in part.
func (e *example) weight() float64 {
	switch e.source {
	case known:
		return 10 * e.all
	case unrefuted:
		return 0.3 * e.all
	case refuted:
		return e.all
	}
	return e.planted * e.all
}

func (e *example) isLeak() bool {
	return e.source == planted || e.source == missed || e.source == known
}

func (e *example) class() detect.Class { return detect.ClassOf(uint8(e.event.Type)) }

func (e *example) values() (values []float64) {
	for _, f := range e.event.Features {
		values = append(values, f.Value)
	}
	return values
}

// label gives each leak to its largest event. Its other events are left out, being neither the
// leak nor false.
func (t *trial) label(events []analyzer.Event, blind bool) (examples []example) {
	slices.SortStableFunc(events, func(a, b analyzer.Event) int { return cmp.Compare(b.Routes, a.Routes) })
	found := make([]bool, len(t.answers))
	culpritFound := false
	for _, e := range events {
		e.Timeline = nil
		e.Victims = nil
		x := example{archive: t.name, blind: blind, event: e, source: unrefuted, weights: t.weights}
		leak := slices.IndexFunc(t.answers, func(a simulate.Answer) bool { return tells(&e, &a) })
		alike := slices.IndexFunc(t.answers, func(a simulate.Answer) bool { return a.Harmless && a.Explains(&e) })
		switch {
		case leak >= 0 && found[leak]:
			continue
		case leak >= 0:
			found[leak] = true
			x.source = planted
		case e.Leaker == t.culprit && (culpritFound || e.Standing):
			continue
		case e.Leaker == t.culprit:
			culpritFound = true
			x.source = known
		case !e.Standing && slices.ContainsFunc(incidents, func(i incident) bool { return i.is(&e) }):
			x.source = known
		case alike >= 0:
			x.source = lookAlike
		case t.truth == nil || e.Standing || refutes(t.truth, &e):
			x.source = refuted
		}
		examples = append(examples, x)
	}
	for i, a := range t.answers {
		if !a.Harmless && !found[i] {
			e := analyzer.Event{Leaker: a.Leaker, Type: a.Type, Prefixes: int64(a.Prefixes), Confidence: analyzer.Low}
			examples = append(examples, example{t.name, blind, e, missed, t.weights})
		}
	}
	return examples
}

// tells reports whether an event is that of a leak, and no lasting state that took the leak in.
func tells(e *analyzer.Event, a *simulate.Answer) bool {
	const early = 5 * time.Minute
	sameClass := (e.Type > 4) == (a.Type > 4)
	state := strings.HasSuffix(e.ID, "-s")
	return !a.Harmless && a.Explains(e) && sameClass && !state && e.Start.After(a.Start.Add(-early))
}

func (i incident) is(e *analyzer.Event) bool {
	start, _ := time.Parse(time.DateTime, i.start)
	return e.Leaker == i.leaker && e.Start.Sub(start).Abs() < time.Minute && (e.Type > 4) == i.origin
}

// refutes reports whether CAIDA's files clear an event: its routes came from or went to a customer
// or sibling, or the two origins do business with each other.
func refutes(truth *relations.Graph, e *analyzer.Event) bool {
	isOne := func(asns []uint32, kinds ...relations.Kind) bool {
		return len(asns) > 0 && slices.Contains(kinds, truth.Link(e.Leaker, asns[0]).Kind)
	}
	if e.Type > 4 {
		return isOne(e.Owners, relations.Provider, relations.Customer, relations.Sibling)
	}
	return truth.IsRouteServer(e.Leaker) ||
		isOne(e.From, relations.Provider, relations.Sibling) || isOne(e.To, relations.Provider, relations.Sibling)
}

// A deed is what an event's AS did, whenever that was.
type deed struct {
	year             int
	leaker, from, to uint32
	class            detect.Class
}

func (e *example) deed() deed {
	first := func(asns []uint32) uint32 { return append(asns[:len(asns):len(asns)], 0)[0] }
	d := deed{year: e.event.Start.Year(), leaker: e.event.Leaker, from: first(e.event.Owners), class: e.class()}
	if d.class == detect.Turn {
		d.from = first(e.event.From)
		d.to = first(e.event.To)
	}
	return d
}

// refuteByHindsight takes for routine what any scan shows to stand, or to happen in three different hours.
func (s *sampler) refuteByHindsight() {
	const often = 3
	hours := map[deed]map[time.Time]bool{}
	stands := map[deed]bool{}
	for i := range s.examples {
		if e := &s.examples[i]; e.source == refuted || e.source == unrefuted {
			d := e.deed()
			if hours[d] == nil {
				hours[d] = map[time.Time]bool{}
			}
			hours[d][e.event.Start.Truncate(time.Hour)] = true
			stands[d] = stands[d] || e.event.Standing
		}
	}
	for i := range s.examples {
		if e := &s.examples[i]; e.source == unrefuted && (stands[e.deed()] || len(hours[e.deed()]) >= often) {
			e.source = refuted
		}
	}
}
