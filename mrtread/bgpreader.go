package mrtread

import "slices"

// The fields of a line of bgpreader, from the peer's ASN on.
const (
	readerPeerASN = iota
	readerPeerAddr
	readerPrefix
	readerNextHop
	readerPath
	readerOrigin
	readerCommunities
	readerOldState
	readerNewState
	readerFields
)

// stateNames are BGPStream's, at the numbers that MRT has for them.
var stateNames = []string{
	"", "IDLE", "CONNECT", "ACTIVE", "OPENSENT", "OPENCONFIRM", "ESTABLISHED", "CLEARING", "DELETED",
}

// bgpreader reads a line of BGPStream's bgpreader. Version 1 lacks the two fields on the router.
//
//	R or U|TYPE|TIME|PROJECT|COLLECTOR|[ROUTER|ROUTER'S ADDRESS|]PEER'S ASN|...
func (t *textReader) bgpreader(line []byte) bool {
	const peerAt1, peerAt2 = 5, 7
	f := &t.fields
	f.split(line)
	letter := string(f.at(1))
	if letter == "B" || letter == "M" || letter == "E" {
		return t.bgpreaderControl()
	}
	if f.count < peerAt1+readerFields {
		return t.fail(badLine)
	}
	collector := f.at(4)
	at := peerAt1
	if f.count >= peerAt2+readerFields {
		at = peerAt2
		if router := f.at(5); len(router) > 0 { // Each router behind a BMP collector has its own peers.
			collector = slices.Concat(collector, []byte{'/'}, router)
		}
	}
	var validTime bool
	t.record.Time, validTime = parseTime(f.at(2))
	if t.record.Time%second != 0 {
		t.record.Type = TypeBGP4MPET
	}
	if !validTime || !t.readPeer(f.at(at+readerPeerAddr), f.at(at+readerPeerASN)) ||
		!t.bgpreaderElement(letter, at) || !t.readCollector(collector) {
		return t.fail(badLine)
	}
	return true
}

// bgpreaderControl reads a line on a whole record of the archive, whose status is the last field but one.
func (t *textReader) bgpreaderControl() bool {
	f := &t.fields
	if f.count < 6 {
		return t.fail(badLine)
	}
	if status := string(f.at(f.count - 2)); status == "R" || status == "S" {
		t.damage(corruptSource)
	}
	return false
}

// bgpreaderElement takes the index of the peer's ASN among the fields.
func (t *textReader) bgpreaderElement(letter string, at int) bool {
	f := &t.fields
	c := &t.record
	if letter == "S" {
		oldState := slices.Index(stateNames, string(f.at(at+readerOldState)))
		newState := slices.Index(stateNames, string(f.at(at+readerNewState)))
		c.Kind = StateChange
		c.OldState = uint16(oldState)
		c.NewState = uint16(newState)
		if oldState == 0 && newState != Established { // A stream may tell only the state that was entered.
			c.OldState = Established
		}
		return oldState >= 0 && newState > 0
	}
	prefix, valid := parsePrefix(f.at(at + readerPrefix))
	switch {
	case !valid:
		return false
	case letter == "W":
		return t.withdraw(NLRI{Prefix: prefix})
	case letter == "A":
		c.Kind = Update
	case letter == "R":
		c.Kind = RIBEntry
		c.Type = TypeTableDumpV2
	default:
		return false
	}
	w := &t.printed
	w.reset()
	w.path(f.at(at + readerPath))
	w.nextHop(f.at(at+readerNextHop), prefix, c.Kind)
	w.communities(f.at(at + readerCommunities))
	return t.setAttributes() && t.announce(NLRI{Prefix: prefix})
}
