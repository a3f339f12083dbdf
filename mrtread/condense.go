package mrtread

import "bytes"

// Condense makes the Reader yield fewer records for the same routes, which is several times as fast
// where routes repeat attributes. Such records cannot be given to a Writer.
//
// Neighbouring entries of a table dump that each have the attributes of their peer's entry before become one
// record of the kind RIBRepeats. It has only the Time, the prefix in Announced, and Repeating. The entries before
// were whole and unicast, and had that Time, as had all records since.
//
// Neighbouring lines of bgpdump's updates that differ only in their prefixes become one Update.
func (r *Reader) Condense() { r.condensing = true }

// steadyRecords is how many table entries must have one time before any are condensed. A caller that
// doubts a time by the number of its records then comes to the same end.
const steadyRecords = 256

// repeats remembers the attributes of each session's latest table entry, as the input spells them.
type repeats struct {
	second    uint32
	steady    int      // the entries since anything else came, or another time
	bySession [][]byte // empty if the next entry may not repeat them
}

// follow takes the time of a record of table entries, or 0 for any other, and forgets everything if that is new.
func (p *repeats) follow(second uint32) {
	if second == p.second && second != 0 {
		return
	}
	for session := 0; p.steady >= steadyRecords && session < len(p.bySession); session++ {
		p.bySession[session] = p.bySession[session][:0]
	}
	p.second = second
	p.steady = 0
}

func (p *repeats) has(session int, attributes []byte) bool {
	return uint(session) < uint(len(p.bySession)) && len(attributes) > 0 &&
		string(attributes) == string(p.bySession[session])
}

func (p *repeats) note(session int, attributes []byte) {
	p.steady++
	if p.steady < steadyRecords {
		return
	}
	for len(p.bySession) <= session {
		p.bySession = append(p.bySession, nil)
	}
	p.bySession[session] = append(p.bySession[session][:0], attributes...)
}

// noteEntry lets later entries repeat the current one, if it is sound.
func (r *Reader) noteEntry(attributes []byte) {
	if !r.condensing {
		return
	}
	if r.damaged || r.record.Announced[0].Multicast {
		attributes = nil
	}
	r.repeats.note(r.record.Session, attributes)
}

// takeRepeats passes the next entries that are repeats, and reports whether they made a Record.
func (r *Reader) takeRepeats() bool {
	const fixed = 8 // the peer's index, a time, and the length of the attributes
	c := &r.record
	d := &r.dump
	if d.route.HasPathID || d.route.Multicast {
		return false
	}
	entries := d.entries
	sessions := c.Repeating[:0]
	for len(sessions) < d.remaining && len(entries) >= fixed {
		index := int(be16(entries))
		end := fixed + int(be16(entries[6:]))
		if index >= len(d.peers) || end > len(entries) || !r.repeats.has(d.peers[index].session, entries[fixed:end]) {
			break
		}
		sessions = append(sessions, d.peers[index].session)
		entries = entries[end:]
	}
	c.Repeating = sessions
	if len(sessions) == 0 {
		return false
	}
	d.entries = entries
	d.remaining -= len(sessions)
	c.Kind = RIBRepeats
	c.Announced = append(c.Announced[:0], d.route)
	return true
}

// joinLines adds to an update the routes of the next lines, as far as they differ from its own only in the prefix.
// The text starts with its line, whose prefix lies between two places. It returns the length of all those lines.
func (t *textReader) joinLines(length, from, to int) int {
	const mostRoutes, longestPrefix = 1024, len("ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff/128")
	routes := &t.record.Announced
	if len(*routes) == 0 {
		routes = &t.record.Withdrawn
	}
	route := (*routes)[0]
	end := length
	for len(*routes) < mostRoutes && end < t.restOfBlock() && t.text.has(end+from) {
		if string(t.text.window[end:end+from]) != string(t.text.window[:from]) {
			break
		}
		t.text.has(end + length + longestPrefix)
		after := t.text.window[to:length]
		rest := t.text.window[end+from:]
		size := bytes.IndexByte(rest[:min(len(rest), longestPrefix+1)], after[0])
		if size < 0 || !bytes.HasPrefix(rest[size:], after) {
			break
		}
		prefix, valid := parsePrefix(rest[:size])
		if !valid || prefix.Addr().Is4() != route.Prefix.Addr().Is4() {
			break
		}
		route.Prefix = prefix
		*routes = append(*routes, route)
		end += from + size + len(after)
		t.offset++
		t.stats.Records++
	}
	return end
}
