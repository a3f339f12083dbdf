package rib

import (
	"math"
	"slices"

	"leakscan/internal/scan/spool"
	"leakscan/internal/scan/wire"
)

// A Snapshot is one range of a collector's table, as a baseline keeps it. Its sessions are
// numbered as in spool.Past, and its paths from 1.
type Snapshot struct {
	end      int64
	paths    []savedPath
	prefixes []savedPrefix
	entries  []Entry // those of each prefix in turn
}

type savedPath struct {
	session    uint32
	ipv6       bool
	attributes spool.Attributes
}

type savedPrefix struct {
	Prefix
	entries int
}

// Snapshot fills in the table as Replay left it, valid until the table changes. It leaves out
// the sessions that have no number, and entries that have had no route since a time.
func (t *Table) Snapshot(s *Snapshot, sessions []uint32, since int64) {
	*s = Snapshot{t.now, s.paths[:0], s.prefixes[:0], s.entries[:0]}
	numbers := make([]PathID, len(t.paths.list))
	number := func(id PathID) PathID {
		if path := t.Path(id); id != 0 && numbers[id] == 0 {
			s.paths = append(s.paths, savedPath{sessions[path.Session], path.IPv6, t.Attributes(id)})
			numbers[id] = PathID(len(s.paths))
		}
		return numbers[id]
	}
	for _, prefix := range t.Prefixes[1:] {
		first := len(s.entries)
		for id := prefix.Entries; id != 0; id = t.Entries[id].Next {
			entry := t.Entries[id]
			entry.Session = sessions[entry.Session]
			if entry.Session != spool.NoSession && (entry.Path != 0 || entry.Since >= since) {
				entry.Path = number(entry.Path)
				entry.Previous = number(entry.Previous)
				s.entries = append(s.entries, entry)
			}
		}
		slices.Reverse(s.entries[first:])
		if len(s.entries) > first || prefix.WithdrawnFirst && prefix.Live == 0 && !prefix.restored {
			s.prefixes = append(s.prefixes, savedPrefix{prefix, len(s.entries) - first})
		}
	}
}

// Restoring reports whether the routes that arrive are those of a snapshot.
func (t *Table) Restoring() bool { return t.restoring }

func (t *Table) restore(s *Snapshot) {
	t.now = s.end
	t.watcher.Advance(t.now)
	t.restoring = true
	ids := make([]PathID, len(s.paths)+1)
	for i, path := range s.paths {
		if session := t.Catalog.Restored[path.session]; session != spool.NoSession {
			ids[i+1] = t.intern(Source{session, path.ipv6, t.sessions[session].role}, path.attributes)
		}
	}
	entries := s.entries
	for _, saved := range s.prefixes {
		id := t.prefix(saved.Prefix.Prefix)
		prefix := &t.Prefixes[id]
		prefix.peak = saved.peak
		prefix.Down = saved.Down
		prefix.WithdrawnFirst = saved.WithdrawnFirst
		prefix.restored = true
		for _, old := range entries[:saved.entries] {
			if session := t.Catalog.Restored[old.Session]; session != spool.NoSession {
				t.restoreEntry(t.entry(id, session, old.AddPath), &old, ids)
			}
		}
		entries = entries[saved.entries:]
	}
	t.restoring = false
}

func (t *Table) restoreEntry(id EntryID, old *Entry, paths []PathID) {
	entry := &t.Entries[id]
	if entry.Path != 0 { // Two sessions of the baseline have turned out to be one.
		return
	}
	if entry.Since == 0 && old.Since != 0 {
		t.Prefixes[entry.Prefix].Announced++
	}
	entry.Since = old.Since
	entry.InDump = old.InDump
	entry.Settled = old.Settled
	if old.Path != 0 {
		entry.Previous = paths[old.Previous]
		t.paths.list[entry.Previous].holders++
		t.hold(entry, &t.Prefixes[entry.Prefix], paths[old.Path])
		t.watcher.Open(id)
	}
}

// Code is the stored format, in a baseline of so many sessions.
func (s *Snapshot) Code(c *wire.Coder, sessions int) {
	wire.Number(&s.end, c)
	wire.List(&s.paths, c, func(p *savedPath, c *wire.Coder) {
		wire.Index(&p.session, c, sessions)
		wire.Flags(c, &p.ipv6)
		p.attributes.Code(c)
	})
	entries := 0
	wire.List(&s.prefixes, c, func(p *savedPrefix, c *wire.Coder) {
		p.Code(c)
		wire.Number(&p.peak, c)
		wire.Flags(c, &p.Down, &p.WithdrawnFirst)
		wire.Index(&p.entries, c, math.MaxInt32)
		entries += p.entries
	})
	wire.List(&s.entries, c, func(e *Entry, c *wire.Coder) {
		wire.Index(&e.Session, c, sessions)
		wire.Number(&e.AddPath, c)
		wire.Index(&e.Path, c, len(s.paths)+1)
		wire.Index(&e.Previous, c, len(s.paths)+1)
		wire.Time(&e.Since, c, s.end)
		wire.Flags(c, &e.InDump, &e.Settled)
	})
	c.Require(entries == len(s.entries))
}
