// Package rib replays the routing table of each session. One range of one collector's spool
// comes in; each arrival and end of a route goes out to a Watcher.
//
// Its memory follows the routes that the table has held, not the number of updates. It holds
// numbers rather than pointers, so the garbage collector has nothing to walk.
package rib

import (
	"context"
	"math"

	"leakscan/internal/scan/spool"
	"leakscan/internal/scratch"
)

// Convergence is the time, in seconds, within which changes to a route count as one.
const Convergence = 120

const second = 1_000_000

// An EntryID numbers an Entry, from 1.
type EntryID uint32

// A PrefixID numbers a Prefix, from 1.
type PrefixID uint32

// An Entry is the place of one route: a prefix, a session and a path identifier.
type Entry struct {
	Since    int64  // when the route that it holds arrived
	Path     PathID // 0 if it holds none
	Previous PathID // the route that this one replaced, if any
	Prefix   PrefixID
	Session  uint32
	AddPath  uint32  // the path identifier of RFC 7911
	Next     EntryID // another entry of the prefix

	nextOfSession EntryID
	dump          uint16 // the latest dump in or after which it was heard of
	// InDump says that the route arrived in the first whole table dump of its session and family,
	// or in one before that, so that its start was not seen.
	InDump bool
	// Settled says that the entry had been quiet for Convergence before some route arrived, so
	// that what it held before is known.
	Settled bool
}

// A Prefix is one prefix of the table.
type Prefix struct {
	spool.Prefix
	Entries   EntryID // the first
	Live      uint32  // how many hold a route
	Announced uint32  // how many have ever held one
	peak      uint32  // of Live, since Down last changed
	// Down says that Live fell to a quarter of its peak, and has not risen since.
	Down    bool
	Foreign bool // another range reports it; here it only covers others
	// Its first mention was a withdrawal, so it was there before the archive.
	WithdrawnFirst bool
	restored       bool // it comes from a snapshot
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
	Open(EntryID)
	Close(id EntryID, time int64, cause Cause, next PathID)
}

// A Table replays ranges one after another, and keeps its memory between them.
type Table struct {
	Catalog  *spool.Catalog
	Entries  []Entry
	Prefixes []Prefix

	reader    spool.Reader
	collector *spool.Collector
	watcher   Watcher
	part      int
	now       int64
	paths     paths
	restoring bool

	locator
	sessions []session

	dumps dumps
}

type session struct {
	entries   EntryID
	live      uint32
	dumped    PathID  // of its latest table entry
	serial    uint64  // of that entry; 0 if the path may be gone
	opened    int64   // the time of its latest OPEN
	role      uint8   // of its current life
	spokenFor [2]bool // by family, while a dump ends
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
func (t *Table) Attributes(id PathID) spool.Attributes { return t.paths.content(t.Path(id)) }

// Replay builds one range of a collector's table, going on from a snapshot if there is one.
// The routes of the snapshot arrive first, with the times that they had.
func (t *Table) Replay(ctx context.Context, collector, part int, from *Snapshot, w Watcher) error {
	t.collector = &t.Catalog.Collectors[collector]
	// Growing step by step would leave several times the table as garbage.
	t.Entries = scratch.Reserve(t.Entries[:0], int(t.collector.LargestDump/spool.Ranges)*3/2)
	t.Entries = append(t.Entries, Entry{})
	t.Prefixes = append(t.Prefixes[:0], Prefix{})
	t.watcher = w
	t.part = part
	t.now = math.MinInt64
	t.sessions = append(t.sessions[:0], make([]session, len(t.Catalog.Sessions))...)
	for i := range t.collector.Sessions {
		number := t.collector.FirstSession + i
		t.setRole(number, t.Catalog.Sessions[number].FirstRole)
	}
	t.dumps.reset(t.collector.Dumps)
	t.paths.reset()
	t.reset(t.collector)
	if from != nil {
		t.restore(from)
	}
	err := t.reader.Replay(ctx, t.Catalog.SegmentsOf(collector), part, t.apply)
	t.passDumps(t.collector.Last + 1)
	t.now = t.collector.Last
	w.Advance(t.now)
	return err
}

// End follows Replay. It tells the watcher that every route closes at the archive's end, and then of every path
// to forget. The table stays as it is.
func (t *Table) End() {
	for id := range t.Entries {
		if entry := &t.Entries[id]; entry.Path != 0 {
			t.watcher.Close(EntryID(id), max(t.now, entry.Since), ArchiveEnd, 0)
		}
	}
	for id, path := range t.paths.list {
		if path.used() {
			t.watcher.Forget(PathID(id))
		}
	}
}

func (t *Table) apply(step *spool.Step) {
	if step.Time >= t.dumps.turn {
		t.passDumps(step.Time)
	}
	t.advance(step.Time)
	switch step.Op {
	case spool.Announce:
		t.announce(step)
	case spool.Entry:
		t.enter(step)
	case spool.Withdraw:
		t.withdraw(step)
	case spool.Sighted:
		t.watcher.Sight(step.Sighting)
	case spool.Spare:
		for target := range step.Targets.All {
			t.spare(target.Prefix)
		}
	case spool.Up:
		t.endLife(step.Session)
	case spool.Down:
		t.endLife(step.Session)
		if step.Time > t.sessions[step.Session].opened+spool.Handshake {
			t.setRole(step.Session, spool.DefaultRole)
		}
	case spool.Open:
		t.endLife(step.Session)
		t.setRole(step.Session, step.Role)
		t.sessions[step.Session].opened = step.Time
	}
}

func (t *Table) advance(time int64) {
	if time != t.now {
		t.now = time
		t.watcher.Advance(time)
	}
}

// endLife ends all the routes of a session.
func (t *Table) endLife(number uint32) {
	s := &t.sessions[number]
	for id := s.entries; id != 0 && s.live > 0; id = t.Entries[id].nextOfSession {
		t.close(id, SessionLost, 0)
	}
}

func (t *Table) setRole(session uint32, announced uint8) {
	t.sessions[session].role = t.Catalog.Sessions[session].RoleOf(announced)
}

func (t *Table) announce(step *spool.Step) {
	t.sweep()
	var paths [2]PathID // by family
	for at := 0; at < len(step.Targets); {
		id, prefix, size := t.locate(step.Targets[at:], step.Session)
		at += size
		path := &paths[prefix.Family()]
		if *path == 0 {
			*path = t.intern(Source{step.Session, prefix.IPv6, t.sessions[step.Session].role}, step.Attributes)
		}
		t.put(id, *path, false)
	}
}

func (t *Table) withdraw(step *spool.Step) {
	for at := 0; at < len(step.Targets); {
		id, prefix, size := t.locate(step.Targets[at:], step.Session)
		at += size
		prefix.WithdrawnFirst = prefix.WithdrawnFirst || t.Entries[id].Next == 0 && t.Entries[id].Since == 0
		t.close(id, Withdrawn, 0)
	}
}

// enter takes the routes that a table dump has for a prefix. Neighbouring prefixes often share a path.
func (t *Table) enter(step *spool.Step) {
	t.sweep()
	target, _ := step.Targets.Next()
	prefix := t.prefix(target.Prefix)
	family := target.Prefix.Family()
	for _, route := range step.Entries {
		s := &t.sessions[route.Session]
		from := Source{route.Session, target.Prefix.IPv6, s.role}
		if s.serial != route.Serial || t.paths.list[s.dumped].Source != from {
			s.dumped = t.intern(from, route.Attributes)
			s.serial = route.Serial
		}
		first := t.Catalog.Sessions[route.Session].FirstDump[family]
		t.put(t.entry(prefix, route.Session, target.PathID), s.dumped, first == 0 || t.dumps.began <= first)
	}
}

// put gives an entry a route, unless it has that already.
func (t *Table) put(id EntryID, path PathID, inDump bool) {
	entry := &t.Entries[id]
	entry.dump = t.dumps.number
	if entry.Path == path {
		return
	}
	if entry.Path != 0 {
		t.close(id, Replaced, path)
	}
	entry.InDump = inDump
	entry.Settled = entry.Settled || entry.Since != 0 && t.now-entry.Since >= Convergence*second
	prefix := &t.Prefixes[entry.Prefix]
	if entry.Since == 0 {
		prefix.Announced++
	}
	entry.Since = t.now
	if prefix.Down && entry.Previous == 0 {
		prefix.Down = false
		prefix.peak = 0
	}
	t.hold(entry, prefix, path)
	t.watcher.Open(id)
}

// sweep frees the paths that nothing holds, once there are many.
func (t *Table) sweep() {
	if t.paths.index.count < t.paths.sweepAt {
		return
	}
	t.paths.sweep(t.watcher.Forget)
	for i := range t.sessions {
		t.sessions[i].serial = 0
	}
}

func (t *Table) intern(from Source, attributes spool.Attributes) PathID {
	id, isNew := t.paths.intern(from, attributes)
	if isNew {
		t.watcher.Learn(id)
	}
	return id
}

// hold gives a path to an entry of a prefix that has none.
func (t *Table) hold(entry *Entry, prefix *Prefix, path PathID) {
	entry.Path = path
	t.paths.list[path].holders++
	prefix.Live++
	prefix.peak = max(prefix.peak, prefix.Live)
	t.sessions[entry.Session].live++
}

func (t *Table) close(id EntryID, cause Cause, next PathID) {
	entry := &t.Entries[id]
	if entry.Path == 0 {
		return
	}
	prefix := &t.Prefixes[entry.Prefix]
	prefix.Live--
	prefix.Down = prefix.Down || cause == Withdrawn && 4*prefix.Live <= prefix.peak
	t.watcher.Close(id, max(t.now, entry.Since), cause, next)
	t.sessions[entry.Session].live--
	t.paths.list[entry.Previous].holders-- // the count of path 0 means nothing
	entry.Previous = entry.Path
	if cause != Replaced {
		t.paths.list[entry.Path].holders--
		entry.Previous = 0
	}
	entry.Path = 0
}
