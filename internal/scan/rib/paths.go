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
	index   index[uint32] // by a hash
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

func (p *paths) content(path *Path) spool.Attributes {
	return p.arena[path.offset : path.offset+path.length]
}

// intern numbers a path, and reports whether it is new. Paths whose hashes collide take the next keys.
func (p *paths) intern(from Source, attributes spool.Attributes) (_ PathID, isNew bool) {
	for key := keyOf(from, attributes); ; key++ {
		c := p.index.find(key)
		if c.value == 0 {
			id := p.add(from, attributes)
			p.index.fill(c, key, uint32(id))
			return id, true
		}
		if path := &p.list[c.value]; path.Source == from && string(p.content(path)) == string(attributes) {
			return PathID(c.value), false
		}
	}
}

func keyOf(from Source, attributes spool.Attributes) uint32 {
	return uint32(xxh3.Hash(attributes)) + from.Session<<12
}

func (p *paths) add(from Source, attributes spool.Attributes) (id PathID) {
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
			kept = append(kept, p.content(path)...)
			path.offset = offset
		}
	}
	slices.Reverse(p.free)
	p.spare = p.arena
	p.arena = kept
	p.index.reset()
	for id, path := range p.list {
		if path.used() {
			key := keyOf(path.Source, p.content(&path))
			for p.index.find(key).value != 0 {
				key++
			}
			p.index.fill(p.index.find(key), key, uint32(id))
		}
	}
	p.sweepAt = max(minSweep, 2*p.index.count)
}
