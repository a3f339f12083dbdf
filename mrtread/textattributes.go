package mrtread

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"math"
	"net/netip"
	"strings"

	"leakscan/internal/raw"
)

// The flags of path attributes (RFC 4271, 4.3).
const (
	flagTransitive = 0x40
	flagOptional   = 0x80
)

// An attributeWriter turns attributes that were printed back into their wire form.
type attributeWriter struct {
	wire    []byte
	large   []byte
	refused bool         // some value could not be read
	peer    *printedPeer // the latest, which is the next hop of most routes
}

// reset starts after what was written, since records that were decoded ahead may have views of that.
func (w *attributeWriter) reset() {
	const least, room = 1 << 10, 64 << 10
	w.wire = w.wire[len(w.wire):]
	if cap(w.wire) < least {
		w.wire = make([]byte, 0, room)
	}
	w.large = w.large[:0]
	w.refused = false
}

func (w *attributeWriter) require(valid bool) { w.refused = w.refused || !valid }

func (w *attributeWriter) valid() bool { return !w.refused && len(w.wire) <= math.MaxUint16 }

// open starts an attribute, and returns where its value starts.
func (w *attributeWriter) open(flags, code byte) int {
	w.wire = append(w.wire, flags|flagLongAttribute, code, 0, 0)
	return len(w.wire)
}

func (w *attributeWriter) close(start int) {
	binary.BigEndian.PutUint16(w.wire[start-2:], uint16(len(w.wire)-start))
}

func (w *attributeWriter) add(flags, code byte, value ...byte) {
	start := w.open(flags, code)
	w.wire = append(w.wire, value...)
	w.close(start)
}

func (w *attributeWriter) add32(flags, code byte, value uint32) {
	w.wire = binary.BigEndian.AppendUint32(append(w.wire, flags|flagLongAttribute, code, 0, 4), value)
}

func (w *attributeWriter) origin(name []byte) {
	for value, known := range [...]string{"IGP", "EGP", "INCOMPLETE"} {
		if len(name) == len(known) && (string(name) == known || strings.EqualFold(raw.String(name), known)) {
			w.add(flagTransitive, attrOrigin, byte(value))
			return
		}
	}
	w.refused = true
}

// number leaves out a 0, which is what bgpdump prints for an attribute that is absent.
func (w *attributeWriter) number(flags, code byte, text []byte) {
	if string(text) == "0" {
		return
	}
	value, valid := parseNumber(text)
	w.require(valid)
	if value != 0 {
		w.add32(flags, code, value)
	}
}

// path reads a path as bgpdump prints it: 701 (65001 65002) 1239 {3,4}.
func (w *attributeWriter) path(text []byte) {
	start := w.open(flagTransitive, attrPath)
	path := pathBuilder{wire: w.wire}
	kind := byte(segmentSequence)
	for at := 0; at < len(text) && !w.refused; {
		asn, length := leadingNumber(text[at:])
		end := at + length
		switch {
		case length == 0:
			if text[at] != ' ' && text[at] != ',' {
				kind = w.bracket(text[at], kind)
				path.endSegment()
			}
			at++
			continue
		case end == len(text) || text[end] == ' ':
			end++
		case text[end] == '.':
			end = len(text) - len(bytes.TrimLeft(text[end+1:], "0123456789"))
			var valid bool
			asn, valid = parseASN(text[at:end])
			w.require(valid)
		}
		path.add(kind, asn)
		at = end
	}
	w.require(kind == segmentSequence)
	w.wire = path.wire
	w.close(start)
}

// bracket is the type of the segment that follows a bracket.
func (w *attributeWriter) bracket(bracket, current byte) byte {
	for kind, marks := range segmentMarks {
		switch {
		case marks == "":
		case bracket == marks[0] && current == segmentSequence:
			return byte(kind)
		case bracket == marks[2] && current == byte(kind):
			return segmentSequence
		}
	}
	w.refused = true
	return current
}

// nextHop writes the next hop of the routes of a prefix's family. For a table entry MP_REACH_NLRI
// holds nothing else (RFC 6396, 4.3.4).
func (w *attributeWriter) nextHop(text []byte, prefix netip.Prefix, kind Kind) {
	var hop netip.Addr
	switch {
	case len(text) == 0 || string(text) == "255.255.255.255":
	case w.peer != nil && string(text) == w.peer.addr:
		hop = w.peer.Addr
	default:
		var valid bool
		hop, valid = parseAddr(text)
		w.require(valid)
	}
	if prefix.Addr().Is4() && !hop.Is6() {
		if hop.Is4() {
			octets := hop.As4()
			w.add32(flagTransitive, attrNextHop, be32(octets[:]))
		}
		return
	}
	start := w.open(flagOptional, attrReach)
	if kind == Update {
		w.wire = append(w.wire, 0, byte(1+prefix.Addr().BitLen()/128), safiUnicast)
	}
	w.wire, _ = hop.AppendBinary(append(w.wire, byte(hop.BitLen()/8)))
	if kind == Update {
		w.wire = append(w.wire, 0)
	}
	w.close(start)
}

var wellKnownCommunities = map[string]uint32{
	"no-export": 0xFFFFFF01, "no-advertise": 0xFFFFFF02, "local-AS": 0xFFFFFF03,
}

// communities reads lists of regular and large communities, with spaces between them.
func (w *attributeWriter) communities(lists ...[]byte) {
	start := w.open(flagOptional|flagTransitive, attrCommunities)
	for _, list := range lists {
		for at := 0; at < len(list) && !w.refused; {
			at += w.community(list[at:]) + len(" ")
		}
	}
	w.close(start)
	if len(w.wire) == start {
		w.wire = w.wire[:start-4]
	}
	if len(w.large) > 0 {
		w.add(flagOptional|flagTransitive, attrLarge, w.large...)
	}
}

// community reads the first of a list, and returns its length.
func (w *attributeWriter) community(list []byte) (length int) {
	first, length := leadingNumber(list)
	if length == 0 {
		name, _, _ := bytes.Cut(list, []byte{' '})
		value, known := wellKnownCommunities[string(name)]
		w.require(known)
		w.wire = binary.BigEndian.AppendUint32(w.wire, value)
		return len(name)
	}
	second, length := w.nextPart(list, length)
	if length == len(list) || list[length] == ' ' {
		w.require(first|second <= math.MaxUint16)
		w.wire = binary.BigEndian.AppendUint32(w.wire, first<<16|second)
		return length
	}
	third, length := w.nextPart(list, length)
	w.require(length == len(list) || list[length] == ' ')
	for _, part := range [...]uint32{first, second, third} {
		w.large = binary.BigEndian.AppendUint32(w.large, part)
	}
	return length
}

// nextPart reads a colon and a number from a place on.
func (w *attributeWriter) nextPart(community []byte, at int) (_ uint32, end int) {
	if at < len(community) && community[at] == ':' {
		if part, length := leadingNumber(community[at+1:]); length > 0 {
			return part, at + 1 + length
		}
	}
	w.refused = true
	return 0, at
}

// aggregator reads an ASN, a space and an address, or nothing.
func (w *attributeWriter) aggregator(text []byte) {
	if len(text) == 0 {
		return
	}
	asnText, addrText, _ := bytes.Cut(text, []byte{' '})
	asn, validASN := parseASN(asnText)
	addr, validAddr := parseIPv4(addrText)
	w.require(validASN && validAddr)
	start := w.open(flagOptional|flagTransitive, attrAggregator)
	w.wire, _ = addr.AppendBinary(binary.BigEndian.AppendUint32(w.wire, asn))
	w.close(start)
}

// unknown reads the attributes that bgpdump -u prints: type, flags and value in hexadecimal.
func (w *attributeWriter) unknown(list []byte) {
	for text := range bytes.FieldsSeq(list) {
		attribute, err := hex.AppendDecode(nil, bytes.ReplaceAll(text, []byte{':'}, nil))
		if err != nil || len(attribute) < 2 {
			w.refused = true
			return
		}
		w.other(attribute[1], attribute[0], attribute[2:])
	}
}

// other adds an attribute that is known only by its bytes, unless the text has its own field for it.
func (w *attributeWriter) other(flags, code byte, value []byte) {
	if code > attrCommunities && code != attrReach && code != attrUnreach && code != attrPath4 &&
		code != attrAggregator4 {
		w.add(flags, code, value...)
	}
}
