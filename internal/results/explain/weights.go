package explain

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"leakscan/analyzer"
	"leakscan/internal/scan/event"
)

const (
	mostWeights = 4   // on each side
	leastWeight = 0.1 // anything lighter changes the odds by a tenth or less
)

// WeightsNote says how to read the weights.
const WeightsNote = "A weight is what a feature adds to the log-odds of certainty or of change, " +
	"against a typical candidate of this type."

// A Weight is a feature that moved an event's probability.
type Weight struct {
	analyzer.Feature
	Meaning string
	Level   string // "above typical" or "below typical"
}

// Weightiest gives the features that speak most for an event and most against it, the weightiest first.
func Weightiest(e *analyzer.Event) (favouring, against []Weight) {
	var weights []Weight
	for _, f := range e.Features {
		if math.Abs(f.Weight) < leastWeight {
			continue
		}
		at := slices.IndexFunc(event.Features, func(known event.Feature) bool { return known.Name == f.Name })
		if at >= 0 {
			weights = append(weights, Weight{f, event.Features[at].Meaning, level(e.Type, f)})
		}
	}
	return heaviest(weights, 1), heaviest(weights, -1)
}

func level(leakType int, f analyzer.Feature) string {
	risesWithValue := event.Weigh(leakType, f.Name, 1) > event.Weigh(leakType, f.Name, 0)
	if risesWithValue == (f.Weight > 0) {
		return "above typical"
	}
	return "below typical"
}

// heaviest picks among the weights of one sign.
func heaviest(weights []Weight, sign float64) []Weight {
	kept := slices.DeleteFunc(slices.Clone(weights), func(w Weight) bool { return sign*w.Weight < 0 })
	slices.SortStableFunc(kept, func(a, b Weight) int { return cmp.Compare(sign*b.Weight, sign*a.Weight) })
	return kept[:min(len(kept), mostWeights)]
}

// weights prints a title and its features, if there are any.
func (t Terminal) weights(title string, weights []Weight) {
	if len(weights) > 0 {
		t.Paragraph(title + ":")
	}
	for _, w := range weights {
		t.Line(fmt.Sprintf("  %+5.1f  %s is %.2f, %s. %s", w.Weight, w.Name, w.Value, w.Level, w.Meaning))
	}
}
