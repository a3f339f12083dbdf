package mrtread

import (
	"bytes"
	"math"
	"net/netip"
	"time"
)

// bgpdump reads a line of bgpdump -m or -M, with any of its options -p, -l and -u:
//
//	SOURCE|[INDEX|]TIME|STATE|PEER|ASN|OLD|NEW
//	SOURCE|[INDEX|]TIME|W|PEER|ASN|PREFIX[|PATH ID]
//	SOURCE|[INDEX|]TIME|A or B|PEER|ASN|PREFIX|[PATH ID|]ATTRIBUTES...
func (t *textReader) bgpdump(line []byte) bool {
	const upToPeer = 6
	fields := t.split(line, upToPeer)
	if len(fields) == upToPeer && len(fields[2]) > 0 && fields[2][0] <= '9' {
		fields = t.split(line, upToPeer+1)
		fields[1] = fields[0]
		fields = fields[1:]
	}
	if len(fields) < upToPeer {
		return t.fail(badLine)
	}
	addPath, validSource := t.readSource(fields[0])
	brief, validTime := t.readBGPDumpTime(fields[1])
	if !validSource || !validTime || !t.readPeer(fields[3], fields[4]) ||
		!t.bgpdumpEvent(fields[2], fields[5], addPath, brief) {
		return t.fail(badLine)
	}
	return true
}

// readSource reads the name of the MRT type, such as BGP4MP_ET_LOCAL_AP.
func (t *textReader) readSource(name []byte) (addPath, valid bool) {
	c := &t.record
	name, addPath = bytes.CutSuffix(name, []byte("_AP"))
	name, c.Sent = bytes.CutSuffix(name, []byte("_LOCAL"))
	switch string(name) {
	case "BGP4MP":
	case "BGP4MP_ET":
		c.Type = TypeBGP4MPET
	case "TABLE_DUMP2":
		c.Type = TypeTableDumpV2
	case "TABLE_DUMP":
		c.Type = TypeTableDump
	case "BGP":
		c.Type = TypeBGP
	default:
		return false, false
	}
	return addPath, true
}

// readBGPDumpTime also reports whether the time is that of -M, whose lines end at the origin.
func (t *textReader) readBGPDumpTime(text []byte) (brief, valid bool) {
	t.record.Time, valid = parseTime(text)
	if valid {
		return false, true
	}
	moment, err := time.Parse("01/02/06 15:04:05", string(text[:min(len(text), maxName)]))
	t.record.Time = moment.UnixMicro()
	return true, err == nil && t.record.Time >= 0
}

func (t *textReader) bgpdumpEvent(letter, text []byte, addPath, brief bool) bool {
	c := &t.record
	first, rest, _ := bytes.Cut(text, []byte{'|'})
	if string(letter) == "B" && c.Time%second == 0 {
		t.repeats.follow(uint32(c.Time / second))
	} else {
		t.repeats.follow(0)
	}
	if string(letter) == "STATE" {
		oldState, validOld := parseNumber(first)
		newState, validNew := parseNumber(rest)
		c.Kind = StateChange
		c.OldState = uint16(oldState)
		c.NewState = uint16(newState)
		return validOld && validNew && oldState|newState <= math.MaxUint16
	}
	prefix, valid := parsePrefix(first)
	route := NLRI{Prefix: prefix, HasPathID: addPath}
	if !addPath && string(letter) != "B" {
		t.prefix = first
	}
	if valid && addPath {
		first, rest, _ = bytes.Cut(rest, []byte{'|'})
		route.PathID, valid = parseNumber(first)
	}
	switch {
	case !valid:
		return false
	case string(letter) == "W":
		return len(rest) == 0 && t.withdraw(route)
	case string(letter) == "A":
		c.Kind = Update
		return t.bgpdumpAttributes(rest, prefix, brief) && t.announce(route)
	case string(letter) != "B":
		return false
	}
	return t.bgpdumpEntry(route, rest, brief)
}

func (t *textReader) bgpdumpEntry(route NLRI, rest []byte, brief bool) bool {
	c := &t.record
	if !route.HasPathID && t.repeats.has(c.Session, rest) {
		c.Kind = RIBRepeats
		c.Announced = append(c.Announced, route)
		c.Repeating = append(c.Repeating, c.Session)
		return true
	}
	c.Kind = RIBEntry
	if !t.bgpdumpAttributes(rest, route.Prefix, brief) {
		return false
	}
	t.announce(route)
	t.noteEntry(rest)
	return true
}

// bgpdumpAttributes reads the end of a line. The lines of one update share it.
//
//	PATH|ORIGIN|NEXT HOP|LOCAL_PREF|MED|COMMUNITIES|[LARGE|]AG or NAG|AGGREGATOR|[UNKNOWN|]
func (t *textReader) bgpdumpAttributes(tail []byte, prefix netip.Prefix, brief bool) bool {
	const communitiesAt, mostFields = 5, 11
	shape := tailShape{t.record.Kind, prefix.Addr().Is4()}
	if len(tail) > 0 && shape == t.tailShape && bytes.Equal(tail, t.tail) {
		return true
	}
	fields := t.split(tail, mostFields)
	w := &t.printed
	w.reset()
	if brief && len(fields) == 2 {
		w.origin(fields[1])
		w.path(fields[0])
		w.nextHop(nil, prefix, shape.kind)
		return t.setAttributes()
	}
	atomicAt := communitiesAt
	for atomicAt < len(fields) && string(fields[atomicAt]) != "NAG" && string(fields[atomicAt]) != "AG" {
		atomicAt++
	}
	if atomicAt+2 >= len(fields) || len(fields[len(fields)-1]) > 0 {
		return false
	}
	w.origin(fields[1])
	w.path(fields[0])
	w.nextHop(fields[2], prefix, shape.kind)
	w.number(flagOptional, attrMED, fields[4])
	w.number(flagTransitive, attrLocalPref, fields[3])
	if string(fields[atomicAt]) == "AG" {
		w.add(flagTransitive, attrAtomic)
	}
	w.aggregator(fields[atomicAt+1])
	w.communities(fields[communitiesAt:atomicAt]...)
	w.unknown(fields[atomicAt+2])
	if !t.setAttributes() {
		return false
	}
	if !t.damaged {
		t.tail = append(t.tail, tail...)
		t.tailShape = shape
	}
	return true
}

// A tailShape is what, besides their text, decides the wire form of attributes.
type tailShape struct {
	kind Kind
	ipv4 bool
}
