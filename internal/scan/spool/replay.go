package spool

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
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
	Targets    Targets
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
		if c.at == len(c.buffer) && len(c.chunks) == 0 {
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
		c.buffer = r.spare[last][:0]
		r.spare = r.spare[:last]
	}
	if from.Unordered {
		if err := c.sort(&r.step); err != nil {
			return nil, fmt.Errorf("%s: %w", file.Name(), err)
		}
	}
	return c, nil
}
