package survey

import (
	"slices"

	"leakscan/internal/infer"
	"leakscan/internal/judge"
)

var learnedByTag = map[judge.Direction]infer.Learned{
	judge.Up: infer.FromCustomer, judge.Sideways: infer.FromPeer, judge.Down: infer.FromProvider,
}

// appendHints appends what a route's signals say of its links.
func appendHints(hints []infer.Hint, hops []uint32, signals []judge.Signal) []infer.Hint {
	for i, asn := range hops[:max(len(hops)-1, 0)] {
		if tag := judge.IngressTag(signals, asn); tag != judge.Uncharted {
			hints = append(hints, infer.Hint{Hop: i, From: learnedByTag[tag]})
		}
	}
	for _, signal := range signals {
		if signal.Marks() {
			if sender := slices.Index(hops, signal.ASN); sender > 0 {
				hints = append(hints, infer.Hint{Hop: sender - 1, From: infer.NotFromCustomer})
			}
		}
	}
	return hints
}
