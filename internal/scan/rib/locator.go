package rib

import (
	"leakscan/internal/scan/spool"
	"leakscan/internal/scratch"
)

// maxGridSessions is the most sessions of a collector for which each prefix gets a
// row of all their entries. That is quicker than hashing, since updates come in runs
// for one prefix.
const maxGridSessions = 512

var emptyRow [maxGridSessions]EntryID

// A locator finds the entry of a route.
type locator struct {
	prefixIndex  index
	longPrefixes map[spool.Prefix]PrefixID // too long for a key of prefixIndex

	grid         []EntryID // by prefix and session, for routes without a path identifier
	first, width uint32    // of the sessions in a row
	others       map[entryKey]EntryID
}

type entryKey struct {
	prefix           PrefixID
	session, addPath uint32
}

func (l *locator) reset(collector *spool.Collector) {
	l.prefixIndex.reset()
	l.longPrefixes = map[spool.Prefix]PrefixID{}
	l.others = map[entryKey]EntryID{}
	l.first = collector.FirstSession
	l.width = min(collector.Sessions, maxGridSessions)
	l.grid = append(l.grid[:0], emptyRow[:l.width]...)
}

func (t *Table) entry(prefix PrefixID, session, addPath uint32) EntryID {
	key := entryKey{prefix, session, addPath}
	if column := session - t.first; column < t.width && key.addPath == 0 {
		cell := &t.grid[int(key.prefix)*int(t.width)+int(column)]
		if *cell == 0 {
			*cell = t.addEntry(key)
		}
		return *cell
	}
	id := t.others[key]
	if id == 0 {
		id = t.addEntry(key)
		t.others[key] = id
	}
	return id
}

func (t *Table) addEntry(key entryKey) EntryID {
	id := EntryID(len(t.Entries))
	prefix := &t.Prefixes[key.prefix]
	session := &t.sessions[key.session]
	entry := scratch.Extend(&t.Entries)
	entry.Prefix = key.prefix
	entry.Session = key.session
	entry.AddPath = key.addPath
	entry.Next = prefix.Entries
	entry.nextOfSession = session.entries
	prefix.Entries = id
	session.entries = id
	return id
}

func (t *Table) prefix(p spool.Prefix) PrefixID {
	if p.Bits > spool.LongestKeyed {
		if t.longPrefixes[p] == 0 {
			t.longPrefixes[p] = t.addPrefix(p)
		}
		return t.longPrefixes[p]
	}
	key := p.Key()
	c := t.prefixIndex.find(key)
	if c.value != 0 {
		return PrefixID(c.value)
	}
	id := t.addPrefix(p)
	t.prefixIndex.fill(c, key, uint32(id))
	return id
}

func (t *Table) addPrefix(p spool.Prefix) PrefixID {
	t.Prefixes = scratch.Append(t.Prefixes, Prefix{Prefix: p, Foreign: p.Range() != t.part})
	t.grid = scratch.Append(t.grid, emptyRow[:t.width]...)
	return PrefixID(len(t.Prefixes) - 1)
}
