package event

import (
	"slices"

	"leakscan/internal/scan/baseline"
)

// A vote counts, in order of ASN, the intervals that name each AS.
type vote []Count

func (b burst) vote(named func(member) uint32) (v vote) {
	for _, m := range b {
		v = countAS(v, named(m))
	}
	return joinCounts(v)
}

func sourceOf(m member) uint32    { return m.From }
func neighbourOf(m member) uint32 { return m.neighbour().to }

// winner has most votes, and of those the lowest ASN.
func (v vote) winner() (winner Count) {
	for _, count := range v {
		if count.Routes > winner.Routes {
			winner = count
		}
	}
	return winner
}

func (v vote) first() uint32 { return v.winner().ASN }

// main leaves out those with far fewer votes than another. They may only have had their usual trickle meanwhile.
func (v vote) main() vote {
	most := v.winner().Routes
	return slices.DeleteFunc(v, func(count Count) bool { return count.Routes*baseline.Stragglers <= most })
}

func (v vote) has(asn uint32) bool {
	for len(v) > 1 {
		if half := len(v) / 2; v[half].ASN <= asn {
			v = v[half:]
		} else {
			v = v[:half]
		}
	}
	return len(v) == 1 && v[0].ASN == asn
}
