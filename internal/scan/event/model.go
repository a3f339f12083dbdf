package event

import (
	"math"

	"leakscan/internal/scan/detect"
)

// A Model gives the candidates of one class their probability. That is the product of two logistic
// regressions, for certainty and for change, since a leak needs both.
type Model struct {
	Certainty, Change float64         // the intercepts
	Terms             map[string]Term // by the name of the feature
}

// A Term is what fitting found for one feature.
type Term struct {
	Weight float64
	Mean   float64 // of the candidates that are not standing
}

// Apply is the certainty and the change of a candidate, given the values of Features. It fills in
// the one at IncidentAt, if the model has it.
func (m *Model) Apply(values []float64) (certainty, change float64) {
	change = m.factor(m.Change, Features[FirstOfChange:], values[FirstOfChange:])
	if _, weighed := m.Terms[Features[IncidentAt].Name]; weighed {
		values[IncidentAt] = Incident(change, values)
	}
	return m.factor(m.Certainty, Features[:FirstOfChange], values), change
}

func (m *Model) factor(odds float64, features []Feature, values []float64) float64 {
	for i, f := range features {
		odds += float64(m.Terms[f.Name].Weight * values[i]) // the conversion keeps machines from fusing the two
	}
	return Logistic(odds)
}

// Incident is the feature by which change bears on certainty. Routes over a link in doubt are likelier
// leaked if they come and go all together, unless a failure explains that. Only a high change counts.
func Incident(change float64, values []float64) float64 {
	return rounded(change * change * change * change * (1 - values[unsettledAt]))
}

// FactorOf is 0 for a feature of certainty, and 1 for one of change.
func FactorOf(feature int) int { return min(feature/FirstOfChange, 1) }

// Logistic is the probability with this logarithm of odds.
func Logistic(odds float64) float64 { return 1 / (1 + math.Exp(-odds)) }

// Weigh is what the value of a feature adds to the logarithm of the odds of its factor, against a
// typical candidate of an RFC 7908 type. It is 0 for a feature that this release lacks.
func Weigh(leakType int, feature string, value float64) float64 {
	term := models[detect.ClassOf(uint8(min(max(leakType, 1), 6)))].Terms[feature]
	return rounded(term.Weight * (value - term.Mean))
}

func rounded(value float64) float64 { return math.Round(value*1000) / 1000 }
