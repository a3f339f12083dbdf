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
	as := r.readingFor(wire, f)
	for as != undecided && len(wire) > 0 {
		pathID := uint32(0)
		if as == withPathIDs {
			if len(wire) <= 4 {
				r.damage(shortRecord)
				return
			}
			pathID = be32(wire)
			wire = wire[4:]
		}
		bits := int(wire[0])
		end := 1 + (bits+7)/8
		if bits > 8*f.size {
			r.damage(badPrefix)
			return
		}
		if end > len(wire) {
			r.damage(shortRecord)
			return
		}
		*list = append(*list, NLRI{})
		n := &(*list)[len(*list)-1] // Filling it in place is quicker than copying it there.
		n.Prefix = prefixOf(wire[1:end], bits, f.size)
		n.PathID = pathID
		n.HasPathID = as == withPathIDs
		n.Multicast = f.multicast
		n.Multiprotocol = f.multiprotocol
		wire = wire[end:]
	}
}

// prefixOf masks the bits past the length, which senders may leave set. So it can take whole words
// of whatever follows the prefix in its buffer.
func prefixOf(wire []byte, bits, size int) netip.Prefix {
	if cap(wire) < 16 {
		wire = append(make([]byte, 0, 16), wire...)
	}
	words := (*[16]byte)(wire[:16])
	high := binary.BigEndian.Uint64(words[:]) &^ (math.MaxUint64 >> uint(bits))
	if size == 4 {
		var addr [4]byte
		binary.BigEndian.PutUint32(addr[:], uint32(high>>32))
		return netip.PrefixFrom(netip.AddrFrom4(addr), bits)
	}
	var addr [16]byte
	binary.BigEndian.PutUint64(addr[:], high)
	binary.BigEndian.PutUint64(addr[8:], binary.BigEndian.Uint64(words[8:])&^(math.MaxUint64>>uint(max(bits-64, 0))))
	return netip.PrefixFrom(netip.AddrFrom16(addr), bits)
}
