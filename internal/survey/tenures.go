package survey

import (
	"leakscan/internal/history"
	"leakscan/internal/incident"
)

// tenures follows which origins hold each prefix of a table.
type tenures struct {
	first   []uint32 // by prefix, an index into running
	running []tenure
	done    []incident.Tenure
}

type tenure struct {
	origin, next uint32
	prefix       history.PrefixID
	live, since  uint32
	incident.Holding
}

func (t *tenures) reset() { t.first, t.running = t.first[:0], append(t.running[:0], tenure{}) }

func (t *tenures) find(prefix history.PrefixID, origin uint32) *tenure {
	for int(prefix) >= len(t.first) {
		t.first = append(t.first, 0)
	}
	for at := t.first[prefix]; at != 0; at = t.running[at].next {
		if t.running[at].origin == origin {
			return &t.running[at]
		}
	}
	t.running = append(t.running, tenure{origin: origin, next: t.first[prefix], prefix: prefix})
	t.first[prefix] = uint32(len(t.running) - 1)
	return &t.running[t.first[prefix]]
}

func (t *tenures) open(slot *history.Slot, origin uint32) {
	held := t.find(slot.Prefix, origin)
	if held.live == 0 {
		held.since = uint32(slot.Since / second)
		if held.Peak == 0 {
			held.First = held.since
		}
	}
	held.live++
	held.Peak, held.Baseline = max(held.Peak, held.live), held.Baseline || slot.Baseline
}

func (t *tenures) close(slot *history.Slot, origin uint32, time int64, cause history.Cause) {
	held, now := t.find(slot.Prefix, origin), uint32(time/second)
	if cause == history.ArchiveEnd {
		held.AtEnd++
	}
	if held.live--; held.live == 0 {
		held.Seconds += now - min(now, held.since)
		held.Last = max(held.Last, now)
	}
	held.RouteSeconds += uint64(time-slot.Since) / second
}

func (t *tenures) finish(table *history.Table) {
	for _, held := range t.running[1:] {
		if held.origin != 0 {
			prefix := &table.Prefixes[held.prefix]
			t.done = append(t.done, incident.Tenure{Prefix: prefix.Prefix, Origin: held.origin, Holding: held.Holding, Older: prefix.WithdrawnFirst})
		}
	}
}
