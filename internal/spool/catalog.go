package spool

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"leakscan/mrtread"
)

// A pause between two files of updates counts as a gap from this length on. The
// archives cut files every 5 or 15 minutes, and a live collector is never silent.
const gapLength = 4 * minute

// maxReserved is more than one table has; a file with more holds many dumps.
const maxReserved = 100_000_000

// A Catalog orders the segments of an archive and numbers its sessions. It does
// not depend on the order in which the inputs were given.
type Catalog struct {
	Segments    []*Segment // by collector and time
	DuplicateOf map[*Segment]*Segment
	Collectors  []Collector // by name
	Sessions    []Feed      // by collector, ASN and address
	Floods      []Flood     // with the catalog's session numbers
	First, Last int64
	Warnings    []string
}

// A Collector is the segments that build one table.
type Collector struct {
	Name                   string
	First, Last            int64
	FirstSession, Sessions uint32 // its sessions' numbers follow one another
	LargestDump            int64  // its entries, up to maxReserved
	sources                []source
}

// A source is a segment with the catalog's number for each of its sessions.
type source struct {
	*Segment
	sessions []uint32
}

// A Feed is a session across all the files of its collector.
type Feed struct {
	Session
	Collector int
}

// NewCatalog takes over the segments.
func NewCatalog(segments []*Segment) *Catalog {
	slices.SortFunc(segments, func(a, b *Segment) int {
		return cmp.Or(
			cmp.Compare(a.Input.Collector, b.Input.Collector), cmp.Compare(a.First, b.First),
			cmp.Compare(min(b.RIBEntries, 1), min(a.RIBEntries, 1)), // a dump before the updates of its second
			cmp.Compare(a.Last, b.Last), cmp.Compare(a.Input.Path, b.Input.Path))
	})
	c := &Catalog{Segments: segments, DuplicateOf: map[*Segment]*Segment{}}
	for rest := segments; len(rest) > 0; {
		count := 1
		for count < len(rest) && rest[count].Input.Collector == rest[0].Input.Collector {
			count++
		}
		c.addCollector(c.withoutDuplicates(rest[:count]))
		rest = rest[count:]
	}
	return c
}

// withoutDuplicates keeps the longest of the files that begin alike, and drops
// those without a record.
func (c *Catalog) withoutDuplicates(segments []*Segment) (kept []*Segment) {
	longest := map[uint64]*Segment{}
	for _, s := range segments {
		if best := longest[s.Fingerprint]; best == nil || s.Spooled > best.Spooled || s.Spooled == best.Spooled && best.Problem != "" {
			longest[s.Fingerprint] = s
		}
	}
	for _, s := range segments {
		switch original := longest[s.Fingerprint]; {
		case s.Spooled > 0 && original != s:
			c.DuplicateOf[s] = original
			c.Warnings = append(c.Warnings, fmt.Sprintf("%s: a duplicate of %s; read once", s.Input.Path, original.Input.Path))
		case s.Last != 0:
			kept = append(kept, s)
		}
	}
	return kept
}

func (c *Catalog) addCollector(segments []*Segment) {
	if len(segments) == 0 {
		return
	}
	collector := Collector{Name: segments[0].Input.Collector, First: segments[0].First}
	numbers := c.addSessions(segments)
	collector.FirstSession, collector.Sessions = uint32(len(c.Sessions)-len(numbers)), uint32(len(numbers))
	var latest *Segment // the file of updates that reaches furthest
	for _, s := range segments {
		from := source{s, make([]uint32, len(s.Sessions))}
		for i := range s.Sessions {
			from.sessions[i] = numbers[s.Sessions[i].Peer]
		}
		for _, flood := range s.Floods {
			flood.Session = from.sessions[flood.Session]
			c.Floods = append(c.Floods, flood)
		}
		collector.sources, collector.Last = append(collector.sources, from), max(collector.Last, s.Last)
		if s.RIBEntries > 0 {
			collector.LargestDump = min(max(collector.LargestDump, s.RIBEntries), maxReserved)
			continue
		}
		if latest != nil && s.First-latest.Last >= gapLength {
			c.Warnings = append(c.Warnings, fmt.Sprintf("a gap of %s between %s and %s; routes are taken to last through it",
				(time.Duration(s.First-latest.Last)*time.Microsecond).Round(time.Second), latest.Input.Path, s.Input.Path))
		}
		if latest == nil || s.Last > latest.Last {
			latest = s
		}
	}
	if len(c.Collectors) == 0 || collector.First < c.First {
		c.First = collector.First
	}
	c.Last = max(c.Last, collector.Last)
	c.Collectors = append(c.Collectors, collector)
}

func (c *Catalog) addSessions(segments []*Segment) map[mrtread.Peer]uint32 {
	numbers := map[mrtread.Peer]uint32{}
	var feeds []Feed
	for _, s := range segments {
		for _, session := range s.Sessions {
			if session.Excluded {
				continue
			}
			if number, seen := numbers[session.Peer]; seen {
				feeds[number].add(session)
			} else {
				numbers[session.Peer] = uint32(len(feeds))
				feeds = append(feeds, Feed{session, len(c.Collectors)})
			}
		}
	}
	slices.SortFunc(feeds, func(a, b Feed) int {
		return cmp.Or(cmp.Compare(a.Peer.ASN, b.Peer.ASN), a.Peer.Addr.Compare(b.Peer.Addr))
	})
	for _, feed := range feeds {
		numbers[feed.Peer] = uint32(len(c.Sessions))
		c.Sessions = append(c.Sessions, feed)
	}
	return numbers
}

func (s *Session) add(later Session) {
	s.RecorderASN = cmp.Or(later.RecorderASN, s.RecorderASN)
	s.FirstDump = cmp.Or(s.FirstDump, later.FirstDump)
	s.Routes += later.Routes
	s.Resets += later.Resets
	s.RoleRefused = s.RoleRefused || later.RoleRefused
	if len(later.Roles) > 0 {
		s.Roles = later.Roles
	}
	if len(later.RecorderRoles) > 0 {
		s.RecorderRoles = later.RecorderRoles
	}
}
