package query

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"leakscan/analyzer"
	"leakscan/internal/results"
)

// A Filter keeps the events that meet every field that is set. A list is met by any of its members.
type Filter struct {
	Leakers, Victims []uint32
	Via              []uint32       // ASes that accepted the leak
	ASNs             []uint32       // in any of those three roles
	Prefixes         []netip.Prefix // overlapping a leaked one
	Types            []int          // the main type
	Countries        []string       // of the leaker, in capitals
	From, To         time.Time      // a window that the event touches
	MinConfidence    analyzer.Confidence
}

func allows[T comparable](list []T, values ...T) bool {
	return len(list) == 0 || slices.ContainsFunc(values, func(value T) bool { return slices.Contains(list, value) })
}

// columns names the columns of events that keepsRow reads, besides start_time.
func (f *Filter) columns() (names []string) {
	for _, need := range []struct {
		needed bool
		column string
	}{
		{len(f.Leakers)+len(f.ASNs) > 0, "leaker_asn"},
		{len(f.Via)+len(f.ASNs) > 0, "to_asns"},
		{len(f.Prefixes) > 0, "example_prefix"},
		{len(f.Types) > 0, "leak_type"},
		{len(f.Countries) > 0, "leaker_country"},
		{!f.From.IsZero(), "end_time"},
	} {
		if need.needed {
			names = append(names, need.column)
		}
	}
	return names
}

// keepsRow tests what the table events can tell alone, confidence aside.
func (f *Filter) keepsRow(e *results.Event) bool {
	return allows(f.Leakers, e.Leaker) && allows(f.Via, e.To...) && allows(f.Types, e.Type) &&
		allows(f.Countries, e.LeakerCountry) &&
		(f.From.IsZero() || !e.End.Before(f.From)) && (f.To.IsZero() || !e.Start.After(f.To))
}

// keepsVictims tests an event of which at least those victims are loaded that the filter names.
func (f *Filter) keepsVictims(e *Event) bool {
	var victims []uint32
	for _, victim := range e.Victims {
		victims = append(victims, victim.ASN)
	}
	inSomeRole := allows(f.ASNs, e.Leaker) || allows(f.ASNs, e.To...) || allows(f.ASNs, victims...)
	return inSomeRole && allows(f.Victims, victims...)
}

func (f *Filter) overlaps(prefix netip.Prefix) bool {
	return slices.ContainsFunc(f.Prefixes, prefix.Overlaps)
}

// String lists the filter's conditions in words, confidence aside; empty if it has none.
func (f *Filter) String() string {
	var parts []string
	parts = appendCondition(parts, "leaker", "AS%d", f.Leakers)
	parts = appendCondition(parts, "victim", "AS%d", f.Victims)
	parts = appendCondition(parts, "accepted by", "AS%d", f.Via)
	parts = appendCondition(parts, "leaker, victim or accepting network", "AS%d", f.ASNs)
	parts = appendCondition(parts, "a prefix that overlaps", "%s", f.Prefixes)
	parts = appendCondition(parts, "type", "%d", f.Types)
	parts = appendCondition(parts, "a leaker in", "%s", f.Countries)
	if !f.From.IsZero() {
		parts = append(parts, "from "+f.From.Format(time.DateTime))
	}
	if !f.To.IsZero() {
		parts = append(parts, "until "+f.To.Format(time.DateTime))
	}
	return strings.Join(parts, ", ")
}

func appendCondition[T any](parts []string, title, format string, values []T) []string {
	if len(values) == 0 {
		return parts
	}
	words := make([]string, len(values))
	for i, value := range values {
		words[i] = fmt.Sprintf(format, value)
	}
	return append(parts, title+" "+strings.Join(words, " or "))
}
