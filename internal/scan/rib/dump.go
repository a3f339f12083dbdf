package rib

import (
	"math"

	"leakscan/internal/scan/spool"
)

// dumps follows a collector's table dumps through a replay.
type dumps struct {
	waiting []spool.Dump // the first may have begun
	begun   bool
	turn    int64  // from when the next dump begins or the current one is over
	number  uint16 // of the latest that has begun
	began   int64  // its start
	older   bool   // the table had entries by then
}

func (d *dumps) reset(all []spool.Dump) {
	*d = dumps{waiting: all}
	d.findTurn()
}

func (d *dumps) findTurn() {
	switch {
	case len(d.waiting) == 0:
		d.turn = math.MaxInt64
	case d.begun:
		d.turn = d.waiting[0].Last + 1
	default:
		d.turn = d.waiting[0].First
	}
}

// passDumps begins and ends the dumps that come before the changes of a moment.
func (t *Table) passDumps(time int64) {
	for d := &t.dumps; d.turn <= time; d.findTurn() {
		dump := &d.waiting[0]
		if d.begun {
			t.advance(dump.Last)
			if d.older {
				t.dropUndumped(dump)
			}
			d.waiting = d.waiting[1:]
		} else {
			d.number++
			d.began = dump.First
			d.older = len(t.Entries) > 1
		}
		d.begun = !d.begun
	}
}

// dropUndumped withdraws the routes that a dump speaks for and did not list.
func (t *Table) dropUndumped(dump *spool.Dump) {
	for _, table := range dump.Speaks {
		t.sessions[table.Session].spokenFor[table.Family] = true
	}
	for id := range t.Entries {
		entry := &t.Entries[id]
		if entry.Path != 0 && entry.dump != t.dumps.number &&
			t.sessions[entry.Session].spokenFor[t.Prefixes[entry.Prefix].Family()] {
			t.close(EntryID(id), Withdrawn, 0)
		}
	}
	for _, table := range dump.Speaks {
		t.sessions[table.Session].spokenFor[table.Family] = false
	}
}

// spare keeps the current dump from ending the routes of a prefix, whose entries it may have lost.
func (t *Table) spare(prefix spool.Prefix) {
	number := t.prefix(prefix)
	for id := t.Prefixes[number].Entries; id != 0; id = t.Entries[id].Next {
		t.Entries[id].dump = t.dumps.number
	}
}
