package mrtread

import (
	"iter"
	"net/netip"
)

// Type codes of path attributes.
const (
	attrOrigin        = 1
	attrPath          = 2
	attrNextHop       = 3
	attrMED           = 4
	attrLocalPref     = 5
	attrAtomic        = 6
	attrAggregator    = 7
	attrCommunities   = 8
	attrReach         = 14
	attrUnreach       = 15
	attrExtended      = 16
	attrPath4         = 17
	attrAggregator4   = 18
	attrLarge         = 32
	attrBGPsec        = 33
	attrOTC           = 35
	flagLongAttribute = 0x10

	asTrans = 23456
)

// Attributes are the path attributes of a route. Those that leak detection needs
// are fields; the others are decoded on demand.
type Attributes struct {
	Path    Path
	HasPath bool
	HasOTC  bool
	OTC     uint32 // RFC 9234

	// Each in wire form: 4, 12 and 8 bytes a community.
	Communities, LargeCommunities, ExtendedCommunities []byte

	wire   []byte
	places [slots]place
}

// A place is where the value of an attribute lies in Attributes.wire. It is zero if that is absent or malformed.
type place struct{ start, length uint16 }

// The attributes that have a place.
const (
	slotOther = iota
	slotOrigin
	slotPath
	slotNextHop
	slotMED
	slotLocalPref
	slotAtomic
	slotAggregator
	slotCommunities
	slotReach
	slotUnreach
	slotExtended
	slotPath4
	slotAggregator4
	slotLarge
	slotOTC
	slots
)

var slotOf = [256]uint8{
	attrOrigin: slotOrigin, attrPath: slotPath, attrNextHop: slotNextHop, attrMED: slotMED,
	attrLocalPref: slotLocalPref, attrAtomic: slotAtomic, attrAggregator: slotAggregator,
	attrCommunities: slotCommunities, attrReach: slotReach, attrUnreach: slotUnreach, attrExtended: slotExtended,
	attrPath4: slotPath4, attrAggregator4: slotAggregator4, attrLarge: slotLarge, attrOTC: slotOTC,
}

// wrongLengths has a bit for each length that a value may not have. The highest stands for all from 15 on.
var wrongLengths = [slots]uint16{
	slotOrigin: ^uint16(1 << 1), slotNextHop: ^uint16(1 << 4), slotMED: ^uint16(1 << 4), slotLocalPref: ^uint16(1 << 4),
	slotAtomic: ^uint16(1 << 0), slotOTC: ^uint16(1 << 4), slotCommunities: 1 << 0, slotExtended: 1 << 0, slotLarge: 1 << 0,
	slotAggregator: ^uint16(1<<6 | 1<<8), // Table dumps hold both, whatever their width.
}

func (a *Attributes) has(slot int) bool { return a.places[slot].start != 0 }

// value is nil for an attribute that has no place.
func (a *Attributes) value(slot int) []byte {
	if at := a.places[slot]; at.start != 0 {
		return a.wire[at.start : int(at.start)+int(at.length)]
	}
	return nil
}

// all yields each whole attribute with its header, and its value.
func (a *Attributes) all() iter.Seq2[[]byte, []byte] {
	return func(yield func(whole, value []byte) bool) {
		for wire := a.wire; len(wire) >= 3; {
			start, end := attributeBounds(wire)
			if end > len(wire) || !yield(wire[:end], wire[start:end]) {
				return
			}
			wire = wire[end:]
		}
	}
}

// attributeBounds places the value of the first attribute. It ends past the data if that is cut.
func attributeBounds(wire []byte) (start, end int) {
	if len(wire) < 3 {
		return 3, 3
	}
	if wire[0]&flagLongAttribute == 0 {
		return 3, 3 + int(wire[2])
	}
	if len(wire) < 4 {
		return 4, 4
	}
	return 4, 4 + int(be16(wire[2:]))
}

// Raw returns the value of the attribute with a type code.
func (a *Attributes) Raw(code uint8) ([]byte, bool) {
	for whole, value := range a.all() {
		if whole[1] == code {
			return value, true
		}
	}
	return nil, false
}

// Origin returns ORIGIN: 0 for IGP, 1 for EGP, 2 for incomplete.
func (a *Attributes) Origin() (uint8, bool) {
	if value := a.value(slotOrigin); value != nil {
		return value[0], true
	}
	return 0, false
}

// MED returns MULTI_EXIT_DISC.
func (a *Attributes) MED() (uint32, bool) { return a.number(slotMED) }

// LocalPref returns LOCAL_PREF.
func (a *Attributes) LocalPref() (uint32, bool) { return a.number(slotLocalPref) }

func (a *Attributes) number(slot int) (uint32, bool) {
	if at := a.places[slot].start; at != 0 {
		return be32(a.wire[at:]), true
	}
	return 0, false
}

// AtomicAggregate reports whether ATOMIC_AGGREGATE is set.
func (a *Attributes) AtomicAggregate() bool { return a.has(slotAtomic) }

// Aggregator returns AGGREGATOR, or AS4_AGGREGATOR where that stands for it.
func (a *Attributes) Aggregator() (Peer, bool) {
	value := a.value(slotAggregator)
	if value == nil {
		return Peer{}, false
	}
	split := len(value) - 4
	return Peer{address(value[split:]), asnOf(value[:split])}, true
}

// NextHop returns the next hop of one of the record's routes, or the zero Addr.
func (a *Attributes) NextHop(route NLRI) netip.Addr {
	if a.has(slotNextHop) && !route.Multiprotocol && route.Prefix.Addr().Is4() {
		return address(a.value(slotNextHop))
	}
	hop := a.value(slotReach)
	if len(hop) >= 4 && int(hop[0]) != len(hop)-1 { // not abbreviated as in RFC 6396, 4.3.4
		hop = hop[3:]
	}
	if len(hop) == 0 || int(hop[0]) >= len(hop) {
		return netip.Addr{}
	}
	return address(hop[1:][:min(hop[0], 16)]) // without the link-local one
}
