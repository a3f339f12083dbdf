package history

import (
	"leakscan/internal/flat"
	"leakscan/internal/spool"
)

// maxGridSessions is the most sessions of a collector for which each prefix gets a
// row of all their slots. That is quicker than hashing, since updates come in runs
// for one prefix.
const maxGridSessions = 512

var emptyRow [maxGridSessions]SlotID

// A locator finds the slot of a route.
type locator struct {
	prefixIndex  index
	longPrefixes map[spool.Prefix]PrefixID // too long for a key of prefixIndex

	grid         []SlotID // by prefix and session, for routes without a path identifier
	first, width uint32   // of the sessions in a row
	others       map[slotKey]SlotID
}

type slotKey struct {
	prefix           PrefixID
	session, addPath uint32
}

func (l *locator) reset(collector *spool.Collector) {
	l.prefixIndex.reset()
	l.longPrefixes, l.others = map[spool.Prefix]PrefixID{}, map[slotKey]SlotID{}
	l.first, l.width = collector.FirstSession, min(collector.Sessions, maxGridSessions)
	l.grid = append(l.grid[:0], emptyRow[:l.width]...)
}

func (t *Table) slot(session uint32, target *spool.Target) SlotID {
	key := slotKey{t.prefix(target.Prefix), session, target.PathID}
	if column := session - t.first; column < t.width && key.addPath == 0 {
		cell := &t.grid[int(key.prefix)*int(t.width)+int(column)]
		if *cell == 0 {
			*cell = t.addSlot(key)
		}
		return *cell
	}
	id := t.others[key]
	if id == 0 {
		id = t.addSlot(key)
		t.others[key] = id
	}
	return id
}

func (t *Table) addSlot(key slotKey) SlotID {
	id, prefix, session := SlotID(len(t.Slots)), &t.Prefixes[key.prefix], &t.sessions[key.session]
	t.Slots = flat.Append(t.Slots, Slot{Prefix: key.prefix, Session: key.session, AddPath: key.addPath, Next: prefix.Slots, nextOfSession: session.slots})
	prefix.Slots, session.slots = id, id
	return id
}

func (t *Table) prefix(p spool.Prefix) PrefixID {
	if p.Bits > 56 {
		if t.longPrefixes[p] == 0 {
			t.longPrefixes[p] = t.addPrefix(p)
		}
		return t.longPrefixes[p]
	}
	key := p.High | uint64(p.Bits)<<1 | uint64(p.Family())
	c := t.prefixIndex.find(key)
	if c.value != 0 {
		return PrefixID(c.value)
	}
	id := t.addPrefix(p)
	t.prefixIndex.fill(c, key, uint32(id))
	return id
}

func (t *Table) addPrefix(p spool.Prefix) PrefixID {
	t.Prefixes = flat.Append(t.Prefixes, Prefix{Prefix: p, Foreign: p.Range() != t.part})
	t.grid = flat.Append(t.grid, emptyRow[:t.width]...)
	return PrefixID(len(t.Prefixes) - 1)
}
