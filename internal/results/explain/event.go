package explain

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"leakscan/analyzer"
	"leakscan/internal/input/notation"
	"leakscan/internal/results"
	"leakscan/internal/results/query"
)

// WriteEvent tells one of the events of a leaker, which have all their columns.
func WriteEvent(out io.Writer, e *query.Event, events []*query.Event) error {
	told := []*query.Event{e}
	if err := query.LoadVictims(told); err != nil {
		return err
	}
	if err := query.LoadSpread(told, 1); err != nil {
		return err
	}
	if err := query.LoadFeatures(told); err != nil {
		return err
	}
	periods, err := e.Scan.Periods()
	if err != nil {
		return err
	}
	example, err := exampleRoute(e)
	if err != nil {
		return err
	}
	named := results.ASNSet{}
	named.AddEvent(e.Plain())
	names, err := e.Scan.Names(named)
	if err != nil {
		return err
	}
	t := Terminal{out, names}
	t.outline(e)
	t.parties(e)
	t.example(e, ExampleSteps(e.Plain(), analyzer.GraphAt(periods, e.Start)), example)
	t.assessment(e)
	var together []string
	for _, other := range events {
		if BeganTogether(e.Plain(), other.Plain()) {
			together = append(together, fmt.Sprintf("%s: type %d, %s, %s confidence",
				other.ID, other.Type, notation.Count(other.Prefixes, "prefix"), other.Confidence))
		}
	}
	t.list("The leaker's other events that began with it", together)
	return nil
}

// exampleRoute is nil if the event's routes are not stored.
func exampleRoute(e *query.Event) (*analyzer.Route, error) {
	for r, err := range results.Leaks.LoadByText(e.Scan.Dir, results.IDSet{e.ID: true}.Has) {
		if err != nil || r.Prefix == e.ExamplePrefix && r.Path == e.ExamplePath {
			return r, err
		}
	}
	return nil, nil
}

func (t Terminal) outline(e *query.Event) {
	kind := TypeOf(e.Type)
	leaker := t.Names.Label(e.Leaker) + when(e.LeakerCountry != "", " ("+e.LeakerCountry+")")
	t.Line(fmt.Sprintf("%s: %s, type %d (%s), %s confidence",
		e.ID, leaker, e.Type, strings.ToLower(kind.Name), e.Confidence))
	t.Paragraph(kind.Meaning)
	end := "to " + e.End.Format(time.DateTime)
	if !e.Ended {
		end = "until the archive's end"
	}
	t.Line(fmt.Sprintf("From %s UTC %s (%s).", e.Start.Format(time.DateTime), end, Lasted(e.Plain())))
	t.Line(fmt.Sprintf("Prefixes: %d, at most %d at once. Origins: %d. Peers: %d. Collectors: %d.",
		e.Prefixes, e.PeakPrefixes, e.Origins, e.Peers, e.Collectors))
}

func (t Terminal) parties(e *query.Event) {
	withPrefixes := func(asn uint32, prefixes int64) string {
		return t.Names.Label(asn) + when(prefixes > 0, ": "+notation.Count(prefixes, "prefix"))
	}
	var from, via, victims []string
	for _, asn := range e.From {
		from = append(from, t.Names.Label(asn))
	}
	for _, asn := range e.To {
		prefixes, _ := e.PassedOnBy(asn)
		via = append(via, withPrefixes(asn, prefixes))
	}
	for _, victim := range e.VictimsByPrefixes() {
		victims = append(victims, withPrefixes(victim.ASN, victim.Prefixes))
	}
	t.list("Learned from", abridge(from, len(from)))
	t.list("Accepted by", abridge(via, len(via)))
	t.list("Victims", abridge(victims, int(e.Origins)))
}

// abridge keeps the first of some lines, and says how many of a total it leaves out.
func abridge(lines []string, total int) []string {
	lines = slices.Clip(lines[:min(len(lines), mostListed)])
	if total > len(lines) {
		return append(lines, fmt.Sprintf("and %d more", total-len(lines)))
	}
	return lines
}

func (t Terminal) example(e *query.Event, steps []Step, route *analyzer.Route) {
	t.Paragraph(fmt.Sprintf("An example: %s over %s", e.ExamplePrefix, e.ExamplePath))
	t.Steps(steps)
	if e.ExamplePreviousPath != "" {
		t.Line("It replaced " + e.ExamplePreviousPath)
	}
	switch {
	case route != nil:
		t.Verdicts(VerdictsOf(route))
		t.Line(fmt.Sprintf("Clean alternatives at the collector: %d. Mitigation: %s.",
			route.CleanAlternatives, route.Mitigation))
	case !e.Scan.HasRoutesOf(e.Confidence):
		t.Line(fmt.Sprintf("Its routes are not in leaks; scan with --min-confidence %s to see their verdicts.",
			e.Confidence))
	}
}

func (t Terminal) assessment(e *query.Event) {
	reasons, doubts := Reasons(e.Plain())
	t.list("Evidence", reasons)
	t.list("Doubts", doubts)
	if e.HasProbability {
		t.Paragraph(fmt.Sprintf("The probability that AS%d really leaked these routes is %s.",
			e.Leaker, Percent(e.Probability)))
	}
	favouring, against := Weightiest(e.Plain())
	t.weights("Weightiest for it", favouring)
	t.weights("Weightiest against it", against)
	if len(favouring)+len(against) > 0 {
		t.Line(WeightsNote)
	}
	f := e.Factors
	t.Paragraph(fmt.Sprintf("Score %s = 100 x size %.2f x reach %.2f x certainty %.2f x change %.2f, which is %s.",
		Score(e.Score), f.Size, f.Reach, f.Certainty, f.Change, e.Confidence))
}
