package spool

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"leakscan/internal/scratch"
)

// An Op is what a Step does.
type Op uint8

// The operations.
const (
	Announce Op = tagAnnounce
	Entry    Op = tagRow // The Entries of a table dump are of the one target.
	Withdraw Op = tagWithdraw
	Down     Op = tagDown // The session was lost, and its role with it.
	Sighted  Op = tagSighting
	Up       Op = tagUp    // The session came up.
	Open     Op = tagOpen  // The session began a life with a role.
	Spare    Op = tagSpare // The current table dump may have lost entries of the targets' prefixes.
)

// A Step is one change to a collector's table, valid until the next.
type Step struct {
	Op         Op
	Time       int64
	Session    uint32
	Attributes Attributes
	Targets    []Target
	Entries    []*TableEntry
	Sighting   Sighting
	Role       uint8
}

// A TableEntry is one session's route in a table dump.
type TableEntry struct {
	Attributes Attributes
	// Serial is positive. A Reader's entries that have the same one have the same attributes.
	Serial  uint64
	Session uint32
	inFile  uint32 // the segment's number for the session
}

// A Target is a route's key within its session.
type Target struct {
	Prefix Prefix
	PathID uint32
}

var errCorrupt = errors.New("the spool is corrupt")

// A Reader replays ranges. It keeps its buffers and files between replays.
type Reader struct {
	Dir     string
	files   map[string]*os.File
	indexes indexes
	spare   [][]byte
	step    Step
	serial  uint64
}

// Close closes the spool files.
func (r *Reader) Close() {
	for _, file := range r.files {
		_ = file.Close()
	}
	clear(r.files)
}

// Replay hands one range of one collector's segments to apply. Files that overlap in time,
// such as a table dump and the updates around it, are merged by time. Steps of one
// time keep the order of their file.
func (r *Reader) Replay(ctx context.Context, segments []*Segment, part int, apply func(*Step)) error {
	waiting := segments
	var open []*cursor
	for len(waiting)+len(open) > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		next, until := earliest(open)
		if len(waiting) > 0 {
			if next < 0 || waiting[0].First <= open[next].time {
				c, err := r.open(waiting[0], part)
				if err != nil {
					return err
				}
				open = append(open, c)
				waiting = waiting[1:]
				continue
			}
			until = min(until, waiting[0].First)
		}
		c := open[next]
		if err := c.play(&r.step, until, apply); err != nil {
			return fmt.Errorf("%s: %w", c.file.Name(), err)
		}
		if len(c.items)+len(c.chunks) == 0 {
			r.spare = append(r.spare, c.buffer)
			open = slices.Delete(open, next, next+1)
		}
	}
	return nil
}

// earliest picks the cursor to play, and the time up to which it may.
func earliest(open []*cursor) (next int, until int64) {
	next = -1
	until = math.MaxInt64
	for i, c := range open {
		switch {
		case next < 0:
			next = i
		case c.time < open[next].time:
			until = open[next].time
			next = i
		default:
			until = min(until, c.time+1) // of equal times, the earlier file goes first
		}
	}
	return next, until
}

// A cursor walks one range of one segment.
type cursor struct {
	file          *os.File
	sessions      []uint32
	chunks        []scratch.Extent
	buffer, items []byte
	time          int64
	entries       []TableEntry // by session, its last in the chunk
	serial        *uint64      // of the Reader's latest table entry
}

// maxOpenFiles keeps a replay of a large batch within the usual limit of a process.
const maxOpenFiles = 256

func (r *Reader) open(from *Segment, part int) (*cursor, error) {
	file := r.files[from.Spool]
	if file == nil {
		var err error
		if file, err = os.Open(filepath.Join(r.Dir, from.Spool)); err != nil {
			return nil, err
		}
		if r.files == nil || len(r.files) >= maxOpenFiles {
			r.files = map[string]*os.File{} // dropped files close once no cursor holds them
		}
		r.files[from.Spool] = file
	}
	chunks, err := r.indexes.chunks(file, from, part)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name(), err)
	}
	c := &cursor{file: file, sessions: from.Sessions, chunks: chunks, time: from.First, serial: &r.serial}
	if from.RIBEntries > 0 {
		c.entries = make([]TableEntry, len(c.sessions))
	}
	if last := len(r.spare) - 1; last >= 0 {
		c.buffer = r.spare[last]
		r.spare = r.spare[:last]
	}
	if from.Unordered {
		if err := c.sort(&r.step); err != nil {
			return nil, fmt.Errorf("%s: %w", file.Name(), err)
		}
		c.time = from.First
	}
	return c, nil
}

// play applies steps until the chunk ends or the time reaches until.
func (c *cursor) play(step *Step, until int64, apply func(*Step)) error {
	if len(c.items) == 0 && len(c.chunks) > 0 {
		if err := c.load(); err != nil {
			return err
		}
	}
	items := c.items
	for len(items) >= wordBytes {
		h := headAt(items)
		if h.tag() == tagTime {
			c.time = h.time()
			items = items[wordBytes:]
			continue
		}
		c.time += h.later() * second
		if c.time >= until {
			h.withLater(0).append(items[:0]) // That time has been counted.
			c.items = items
			return nil
		}
		var whole bool
		if items, whole = c.read(step, h, items[wordBytes:]); !whole {
			return errCorrupt
		}
		if step.Session != NoSession {
			apply(step)
		}
	}
	c.items = nil
	if len(items) > 0 {
		return errCorrupt
	}
	return nil
}

// load reads the next chunk.
func (c *cursor) load() error {
	chunk := c.chunks[0]
	c.chunks = c.chunks[1:]
	c.buffer = slices.Grow(c.buffer[:0], int(chunk.Length))[:chunk.Length]
	c.items = c.buffer
	clear(c.entries)
	return chunk.Read(c.file, c.buffer)
}

// read decodes the step that a head begins, and returns the items after it if it was well formed.
func (c *cursor) read(step *Step, h head, items []byte) (rest []byte, whole bool) {
	if h.length() > len(items) {
		return nil, false
	}
	operands := items[:h.length()]
	step.Op = Op(h.tag())
	step.Time = c.time
	step.Attributes = operands
	if int(h.session()) >= len(c.sessions) {
		return nil, false
	}
	step.Session = c.sessions[h.session()]
	switch h.tag() {
	case tagAnnounce:
		whole = step.Attributes.whole()
	case tagRow:
		return c.readRow(step, items[len(operands):])
	default:
		whole = step.readOther(operands)
	}
	if !whole {
		return nil, false
	}
	return step.readTargets(items[len(operands):])
}

// readRow reads a prefix and its table entries, without those of sessions that the catalog left out.
func (c *cursor) readRow(step *Step, items []byte) (rest []byte, whole bool) {
	step.Session = 0
	items, whole = step.readTargets(items)
	if !whole || len(step.Targets) != 1 {
		return nil, false
	}
	entries := step.Entries[:0]
	for len(items) >= wordBytes {
		h := headAt(items)
		if h.tag() != tagAgain && h.tag() != tagEntry {
			break
		}
		items = items[wordBytes:]
		if int(h.session()) >= len(c.entries) || h.length() > len(items) {
			return nil, false
		}
		entry := &c.entries[h.session()]
		if h.tag() == tagEntry && Attributes(items[:h.length()]).whole() {
			*c.serial++
			*entry = TableEntry{items[:h.length()], *c.serial, c.sessions[h.session()], h.session()}
			items = items[h.length():]
		} else if h.tag() == tagEntry || entry.Serial == 0 {
			return nil, false
		}
		if entry.Session != NoSession {
			entries = append(entries, entry)
		}
	}
	step.Entries = entries
	if len(entries) == 0 {
		step.Session = NoSession
	}
	return items, true
}

// readOther reads the operands of a step without attributes, and reports whether they were well formed.
func (s *Step) readOther(operands []byte) bool {
	switch s.Op {
	case Sighted:
		s.Session = 0
		return copy(scratch.Of(&s.Sighting), operands) == len(scratch.Of(&s.Sighting))
	case Spare:
		s.Session = 0
	case Open:
		return copy(scratch.Of(&s.Role), operands) == 1
	}
	return s.Op <= Spare && s.Op%2 == 0
}

func (s *Step) readTargets(items []byte) (rest []byte, whole bool) {
	s.Targets = s.Targets[:0]
	for len(items) >= wordBytes {
		word := headAt(items)
		if word&1 == 1 {
			s.Targets = append(s.Targets, Target{})
			s.Targets[len(s.Targets)-1].Prefix = prefixOfKey(uint64(word)) // In place it is quicker than a copy.
			items = items[wordBytes:]
			continue
		}
		if word.tag() != tagWide {
			break
		}
		if len(items) < wideBytes {
			return nil, false
		}
		s.Targets = append(s.Targets, wideAt(items))
		items = items[wideBytes:]
	}
	return items, true
}
