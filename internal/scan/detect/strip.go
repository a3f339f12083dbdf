package detect

import (
	"slices"

	"leakscan/internal/scan/rib"
	"leakscan/internal/scan/signal"
	"leakscan/internal/scan/verify"
)

// An AS strips a mark if a route has it when it reaches that AS, and lacks it just beyond. What it had on arrival
// is shown by another live route of the prefix that came the same way.

// A strip is a mark that a live route has lost.
type strip struct {
	mark signal.Signal
	by   uint32
	// The route was seen only one AS further on, so that AS may be the one that strips.
	further bool
}

type sessionMark struct {
	session uint32
	kind    signal.Kind
}

// strips is what is known of stripping at one collector.
type strips struct {
	byEntry map[rib.EntryID][]strip
	passed  map[sessionMark]bool // the session's peer has been seen to pass on the marks of others

	marked, unmarked []uint32 // two paths, origin first
}

func (s *strips) reset() {
	s.byEntry = map[rib.EntryID][]strip{}
	s.passed = map[sessionMark]bool{}
}

func appendMarks(marks, signals []signal.Signal) []signal.Signal {
	for _, s := range signals {
		if s.Kind == signal.OTC || s.Kind == signal.DownOnly {
			marks = append(marks, s)
		}
	}
	return marks
}

func (s *strips) notePassed(session, peer uint32, marks []signal.Signal) {
	for _, mark := range marks {
		if mark.ASN != peer {
			s.passed[sessionMark{session, mark.Kind}] = true
		}
	}
}

// lacks reports whether a path is without a mark. A route has room for only one OTC, so any stands for the mark.
func (p *pathState) lacks(mark signal.Signal) bool {
	return !p.marked || !slices.ContainsFunc(p.rare.marks, func(own signal.Signal) bool {
		return own == mark || own.Kind == signal.OTC && mark.Kind == signal.OTC
	})
}

// findStrips compares a route that has arrived with the other routes of its prefix.
func (r *Detector) findStrips(id rib.EntryID) {
	entries := r.Table.Entries
	marked := r.paths[entries[id].Path].marked
	for other := r.Table.Prefixes[entries[id].Prefix].Entries; other != 0; other = entries[other].Next {
		if other == id || entries[other].Path == 0 {
			continue
		}
		if marked {
			r.compareMarks(entries[id].Path, other)
		}
		if r.paths[entries[other].Path].marked {
			r.compareMarks(entries[other].Path, id)
		}
	}
}

// compareMarks notes the marks of a path that a route has lost since the two parted.
func (r *Detector) compareMarks(marked rib.PathID, id rib.EntryID) {
	path := r.Table.Entries[id].Path
	s := &r.strips
	for _, mark := range r.paths[marked].rare.marks {
		if !r.paths[path].lacks(mark) || !r.Table.Attributes(path).Path().Contains(mark.ASN) {
			continue
		}
		s.marked = r.Table.Attributes(marked).Path().AppendHops(s.marked[:0])
		s.unmarked = r.Table.Attributes(path).Path().AppendHops(s.unmarked[:0])
		slices.Reverse(s.marked)
		slices.Reverse(s.unmarked)
		found, is := stripBetween(s.marked, s.unmarked, mark)
		if is && !slices.Contains(s.byEntry[id], found) {
			s.byEntry[id] = append(s.byEntry[id], found)
			r.entries[id].stripped = true
		}
	}
}

// stripBetween finds the last AS that two paths share from the origin on. It must come after the AS that the mark
// names, since a receiver may set a mark in its sender's name (RFC 9234, 5), and be among the last two of the path
// without the mark.
func stripBetween(marked, unmarked []uint32, mark signal.Signal) (_ strip, found bool) {
	shared := 0
	for shared < min(len(marked), len(unmarked)) && marked[shared] == unmarked[shared] {
		shared++
	}
	beyond := len(unmarked) - shared
	if shared == 0 || beyond > 1 || !slices.Contains(marked[:shared-1], mark.ASN) {
		return strip{}, false
	}
	return strip{mark: mark, by: unmarked[shared-1], further: beyond == 1}, true
}

// countStrips counts the marks that a route which ends had lost, and tells its violations.
func (r *Detector) countStrips(id rib.EntryID, cause rib.Cause, next rib.PathID) {
	found := r.strips.byEntry[id]
	delete(r.strips.byEntry, id)
	// If the route was only the slower of the two to get its mark, nothing was stripped.
	found = slices.DeleteFunc(found,
		func(s strip) bool { return cause == rib.Replaced && !r.paths[next].lacks(s.mark) })
	for kind, check := range map[signal.Kind]verify.Check{signal.OTC: verify.OTC, signal.DownOnly: verify.DownOnly} {
		// Of several ASes, the one nearest the collector is the last that is known to have had the mark.
		ofKind := func(s strip) bool { return s.mark.Kind == kind }
		at := slices.IndexFunc(found, func(s strip) bool { return ofKind(s) && !s.further })
		if at < 0 {
			at = slices.IndexFunc(found, ofKind)
		}
		if at < 0 {
			continue
		}
		leaker := r.tagStripper(id, found[at].by)
		if leaker || !found[at].further || r.strips.passed[sessionMark{r.Table.Entries[id].Session, kind}] {
			r.Adoption.of(check.String(), found[at].by).Stripped++
		}
	}
}

// tagStripper gives the trait MarkStripped to a route's violation by an AS, and reports whether a check calls that
// a leak.
func (r *Detector) tagStripper(id rib.EntryID, asn uint32) (leaked bool) {
	r.pin(id)
	violations := r.revised[id]
	for i := range violations {
		if violations[i].Leaker == asn {
			violations[i].Traits |= verify.MarkStripped
			leaked = leaked || violations[i].Checks != 0
		}
	}
	return leaked
}
