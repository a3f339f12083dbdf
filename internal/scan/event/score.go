package event

import (
	"math"
	"strconv"

	"leakscan/internal/scan/detect"
	"leakscan/internal/scan/verify"
)

// Factors are the parts of a score, each from 0 to 1. Size and reach are the event's impact, and
// the product of the other two is its probability.
type Factors struct{ Size, Reach, Certainty, Change float64 }

// The shape of an event's impact.
const (
	leastSize         = 0.5
	sizeScale         = 6  // prefixes
	prefixesPerOrigin = 30 // those of one origin share their fate, so no more count
	signalHeadStart   = 6  // prefixes: a violated signal is notable even for one
	originHeadStart   = 30 // and a false origin takes all the traffic wherever it is heard
	internalDiscount  = 5  // so many of an AS's own more-specifics count as one prefix, since they have no victim

	proven = 0.95 // the least of each factor, if a session's role proves the leak
)

// score fills in an event's features, factors, probability, score and tags.
func (o *observation) score() {
	e := o.event
	e.Features = o.features()
	f := Factors{Size: o.size(), Reach: o.reach()}
	f.Certainty, f.Change = models[o.Class].Apply(e.Features)
	f.Certainty *= 1 - o.trait(verify.LeakerUncertain)/2        // however sure the leak, the blame is then shared
	if o.trait(verify.RoleProven) > 0 && !o.marksUnreliable() { // a proof needs no model
		f = Factors{max(f.Size, proven), max(f.Reach, proven), max(f.Certainty, proven), max(f.Change, proven)}
	}
	f.Certainty *= 1 - o.lifeCycle(detect.Cleared)
	f = Factors{rounded(f.Size), rounded(f.Reach), significant(f.Certainty), significant(f.Change)}
	e.Factors = f
	e.Probability = significant(f.Certainty * f.Change)
	e.Score = significant(100 * f.Size * f.Reach * f.Certainty * f.Change)
	e.Evidence = o.tags()
}

// size grows with the prefixes that were live together.
func (o *observation) size() float64 {
	if o.Class == detect.Reorigination {
		return sizeOf(o.prefixes() + originHeadStart)
	}
	return sizeOf(o.prefixes())
}

// reach grows with the peers that saw the event. A large leak mattered even if the collectors saw little of it.
func (o *observation) reach() float64 {
	least := sizeOf(o.prefixes())
	return least + (1-least)*o.spread()
}

// prefixes is how many count towards the event's impact.
func (o *observation) prefixes() float64 {
	if o.Class == detect.Internal {
		return float64(o.event.Peak) / internalDiscount
	}
	count := min(o.event.Peak, int64(max(len(o.event.Victims), 1)*prefixesPerOrigin))
	return float64(count) + signalHeadStart*indicator(o.signalled() > 0)
}

func sizeOf(prefixes float64) float64 { return 1 - (1-leastSize)/math.Sqrt(1+prefixes/sizeScale) }

// significant rounds to four digits, so that improbable events keep their order.
func significant(value float64) float64 {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 4, 64), 64)
	return value
}
