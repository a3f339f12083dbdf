package spool

import (
	"cmp"
	"math"
	"slices"
)

// A timedItem is an item that stands alone, with the time that holds for it.
type timedItem struct {
	time int64
	item []byte
}

// sort reads all of the cursor's range, and leaves its items in order of time. Those of one time
// keep the order of the file.
func (c *cursor) sort(step *Step) error {
	inFile := *c // It keeps the segment's own numbers of sessions.
	inFile.sessions = make([]uint32, len(c.sessions))
	for i := range inFile.sessions {
		inFile.sessions[i] = uint32(i)
	}
	var all []timedItem
	keep := func(step *Step) { all = append(all, timedItem{step.Time, step.standAlone()}) }
	for len(inFile.chunks) > 0 {
		if err := inFile.play(step, math.MaxInt64, keep); err != nil {
			return err
		}
	}
	slices.SortStableFunc(all, func(a, b timedItem) int { return cmp.Compare(a.time, b.time) })
	c.chunks = nil
	for _, timed := range all {
		c.buffer = append(timeHead(timed.time).append(c.buffer), timed.item...)
	}
	return nil
}

// standAlone is the step as an item. Table entries get the attributes that they repeat, since they may
// come to follow others.
func (s *Step) standAlone() []byte {
	item := slices.Concat[[]byte](headOf(byte(s.Op), int(s.Session), len(s.Attributes)).append(nil), s.Attributes, s.Targets)
	for i := 0; s.Op == Entry && i < len(s.Entries); i++ {
		entry := s.Entries[i]
		item = append(headOf(tagEntry, int(entry.Session), len(entry.Attributes)).append(item), entry.Attributes...)
	}
	return item
}
