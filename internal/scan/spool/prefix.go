package spool

import (
	"cmp"
	"encoding/binary"
	"net/netip"
)

// Ranges is the number of parts into which the address space is split. It is
// fixed, so that rows come in one order on any number of cores or machines.
const Ranges = 256

// Addresses are dealt to the ranges in blocks of these lengths: small enough to
// balance the ranges, and large enough that few prefixes cover several blocks.
const (
	blockBits4 = 14
	blockBits6 = 30
)

// A Prefix is a netip.Prefix without its pointer. The address starts at the top
// bit of High in both families.
type Prefix struct {
	High, Low uint64
	Bits      uint8
	IPv6      bool
}

// PrefixOf converts a masked prefix.
func PrefixOf(p netip.Prefix) Prefix {
	if addr := p.Addr(); addr.Is4() {
		a := addr.As4()
		return Prefix{High: uint64(binary.BigEndian.Uint32(a[:])) << 32, Bits: uint8(p.Bits())}
	}
	a := p.Addr().As16()
	return Prefix{binary.BigEndian.Uint64(a[:8]), binary.BigEndian.Uint64(a[8:]), uint8(p.Bits()), true}
}

// Netip is the inverse of PrefixOf.
func (p Prefix) Netip() netip.Prefix {
	var a [16]byte
	binary.BigEndian.PutUint64(a[:8], p.High)
	if !p.IPv6 {
		return netip.PrefixFrom(netip.AddrFrom4([4]byte(a[:4])), int(p.Bits))
	}
	binary.BigEndian.PutUint64(a[8:], p.Low)
	return netip.PrefixFrom(netip.AddrFrom16(a), int(p.Bits))
}

// LongestKeyed is the length of the longest prefix that has a Key.
const LongestKeyed = 56

// Key is an odd number that tells a prefix from all others of up to LongestKeyed bits.
func (p Prefix) Key() uint64 { return p.High | uint64(p.Bits)<<2 | uint64(p.Family())<<1 | 1 }

func prefixOfKey(key uint64) Prefix {
	return Prefix{High: key &^ 0xFF, Bits: uint8(key) >> 2, IPv6: key&2 != 0}
}

// Compare orders by family, address and length, so that a prefix comes
// directly before those that it covers.
func (p Prefix) Compare(q Prefix) int {
	switch {
	case p.IPv6 != q.IPv6:
		return p.Family() - q.Family()
	case p.High != q.High:
		return cmp.Compare(p.High, q.High)
	}
	return cmp.Or(cmp.Compare(p.Low, q.Low), cmp.Compare(p.Bits, q.Bits))
}

// Covers reports whether q lies strictly inside p.
func (p Prefix) Covers(q Prefix) bool {
	if p.IPv6 != q.IPv6 || p.Bits >= q.Bits {
		return false
	}
	if p.Bits <= 64 {
		return (p.High^q.High)>>(64-p.Bits) == 0
	}
	return p.High == q.High && (p.Low^q.Low)>>(128-p.Bits) == 0
}

// Family is 0 for IPv4 and 1 for IPv6.
func (p Prefix) Family() (family int) {
	if p.IPv6 {
		family = 1
	}
	return family
}

// Range is the range that reports the prefix. Any other that it touches holds
// it only as a cover for longer prefixes.
func (p Prefix) Range() int {
	first, _ := p.blocks()
	return rangeOfBlock(first)
}

// touched yields each range that holds part of the prefix, once.
func (p Prefix) touched(yield func(int) bool) {
	var seen [Ranges / 64]uint64
	first, count := p.blocks()
	for block, left := first, Ranges; block < first+count && left > 0; block++ {
		if r := rangeOfBlock(block); seen[r/64]>>(r%64)&1 == 0 {
			seen[r/64] |= 1 << (r % 64)
			left--
			if !yield(r) {
				return
			}
		}
	}
}

func (p Prefix) blockBits() uint8 { return blockBits4 + (blockBits6-blockBits4)*uint8(p.Family()) }

func (p Prefix) spansBlocks() bool { return p.Bits < p.blockBits() }

func (p Prefix) blocks() (first, count uint64) {
	bits := p.blockBits()
	return p.High >> (64 - bits), 1 << (bits - min(p.Bits, bits))
}

func rangeOfBlock(block uint64) int { return int(block * 0x9E3779B97F4A7C15 >> 32 * Ranges >> 32) }
