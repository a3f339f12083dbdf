package spool

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/zeebo/xxh3"

	"leakscan/internal/input/filter"
	"leakscan/internal/scan/signal"
	"leakscan/mrtread"
)

const (
	second = 1_000_000
	minute = 60 * second

	// A session's time that goes back by less than clockSlip is the collector's clock being set, and
	// the order of its records is the true one.
	clockSlip = 5 * second

	fingerprintRoutes = 256

	badRLPAttribute mrtread.Reason = "malformed RLP attribute"
	noTime          mrtread.Reason = "no usable time"
)

// A decoder turns one collector's records in one file into a segment.
type decoder struct {
	w       *segmentWriter
	options Options
	after   int64 // where a baseline ends for the collector; 0 without one
	segment *Segment
	roster
	clock clock
	dumps dumpFinder

	progress []sessionProgress // by session
	signals  []signal.Signal
	packed   []byte

	multicast, sent, badRLP, late int64
}

// sessionProgress is what a decoder needs of a session only while it reads.
type sessionProgress struct {
	time   int64       // of its latest record
	minute UpdateBurst // the one being counted
	badRLP int64       // 1 if its latest table entry had a malformed RLP attribute
}

func newDecoder(w *segmentWriter, input mrtread.Input, o Options) *decoder {
	d := &decoder{w: w, options: o, after: o.Past.End(input.Collector), segment: &Segment{Input: input}}
	d.clock.emit = d.record
	return d
}

func (d *decoder) record(r *mrtread.Record) {
	if r.Kind == mrtread.PeerTable {
		d.dumps.peerTable(r.CollectorID)
		return
	}
	if r.Kind == mrtread.RIBRepeats {
		d.repeats(r)
		return
	}
	session := d.session(r)
	if session.Excluded || d.skipCovered(r) {
		return
	}
	d.noteTime(r, session)
	if r.Kind != mrtread.RIBEntry {
		d.dumps.other(r.Time)
	}
	switch r.Kind {
	case mrtread.RIBEntry:
		d.entry(r, session)
	case mrtread.Update:
		d.update(r, session)
	case mrtread.StateChange:
		d.stateChange(r, session)
	case mrtread.Open:
		d.open(r, session)
	case mrtread.Notification:
		d.notification(r, session)
	}
}

func (d *decoder) session(r *mrtread.Record) *Session {
	for len(d.Sessions) <= r.Session {
		d.Sessions = append(d.Sessions, Session{Excluded: true}) // It is so until it is heard from.
		d.progress = append(d.progress, sessionProgress{minute: UpdateBurst{Session: uint32(len(d.progress))}})
	}
	session := &d.Sessions[r.Session]
	if session.Excluded {
		session.Peer = r.Peer
		session.CollectorAddr = r.LocalAddr()
		session.Excluded = filter.Names(d.options.Exclude, r.Peer)
	}
	if r.LocalASN != 0 && (r.LocalASN != asTrans || session.CollectorASN == 0) {
		session.CollectorASN = r.LocalASN
	}
	return session
}

// skipCovered counts a record that the baseline already holds. The second in which a baseline
// ends can go on in the next file, so it counts as new in a file that begins with it.
func (d *decoder) skipCovered(r *mrtread.Record) (skipped bool) {
	if d.after == 0 || r.Time > d.after || r.Time == d.after && d.segment.Covered == 0 {
		return false
	}
	d.segment.Covered++
	if r.Kind == mrtread.RIBEntry || r.Kind == mrtread.RIBRepeats {
		d.dumps.loseUnknown(r.Time)
	}
	return true
}

func (d *decoder) noteTime(r *mrtread.Record, session *Session) {
	s := d.segment
	latest := &d.progress[r.Session].time
	if r.Time < *latest && *latest-r.Time < clockSlip {
		r.Time = *latest
	}
	if r.Time < *latest && r.Kind != mrtread.RIBEntry || r.Time < d.w.time-minute {
		d.late++
	}
	*latest = r.Time
	s.Unordered = s.Unordered || r.Time < s.Last
	s.First = min(cmp.Or(s.First, r.Time), r.Time)
	s.Last = max(s.Last, r.Time)
	session.First = min(cmp.Or(session.First, r.Time), r.Time)
	session.Last = max(session.Last, r.Time)
}

func (d *decoder) entry(r *mrtread.Record, session *Session) {
	route := &r.Announced[0]
	d.segment.RIBEntries++
	session.Routes++
	session.CollectorID = d.dumps.collectorID
	session.carry()
	if route.Multicast {
		d.multicast++
		return
	}
	prefix := PrefixOf(route.Prefix)
	d.dumps.entry(r.Time, r.Session, prefix)
	if r.Malformed { // A router held no such route, so the entry was damaged in the file.
		d.dumps.lost = append(d.dumps.lost, prefix)
	}
	d.spareLost(r.Time)
	if !r.Malformed {
		before := d.badRLP
		attributes := d.pack(r)
		d.progress[r.Session].badRLP = d.badRLP - before
		d.w.setEntry(r.Session, attributes)
		d.w.entry(r.Time, r.Session, Target{prefix, route.PathID})
		d.count(prefix, r.Session, attributes)
	}
}

// repeats does for table entries what is left to do after the ones that they repeat.
func (d *decoder) repeats(r *mrtread.Record) {
	prefix := PrefixOf(r.Announced[0].Prefix)
	for _, number := range r.Repeating {
		session := &d.Sessions[number]
		if session.Excluded || d.skipCovered(r) {
			continue
		}
		progress := &d.progress[number]
		d.segment.Unordered = d.segment.Unordered || progress.time < d.segment.Last
		d.segment.RIBEntries++
		session.Routes++
		d.badRLP += progress.badRLP
		d.dumps.entry(progress.time, number, prefix)
		if len(d.dumps.lost) > 0 {
			d.spareLost(progress.time)
		}
		d.w.entry(progress.time, number, Target{Prefix: prefix})
		d.count(prefix, number, d.w.entries[number].attributes)
	}
}

// lose notes that table entries of a prefix, or of any if it is zero, may have been lost.
func (d *decoder) lose(prefix netip.Prefix) {
	if prefix.IsValid() {
		d.dumps.lost = append(d.dumps.lost, PrefixOf(prefix))
	} else {
		d.dumps.loseUnknown(d.clock.latest())
	}
	if d.dumps.open && len(d.clock.held) == 0 {
		d.spareLost(d.dumps.time)
	}
}

func (d *decoder) spareLost(time int64) {
	for _, prefix := range d.dumps.lost {
		d.w.begin(tagSpare, time, 0, nil)
		d.w.prefix(prefix, 0)
	}
	d.dumps.lost = d.dumps.lost[:0]
}

func (d *decoder) update(r *mrtread.Record, session *Session) {
	if r.Sent {
		d.sent++
		return
	}
	session.carry()
	if len(r.Withdrawn) > 0 {
		d.segment.Withdrawals += int64(len(r.Withdrawn))
		d.w.begin(tagWithdraw, r.Time, r.Session, nil)
		d.prefixes(d.onlyWithdrawn(r), r.Session)
	}
	if len(r.Announced) == 0 {
		return
	}
	d.segment.Announcements += int64(len(r.Announced))
	session.Routes += int64(len(r.Announced))
	if r.Malformed {
		d.w.begin(tagWithdraw, r.Time, r.Session, nil)
	} else {
		d.w.begin(tagAnnounce, r.Time, r.Session, d.pack(r))
	}
	d.prefixes(r.Announced, r.Session)
	counted := &d.progress[r.Session].minute
	if now := uint32(r.Time / minute); now != counted.Minute {
		d.endMinute(counted)
		counted.Minute = now
	}
	counted.Routes += uint32(len(r.Announced))
}

// onlyWithdrawn leaves out the routes that the update announces too (RFC 4271, 4.3).
func (d *decoder) onlyWithdrawn(r *mrtread.Record) []mrtread.NLRI {
	const fewPairs = 256
	if len(r.Announced) == 0 {
		return r.Withdrawn
	}
	key := func(n mrtread.NLRI) mrtread.NLRI {
		n.Multiprotocol = false
		return n
	}
	if len(r.Withdrawn)*len(r.Announced) <= fewPairs {
		return slices.DeleteFunc(r.Withdrawn, func(withdrawn mrtread.NLRI) bool {
			return slices.ContainsFunc(r.Announced, func(n mrtread.NLRI) bool { return key(n) == key(withdrawn) })
		})
	}
	announced := make(map[mrtread.NLRI]bool, len(r.Announced))
	for _, n := range r.Announced {
		announced[key(n)] = true
	}
	return slices.DeleteFunc(r.Withdrawn, func(n mrtread.NLRI) bool { return announced[key(n)] })
}

func (d *decoder) endMinute(counted *UpdateBurst) {
	if counted.Routes >= updateBurstRoutes {
		d.UpdateBursts = append(d.UpdateBursts, *counted)
	}
	counted.Routes = 0
}

// pack returns the record's attributes, and writes its sightings.
func (d *decoder) pack(r *mrtread.Record) Attributes {
	if len(r.Attrs.Communities) > 0 {
		d.w.sight(&r.Attrs, r.Time)
	}
	signals, whole := d.options.Codes.AppendSignals(d.signals[:0], &r.Attrs)
	if !whole {
		d.badRLP++
	}
	d.signals = signals
	d.packed = appendAttributes(d.packed[:0], r.Attrs.Path, signals)
	return d.packed
}

func (d *decoder) prefixes(list []mrtread.NLRI, session int) {
	for i := range list {
		if list[i].Multicast {
			d.multicast++
			continue
		}
		prefix := PrefixOf(list[i].Prefix)
		d.w.prefix(prefix, list[i].PathID)
		d.count(prefix, session, d.w.operands)
	}
}

// count notes that the current item was spooled for a prefix.
func (d *decoder) count(p Prefix, session int, operands []byte) {
	d.segment.Spooled++
	if d.segment.Spooled <= fingerprintRoutes {
		d.fingerprint(p, session, operands)
	}
}

func (d *decoder) fingerprint(p Prefix, session int, operands []byte) {
	seen := timeHead(d.w.time).append(p.Netip().AppendTo(nil))
	seen = append(headOf(d.w.head.tag(), session, len(operands)).append(seen), operands...)
	seen = d.Sessions[session].Peer.Addr.AppendTo(seen)
	d.segment.Fingerprint = xxh3.HashSeed(seen, d.segment.Fingerprint)
}

// finish ends the segment. If the file was cut, what its last dump lacks is not known to be gone.
func (d *decoder) finish(cut bool) error {
	s := d.segment
	d.clock.flush()
	if d.dumps.open {
		d.spareLost(d.dumps.time)
	}
	d.Dumps = d.dumps.finish(cut)
	for i := range d.progress {
		d.endMinute(&d.progress[i].minute)
	}
	if d.clock.dropped > maxStrays {
		s.Problem = cmp.Or(s.Problem, fmt.Sprintf("%d records have no time, and were left out", d.clock.dropped))
	} else {
		s.countDamage(noTime, min(d.clock.dropped, s.Stats.Records-s.Stats.DamagedRecords))
	}
	s.Unusable = s.Problem != "" && s.Last == 0 && s.Covered == 0
	s.StrayTimes = d.clock.corrected
	s.Late = d.late
	s.Doubted = d.clock.doubted
	s.countDamage(badRLPAttribute, d.badRLP)
	addCount(&s.Stats.Skipped, "multicast route", d.multicast)
	addCount(&s.Stats.Skipped, "update sent by the collector", d.sent)
	return d.w.finish(s, &d.roster)
}

func (s *Segment) countDamage(reason mrtread.Reason, records int64) {
	s.Stats.DamagedRecords += records
	addCount(&s.Stats.Damage, reason, records)
}

func addCount[K comparable](counts *map[K]int64, key K, count int64) {
	if count == 0 {
		return
	}
	if *counts == nil {
		*counts = map[K]int64{}
	}
	(*counts)[key] += count
}
