package query

import (
	"cmp"
	"net/netip"
	"slices"

	"leakscan/analyzer"
	"leakscan/internal/results"
)

// An Event is an event as one scan has it. Find reads only some of its columns, and the Load
// functions the rest.
type Event struct {
	*results.Event
	Scan   *results.Scan
	Spread []results.Branch
	// Matched is the longest of its prefixes that the filter asked for.
	Matched netip.Prefix
}

// Plain is the event as the analyzer describes it.
func (e *Event) Plain() *analyzer.Event { return &e.Event.Event }

// PassedOnBy counts the event's prefixes that one of the accepting networks passed on, if the spread tells.
func (e *Event) PassedOnBy(asn uint32) (prefixes int64, known bool) {
	for _, branch := range e.Spread {
		if len(branch.Hops) == 2 && branch.Hops[1] == asn {
			return branch.Prefixes, true
		}
	}
	return 0, false
}

// VictimsByPrefixes lists the victims, those with most prefixes first.
func (e *Event) VictimsByPrefixes() []analyzer.Victim {
	return slices.SortedStableFunc(slices.Values(e.Victims), func(a, b analyzer.Victim) int {
		return cmp.Compare(b.Prefixes, a.Prefixes)
	})
}

// lacksVictims reports whether the event has victims that its folder does not name.
func (e *Event) lacksVictims() bool {
	return !e.Scan.HasDetails && !e.Scan.HasRoutesOf(e.Confidence) && e.Type != 5 && e.Origins > 1
}
