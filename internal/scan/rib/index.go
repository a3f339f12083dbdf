package rib

import (
	"math/bits"
	"slices"
)

// An index maps keys to positive numbers by open addressing. It is
// several times as fast as a Go map here, where nothing is deleted.
type index[K uint32 | uint64] struct {
	cells []cell[K]
	shift uint8
	count int
}

type cell[K uint32 | uint64] struct {
	key   K
	value uint32
}

const minCells = 1 << 10

// reset empties the index, and shrinks it if it was nearly empty.
func (x *index[K]) reset() { x.resize(max(minCells, min(len(x.cells), 4<<bits.Len(uint(x.count))))) }

func (x *index[K]) resize(size int) {
	if size <= cap(x.cells) {
		x.cells = x.cells[:size]
		clear(x.cells)
	} else {
		x.cells = make([]cell[K], size)
	}
	x.shift = uint8(bits.LeadingZeros64(uint64(size - 1)))
	x.count = 0
}

// find returns the cell of a key, or the empty one where it would go.
func (x *index[K]) find(key K) *cell[K] {
	mask := uint64(len(x.cells) - 1)
	for at := uint64(key^key>>29) * 0x9E3779B97F4A7C15 >> (x.shift & 63); ; at = (at + 1) & mask {
		if c := &x.cells[at]; c.value == 0 || c.key == key {
			return c
		}
	}
}

// fill puts a key into the empty cell that find returned for it.
func (x *index[K]) fill(c *cell[K], key K, value uint32) {
	*c = cell[K]{key, value}
	if x.count++; x.count*3 <= len(x.cells)*2 {
		return
	}
	old := x.cells
	count := x.count
	if 2*len(old) <= cap(old) { // resize will use that memory again
		old = slices.Clone(old)
	}
	x.resize(2 * len(old))
	for _, c := range old {
		if c.value != 0 {
			*x.find(c.key) = c
		}
	}
	x.count = count
}
