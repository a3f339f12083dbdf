package rib

import (
	"slices"

	"github.com/zeebo/xxh3"

	"leakscan/internal/scan/spool"
	"leakscan/internal/scratch"
)

// A PathID numbers a path with its signals, as one session sent it in one
// family. It is positive, and is used again once Watcher.Forget has had it.
type PathID uint32

// A Source is where a path came from.
type Source struct {
	Session uint32
	IPv6    bool
	Role    uint8 // of the peer when it sent the path, as RFC 9234 numbers them
}

// A Path is what a PathID stands for.
type Path struct {
	Source
	holders        uint32
	offset, length uint32 // of its attributes, which are never empty; both 0 if the number is free
}

func (p *Path) used() bool { return p.length != 0 }

// Paths that no route holds are freed once there are this many in all, or
// twice as many as were held the last time.
const minSweep = 1 << 16

// paths interns attributes.
type paths struct {
	list    []Path
	arena   []byte
	spare   []byte
	index   index
	free    []PathID
	sweepAt int
}

func (p *paths) reset() {
	p.list = append(p.list[:0], Path{})
	p.arena = p.arena[:0]
	p.free = p.free[:0]
	p.sweepAt = minSweep
	p.index.reset()
}

func (p *paths) attributes(id PathID) spool.Attributes {
	path := &p.list[id]
	return p.arena[path.offset : path.offset+path.length]
}

// locate finds the cell of a path. Paths whose hashes collide take the next keys.
func (p *paths) locate(from Source, attributes spool.Attributes) (*cell, uint64) {
	for key := xxh3.Hash(attributes) + uint64(from.Session)<<20; ; key++ {
		c := p.index.find(key)
		path := &p.list[c.value]
		if c.value == 0 || path.Source == from && string(p.attributes(PathID(c.value))) == string(attributes) {
			return c, key
		}
	}
}

// add numbers a path for which locate found an empty cell.
func (p *paths) add(c *cell, key uint64, from Source, attributes spool.Attributes) (id PathID) {
	if last := len(p.free) - 1; last >= 0 {
		id = p.free[last]
		p.free = p.free[:last]
	} else {
		id = PathID(len(p.list))
		p.list = scratch.Append(p.list, Path{})
	}
	path := &p.list[id]
	path.Source = from
	path.offset = uint32(len(p.arena))
	path.length = uint32(len(attributes))
	p.arena = scratch.Append(p.arena, attributes...)
	p.index.fill(c, key, uint32(id))
	return id
}

// sweep frees the paths that nothing holds, telling forget of each first.
func (p *paths) sweep(forget func(PathID)) {
	kept := p.spare[:0]
	for id := range p.list {
		if path := &p.list[id]; path.used() && path.holders == 0 {
			forget(PathID(id))
			*path = Path{}
			p.free = append(p.free, PathID(id))
		} else if path.used() {
			offset := uint32(len(kept))
			kept = append(kept, p.attributes(PathID(id))...)
			path.offset = offset
		}
	}
	slices.Reverse(p.free)
	p.spare = p.arena
	p.arena = kept
	p.index.reset()
	for id, path := range p.list {
		if path.used() {
			c, key := p.locate(path.Source, p.attributes(PathID(id)))
			p.index.fill(c, key, uint32(id))
		}
	}
	p.sweepAt = max(minSweep, 2*p.index.count)
}
