package spool

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"leakscan/internal/input/notation"
)

// A pause between two files of updates counts as a gap from this length on. The
// archives cut files every 5 or 15 minutes, and a live collector is never silent.
const gapLength = 4 * minute

// maxReserved is more than one table has; a file with more holds many dumps.
const maxReserved = 100_000_000

// A Catalog orders the segments of an archive and numbers its sessions. It does
// not depend on the order in which the inputs were given.
type Catalog struct {
	Segments    []*Segment  // by collector and time
	Collectors  []Collector // by name
	Sessions    []Feed      // by collector, ASN and address
	Restored    []uint32    // the number of each session of the baseline, or NoSession
	Spooled     int64       // routes, withdrawals and lost sessions
	First, Last int64       // of the segments
	Warnings    []string
}

// A Collector is the segments that build one table.
type Collector struct {
	Name     string
	Last     int64
	Resumed  int64    // Last of the baseline; 0 if that has no such collector
	Recorded []Span   // when it recorded updates without a gap
	Dumps    []Dump   // in order
	Dumped   [2]int64 // by family, the entries of its latest dump that is no excerpt

	FirstSession, Sessions uint32 // its sessions' numbers follow one another
	FirstSegment, Segments int    // and so do its segments
	LargestDump            int64  // its entries, up to maxReserved
}

// A Span is a stretch of time, in Unix microseconds.
type Span struct{ First, Last int64 }

// A Feed is a session across all the files of its collector.
type Feed struct {
	Session
	Collector int
	FirstRole uint8 // in which the baseline left it
	// GivenRole, if HasGivenRole, holds whatever the session announces.
	GivenRole    uint8
	HasGivenRole bool
}

// RoleOf is the role in force in a life of the session that announced one.
func (f *Feed) RoleOf(announced uint8) uint8 {
	if f.HasGivenRole {
		return f.GivenRole
	}
	return announced
}

// NewCatalog takes over the segments, whose spool files are in dir, and goes on from the
// past of a baseline. It also returns the update bursts of both, in order and with the
// catalog's session numbers.
func NewCatalog(dir string, segments []*Segment, past Past) (*Catalog, []UpdateBurst, error) {
	leaveOutMisdated(segments)
	slices.SortFunc(segments, func(a, b *Segment) int {
		return cmp.Or(
			cmp.Compare(a.Input.Collector, b.Input.Collector), cmp.Compare(a.First, b.First),
			cmp.Compare(min(b.RIBEntries, 1), min(a.RIBEntries, 1)), // a dump before the updates of its second
			cmp.Compare(a.Last, b.Last), cmp.Compare(a.Input.Path, b.Input.Path))
	})
	c := &Catalog{Segments: segments, Restored: slices.Repeat([]uint32{NoSession}, len(past.Sessions))}
	c.noteFiles()
	var bursts []UpdateBurst
	for _, collector := range collectorsOf(c.Segments, past) {
		all := c.Segments[collector.FirstSegment:][:collector.Segments]
		c.markDuplicates(all)
		own := played(all)
		if len(own) == 0 && collector.Resumed == 0 {
			continue
		}
		rosters := make([]roster, len(own))
		for i, s := range own {
			var err error
			if rosters[i], err = s.roster(dir); err != nil {
				return nil, nil, err
			}
		}
		c.addSessions(&collector, c.appearancesOf(collector.Name, own, rosters, past))
		c.addDumps(&collector, own, rosters)
		c.addCollector(collector, own)
		for i, s := range own {
			bursts = append(bursts, renumbered(rosters[i].UpdateBursts, s.Sessions)...)
		}
	}
	bursts = append(bursts, renumbered(past.Bursts, c.Restored)...)
	slices.SortFunc(bursts, UpdateBurst.Compare)
	return c, bursts, nil
}

// leaveOutMisdated counts as damaged the files of a few records, all of an impossible time, among
// files that are not. They would stretch the archive, and no record near them tells a better time.
func leaveOutMisdated(segments []*Segment) {
	if !slices.ContainsFunc(segments, func(s *Segment) bool { return possible(s.Last) }) {
		return
	}
	for _, s := range segments {
		if s.Last != 0 && !possible(s.First) && !possible(s.Last) && s.Stats.Records <= maxStrays {
			s.countDamage(noTime, s.Stats.Records-s.Stats.DamagedRecords)
			s.First = 0
			s.Last = 0
		}
	}
}

func (c *Catalog) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}

func dateOf(microseconds int64) string {
	return time.UnixMicro(microseconds).UTC().Format(time.DateTime)
}

// noteFiles warns of what was put right in the segments, and takes the strays out.
func (c *Catalog) noteFiles() {
	var strays []string
	for _, s := range c.Segments {
		if s.Stray {
			strays = append(strays, s.Input.Path)
		}
		if s.StrayTimes > 0 {
			c.warn("%s: %d records have a time of zero or far from those around them, and were given their neighbours'",
				s.Input.Path, s.StrayTimes)
		}
		if s.Doubted != 0 {
			c.warn("%s: the time of its first or last record, %s UTC, is far from the others; it is believed",
				s.Input.Path, dateOf(s.Doubted))
		}
		if s.Last != 0 && (!possible(s.First) || !possible(s.Last)) {
			c.warn("%s: it runs from %s to %s UTC, which is in the future or before BGP", s.Input.Path,
				dateOf(s.First), dateOf(s.Last))
		}
		if s.Late > 0 {
			c.warn("%s: time goes back at %d of its records; the file is read in order of time", s.Input.Path, s.Late)
		}
		if lacks := s.Stats.Lacks(); lacks != "" && !slices.Contains(c.Warnings, lacks) {
			c.Warnings = append(c.Warnings, lacks)
		}
	}
	if len(strays) > 0 {
		c.Warnings = append(c.Warnings, notation.PassedOver(strays))
		c.Segments = slices.DeleteFunc(slices.Clone(c.Segments), func(s *Segment) bool { return s.Stray })
	}
}

// collectorsOf lists the collectors of sorted segments and of a baseline, by name.
func collectorsOf(segments []*Segment, past Past) []Collector {
	byName := map[string]Collector{}
	for _, old := range past.Collectors {
		byName[old.Name] = Collector{
			Name: old.Name, Last: old.Last, Resumed: old.Last, Recorded: slices.Clone(old.Recorded),
			Dumped: old.Dumped,
		}
	}
	for i, s := range slices.Backward(segments) {
		collector := byName[s.Input.Collector]
		collector.Name = s.Input.Collector
		collector.FirstSegment = i
		collector.Segments++
		byName[collector.Name] = collector
	}
	return slices.SortedFunc(maps.Values(byName), func(a, b Collector) int { return cmp.Compare(a.Name, b.Name) })
}

// SegmentsOf lists the segments that build a collector's table.
func (c *Catalog) SegmentsOf(collector int) []*Segment {
	return played(c.Segments[c.Collectors[collector].FirstSegment:][:c.Collectors[collector].Segments])
}

// played leaves out duplicates, and segments without a record.
func played(segments []*Segment) []*Segment {
	return slices.DeleteFunc(slices.Clone(segments),
		func(s *Segment) bool { return s.DuplicateOf != "" || s.Last == 0 })
}

// markDuplicates keeps the longest of the files that begin alike, and MRT rather than its text.
func (c *Catalog) markDuplicates(segments []*Segment) {
	longest := map[uint64]*Segment{}
	for _, s := range segments {
		if best := longest[s.Fingerprint]; best == nil || s.Spooled > best.Spooled ||
			s.Spooled == best.Spooled && (best.Problem != "" || best.Stats.Form != "" && s.Stats.Form == "") {
			longest[s.Fingerprint] = s
		}
	}
	for _, s := range segments {
		if original := longest[s.Fingerprint]; s.Spooled > 0 && original != s {
			s.DuplicateOf = original.Input.Path
			c.warn("%s: a duplicate of %s; read once", s.Input.Path, s.DuplicateOf)
		}
	}
}

func (c *Catalog) addCollector(collector Collector, segments []*Segment) {
	latest := "the baseline" // what reaches furthest among the updates
	for _, s := range segments {
		c.Spooled += s.Spooled
		c.First = min(cmp.Or(c.First, s.First), s.First)
		c.Last = max(c.Last, s.Last)
		collector.Last = max(collector.Last, s.Last)
		if s.RIBEntries > 0 {
			collector.LargestDump = min(max(collector.LargestDump, s.RIBEntries), maxReserved)
		}
		if s.RIBEntries > 0 && s.Announcements+s.Withdrawals == 0 {
			continue
		}
		if gap := collector.record(Span{s.First, s.Last}); gap > 0 {
			c.warn("a gap of %s between %s and %s; routes are taken to last through it",
				gap.Round(time.Second), latest, s.Input.Path)
		}
		if collector.Recorded[len(collector.Recorded)-1].Last == s.Last {
			latest = s.Input.Path
		}
	}
	c.Collectors = append(c.Collectors, collector)
}

// record adds a span that begins no earlier than the others, and returns the gap before it.
func (c *Collector) record(span Span) (gap time.Duration) {
	if len(c.Recorded) > 0 {
		latest := &c.Recorded[len(c.Recorded)-1]
		if span.First-latest.Last < gapLength {
			latest.Last = max(latest.Last, span.Last)
			return 0
		}
		gap = time.Duration(span.First-latest.Last) * time.Microsecond
	}
	c.Recorded = append(c.Recorded, span)
	return gap
}
