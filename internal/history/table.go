// Package history rebuilds the path set of each prefix over time, for one range
// of one collector, and tells a Watcher of each change.
//
// Its memory follows the routes that the table has held, not the number of
// updates, and it holds numbers rather than pointers, so the garbage collector
// has nothing to walk.
package history

import (
	"context"
	"math"

	"leakscan/internal/flat"
	"leakscan/internal/spool"
)

// A SlotID numbers a Slot, from 1.
type SlotID uint32

// A PrefixID numbers a Prefix, from 1.
type PrefixID uint32

// A Slot is the place of one route: a prefix, a session and a path identifier.
type Slot struct {
	Since    int64  // when the route that it holds arrived
	Path     PathID // 0 if it holds none
	Previous PathID // the route that this one replaced, if any
	Prefix   PrefixID
	Session  uint32
	AddPath  uint32 // the path identifier of RFC 7911
	Next     SlotID // another slot of the prefix

	nextOfSession SlotID
	dump          uint16 // the latest dump in or after which it was heard of
	Baseline      bool   // the route arrived in the first dump that lists its peer
}

// A Prefix is one prefix of the table.
type Prefix struct {
	spool.Prefix
	Slots   SlotID // the first
	Live    uint32 // how many hold a route
	Foreign bool   // another range reports it; here it only covers others
	// Its first mention was a withdrawal, so it was there before the archive.
	WithdrawnFirst bool
}

// A Cause is why a route ended.
type Cause uint8

// The causes.
const (
	Replaced Cause = iota
	Withdrawn
	SessionLost
	ArchiveEnd
)

// A Watcher follows a replay. Times are Unix microseconds.
type Watcher interface {
	// Learn precedes the first use of a path, and Forget follows the last.
	Learn(PathID)
	Forget(PathID)
	// Sight tells of a community, which changes no route.
	Sight(spool.Sighting)
	// Advance precedes the changes of each new moment.
	Advance(time int64)
	// Open follows the arrival of a route, and Close precedes its end. With
	// Replaced, next is the path that takes its place.
	Open(SlotID)
	Close(id SlotID, time int64, cause Cause, next PathID)
}

// A Table replays ranges one after another, and keeps its memory between them.
type Table struct {
	Catalog  *spool.Catalog
	Slots    []Slot
	Prefixes []Prefix

	reader  spool.Reader
	watcher Watcher
	part    int
	now     int64
	paths   paths

	locator
	sessions []session

	dump                uint16
	openDumps           int
	dumpBegan, dumpedAt int64
	dumpWholes          byte
}

type session struct {
	slots SlotID
	live  uint32
}

// NewTable replays the spool files in dir.
func NewTable(catalog *spool.Catalog, dir string) *Table {
	return &Table{Catalog: catalog, reader: spool.Reader{Dir: dir}}
}

// Close closes the spool files.
func (t *Table) Close() { t.reader.Close() }

// Path describes a path.
func (t *Table) Path(id PathID) *Path { return &t.paths.list[id] }

// Attributes is a path's content, valid until the next change to the table.
func (t *Table) Attributes(id PathID) spool.Attributes { return t.paths.attributes(id) }

// Dumped reports whether a table dump has listed a session's routes, so that
// what the table lacks is known to be absent.
func (t *Table) Dumped(session uint32) bool {
	since := t.Catalog.Sessions[session].FirstDump
	return since != 0 && since <= t.now
}

// Replay builds one range of a collector's table from nothing, and at the
// archive's end closes every route and forgets every path.
func (t *Table) Replay(ctx context.Context, collector, part int, w Watcher) error {
	// Growing step by step would leave several times the table as garbage.
	t.Slots = flat.Reserve(t.Slots[:0], int(t.Catalog.Collectors[collector].LargestDump/spool.Ranges)*3/2)
	t.Slots, t.Prefixes = append(t.Slots, Slot{}), append(t.Prefixes[:0], Prefix{})
	t.watcher, t.part, t.now = w, part, math.MinInt64
	t.sessions = append(t.sessions[:0], make([]session, len(t.Catalog.Sessions))...)
	t.dump, t.openDumps, t.dumpedAt = 0, 0, math.MinInt64
	t.paths.reset()
	t.reset(&t.Catalog.Collectors[collector])

	if err := t.reader.Replay(ctx, t.Catalog.SegmentsOf(collector), part, t.apply); err != nil {
		return err
	}
	t.now = t.Catalog.Collectors[collector].Last
	w.Advance(t.now)
	for id := range t.Slots {
		t.close(SlotID(id), ArchiveEnd, 0)
	}
	for id, path := range t.paths.list {
		if path.used {
			w.Forget(PathID(id))
		}
	}
	return nil
}

func (t *Table) apply(step *spool.Step) {
	if step.Time != t.now {
		t.now = step.Time
		t.watcher.Advance(t.now)
	}
	switch step.Op {
	case spool.Announce, spool.Entry:
		t.announce(step)
	case spool.Withdraw:
		for i := range step.Targets {
			id := t.slot(step.Session, &step.Targets[i])
			prefix := &t.Prefixes[t.Slots[id].Prefix]
			prefix.WithdrawnFirst = prefix.WithdrawnFirst || t.Slots[id].Next == 0 && t.Slots[id].Since == 0
			t.close(id, Withdrawn, 0)
		}
	case spool.Sighted:
		t.watcher.Sight(step.Sighting)
	case spool.Down:
		s := &t.sessions[step.Session]
		for id := s.slots; id != 0 && s.live > 0; id = t.Slots[id].nextOfSession {
			t.close(id, SessionLost, 0)
		}
	case spool.DumpBegin:
		if t.openDumps == 0 && t.now > t.dumpedAt { // else it is one more file of the same dump
			t.dump, t.dumpBegan, t.dumpWholes = t.dump+1, t.now, 0
		}
		t.openDumps++
	case spool.DumpEnd:
		t.openDumps, t.dumpedAt, t.dumpWholes = t.openDumps-1, t.now, t.dumpWholes|step.Families
		if t.openDumps == 0 {
			t.dropUndumped()
		}
	}
}

func (t *Table) announce(step *spool.Step) {
	if t.paths.index.count >= t.paths.sweepAt {
		t.paths.sweep(t.watcher.Forget)
	}
	session := &t.sessions[step.Session]
	baseline := step.Op == spool.Entry && t.dumpBegan <= t.Catalog.Sessions[step.Session].FirstDump
	var byFamily [2]PathID
	for i := range step.Targets {
		target := &step.Targets[i]
		path := byFamily[target.Prefix.Family()]
		if path == 0 {
			var isNew bool
			if path, isNew = t.paths.intern(step.Session, target.Prefix.IPv6, step.Attributes); isNew {
				t.watcher.Learn(path)
			}
			byFamily[target.Prefix.Family()] = path
		}
		id := t.slot(step.Session, target)
		slot := &t.Slots[id]
		slot.dump = t.dump
		if slot.Path == path {
			continue
		}
		t.close(id, Replaced, path)
		slot.Since, slot.Path, slot.Baseline = t.now, path, baseline
		t.paths.list[path].holders++
		t.Prefixes[slot.Prefix].Live++
		session.live++
		t.watcher.Open(id)
	}
}

// dropUndumped withdraws what a whole dump did not list.
func (t *Table) dropUndumped() {
	for id := range t.Slots {
		if slot := &t.Slots[id]; slot.Path != 0 && slot.dump != t.dump && t.dumpWholes>>t.Prefixes[slot.Prefix].Family()&1 != 0 {
			t.close(SlotID(id), Withdrawn, 0)
		}
	}
}

func (t *Table) close(id SlotID, cause Cause, next PathID) {
	slot := &t.Slots[id]
	if slot.Path == 0 {
		return
	}
	t.watcher.Close(id, max(t.now, slot.Since), cause, next)
	t.Prefixes[slot.Prefix].Live--
	t.sessions[slot.Session].live--
	t.paths.list[slot.Previous].holders-- // the count of path 0 means nothing
	if slot.Previous = slot.Path; cause != Replaced {
		t.paths.list[slot.Path].holders--
		slot.Previous = 0
	}
	slot.Path = 0
}
