package detect

import (
	"cmp"
	"slices"
	"sort"

	"leakscan/internal/input/rpki"
	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/rib"
	"leakscan/internal/scan/signal"
	"leakscan/internal/scan/verify"
	"leakscan/internal/scratch"
)

// suspectsOf is what a live route is suspected of, of all types, valid until the next call. Only
// the fields that do not depend on its end are filled in.
func (r *Detector) suspectsOf(id rib.EntryID) []Suspect {
	entry := &r.Table.Entries[id]
	path := &r.paths[entry.Path]
	violations := path.Violations
	if r.entries[id].revised {
		violations = r.revised[id]
	}
	r.current = r.current[:0]
	for i := range violations {
		s := scratch.Extend(&r.current)
		s.Violation = violations[i]
		s.Victim = path.Origin
	}
	if origin := r.suspectOrigin(entry); origin != nil {
		r.current = r.appendOrigin(r.current, id, origin)
	}
	if r.entries[id].reported {
		r.current = r.recent.resume(r.current, r.Table.Prefixes[entry.Prefix].Prefix, entry)
	}
	return r.current
}

// shownOf is the violation that a route's row will most likely show.
func shownOf(suspects []Suspect) *verify.Violation {
	if backed := firstBacked(suspects); backed != nil {
		return backed
	}
	if last := &suspects[len(suspects)-1]; ClassOf(last.Type) != Turn {
		return &last.Violation
	}
	return &suspects[0].Violation
}

// firstBacked is the first violation that a check calls a leak, if any.
func firstBacked(suspects []Suspect) *verify.Violation {
	for i := range suspects {
		if suspects[i].Checks != 0 {
			return &suspects[i].Violation
		}
	}
	return nil
}

// suspectOrigin is the suspicion that lay on a route's origin when it arrived, if any.
func (r *Detector) suspectOrigin(entry *rib.Entry) *suspectOrigin {
	if !r.prefixes[entry.Prefix].suspected {
		return nil
	}
	list := r.suspectOrigins[r.Table.Prefixes[entry.Prefix].Prefix]
	origin := r.paths[entry.Path].origin
	since := baseline.Seconds(entry.Since)
	at := sort.Search(len(list), func(i int) bool {
		return cmp.Or(cmp.Compare(list[i].origin, origin), cmp.Compare(list[i].End+intervalGap, since)) >= 0
	})
	if at == len(list) || list[at].origin != origin || list[at].Start > since {
		return nil
	}
	return &list[at]
}

// appendOrigin appends the suspicion of an origin, unless it does not bear on this route. A ROA
// clears another's prefix, and the hop into the collector is no leak unless it climbs.
func (r *Detector) appendOrigin(suspects []Suspect, id rib.EntryID, origin *suspectOrigin) []Suspect {
	entry := &r.Table.Entries[id]
	state := &r.entries[id]
	route := r.load(&r.other, entry.Path)
	r.hops = route.Path.AppendHops(r.hops[:0])
	before := r.hops[:slices.Index(r.hops, origin.origin)]
	s := Suspect{Victim: origin.owner, Origin: origin.traits | InvalidOrigin.when(state.invalid)}
	s.Violation = verify.Violation{
		Leaker: origin.origin, To: route.CollectorASN, Type: origin.leakType(), In: 100, Out: 100,
	}
	if s.Type == 5 && state.rov == rpki.Valid || len(before) == 0 && route.Role == verify.Provider {
		return suspects
	}
	s.Origin |= Blackholed.when(blackholed(route, origin))
	if len(before) > 0 {
		s.To = before[len(before)-1]
	}
	if s.Type == 5 {
		s.Origin |= OwnerOnPath.when(slices.Contains(before, origin.owner))
	} else {
		s.Origin |= MadeOnTheWay.when(origin.traits&MoreSpecific != 0 && r.lackedOnTheWay(entry, r.hops[1:]))
	}
	switch {
	case s.Origin&(Related|OwnerOnPath) != 0:
		s.In = 0
	case s.Origin&(OwnerUncertain|OwnerGone) != 0:
		s.In = 50 // either of the two may be the rightful origin
	}
	return append(suspects, s)
}

// blackholed reports whether a route asks for its traffic to be dropped (RFC 7999). Some networks
// give the customary value 666 other meanings, so that counts only on an overlong prefix.
func blackholed(route *verify.Route, origin *suspectOrigin) bool {
	return slices.ContainsFunc(route.Signals, func(s signal.Signal) bool {
		return s.Kind == signal.Blackhole && (s.Value == 1 || origin.traits&Overlong != 0)
	})
}

// lackedOnTheWay reports whether one of the ASes gives this collector a full feed, and has never
// had a route's prefix in it.
func (r *Detector) lackedOnTheWay(entry *rib.Entry, ases []uint32) bool {
	prefix := &r.Table.Prefixes[entry.Prefix]
	for _, asn := range ases {
		if !r.fullFeeds[prefix.Family()][asn] {
			continue
		}
		had := false
		for id := prefix.Entries; id != 0 && !had; id = r.Table.Entries[id].Next {
			had = r.Catalog.Sessions[r.Table.Entries[id].Session].Peer.ASN == asn
		}
		if !had {
			return true
		}
	}
	return false
}

// shares reports whether a path has the same fault as a violation.
func (p *pathState) shares(b *verify.Violation) bool {
	if ClassOf(b.Type) != Turn {
		return p.origin == b.Leaker
	}
	for i := 1; i < len(p.Violations); i++ {
		if p.Violations[i].Leaker == b.Leaker {
			return true
		}
	}
	return len(p.Violations) > 0 && p.leaker == b.Leaker
}

// idle reports whether a route is sure to be in no event. A suspicion that was there from the
// start only tells later ones that they are nothing new.
func (r *Detector) idle(id rib.EntryID, suspects []Suspect) bool {
	return len(suspects) == 0 || r.Table.Entries[id].InDump && firstBacked(suspects) == nil
}

// A suspicion is what a suspect route says of its prefix.
type suspicion struct {
	prefix, leaker, to uint32
	lasting            bool // from the first table dump to the archive's end
}

// repeats reports whether the latest suspects say the same of a prefix to the archive's end.
func (r *Detector) repeats(prefix uint32, suspects []Suspect) bool {
	for i := range suspects {
		if !slices.Contains(r.latest[:], suspicion{prefix, suspects[i].Leaker, suspects[i].To, true}) {
			return false
		}
	}
	return true
}

// record leaves the row and the suspects of a route that ends.
func (r *Detector) record(id rib.EntryID, time int64, cause rib.Cause, next rib.PathID) {
	entry := &r.Table.Entries[id]
	prefix := &r.Table.Prefixes[entry.Prefix]
	suspects := r.suspectsOf(id)
	idle := r.idle(id, suspects)
	row := int64(NoRow)
	if r.AllRoutes || !idle {
		row = r.writeRow(id, time, cause == rib.ArchiveEnd, suspects)
	}
	if len(suspects) == 0 || idle && cause == rib.ArchiveEnd && r.repeats(r.number(entry.Prefix), suspects) {
		return
	}
	dumped := baseline.Dumped(&r.Catalog.Sessions[entry.Session], prefix.Family(), entry.Since)
	lifeCycle := InDump.When(entry.InDump) | Watched.When(entry.Settled || dumped) |
		HeldAtEnd.When(cause == rib.ArchiveEnd) | Stopped.When(cause == rib.Withdrawn) |
		Unsettled.When(r.entries[id].unsettled)
	// Without a dump, what follows a suspect route may be the usual one coming back.
	previous := &r.paths[entry.Previous]
	displaces := entry.Previous != 0 && (dumped || len(previous.Violations) == 0)
	for i := range suspects {
		s := &suspects[i]
		s.First = entry.Since
		s.Last = time
		s.Row = row
		s.Prefix = r.number(entry.Prefix)
		s.IPv6 = prefix.IPv6
		s.Session = entry.Session
		s.Rivals = uint8(len(suspects) - 1 - i)
		s.LifeCycle |= lifeCycle | Displaced.When(displaces && !previous.shares(&s.Violation))
		if cause == rib.Replaced {
			continued := r.paths[next].shares(&s.Violation)
			s.LifeCycle |= Continued.When(continued) | Stopped.When(!continued)
		}
		if s.Checks.Has(verify.RLP) {
			r.Adoption.of(verify.RLP.String(), s.Setter).Violations++
		}
		r.latest[r.recorded] = suspicion{s.Prefix, s.Leaker, s.To, entry.InDump && cause == rib.ArchiveEnd}
		r.recorded = (r.recorded + 1) % uint8(len(r.latest))
	}
	r.shard(prefix.Prefix).suspects.Add(suspects...)
}
