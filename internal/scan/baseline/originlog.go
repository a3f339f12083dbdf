package baseline

import (
	"cmp"
	"math"
	"slices"

	"leakscan/internal/scan/rib"
)

// An originLog follows which origins hold each prefix of a table.
type originLog struct {
	table   *rib.Table
	first   []uint32             // by prefix, the index into running of its first origin
	others  map[originKey]uint32 // the same for its further ones
	running []holding
	past    []OriginInterval // of a baseline, in order; one that goes on has its Peak cleared
	done    []OriginInterval
}

type originKey struct {
	prefix rib.PrefixID
	origin uint32
}

// A holding is the latest interval of one origin of a prefix. Its End is 0 while more than
// stragglers hold it.
type holding struct {
	OriginInterval
	live   uint32
	prefix rib.PrefixID
}

func (l *originLog) reset(past []OriginInterval) {
	l.first = l.first[:0]
	l.others = map[originKey]uint32{}
	l.running = append(l.running[:0], holding{})
	l.past = past
	l.done = l.done[:0]
}

func (l *originLog) find(prefix rib.PrefixID, origin uint32) *holding {
	for int(prefix) >= len(l.first) {
		l.first = append(l.first, 0)
	}
	at := l.first[prefix]
	if at != 0 && l.running[at].Origin != origin {
		at = l.others[originKey{prefix, origin}]
	}
	if at == 0 {
		at = l.add(prefix, origin)
	}
	return &l.running[at]
}

func (l *originLog) add(prefix rib.PrefixID, origin uint32) uint32 {
	interval := OriginInterval{Prefix: l.table.Prefixes[prefix].Prefix, Origin: origin}
	if l.table.Restoring() {
		l.resume(&interval)
	}
	at := uint32(len(l.running))
	l.running = append(l.running, holding{OriginInterval: interval, prefix: prefix})
	if l.first[prefix] == 0 {
		l.first[prefix] = at
	} else {
		l.others[originKey{prefix, origin}] = at
	}
	return at
}

// resume takes over the latest interval that the baseline has of a prefix and origin.
func (l *originLog) resume(t *OriginInterval) {
	key := *t
	key.Start = math.MaxUint32
	end, _ := slices.BinarySearchFunc(l.past, key, byPrefixAndOrigin)
	if end == 0 || l.past[end-1].Prefix != t.Prefix || l.past[end-1].Origin != t.Origin {
		return
	}
	*t = l.past[end-1]
	l.past[end-1].Peak = 0
	if t.Open() {
		t.End = 0
	}
	t.AtEnd = 0
}

func (l *originLog) open(entry *rib.Entry, origin uint32) {
	h := l.find(entry.Prefix, origin)
	now := Seconds(entry.Since)
	if h.End != 0 && now > h.End+originGap && !l.table.Restoring() {
		h.Older = l.table.Prefixes[entry.Prefix].WithdrawnFirst
		l.done = append(l.done, h.OriginInterval)
		h.OriginInterval = OriginInterval{Prefix: h.Prefix, Origin: origin}
	}
	if h.Peak == 0 {
		h.Start = now
		h.Coverage = CoverageOf(l.table.Catalog, entry.Session, h.Prefix.Family(), entry.Since)
	}
	h.live++
	h.Peak = max(h.Peak, h.live)
	h.InDump = h.InDump || entry.InDump
	if h.live*Stragglers > h.Peak {
		h.End = 0
	}
}

func (l *originLog) close(entry *rib.Entry, origin uint32, time int64) {
	h := l.find(entry.Prefix, origin)
	h.live--
	if h.End == 0 && h.live*Stragglers <= h.Peak {
		h.End = max(Seconds(time), h.Start)
	}
}

// finish returns the intervals of the table at its end, valid until the next reset.
func (l *originLog) finish(end uint32) []OriginInterval {
	for _, h := range l.running[1:] {
		h.AtEnd = h.live
		h.End = cmp.Or(h.End, max(end, h.Start))
		h.Older = l.table.Prefixes[h.prefix].WithdrawnFirst
		l.done = append(l.done, h.OriginInterval)
	}
	for _, t := range l.past {
		t.AtEnd = 0
		l.done = append(l.done, t)
	}
	l.done = slices.DeleteFunc(l.done, func(t OriginInterval) bool { return t.Origin == 0 || t.Peak == 0 })
	return l.done
}

// remembered appends, in order, the intervals that a baseline keeps: those that reach a time, and
// those that tell whose prefix it was before an interval that is still held.
func remembered(kept, intervals []OriginInterval, since uint32) []OriginInterval {
	slices.SortFunc(intervals, byPrefixAndOrigin)
	var held Origins
	for origins := range ByPrefix(intervals) {
		held = slices.DeleteFunc(append(held[:0], origins...), func(t OriginInterval) bool { return t.AtEnd == 0 })
		for _, t := range origins {
			precedes := func(later OriginInterval) bool {
				return later.Origin != t.Origin && t.heldBefore(later.Start) > 0
			}
			if t.End >= since || t.AtEnd > 0 || slices.ContainsFunc(held, precedes) {
				kept = append(kept, t)
			}
		}
	}
	return kept
}
