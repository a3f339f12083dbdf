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
	f := &t.fields
	f.split(line)
	at := 1 // the time
	if f.count > 2 && len(f.at(2)) > 0 && f.at(2)[0] <= '9' {
		at++
	}
	if f.count < at+5 {
		return t.fail(badLine)
	}
	addPath, validSource := t.readSource(f.first())
	brief, validTime := t.readBGPDumpTime(f.at(at))
	if !validSource || !validTime || !t.readPeer(f.at(at+2), f.at(at+3)) ||
		!t.bgpdumpEvent(f.at(at+1), at+4, addPath, brief) {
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
	if len(text) > 0 && string(text) == string(t.timeText) {
		t.record.Time = t.time
		return false, true
	}
	t.record.Time, valid = parseTime(text)
	if valid {
		t.time = t.record.Time
		t.timeText = append(t.timeText[:0], text...)
		return false, true
	}
	moment, err := time.Parse("01/02/06 15:04:05", string(text[:min(len(text), maxName)]))
	t.record.Time = moment.UnixMicro()
	return true, err == nil && t.record.Time >= 0
}

// bgpdumpEvent reads the fields after the peer, which start at an index.
func (t *textReader) bgpdumpEvent(letter []byte, at int, addPath, brief bool) bool {
	c := &t.record
	f := &t.fields
	first := f.at(at)
	at++
	if string(letter) == "B" && c.Time%second == 0 {
		t.repeats.follow(uint32(c.Time / second))
	} else {
		t.repeats.follow(0)
	}
	if string(letter) == "STATE" {
		oldState, validOld := parseNumber(first)
		newState, validNew := parseNumber(f.from(at))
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
		if at == f.count {
			return false
		}
		route.PathID, valid = parseNumber(f.at(at))
		at++
	}
	switch {
	case !valid:
		return false
	case string(letter) == "W":
		return len(f.from(at)) == 0 && t.withdraw(route)
	case string(letter) == "A":
		c.Kind = Update
		return t.bgpdumpAttributes(at, prefix, brief) && t.announce(route)
	case string(letter) != "B":
		return false
	}
	return t.bgpdumpEntry(route, at, brief)
}

func (t *textReader) bgpdumpEntry(route NLRI, at int, brief bool) bool {
	c := &t.record
	rest := t.fields.from(at)
	if !route.HasPathID && t.repeats.has(c.Session, rest) {
		c.Kind = RIBRepeats
		c.Announced = append(c.Announced, route)
		c.Repeating = append(c.Repeating, c.Session)
		return true
	}
	c.Kind = RIBEntry
	if !t.bgpdumpAttributes(at, route.Prefix, brief) {
		return false
	}
	t.announce(route)
	t.noteEntry(rest)
	return true
}

// bgpdumpAttributes reads a line from a field on. The lines of one update share it.
//
//	PATH|ORIGIN|NEXT HOP|LOCAL_PREF|MED|COMMUNITIES|[LARGE|]AG or NAG|AGGREGATOR|[UNKNOWN|]
func (t *textReader) bgpdumpAttributes(at int, prefix netip.Prefix, brief bool) bool {
	const path, origin, nextHop, localPref, med, communities, mostAttributes = 0, 1, 2, 3, 4, 5, 11
	f := &t.fields
	tail := f.from(at)
	shape := tailShape{t.record.Kind, prefix.Addr().Is4()}
	if len(tail) > 0 && shape == t.tailShape && bytes.Equal(tail, t.tail) {
		return true
	}
	w := &t.printed
	w.reset()
	if brief && f.count == at+2 {
		w.origin(f.at(at + origin))
		w.path(f.at(at + path))
		w.nextHop(nil, prefix, shape.kind)
		return t.setAttributes()
	}
	atomic := at + communities
	for atomic < f.count && string(f.at(atomic)) != "NAG" && string(f.at(atomic)) != "AG" {
		atomic++
	}
	if atomic+2 >= f.count || f.count > at+mostAttributes || len(f.at(f.count-1)) > 0 {
		return false
	}
	w.origin(f.at(at + origin))
	w.path(f.at(at + path))
	w.nextHop(f.at(at+nextHop), prefix, shape.kind)
	w.number(flagOptional, attrMED, f.at(at+med))
	w.number(flagTransitive, attrLocalPref, f.at(at+localPref))
	if string(f.at(atomic)) == "AG" {
		w.add(flagTransitive, attrAtomic)
	}
	w.aggregator(f.at(atomic + 1))
	lists := make([][]byte, 0, mostAttributes-communities)
	for i := at + communities; i < atomic; i++ {
		lists = append(lists, f.at(i))
	}
	w.communities(lists...)
	if unknown := f.at(atomic + 2); len(unknown) > 0 {
		w.unknown(unknown)
	}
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
