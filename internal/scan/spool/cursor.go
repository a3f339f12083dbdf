package spool

import (
	"os"
	"slices"

	"leakscan/internal/raw"
	"leakscan/internal/scratch"
)

// A cursor walks one range of one segment.
type cursor struct {
	file     *os.File
	sessions []uint32
	chunks   []scratch.Extent
	buffer   []byte // the items of the current chunk
	at       int    // in buffer
	time     int64
	entries  []TableEntry // by session, its last in the chunk
	serial   *uint64      // of the Reader's latest table entry
}

// play applies steps until the chunk ends or the time reaches until.
func (c *cursor) play(step *Step, until int64, apply func(*Step)) error {
	if c.at == len(c.buffer) && len(c.chunks) > 0 {
		if err := c.load(); err != nil {
			return err
		}
	}
	for c.at+wordBytes <= len(c.buffer) {
		h := headAt(c.buffer[c.at : c.at+wordBytes])
		if h.tag() == tagTime {
			c.time = h.time()
			c.at += wordBytes
			continue
		}
		c.time += h.later() * second
		if c.time >= until {
			h.withLater(0).append(c.buffer[:c.at]) // That time has been counted.
			return nil
		}
		if !c.read(step, h) {
			return errCorrupt
		}
		if step.Session != NoSession {
			apply(step)
		}
	}
	if c.at != len(c.buffer) {
		return errCorrupt
	}
	return nil
}

// load reads the next chunk.
func (c *cursor) load() error {
	chunk := c.chunks[0]
	c.chunks = c.chunks[1:]
	c.buffer = slices.Grow(c.buffer[:0], int(chunk.Length))[:chunk.Length]
	c.at = 0
	clear(c.entries)
	return chunk.Read(c.file, c.buffer)
}

// read passes the item that a head begins, and reports whether it was well formed.
func (c *cursor) read(step *Step, h head) bool {
	items := c.buffer
	operands := c.at + wordBytes
	targets := operands + h.length()
	end := targetsEnd(items, targets)
	if end > len(items) || int(h.session()) >= len(c.sessions) {
		return false
	}
	c.at = end
	step.Op = Op(h.tag())
	step.Time = c.time
	step.Session = c.sessions[h.session()]
	step.Attributes = items[operands:targets]
	step.Targets = items[targets:end]
	switch step.Op {
	case Announce:
		return step.Attributes.whole()
	case Entry:
		return step.Targets.isOne() && c.readEntries(step)
	}
	return step.readOperands()
}

// readEntries reads the table entries of a row, without those of sessions that the catalog left out.
func (c *cursor) readEntries(step *Step) bool {
	items := c.buffer
	at := c.at
	entries := step.Entries[:0]
	for at+wordBytes <= len(items) {
		h := headAt(items[at : at+wordBytes])
		if h.tag() != tagAgain && h.tag() != tagEntry {
			break
		}
		at += wordBytes
		end := at + h.length()
		if int(h.session()) >= len(c.entries) || end > len(items) {
			return false
		}
		entry := &c.entries[h.session()]
		if h.tag() == tagEntry {
			if !Attributes(items[at:end]).whole() {
				return false
			}
			*c.serial++
			*entry = TableEntry{items[at:end], *c.serial, c.sessions[h.session()]}
			at = end
		} else if entry.Serial == 0 {
			return false
		}
		if entry.Session != NoSession {
			entries = append(entries, entry)
		}
	}
	c.at = at
	step.Entries = entries
	step.Session = 0
	if len(entries) == 0 {
		step.Session = NoSession
	}
	return true
}

// readOperands reads those of a step without attributes, and reports whether they were well formed.
func (s *Step) readOperands() bool {
	switch s.Op {
	case Sighted:
		s.Session = 0
		return copy(raw.Of(&s.Sighting), s.Attributes) == raw.Size[Sighting]()
	case Spare:
		s.Session = 0
	case Open:
		return copy(raw.Of(&s.Role), s.Attributes) == 1
	}
	return s.Op <= Spare && s.Op%2 == 0
}
