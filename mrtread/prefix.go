package mrtread

import (
	"encoding/binary"
	"fmt"
	"math"
	"net/netip"
)

// The SAFIs that are decoded. RFC 2858 had one for routes of both kinds.
const (
	safiUnicast = 1 + iota
	safiMulticast
	safiBoth
)

// A family says how to read a list of prefixes.
type family struct {
	size                              int // of an address; 0 if it is neither IPv4 nor IPv6
	multicast, multiprotocol, addPath bool
}

func addressSize(afi uint16) int {
	switch afi {
	case 1:
		return 4
	case 2:
		return 16
	}
	return 0
}

// familyOf reads an AFI and a SAFI. Those that are not decoded are counted.
func (r *Reader) familyOf(wire []byte) (f family, decoded bool) {
	f = family{size: addressSize(be16(wire)), multicast: wire[2] == safiMulticast}
	if f.size == 0 || wire[2] < safiUnicast || wire[2] > safiBoth {
		r.skip(fmt.Sprintf("AFI %d, SAFI %d", be16(wire), wire[2]))
		return f, false
	}
	return f, true
}

// readMultiprotocol adds the routes of MP_REACH_NLRI or MP_UNREACH_NLRI (RFC 4760) to a list.
func (r *Reader) readMultiprotocol(list *[]NLRI, value []byte, reach, addPath bool) {
	start := prefixesStart(value, reach)
	if start > len(value) {
		r.damage(badPrefix)
		return
	}
	f, decoded := r.familyOf(value)
	if decoded && start < len(value) {
		f.multiprotocol = true
		f.addPath = addPath
		r.readPrefixes(list, value[start:], f)
	}
}

// prefixesStart is past the end of a value that is too short to have any.
func prefixesStart(value []byte, reach bool) int {
	if !reach {
		return 3
	}
	if len(value) < 4 {
		return 5
	}
	return 4 + int(value[3]) + 1 // The octet after the next hop is reserved, and ignored (RFC 4760, 3).
}

// readPrefixes adds the routes of a list that is not empty, and keeps the whole prefixes of one that is cut.
func (r *Reader) readPrefixes(list *[]NLRI, wire []byte, f family) {
	before := len(*list)
	key := listKey{r.record.Sent, f.addPath, f.size == 16}
	if *r.habits[r.record.Session].of(key) == plain {
		if fault, hasDefault := f.read(list, wire, 0); fault == "" && !hasDefault {
			return
		}
		*list = (*list)[:before]
	}
	if as := r.readingFor(key, wire, f.size); as != undecided {
		if fault, _ := f.read(list, wire, as.idBytes()); fault != "" {
			r.damage(fault)
		}
	}
}

// read adds routes to a list, up to any fault. Their path identifiers have a size of 0 or 4.
func (f family) read(list *[]NLRI, wire []byte, idBytes int) (fault Reason, hasDefault bool) {
	for at := idBytes; at-idBytes < len(wire); {
		if at >= len(wire) {
			return shortRecord, hasDefault
		}
		bits := uint(wire[at])
		end := at + int(1+(bits+7)/8)
		if bits > 8*uint(f.size) {
			return badPrefix, hasDefault
		}
		if end > len(wire) {
			return shortRecord, hasDefault
		}
		*list = append(*list, NLRI{})
		n := &(*list)[len(*list)-1] // Filling it in place is quicker than copying it there.
		if idBytes > 0 {
			n.PathID = be32(wire[at-4:])
		}
		n.HasPathID = idBytes > 0
		n.Multicast = f.multicast
		n.Multiprotocol = f.multiprotocol
		n.Prefix = prefixOf(wire[at+1:end], bits, f.size)
		hasDefault = hasDefault || bits == 0
		at = end + idBytes
	}
	return "", hasDefault
}

// prefixOf masks the bits past the length, which senders may leave set. So it can take whole words
// of whatever follows the prefix in its buffer.
func prefixOf(wire []byte, bits uint, size int) netip.Prefix {
	var spare [16]byte
	if cap(wire) < len(spare) {
		wire = append(spare[:0], wire...)
	}
	words := (*[16]byte)(wire[:16])
	high := binary.BigEndian.Uint64(words[:]) &^ (math.MaxUint64 >> bits)
	if size == 4 {
		return netip.PrefixFrom(ipv4Of(uint32(high>>32)), int(bits))
	}
	var addr [16]byte
	binary.BigEndian.PutUint64(addr[:], high)
	if bits > 64 {
		binary.BigEndian.PutUint64(addr[8:], binary.BigEndian.Uint64(words[8:])&^(math.MaxUint64>>(bits-64)))
	}
	return netip.PrefixFrom(netip.AddrFrom16(addr), int(bits))
}
