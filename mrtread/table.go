package mrtread

import "net/netip"

// Subtypes of TABLE_DUMP_V2 (RFC 6396, 4.3; RFC 8050, 4).
const (
	peerIndexTable = 1
	ribIPv4        = 2
	ribIPv6        = 4
	ribGeneric     = 6
	addPathShift   = 6 // from a RIB subtype to its ADD-PATH twin
)

// The bits of a peer's type in the peer table.
const (
	peerIPv6    = 1
	peerWideASN = 2
)

// A tableDump is the state of reading a record's entries.
type tableDump struct {
	peers     []tablePeer
	entries   []byte
	remaining int
	route     NLRI
}

type tablePeer struct {
	Peer
	session int // -1 until it has a route
}

func (r *Reader) tableDumpV2(body []byte) bool {
	subtype := r.header.subtype
	if subtype == peerIndexTable {
		return r.peerTable(body)
	}
	addPath := subtype >= ribIPv4+addPathShift
	if addPath {
		subtype -= addPathShift
	}
	if subtype < ribIPv4 || subtype > ribGeneric {
		return r.skipType()
	}
	if len(body) < 7 {
		return r.failEntry(shortRecord, netip.Prefix{})
	}
	rest := body[4:]
	f := family{size: 4, multicast: subtype%2 == 1}
	switch {
	case subtype == ribGeneric:
		named, decoded := r.familyOf(rest)
		if !decoded {
			return false
		}
		f = named
		rest = rest[3:]
	case subtype >= ribIPv6:
		f.size = 16
	}
	route := NLRI{HasPathID: addPath, Multicast: f.multicast}
	if subtype == ribGeneric && addPath && len(rest) > 4 { // here it is part of the NLRI (RFC 8050, 4.2)
		route.PathID = be32(rest)
		rest = rest[4:]
	}
	if len(rest) == 0 || len(rest) < 3+(int(rest[0])+7)/8 {
		return r.failEntry(shortRecord, netip.Prefix{})
	}
	bits := int(rest[0])
	if bits > 8*f.size {
		return r.failEntry(badPrefix, netip.Prefix{})
	}
	end := 1 + (bits+7)/8
	route.Prefix = prefixOf(rest[1:end], uint(bits), f.size)
	r.dump.route = route
	r.dump.remaining = int(be16(rest[end:]))
	r.dump.entries = rest[end+2:]
	if r.header.subtype != ribGeneric+addPathShift && !r.dump.entriesFill(addPath) && r.dump.entriesFill(!addPath) {
		r.dump.route.HasPathID = !addPath
	}
	r.record.head = body[:len(body)-len(r.dump.entries)]
	return false
}

// entriesFill reports whether the record's entries, read with path identifiers or without, make up
// its data exactly.
func (d *tableDump) entriesFill(pathIDs bool) bool {
	fixed := 6
	if pathIDs {
		fixed = 10
	}
	at := 0
	count := d.remaining
	for ; count > 0 && at+fixed+2 <= len(d.entries); count-- {
		at += fixed + 2 + int(be16(d.entries[at+fixed:]))
	}
	return count == 0 && at == len(d.entries)
}

func (r *Reader) peerTable(body []byte) bool {
	r.dump.peers = r.dump.peers[:0]
	r.record.Kind = PeerTable
	_, rest, whole := section(body[min(4, len(body)):])
	if !whole || len(rest) < 2 {
		return r.fail(shortRecord)
	}
	r.record.CollectorID = be32(body)
	count := int(be16(rest))
	for rest = rest[2:]; count > 0 && len(rest) > 0; count-- {
		size := 4 + 12*int(rest[0]&peerIPv6)
		width := 2 + int(rest[0]&peerWideASN)
		if len(rest) < 5+size+width {
			break
		}
		peer := Peer{address(rest[5:][:size]), asnOf(rest[5+size:][:width])}
		r.dump.peers = append(r.dump.peers, tablePeer{peer, -1})
		rest = rest[5+size+width:]
	}
	if count > 0 {
		r.damage(shortRecord)
	}
	return true
}

// nextEntry passes one entry, and reports whether it made a Record.
func (r *Reader) nextEntry() bool {
	c := &r.record
	d := &r.dump
	if c.Type == TypeTableDump {
		return r.nextOldEntry()
	}
	if r.condensing && r.takeRepeats() {
		return true
	}
	route := d.route
	fixed := 6
	if route.HasPathID && c.Subtype != ribGeneric+addPathShift {
		fixed = 10
	}
	entry, attributes, whole := d.take(fixed)
	if !whole {
		return r.failEntry(shortRecord, route.Prefix)
	}
	index := int(be16(entry))
	if index >= len(d.peers) {
		return r.failEntry(noPeerTable, route.Prefix)
	}
	peer := &d.peers[index]
	if peer.session < 0 {
		peer.session = r.session(peer.Peer)
	}
	if fixed == 10 {
		route.PathID = be32(entry[6:])
	}
	c.Peer = peer.Peer
	c.Session = peer.session
	r.setEntry(entry, route, be32(entry[2:]), attributes, 4)
	r.noteEntry(attributes)
	return true
}

// take splits off an entry whose attributes follow so many bytes.
func (d *tableDump) take(fixed int) (entry, attributes []byte, whole bool) {
	attributes, rest, whole := section(d.entries[min(fixed, len(d.entries)):])
	entry = d.entries[:len(d.entries)-len(rest)]
	d.entries = rest
	d.remaining--
	if !whole {
		d.remaining = 0
	}
	return entry, attributes, whole
}

func (r *Reader) setEntry(entry []byte, route NLRI, originated uint32, attributes []byte, width int) {
	c := &r.record
	c.Kind = RIBEntry
	c.Announced = append(c.Announced[:0], route)
	c.Originated = int64(originated) * second
	c.Malformed = false
	c.tail = entry
	r.attributes(attributes, width, false)
}

// tableDump begins a record of the first format, which has one entry, or many in
// the dumps of 2000.
func (r *Reader) tableDump(body []byte) bool {
	if addressSize(r.header.subtype) == 0 {
		return r.skipType()
	}
	if len(body) <= 4 {
		return r.failEntry(shortRecord, netip.Prefix{})
	}
	r.record.head = body[:4]
	r.dump.entries = body[4:]
	r.dump.remaining = 1
	return false
}

// oldEntryBytes is the size of an entry up to the length of its attributes.
func oldEntryBytes(addressSize int) int { return 2*addressSize + 8 }

func (r *Reader) nextOldEntry() bool {
	size := addressSize(r.header.subtype)
	entry, attributes, whole := r.dump.take(oldEntryBytes(size))
	if !whole {
		return r.failEntry(shortRecord, netip.Prefix{})
	}
	if int(entry[size]) > 8*size {
		return r.failEntry(badPrefix, netip.Prefix{})
	}
	r.dump.remaining = min(len(r.dump.entries), 1)
	r.setPeer(entry[size+6:][:size], asnOf(entry[2*size+6:][:2]))
	r.setEntry(entry, NLRI{Prefix: prefixOf(entry[:size], uint(entry[size]), size)}, be32(entry[size+2:]), attributes, 2)
	return true
}

// packedEntriesEnd reports whether a TABLE_DUMP body is whole entries to its end.
func packedEntriesEnd(body []byte, subtype uint16) bool {
	at := 4
	fixed := oldEntryBytes(addressSize(subtype))
	for at+fixed+2 <= len(body) {
		at += fixed + 2 + int(be16(body[at+fixed:]))
	}
	return at == len(body)
}
