package main

import (
	"math"
	"testing"
)

func TestMaximiseFindsTheWeightsBehindTheLabels(t *testing.T) {
	truth := regression{
		{feature: intercept, factor: ofCertainty, value: -1}, {feature: 0, factor: ofCertainty, value: 4},
		{feature: intercept, factor: ofChange, value: 1}, {feature: 1, factor: ofChange, value: -3},
		{feature: 2, factor: ofChange, value: -1},
	}
	var rows []row
	for i := range 50 {
		values := []float64{float64(i%5) / 4, float64(i/5%5) / 4, float64(i / 25)}
		factors := truth.factors(values)
		probability := factors[0] * factors[1]
		rows = append(rows, row{values, true, 1e5 * probability}, row{values, false, 1e5 * (1 - probability)})
	}
	fitted := func(priors ...float64) (g regression) {
		for i, p := range truth {
			g = append(g, parameter{feature: p.feature, factor: p.factor, prior: priors[i]})
		}
		g.maximise(rows)
		return g
	}
	for i, p := range fitted(0, 1, 0, -1, -1) {
		if math.Abs(p.value-truth[i].value) > 0.01 {
			t.Errorf("parameter %d is %.3f, want %v", i, p.value, truth[i].value)
		}
	}
	if got := fitted(0, 1, 0, -1, 1)[4].value; math.Abs(got-leastOfPrior) > 0.001 {
		t.Errorf("against the sign of its prior a weight is %.3f, want %v", got, leastOfPrior)
	}
}
