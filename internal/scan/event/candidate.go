package event

import (
	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/detect"
)

// A Candidate is the leak intervals of one leaker that make one event.
type Candidate struct {
	baseline.Span        // End leaves out stragglers
	Leaker, From  uint32 // From is the neighbour that most of its intervals came from
	Class         detect.Class
	Standing      bool   // it is the leaker's lasting state
	Faded         bool   // it began as an incident, and has lasted long enough to be standing
	Reported      uint32 // its start, if an earlier scan reported it unfinished

	OnsetEnd  uint32 // when nearly all of its intervals had begun
	LastStart uint32 // and when all had
	Intervals int
	Routes    int64
	Weight    int64 // decides between candidates that hold the same route

	Coverage baseline.Coverage
	// LeftCone says that it has so many sources on unlabelled links that they are no customers; for type 5,
	// so many owners that were not seen before.
	LeftCone bool
	Routine
}

// NoCandidate is the candidate of an interval that came to nothing.
const NoCandidate = -1

// beliefIn is how likely some routes were leaked, given the beliefs of a verify.Violation and the share that has
// a doubtful source. Those sources are no customers if the leaker has left its cone.
func (c *Candidate) beliefIn(in, out, doubtful float64) float64 {
	return max(in/100, indicator(c.LeftCone)*doubtful) * out / 100
}

func (c *Candidate) beliefInInterval(m member) float64 {
	return c.beliefIn(float64(m.In), float64(m.Out), indicator(m.hasDoubtfulSource()))
}

func (c *Candidate) around() baseline.Surroundings {
	return surroundings(c.Coverage, c.Span, c.LastStart)
}

// startUnseen grows from 0 to 1 as less was watched before the candidate than its onset took.
func (c *Candidate) startUnseen() float64 {
	if c.Coverage.Dumped {
		return 0
	}
	onset := float64(max(c.OnsetEnd-c.Start, onsetStep))
	return onset / (onset + float64(c.Coverage.Seconds))
}

// yield lowers the weight of what may well be routine, so that it does not take in the leaks that cross it.
func (c *Candidate) yield() {
	novelty := (1 - c.startUnseen()) * (1 - 0.9*c.TurnSeen)
	c.Weight = int64(float64(c.Weight) * novelty * novelty)
}
