// Package radix sorts by a key that is a number. It asks for each key once, where slices.SortFunc calls its
// function for every comparison, and so is several times as fast.
package radix

import (
	"math/bits"
	"slices"
	"sync"
)

// A keyed is the key of the member at an index.
type keyed struct {
	key   uint64
	index int
}

// Up to so many members are quicker to sort by insertion.
const short = 32

var rooms = sync.Pool{New: func() any { return new([]keyed) }}

// Sort puts a list in order of its keys. Members with equal keys keep their order.
func Sort[T any](list []T, keyOf func(*T) uint64) {
	if len(list) <= short {
		insert(list, keyOf)
		return
	}
	room := rooms.Get().(*[]keyed)
	defer rooms.Put(room)
	*room = slices.Grow((*room)[:0], 2*len(list))[:2*len(list)]
	keys, spare := (*room)[:len(list)], (*room)[len(list):]
	var varying, unordered uint64
	last := keyOf(&list[0])
	for i := range list {
		key := keyOf(&list[i])
		keys[i] = keyed{key, i}
		varying |= key ^ last
		_, less := bits.Sub64(key, last, 0)
		unordered |= less
		last = key
	}
	if unordered == 0 {
		return
	}
	for varying != 0 {
		shift := uint(bits.TrailingZeros64(varying))
		deal(spare, keys, shift)
		keys, spare = spare, keys
		varying &^= 0xFF << shift
	}
	arrange(list, keys)
}

func insert[T any](list []T, keyOf func(*T) uint64) {
	if len(list) < 2 {
		return
	}
	var keys [short]uint64
	for i, member := range list {
		key := keyOf(&list[i])
		for ; i > 0 && keys[i-1] > key; i-- {
			keys[i] = keys[i-1]
			list[i] = list[i-1]
		}
		keys[i] = key
		list[i] = member
	}
}

// deal is a counting sort by the eight bits from a shift on.
func deal(to, from []keyed, shift uint) {
	shift &= 63
	var next [256]int
	for _, k := range from {
		next[uint8(k.key>>shift)]++
	}
	start := 0
	for digit := range next {
		next[digit], start = start, start+next[digit]
	}
	for _, k := range from {
		digit := uint8(k.key >> shift)
		to[next[digit]] = k
		next[digit]++
	}
}

// arrange moves the members to the places of their keys, one cycle at a time.
func arrange[T any](list []T, keys []keyed) {
	for first := range keys {
		if keys[first].index == first {
			continue
		}
		held := list[first]
		at := first
		for from := keys[at].index; from != first; from = keys[at].index {
			list[at] = list[from]
			keys[at].index = at
			at = from
		}
		list[at] = held
		keys[at].index = at
	}
}
