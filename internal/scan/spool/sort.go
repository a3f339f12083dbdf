package spool

import (
	"cmp"
	"slices"
)

// A timedItem is an item that stands alone, with the time that holds for it.
type timedItem struct {
	time int64
	head head
	rest []byte
}

// sort reads all of the cursor's range, and leaves its items in order of time. Those of one time
// keep the order of the file.
func (c *cursor) sort(step *Step) error {
	var all []timedItem
	for len(c.chunks) > 0 {
		c.buffer = nil // The items are views of it.
		if err := c.load(); err != nil {
			return err
		}
		for items := c.items; len(items) > 0; {
			if len(items) < wordBytes {
				return errCorrupt
			}
			h := headAt(items)
			items = items[wordBytes:]
			if h.tag() == tagTime {
				c.time = h.time()
				continue
			}
			c.time += h.later() * second
			rest, whole := c.read(step, h, items)
			if !whole {
				return errCorrupt
			}
			item := timedItem{c.time, h.withLater(0), items[:len(items)-len(rest)]}
			if step.Op == Entry {
				item.head = tagRow
				item.rest = rowInFull(step)
			}
			all = append(all, item)
			items = rest
		}
	}
	slices.SortStableFunc(all, func(a, b timedItem) int { return cmp.Compare(a.time, b.time) })
	c.buffer = nil
	for _, item := range all {
		c.buffer = append(item.head.append(timeHead(item.time).append(c.buffer)), item.rest...)
	}
	c.items = c.buffer
	return nil
}

// rowInFull gives table entries the attributes that they repeat, since they may come to follow others.
func rowInFull(step *Step) []byte {
	row := appendWide(nil, step.Targets[0].Prefix, step.Targets[0].PathID)
	for _, entry := range step.Entries {
		row = append(headOf(tagEntry, int(entry.inFile), len(entry.Attributes)).append(row), entry.Attributes...)
	}
	return row
}
