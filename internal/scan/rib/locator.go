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
	prefixIndex  index[uint64]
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

// locate finds the entry and the prefix of the first of some targets, which has a size in bytes.
func (t *Table) locate(targets spool.Targets, session uint32) (_ EntryID, _ *Prefix, size int) {
	if key, whole := targets.Key(); whole { // Most routes have been there before.
		prefix := PrefixID(t.prefixIndex.find(key).value)
		if cell := t.cell(prefix, session); cell != nil && *cell != 0 {
			return *cell, &t.Prefixes[prefix], spool.KeyBytes
		}
	}
	target, rest := targets.Next()
	prefix := t.prefix(target.Prefix)
	return t.entry(prefix, session, target.PathID), &t.Prefixes[prefix], len(targets) - len(rest)
}

// cell is nil for a session that the grid has no room for.
func (l *locator) cell(prefix PrefixID, session uint32) *EntryID {
	if column := session - l.first; column < l.width {
		return &l.grid[int(prefix)*int(l.width)+int(column)]
	}
	return nil
}

// entry adds the entry if it is new.
func (t *Table) entry(prefix PrefixID, session, addPath uint32) EntryID {
	id := EntryID(len(t.Entries))
	switch cell, key := t.cell(prefix, session), (entryKey{prefix, session, addPath}); {
	case cell != nil && addPath == 0 && *cell != 0:
		return *cell
	case cell != nil && addPath == 0:
		*cell = id
	case t.others[key] != 0:
		return t.others[key]
	default:
		t.others[key] = id
	}
	ofPrefix := &t.Prefixes[prefix].Entries
	ofSession := &t.sessions[session].entries
	entry := scratch.Extend(&t.Entries)
	entry.Prefix = prefix
	entry.Session = session
	entry.AddPath = addPath
	entry.Next = *ofPrefix
	entry.nextOfSession = *ofSession
	*ofPrefix = id
	*ofSession = id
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
