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

	wire, reach, unreach []byte
	places               [attrAggregator + 1]uint16 // of the simple attributes' values in wire; 0 if absent
	aggregator           []byte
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
	if at := a.places[attrOrigin]; at != 0 {
		return a.wire[at], true
	}
	return 0, false
}

// MED returns MULTI_EXIT_DISC.
func (a *Attributes) MED() (uint32, bool) { return a.number(attrMED) }

// LocalPref returns LOCAL_PREF.
func (a *Attributes) LocalPref() (uint32, bool) { return a.number(attrLocalPref) }

func (a *Attributes) number(code int) (uint32, bool) {
	if at := a.places[code]; at != 0 {
		return be32(a.wire[at:]), true
	}
	return 0, false
}

// AtomicAggregate reports whether ATOMIC_AGGREGATE is set.
func (a *Attributes) AtomicAggregate() bool { return a.places[attrAtomic] != 0 }

// Aggregator returns AGGREGATOR, or AS4_AGGREGATOR where that stands for it.
func (a *Attributes) Aggregator() (Peer, bool) {
	if a.aggregator == nil {
		return Peer{}, false
	}
	split := len(a.aggregator) - 4
	return Peer{address(a.aggregator[split:]), asnOf(a.aggregator[:split])}, true
}

// NextHop returns the next hop of one of the record's routes, or the zero Addr.
func (a *Attributes) NextHop(route NLRI) netip.Addr {
	if at := a.places[attrNextHop]; at != 0 && !route.Multiprotocol && route.Prefix.Addr().Is4() {
		return address(a.wire[at:][:4])
	}
	hop := a.reach
	if len(hop) >= 4 && int(hop[0]) != len(hop)-1 { // not abbreviated as in RFC 6396, 4.3.4
		hop = hop[3:]
	}
	if len(hop) == 0 || int(hop[0]) >= len(hop) {
		return netip.Addr{}
	}
	return address(hop[1:][:min(hop[0], 16)]) // without the link-local one
}

// attributes decodes a record's attributes, whose ASNs have a width of 2 or 4
// bytes, and handles the malformed ones as RFC 7606 says.
func (r *Reader) attributes(wire []byte, width int, cut bool) {
	a := &r.record.Attrs
	*a = Attributes{wire: wire}
	var path4, aggregator4, secure []byte
	var seen uint64
	for rest := wire; len(rest) > 0; {
		start, end := attributeBounds(rest)
		if end > len(rest) {
			r.overrun(rest, start, cut)
			break
		}
		code := rest[1]
		place := uint16(len(wire) - len(rest) + start)
		value := rest[start:end]
		rest = rest[end:]
		if seen>>code&1 == 1 { // Of repeated attributes the first counts (3.g).
			continue
		}
		seen |= 1 << code
		good := true
		switch code {
		case attrOrigin:
			good = a.place(code, place, len(value) == 1 && value[0] <= 2)
		case attrPath:
			a.Path, a.HasPath = r.path(value, width)
			good = a.HasPath
		case attrNextHop, attrMED:
			good = a.place(code, place, len(value) == 4)
		case attrLocalPref:
			good = a.place(code, place, len(value) == 4)
			if !good && r.record.Peer.ASN != r.record.LocalASN { // From an external peer it is discarded (7.5).
				good = true
				r.damage(minorAttribute)
			}
		case attrAtomic:
			if placed := a.place(code, place, len(value) == 0); !placed {
				r.damage(minorAttribute)
			}
		case attrAggregator:
			if len(value) == 6 || len(value) == 8 { // Table dumps hold both, whatever their width.
				a.aggregator = value
			} else {
				r.damage(minorAttribute)
			}
		case attrCommunities:
			a.Communities, good = list(value, 4)
		case attrExtended:
			a.ExtendedCommunities, good = list(value, 8)
		case attrLarge:
			a.LargeCommunities, good = list(value, 12)
		case attrOTC:
			good = len(value) == 4
			if good {
				a.OTC = be32(value)
				a.HasOTC = true
			}
		case attrReach:
			a.reach = value
		case attrUnreach:
			a.unreach = value
		case attrPath4:
			path4 = value
		case attrAggregator4:
			aggregator4 = value
		case attrBGPsec:
			secure = value
		}
		if !good {
			r.malformed(badAttribute)
		}
	}
	switch {
	case secure != nil && seen>>attrPath&1 == 0:
		a.Path, a.HasPath = r.securePath(secure)
		if !a.HasPath {
			r.malformed(badAttribute)
		}
	case width == 2 && (path4 != nil || aggregator4 != nil):
		r.mergeAS4(path4, aggregator4)
	}
	if a.Path.Contains(0) { // RFC 7607, 2
		r.malformed(zeroASN)
	}
}

// place notes where the value of a simple attribute lies if it is good, and passes that on.
func (a *Attributes) place(code byte, at uint16, good bool) bool {
	if good {
		a.places[code] = at
	}
	return good
}

// overrun handles an attribute that runs past the others' end. Where the
// collector cut the message, its whole prefixes are kept.
func (r *Reader) overrun(attribute []byte, start int, cut bool) {
	switch a := &r.record.Attrs; {
	case !cut:
		r.malformed(badAttribute)
	case len(attribute) > start && attribute[1] == attrReach:
		a.reach = attribute[start:]
	case len(attribute) > start && attribute[1] == attrUnreach:
		a.unreach = attribute[start:]
	}
}

// malformed has the record's routes treated as withdrawn.
func (r *Reader) malformed(reason Reason) {
	r.record.Malformed = true
	r.damage(reason)
}

func list(value []byte, size int) ([]byte, bool) {
	if len(value) == 0 || len(value)%size != 0 {
		return nil, false
	}
	return value, true
}

// mergeAS4 restores the 4-byte ASNs that crossed a 2-byte session (RFC 6793, 4.2.3).
func (r *Reader) mergeAS4(path4, aggregator4 []byte) {
	a := &r.record.Attrs
	if len(aggregator4) == 8 && a.aggregator != nil {
		if aggregator, _ := a.Aggregator(); aggregator.ASN != asTrans {
			return
		}
		a.aggregator = aggregator4
	}
	switch {
	case path4 == nil || !a.HasPath:
	case !validPath(path4, 4) || Path(path4).Contains(0):
		r.damage(minorAttribute)
	case Path(path4).length() <= a.Path.length():
		r.merged = a.Path.appendMerged(r.merged[:0], path4)
		a.Path = r.merged
	}
}
