// Package survey is the first replay of a range. It gathers what must be known
// of the whole archive before a route can be judged: the evidence on
// relationships, who originates each prefix, and which peers give full feeds.
package survey

import (
	"context"

	"leakscan/internal/flat"
	"leakscan/internal/history"
	"leakscan/internal/incident"
	"leakscan/internal/infer"
	"leakscan/internal/judge"
	"leakscan/internal/spool"
)

const second = 1_000_000

// A Surveyor surveys ranges one after another, for one goroutine.
type Surveyor struct {
	Findings
	Evidence []*infer.Evidence // for each period

	table   *history.Table
	periods []int64 // when each period after the first begins
	firm    int64   // how long a route must last to be firm evidence
	peers   []int   // by session, a number for its ASN

	period  int
	paths   []usage
	tenures tenures

	observation infer.Observation
	signals     []judge.Signal
}

// A usage sums the routes that had one path in the current period.
type usage struct {
	origin        uint32 // 0 if it has none
	routes, first uint32
	grade         infer.Grade
}

// New returns a surveyor that has found nothing yet. Periods holds when each
// period after the first begins.
func New(table *history.Table, periods []int64, t incident.Thresholds) *Surveyor {
	s := &Surveyor{table: table, periods: periods, firm: int64(t.StandingAfter) * second}
	numbers := map[uint32]int{}
	for _, session := range table.Catalog.Sessions {
		if _, known := numbers[session.Peer.ASN]; !known {
			numbers[session.Peer.ASN], s.Peers = len(s.Peers), append(s.Peers, session.Peer.ASN)
		}
		s.peers = append(s.peers, numbers[session.Peer.ASN])
	}
	s.Coverage = make([][2]int64, len(s.peers))
	for range len(periods) + 1 {
		s.Evidence = append(s.Evidence, infer.NewEvidence(len(numbers)))
	}
	return s
}

// Survey adds one range to the findings and returns the tenures of its prefixes,
// which are valid until the next call.
func (s *Surveyor) Survey(ctx context.Context, part int) ([]incident.Tenure, error) {
	s.tenures.done = s.tenures.done[:0]
	for collector := range s.table.Catalog.Collectors {
		s.period = 0
		s.tenures.reset()
		if err := s.table.Replay(ctx, collector, part, s); err != nil {
			return nil, err
		}
		s.tenures.finish(s.table)
		s.addCoverage()
	}
	return incident.MergeTenures(s.tenures.done), nil
}

// Learn is part of history.Watcher.
func (s *Surveyor) Learn(id history.PathID) {
	for int(id) >= len(s.paths) {
		s.paths = flat.Append(s.paths, usage{})
	}
	origin, _ := s.table.Attributes(id).Path().Origin()
	s.paths[id] = usage{origin: origin}
}

// Advance is part of history.Watcher. At the turn of a period, the live routes
// end the old one as they would an archive.
func (s *Surveyor) Advance(time int64) {
	for ; s.period < len(s.periods) && time >= s.periods[s.period]; s.period++ {
		for id := range s.table.Slots {
			if slot := &s.table.Slots[id]; slot.Path != 0 {
				s.use(slot, s.periods[s.period], true)
			}
		}
		for id := range s.paths {
			s.Forget(history.PathID(id))
		}
	}
}

// Sight is part of history.Watcher.
func (s *Surveyor) Sight(sighting spool.Sighting) {
	s.Evidence[s.period].AddCommunity(infer.Community(sighting))
}

// Open is part of history.Watcher.
func (s *Surveyor) Open(id history.SlotID) {
	slot := &s.table.Slots[id]
	s.tenures.open(slot, s.paths[slot.Path].origin)
}

// Close is part of history.Watcher.
func (s *Surveyor) Close(id history.SlotID, time int64, cause history.Cause, _ history.PathID) {
	slot := &s.table.Slots[id]
	s.tenures.close(slot, s.paths[slot.Path].origin, time, cause)
	s.use(slot, time, cause == history.ArchiveEnd)
}

func (s *Surveyor) use(slot *history.Slot, until int64, final bool) {
	if s.table.Prefixes[slot.Prefix].Foreign {
		return
	}
	grade := infer.Fleeting
	switch {
	case slot.Baseline || until-slot.Since >= s.firm:
		grade = infer.Firm
	case final && !s.table.Dumped(slot.Session):
		grade = infer.Held
	}
	u := &s.paths[slot.Path]
	if first := uint32(slot.Since / second); u.routes == 0 || first < u.first {
		u.first = first
	}
	u.routes, u.grade = u.routes+1, max(u.grade, grade)
}

// Forget is part of history.Watcher. It hands the path's usage to the evidence.
func (s *Surveyor) Forget(id history.PathID) {
	u := s.paths[id]
	if u.routes == 0 {
		return
	}
	s.paths[id] = usage{origin: u.origin}
	attributes, path := s.table.Attributes(id), s.table.Path(id)
	o, session := &s.observation, &s.table.Catalog.Sessions[path.Session]
	if o.Hops = attributes.Path().AppendHops(o.Hops[:0]); len(o.Hops) < 2 || len(o.Hops) > judge.LongestPath || attributes.Path().HasSet() {
		return
	}
	o.Peer, o.Direct = s.peers[path.Session], o.Hops[0] == session.Peer.ASN || session.Peer.ASN == session.RecorderASN
	o.IPv6, o.Grade, o.Routes, o.First, o.Hints = path.IPv6, u.grade, u.routes, u.first, o.Hints[:0]
	if s.signals = attributes.AppendSignals(s.signals[:0]); len(s.signals) > 0 {
		o.Hints = appendHints(o.Hints, o.Hops, s.signals)
	}
	s.Evidence[s.period].Add(o)
}
