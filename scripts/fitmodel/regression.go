package main

import (
	"math"

	"leakscan/internal/scan/event"
)

const (
	priorVariance = 2   // of a parameter around its prior
	leastOfPrior  = 0.2 // a weight keeps this much of it, since the labels lack the cases that some features are for
	mostSteps     = 200
	longestStep   = 0.5
	converged     = 1e-4 // a step this short is the last
	sweeps        = 200  // over the parameters, to find one step
)

// The two factors of a probability, as event.FactorOf numbers them.
const (
	ofCertainty = iota
	ofChange
)

// A row is the features of an example, with its label.
type row struct {
	values []float64
	leak   bool
	weight float64
}

// intercept stands for the feature that is always 1.
const intercept = -1

// A parameter is the weight of a feature in one factor. It stays on the side of its prior.
type parameter struct {
	feature, factor int
	value, prior    float64
	fixed           bool
}

func (p *parameter) input(values []float64) float64 {
	if p.feature == intercept {
		return 1
	}
	return values[p.feature]
}

// A regression is the product of two logistic regressions.
type regression []parameter

func (g regression) factors(values []float64) [2]float64 {
	var odds [2]float64
	for i := range g {
		odds[g[i].factor] += g[i].value * g[i].input(values)
	}
	return [2]float64{event.Logistic(odds[0]), event.Logistic(odds[1])}
}

// maximise finds the most probable parameters by Fisher scoring.
func (g regression) maximise(rows []row) {
	for range mostSteps {
		step := g.solve(g.derivatives(rows))
		length := 0.0
		for _, s := range step {
			length = max(length, math.Abs(s))
		}
		for i := range g {
			g[i].value += step[i] * longestStep / max(length, 2*longestStep)
		}
		if length < converged {
			return
		}
	}
}

// derivatives are the gradient of the logarithm of the posterior, and the expected information.
func (g regression) derivatives(rows []row) (gradient []float64, information [][]float64) {
	for i, p := range g {
		gradient = append(gradient, (p.prior-p.value)/priorVariance)
		information = append(information, make([]float64, len(g)))
		information[i][i] = 1.0 / priorVariance
	}
	slopes := make([]float64, len(g)) // of the logarithm of a row's probability
	for _, r := range rows {
		factors := g.factors(r.values)
		probability := factors[0] * factors[1]
		odds := probability / max(1-probability, 1e-12)
		pull := -odds
		if r.leak {
			pull = 1
		}
		for i := range g {
			slopes[i] = g[i].input(r.values) * (1 - factors[g[i].factor])
		}
		for i, slope := range slopes {
			if slope == 0 {
				continue
			}
			gradient[i] += r.weight * slope * pull
			for k, other := range slopes {
				information[i][k] += r.weight * odds * slope * other
			}
		}
	}
	return gradient, information
}

// solve is the step to the top of the quadratic with these derivatives, as far as the parameters may go.
func (g regression) solve(gradient []float64, information [][]float64) []float64 {
	step := make([]float64, len(g))
	for range sweeps {
		for i, p := range g {
			if p.fixed {
				continue
			}
			left := gradient[i]
			for k := range g {
				left -= information[i][k] * step[k]
			}
			step[i] += left / information[i][i]
			if least := p.prior * leastOfPrior; (p.value+step[i]-least)*p.prior < 0 {
				step[i] = least - p.value
			}
		}
	}
	return step
}
