package mrtread

import (
	"errors"
	"fmt"
	"maps"
	"slices"
)

// ErrNotMRT is the error of an input that holds no MRT record.
var ErrNotMRT = errors.New("not an MRT file")

// A Reason says what is wrong with a record.
type Reason string

const (
	tornFraming    Reason = "torn framing"
	shortRecord    Reason = "record cut short"
	wrongLength    Reason = "record longer than its stated length"
	badHeader      Reason = "malformed BGP header"
	badPrefix      Reason = "malformed prefix"
	badAttribute   Reason = "malformed attribute, routes withdrawn"
	minorAttribute Reason = "malformed attribute, discarded"
	noPeerTable    Reason = "peer not in the peer table"
)

// Stats count the MRT records that a Reader has passed.
type Stats struct {
	Records        int64
	DamagedRecords int64
	Damage         map[Reason]int64 // each damaged record, under its first fault
	FirstDamage    map[Reason]int64 // where each reason first occurs in the unpacked data
	Skipped        map[string]int64 // whole records of other types and families
}

// Warnings has a line for each reason of damage.
func (s Stats) Warnings() (lines []string) {
	for _, reason := range slices.Sorted(maps.Keys(s.Damage)) {
		line := fmt.Sprintf("%s: %d of %d records", reason, s.Damage[reason], s.Records)
		if offset, known := s.FirstDamage[reason]; known {
			line += fmt.Sprintf(", first at byte %d", offset)
		}
		lines = append(lines, line)
	}
	return lines
}

// damage counts the current record as damaged, once.
func (r *Reader) damage(reason Reason) {
	if r.damaged {
		return
	}
	r.damaged = true
	r.stats.DamagedRecords++
	if r.stats.Damage[reason]++; r.stats.Damage[reason] == 1 {
		r.stats.FirstDamage[reason] = r.offset
	}
}

func (r *Reader) skip(what string) { r.stats.Skipped[what]++ }
