package main

import (
	"fmt"
	"io"
	"slices"

	"leakscan/analyzer"
	"leakscan/internal/scan/detect"
	"leakscan/internal/scan/event"
)

// report prints how the built-in model does, as the tables of the manual.
func report(w io.Writer, examples []example) {
	fmt.Fprintln(w, "| archive | relationships | leaks | found | of 10 prefixes or more | false | unrefuted |")
	var names []string
	for _, e := range examples {
		names = append(names, e.archive)
	}
	for _, name := range slices.Compact(names) {
		for _, relationships := range []string{"file", "inferred"} {
			blind := relationships == "inferred"
			t := tallyOf(examples, func(e *example) bool { return e.archive == name && e.blind == blind })
			fmt.Fprintf(w, "| %s | %s | %d | %s | %s | %d | %d |\n", name, relationships,
				t.leaks, percent(t.found, t.leaks), percent(t.largeFound, t.large), t.wrong, t.unrefuted)
		}
	}
	calibration(w, examples)
}

// crossValidate prints the calibration of the real archives when each year's are held out of the fit in turn.
func crossValidate(w io.Writer, examples []example) {
	byYear := map[int][]example{}
	for _, e := range examples {
		if e.archive != simulated && e.archive != published && e.source != missed {
			byYear[e.event.Start.Year()] = append(byYear[e.event.Start.Year()], e)
		}
	}
	var judged []example
	for year, own := range byYear {
		ofYear := func(e example) bool { return e.event.Start.Year() == year }
		others := slices.DeleteFunc(slices.Clone(examples), ofYear)
		var models [detect.Classes]event.Model
		for class := range detect.Classes {
			models[class] = fit(others, class)
		}
		for _, e := range own {
			certainty, change := models[e.class()].Apply(e.values())
			e.event.Probability = certainty * change
			judged = append(judged, e)
		}
	}
	calibration(w, judged)
}

func calibration(w io.Writer, examples []example) {
	fmt.Fprintln(w, "\n| probability | leaks | false | unrefuted | mean probability | true, as weighed in fitting |")
	bands := []float64{0, 0.1, 0.3, 0.5, 0.8, 0.9, 1.01}
	for i, low := range bands[:len(bands)-1] {
		counts := map[source]int{}
		var weight, expected, leaks float64
		for _, e := range examples {
			p := e.event.Probability
			if e.archive == simulated || e.source == missed || p < low || p >= bands[i+1] {
				continue
			}
			counts[e.source]++
			weight += e.weight()
			expected += e.weight() * p
			if e.isLeak() {
				leaks += e.weight()
			}
		}
		fmt.Fprintf(w, "| %.1f to %.1f | %d | %d | %d | %.3f | %.3f |\n", low, bands[i+1],
			counts[planted]+counts[known], counts[refuted]+counts[lookAlike], counts[unrefuted],
			expected/weight, leaks/weight)
	}
}

// A tally counts leaks, and the events at medium or better.
type tally struct{ leaks, found, large, largeFound, wrong, unrefuted int }

func tallyOf(examples []example, counts func(*example) bool) (t tally) {
	const largePrefixes = 10
	for i := range examples {
		e := &examples[i]
		alarm := 0
		if e.event.Confidence.AtLeast(analyzer.Medium) {
			alarm = 1
		}
		switch {
		case !counts(e):
		case e.source == unrefuted:
			t.unrefuted += alarm
		case !e.isLeak():
			t.wrong += alarm
		case e.event.Prefixes >= largePrefixes:
			t.large++
			t.largeFound += alarm
			fallthrough
		default:
			t.leaks++
			t.found += alarm
		}
	}
	return t
}

func percent(part, whole int) string {
	return fmt.Sprintf("%.0f%%", 100*float64(part)/float64(max(whole, 1)))
}
