// Package mrtread reads the MRT archives of RouteViews and RIPE RIS (RFC 6396,
// RFC 8050), packed or not, without allocating for each route. The text of bgpdump -m,
// bgpreader, RIPEstat's BGP updates and RIS Live comes out as the same records.
//
// Damage is data: a bad record is counted by reason and stepped over, and what is
// whole in it is kept.
package mrtread

import (
	"net/netip"
	"slices"
)

// A Kind is what a Record tells.
type Kind uint8

// The kinds of record.
const (
	PeerTable Kind = iota + 1 // precedes the entries of a table dump
	RIBEntry                  // one route of a table dump
	Update
	StateChange
	Open
	Notification
	RIBRepeats // see Reader.Condense
)

// Established is the state of a session that carries routes (RFC 6396, 4.4.1).
const Established = 6

// A Peer is the far end of one of the collector's sessions.
type Peer struct {
	Addr netip.Addr
	ASN  uint32
}

// An NLRI names one route of a peer.
type NLRI struct {
	Prefix        netip.Prefix // masked
	PathID        uint32       // RFC 7911
	HasPathID     bool
	Multicast     bool
	Multiprotocol bool // it came in MP_REACH_NLRI or MP_UNREACH_NLRI
}

// A Record is one thing that the collector saw. An MRT record of a table dump
// gives one for each of its entries. A Record and its slices belong to the Reader,
// and are valid until its next call of Next.
type Record struct {
	Kind          Kind
	Type, Subtype uint16 // of the MRT record
	Time          int64  // of the MRT record, in Unix microseconds
	Collector     string // as a text names it, else as the Input does
	CollectorID   uint32 // PeerTable: the collector's BGP identifier
	Peer          Peer
	Session       int    // numbers Peer within its Reader, from 0 in order of appearance
	LocalASN      uint32 // the collector's; 0 if the record does not say
	Sent          bool   // the collector sent it, rather than received it

	Announced, Withdrawn []NLRI
	Attrs                Attributes
	// Malformed says that a router would treat Announced as withdrawn (RFC 7606).
	Malformed  bool
	Originated int64 // RIBEntry: when the route was learned, in Unix microseconds
	Repeating  []int // RIBRepeats: the Session of each entry

	OldState, NewState      uint16  // StateChange
	Roles                   []uint8 // Open: the value of each role capability (RFC 9234)
	ErrorCode, ErrorSubcode uint8   // Notification

	// For Writer: the record's body up to the entry or message, and the rest. Text has neither.
	head, tail []byte
}

// LocalAddr is the collector's own address on the session. Only the BGP4MP types can tell it; otherwise
// it is the zero Addr.
func (r *Record) LocalAddr() netip.Addr {
	if r.Type != TypeBGP4MP && r.Type != TypeBGP4MPET {
		return netip.Addr{}
	}
	size := r.Peer.Addr.BitLen() / 8
	at := 8 + size // past two ASNs of two bytes, the interface, the family and the peer's address
	if wideSubtypes>>r.Subtype&1 == 1 {
		at += 4
	}
	if r.Type == TypeBGP4MPET {
		at += 4
	}
	if len(r.head) < at+size || address(r.head[at:at+size]).IsUnspecified() {
		return netip.Addr{}
	}
	return address(r.head[at : at+size])
}

// Clone is a copy that stays valid.
func (r *Record) Clone() *Record {
	c := *r
	c.Announced = slices.Clone(r.Announced)
	c.Withdrawn = slices.Clone(r.Withdrawn)
	c.Roles = slices.Clone(r.Roles)
	c.Repeating = slices.Clone(r.Repeating)
	c.head = slices.Clone(r.head)
	c.tail = slices.Clone(r.tail)
	a := &c.Attrs
	a.Path = slices.Clone(a.Path)
	for _, view := range [...]*[]byte{&a.Communities, &a.LargeCommunities, &a.ExtendedCommunities, &a.wire} {
		*view = slices.Clone(*view)
	}
	return &c
}

// reset starts a record of an MRT type.
func (r *Record) reset(kind, subtype uint16) {
	r.Type = kind
	r.Subtype = subtype
	r.Announced = r.Announced[:0]
	r.Withdrawn = r.Withdrawn[:0]
	r.Repeating = r.Repeating[:0]
	r.Malformed = false
	r.Sent = false
	r.LocalASN = 0
	r.Originated = 0
	r.tail = nil
}

// The MRT types that hold routes.
const (
	TypeBGP         = 5 // MRTD's, deprecated
	TypeTableDump   = 12
	TypeTableDumpV2 = 13
	TypeBGP4MP      = 16
	TypeBGP4MPET    = 17
)

const second = 1_000_000
