package review

import (
	"slices"

	"leakscan/internal/flat"
	"leakscan/internal/history"
	"leakscan/internal/incident"
	"leakscan/internal/judge"
	"leakscan/internal/rpki"
)

// A slotState is what is known of the route in a slot.
type slotState struct {
	watchedSince uint32 // when the slot first held a route
	alternatives uint32
	verdicts     [judge.Checks]judge.Verdict
	violations   uint8
	rov          rpki.State
	mitigation   judge.Mitigation

	invalid         bool // by its ROAs, or by a signalled state that is trusted
	leaked          bool // as things stand now
	watched, dumped bool
	pending         bool
	revised         bool // its breaches are not those of its path
}

func (s *slotState) clean() bool { return !s.leaked && !s.invalid }

// Open is part of history.Watcher.
func (r *Reviewer) Open(id history.SlotID) {
	for int(id) >= len(r.slots) {
		r.slots = append(flat.Reserve(r.slots, cap(r.Table.Slots)), slotState{})
	}
	slot, state := &r.Table.Slots[id], &r.slots[id]
	path, prefix := &r.paths[slot.Path], r.prefix(slot.Prefix)
	now, since := uint32(slot.Since/second), state.watchedSince
	if since == 0 {
		since = now
	}
	*state = slotState{
		watchedSince: since, verdicts: path.Verdicts, violations: path.RLPViolations, leaked: path.Leaked,
		watched: now >= since+incident.Settled, dumped: r.Table.Dumped(slot.Session),
	}
	r.validate(slot, state, path, prefix)
	if state.clean() {
		prefix.clean++
	}
	inTable := &r.Table.Prefixes[slot.Prefix]
	if slot.Previous == 0 {
		r.noteReach(slot.Prefix, inTable.Live, slot.Since, true)
	}
	if nominations := path.nominations(); len(nominations) > 0 {
		r.pools.add(slot.Prefix, nominations, func(by uint32) {
			if !inTable.Foreign {
				r.Adoption.of(judge.RLP.String(), by).Inconsistent++
			}
		})
	}
	if inTable.Foreign {
		return
	}
	path.routes++
	if state.alternatives = prefix.clean; state.clean() {
		state.alternatives--
	}
	if len(path.Breaches) > 0 || prefix.suspected || r.pools.used() {
		state.pending, r.pending = true, append(r.pending, id)
	}
}

func (r *Reviewer) validate(slot *history.Slot, state *slotState, path *pathState, prefix *prefixState) {
	if !r.RPKI.HasROAs() {
		session := &r.Sessions[slot.Session]
		state.invalid = path.Signalled == rpki.Invalid && (r.TrustROV || session.PeerASN == session.RecorderASN)
		return
	}
	if prefix.rov == 0 || prefix.rovOrigin != path.Origin {
		prefix.rovOrigin, prefix.rov = path.Origin, r.RPKI.Validate(r.Table.Prefixes[slot.Prefix].Netip(), path.Origin)
	}
	state.rov, state.invalid = prefix.rov, prefix.rov == rpki.Invalid
}

func (r *Reviewer) setLeaked(id history.SlotID, leaked bool) {
	state, prefix := &r.slots[id], &r.prefixes[r.Table.Slots[id].Prefix]
	if state.clean() {
		prefix.clean--
	}
	if state.leaked = leaked; state.clean() {
		prefix.clean++
	}
}

// settle ends a moment. The routes that arrived in it count as simultaneous, so
// that their order within a table dump changes nothing.
func (r *Reviewer) settle() {
	if r.pools.used() {
		r.applyPools()
	}
	for _, id := range r.pending {
		r.slots[id].pending = false
		if breaches := r.breachesOf(id); !r.idle(id, breaches) {
			r.weighAlternatives(id, breaches)
		}
	}
	r.pending = r.pending[:0]
}

// breachesOf is a live route's breaches of all types, valid until the next call.
func (r *Reviewer) breachesOf(id history.SlotID) []judge.Breach {
	slot, state := &r.Table.Slots[id], &r.slots[id]
	path := &r.paths[slot.Path]
	breaches := path.Breaches
	if state.revised {
		breaches = r.revised[id]
	}
	if suspect, is := r.suspect(slot.Prefix, path); is {
		r.hops = r.Table.Attributes(slot.Path).Path().AppendHops(r.hops[:0])
		if breach, is := suspect.Breach(r.hops, r.Sessions[slot.Session], state.invalid); is {
			r.breaches = append(append(r.breaches[:0], breaches...), breach)
			return r.breaches
		}
	}
	return breaches
}

func (r *Reviewer) suspect(prefix history.PrefixID, path *pathState) (incident.Suspect, bool) {
	if r.prefixes[prefix].suspected {
		for _, suspect := range r.suspects[r.Table.Prefixes[prefix].Prefix] {
			if suspect.Origin == path.Origin {
				return suspect, true
			}
		}
	}
	return incident.Suspect{}, false
}

// shares reports whether a path has the same fault as a breach.
func (p *pathState) shares(b *judge.Breach) bool {
	if b.Type > 4 {
		return p.Origin == b.Leaker
	}
	return slices.ContainsFunc(p.Breaches, func(own judge.Breach) bool { return own.Leaker == b.Leaker })
}

// Close is part of history.Watcher.
func (r *Reviewer) Close(id history.SlotID, time int64, cause history.Cause, next history.PathID) {
	slot, state := &r.Table.Slots[id], &r.slots[id]
	if state.pending {
		r.settle()
	}
	path, prefix, inTable := &r.paths[slot.Path], &r.prefixes[slot.Prefix], &r.Table.Prefixes[slot.Prefix]
	if !inTable.Foreign && (r.AllRoutes || len(path.Breaches) > 0 || state.revised || prefix.suspected) {
		r.record(id, time, cause, next)
	}
	if state.revised {
		delete(r.revised, id)
	}
	if state.clean() {
		prefix.clean--
	}
	if cause == history.Withdrawn {
		r.noteReach(slot.Prefix, inTable.Live-1, time, false)
	}
	if nominations := path.nominations(); len(nominations) > 0 {
		r.pools.remove(slot.Prefix, nominations)
	}
}

// idle reports whether a route is sure to be in no event. A suspicion that was there
// from the start only tells later ones that they are nothing new.
func (r *Reviewer) idle(id history.SlotID, breaches []judge.Breach) bool {
	return len(breaches) == 0 || r.Table.Slots[id].Baseline && !slices.ContainsFunc(breaches, func(b judge.Breach) bool { return b.Checks != 0 })
}

// repeats reports whether the latest claims say the same of a prefix to the archive's end.
func (r *Reviewer) repeats(prefix uint32, breaches []judge.Breach) bool {
	const lasting = incident.Baseline | incident.HeldAtEnd
	for _, b := range breaches {
		if !slices.ContainsFunc(r.latest[:], func(c incident.Claim) bool {
			return c.Prefix == prefix && c.Leaker == b.Leaker && c.To == b.To && c.Course&lasting == lasting
		}) {
			return false
		}
	}
	return true
}

// record leaves the row and the claims of a route that ends.
func (r *Reviewer) record(id history.SlotID, time int64, cause history.Cause, next history.PathID) {
	slot, state := &r.Table.Slots[id], &r.slots[id]
	path, breaches := &r.paths[slot.Path], r.breachesOf(id)
	idle, row := r.idle(id, breaches), int64(incident.NoRow)
	if r.AllRoutes || !idle {
		row = r.writeRow(id, time, cause == history.ArchiveEnd)
	}
	if idle && (len(breaches) == 0 || cause == history.ArchiveEnd && r.repeats(r.number(slot.Prefix), breaches)) {
		return
	}
	course := incident.Baseline.When(slot.Baseline) | incident.Dumped.When(state.dumped) | incident.Watched.When(state.watched || state.dumped) |
		incident.HeldAtEnd.When(cause == history.ArchiveEnd) | incident.Stopped.When(cause == history.Withdrawn)
	for i := range breaches {
		claim := incident.Claim{
			First: slot.Since, Last: time, Row: row, Breach: breaches[i], Prefix: r.number(slot.Prefix),
			Session: slot.Session, Victim: path.Origin, Course: course, Rivals: uint16(len(breaches) - 1 - i),
		}
		// Without a dump, what follows a suspect route may be the usual one coming back.
		if previous := &r.paths[slot.Previous]; slot.Previous != 0 && (state.dumped || len(previous.Breaches) == 0) {
			claim.Course |= incident.Displaced.When(!previous.shares(&claim.Breach))
		}
		if cause == history.Replaced {
			continued := r.paths[next].shares(&claim.Breach)
			claim.Course |= incident.Continued.When(continued) | incident.Stopped.When(!continued)
		}
		if claim.Type == 5 {
			suspect, _ := r.suspect(slot.Prefix, path)
			claim.Victim = suspect.Owner
		}
		if claim.Checks.Has(judge.RLP) {
			r.Adoption.of(judge.RLP.String(), claim.Setter).Violations++
		}
		r.docket(slot.Prefix).claims.Add(claim)
		r.latest[r.claimed], r.claimed = claim, (r.claimed+1)%uint8(len(r.latest))
	}
}
