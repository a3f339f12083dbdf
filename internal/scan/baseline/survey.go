package baseline

import (
	"context"
	"slices"

	"leakscan/internal/input/facts"
	"leakscan/internal/scan/rib"
	"leakscan/internal/scan/signal"
	"leakscan/internal/scan/spool"
	"leakscan/internal/scratch"
)

// Settings are what all ranges are surveyed by.
type Settings struct {
	Periods       []int64 // when each period after the first begins, in microseconds
	StandingAfter uint32  // how long a route must last to be stable evidence
	Past          *File   // the baseline to go on from, if any
	Saving        bool    // a new baseline is being made
}

// A Surveyor makes the first replay of ranges, one after another, for one goroutine.
type Surveyor struct {
	Settings
	Feeds    Feeds
	Evidence []*Evidence // for each period

	table  *rib.Table
	peers  []int // by session, the place of its ASN in PeerASNs
	period int
	now    uint32
	paths  []usage
	log    originLog

	origins     []OriginInterval
	past, next  Range
	observation Observation
	signals     []signal.Signal
}

// A usage sums the routes that had one path in the current period.
type usage struct {
	origin uint32 // see OriginOf
	Use
}

// PeerASNs lists the ASNs of the sessions once each. Evidence numbers peers by this list.
func PeerASNs(sessions []spool.Feed) (asns []uint32) {
	for i := range sessions {
		asns = append(asns, sessions[i].Peer.ASN)
	}
	slices.Sort(asns)
	return slices.Compact(asns)
}

// NewSurveyor returns a surveyor that has found nothing yet.
func NewSurveyor(table *rib.Table, settings Settings) *Surveyor {
	sessions := table.Catalog.Sessions
	s := &Surveyor{Settings: settings, Feeds: make(Feeds, len(sessions)), table: table, log: originLog{table: table}}
	asns := PeerASNs(sessions)
	for i := range sessions {
		place, _ := slices.BinarySearch(asns, sessions[i].Peer.ASN)
		s.peers = append(s.peers, place)
	}
	for range len(s.Periods) + 1 {
		s.Evidence = append(s.Evidence, NewEvidence(len(asns)))
	}
	return s
}

// Survey adds one range to the feeds and the evidence. It returns the origin intervals of its
// prefixes, for ByPrefix, and if saving the range's section of the new baseline. Both are valid
// until the next call.
func (s *Surveyor) Survey(ctx context.Context, part int) ([]OriginInterval, Section, error) {
	if err := s.Past.ReadRange(part, &s.past); err != nil {
		return nil, nil, err
	}
	catalog := s.table.Catalog
	since := Horizon(catalog)
	kept := catalog.Kept(since)
	s.origins = s.origins[:0]
	s.next.tables = s.next.tables[:0]
	var saved collectorTable
	for i, collector := range catalog.Collectors {
		past, err := s.past.table(collector.Name)
		if err != nil {
			return nil, nil, err
		}
		s.period = 0
		s.log.reset(past.origins)
		if err := s.table.Replay(ctx, i, part, past.snapshot(), s); err != nil {
			return nil, nil, err
		}
		origins := s.log.finish(Seconds(collector.Last))
		s.origins = append(s.origins, origins...)
		if s.Saving {
			s.table.Snapshot(&saved.routes, kept, since)
			saved.origins = remembered(saved.origins[:0], origins, Seconds(since))
			s.next.add(collector.Name, &saved)
		}
		s.table.End()
		s.Feeds.add(s.table)
	}
	if !s.Saving {
		return mergeOrigins(s.origins), nil, nil
	}
	return mergeOrigins(s.origins), Pack(&s.next, (*Range).code), nil
}

// Learn is part of rib.Watcher.
func (s *Surveyor) Learn(id rib.PathID) {
	for int(id) >= len(s.paths) {
		s.paths = scratch.Append(s.paths, usage{})
	}
	s.paths[id] = usage{origin: OriginOf(s.table.Attributes(id).Path())}
}

// Advance is part of rib.Watcher. At the turn of a period, the live routes end the old one as
// they would an archive.
func (s *Surveyor) Advance(time int64) {
	s.now = Seconds(time)
	for ; s.period < len(s.Periods) && time >= s.Periods[s.period]; s.period++ {
		for id := range s.table.Entries {
			if entry := &s.table.Entries[id]; entry.Path != 0 {
				s.use(entry, s.Periods[s.period], true)
			}
		}
		for id := range s.paths {
			s.Forget(rib.PathID(id))
		}
	}
}

// Sight is part of rib.Watcher.
func (s *Surveyor) Sight(sighting spool.Sighting) {
	s.Evidence[s.period].AddCommunity(Community(sighting), s.now)
}

// Open is part of rib.Watcher.
func (s *Surveyor) Open(id rib.EntryID) {
	entry := &s.table.Entries[id]
	origin := s.paths[entry.Path].origin
	if entry.Previous == 0 || s.paths[entry.Previous].origin != origin || s.table.Restoring() {
		s.log.open(entry, origin)
	}
}

// Close is part of rib.Watcher.
func (s *Surveyor) Close(id rib.EntryID, time int64, cause rib.Cause, next rib.PathID) {
	entry := &s.table.Entries[id]
	origin := s.paths[entry.Path].origin
	if cause != rib.ArchiveEnd && (next == 0 || s.paths[next].origin != origin) {
		s.log.close(entry, origin, time)
	}
	s.use(entry, time, cause == rib.ArchiveEnd)
}

// use adds a route to the usage of its path. A route of a baseline was counted then.
func (s *Surveyor) use(entry *rib.Entry, until int64, live bool) {
	prefix := &s.table.Prefixes[entry.Prefix]
	if prefix.Foreign {
		return
	}
	catalog := s.table.Catalog
	session := &catalog.Sessions[entry.Session]
	route := Use{Life: Life{Span: Span{Seconds(entry.Since), Seconds(until)}, InDump: entry.InDump, Live: live}}
	route.grade(s.StandingAfter, Dumped(session, prefix.Family(), entry.Since), Dumped(session, prefix.Family(), until))
	if entry.Since > catalog.Collectors[session.Collector].Resumed {
		route.Routes = 1
	}
	s.paths[entry.Path].add(&route)
}

// Forget is part of rib.Watcher. It hands the path's usage to the evidence.
func (s *Surveyor) Forget(id rib.PathID) {
	o := &s.observation
	o.Use = s.paths[id].Use
	if o.Grade == 0 {
		return
	}
	s.paths[id].Use = Use{}
	attributes := s.table.Attributes(id)
	o.Hops = attributes.Path().AppendHops(o.Hops[:0])
	if len(o.Hops) < 2 || len(o.Hops) > facts.LongestPath || attributes.Path().HasSet() {
		return
	}
	path := s.table.Path(id)
	session := &s.table.Catalog.Sessions[path.Session]
	o.Peer = s.peers[path.Session]
	o.Direct = o.Hops[0] == session.Peer.ASN || session.Peer.ASN == session.CollectorASN
	o.IPv6 = path.IPv6
	o.Hints = o.Hints[:0]
	s.signals = attributes.AppendSignals(s.signals[:0])
	if len(s.signals) > 0 {
		o.Hints = appendHints(o.Hints, o.Hops, s.signals)
	}
	s.Evidence[s.period].Add(o)
}
