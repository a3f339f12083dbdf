package spool

import "encoding/binary"

// Heads and prefixes are words of one size, so that reading them takes few branches. The lowest bit
// tells them apart: a prefix is its Key, which is odd.
const wordBytes = 8

// A head is the word that starts an item. From the lowest bit on it has a zero, 4 bits of tag, 7 with the seconds
// since the item before, 20 with the length of the operands, and 32 with the session.
type head uint64

// The tags, with their operands.
const (
	tagAnnounce = 2 * iota // attributes
	tagRow                 // nothing: one prefix of a table dump follows, and then its entries
	tagWithdraw
	tagDown
	tagSighting // a Sighting
	tagUp
	tagOpen  // a role
	tagSpare // its prefixes had damaged table entries

	// These begin no item.
	tagEntry // a table entry, with attributes
	tagAgain // a table entry with the attributes of the session's last one in the chunk
	tagTime  // all the bits above the tag are the time of what follows
	tagWide  // a target that a Key cannot hold
)

const (
	tagBits   = 5
	mostLater = 1<<7 - 1
)

func headOf(tag byte, session, length int) head {
	return head(tag) | head(length)<<12 | head(session)<<32
}

func timeHead(time int64) head { return tagTime | head(time)<<tagBits }

func headAt(items []byte) head { return head(binary.LittleEndian.Uint64(items)) }

func (h head) append(items []byte) []byte { return binary.LittleEndian.AppendUint64(items, uint64(h)) }

func (h head) tag() byte       { return byte(h) & (1<<tagBits - 1) }
func (h head) time() int64     { return int64(h) >> tagBits }
func (h head) later() int64    { return int64(h >> tagBits & mostLater) }
func (h head) length() int     { return int(uint32(h) >> 12) }
func (h head) session() uint32 { return uint32(h >> 32) }

func (h head) withLater(seconds int64) head { return h&^(mostLater<<tagBits) | head(seconds)<<tagBits }

// A wide target is a head with the prefix's family and length for a length and the path identifier for a session,
// and then the address.
const wideBytes = 3 * wordBytes

func appendWide(items []byte, p Prefix, pathID uint32) []byte {
	items = headOf(tagWide, int(pathID), p.Family()<<8|int(p.Bits)).append(items)
	return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(items, p.High), p.Low)
}

// A Target is a route's key within its session.
type Target struct {
	Prefix Prefix
	PathID uint32
}

// Targets are the targets of an item, as the spool holds them.
type Targets []byte

// targetsEnd is where the targets that start at a place end. That is past the items if the last is cut.
func targetsEnd(items []byte, at int) int {
	for at < len(items) {
		switch first := items[at]; {
		case first&1 == 1:
			at += wordBytes
		case head(first).tag() == tagWide:
			at += wideBytes
		default:
			return at
		}
	}
	return at
}

// Key is that of the first target, if a Key says all of it. The rest follow after KeyBytes.
func (t Targets) Key() (_ uint64, whole bool) {
	key := binary.LittleEndian.Uint64(t)
	return key, key&1 == 1
}

// KeyBytes is the size of a target that is only a Key.
const KeyBytes = wordBytes

// Next splits off the first target.
func (t Targets) Next() (Target, Targets) {
	if key, whole := t.Key(); whole {
		return Target{Prefix: prefixOfKey(key)}, t[KeyBytes:]
	}
	h := headAt(t)
	high := binary.LittleEndian.Uint64(t[wordBytes:])
	low := binary.LittleEndian.Uint64(t[2*wordBytes:])
	return Target{Prefix{high, low, uint8(h.length()), h.length()>>8 != 0}, h.session()}, t[wideBytes:]
}

func (t Targets) isOne() bool {
	if len(t) == 0 {
		return false
	}
	_, rest := t.Next()
	return len(rest) == 0
}

// All yields each target.
func (t Targets) All(yield func(Target) bool) {
	for len(t) > 0 {
		var target Target
		if target, t = t.Next(); !yield(target) {
			return
		}
	}
}
