package detect

import (
	"net/netip"
	"slices"

	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/rib"
	"leakscan/internal/scan/signal"
	"leakscan/internal/scan/verify"
	"leakscan/internal/scratch"
)

// A pathState is the judgement of a path, which all its routes share unless RLP
// sets apply to them.
type pathState struct {
	verify.Judgement
	rare   *pathSignals
	routes uint32
	origin uint32 // see baseline.OriginOf
	leaker uint32 // of the first violation

	// These spare most routes a look at anything else.
	known     bool
	excepted  bool // it crosses a link whose relationship differs by prefix
	marked    bool // with OTC or Down-Only
	nominates bool // it has RLP sets
}

// pathSignals is what only paths with signals have.
type pathSignals struct {
	nominations verify.Pool
	uses        []use
	marks       []signal.Signal // OTC and Down-Only
}

// load fills in a route as the judge sees it.
func (r *Detector) load(route *verify.Route, id rib.PathID) *verify.Route {
	path := r.Table.Path(id)
	attributes := r.Table.Attributes(id)
	route.Session = r.Sessions[path.Session]
	route.Role = verify.Role(path.Role)
	route.IPv6 = path.IPv6
	route.Pool = nil
	route.Prefix = netip.Prefix{}
	route.Path = attributes.Path()
	route.Signals = attributes.AppendSignals(route.Signals[:0])
	return route
}

// Learn is part of rib.Watcher.
func (r *Detector) Learn(id rib.PathID) {
	for int(id) >= len(r.paths) {
		r.paths = scratch.Append(r.paths, pathState{})
	}
	state := &r.paths[id]
	judgement := r.judge.Judge(r.load(&r.route, id))
	violations := state.Violations[:0]
	violations = append(violations, judgement.Violations...)
	state.Judgement = *judgement
	state.Violations = violations
	if len(violations) > 0 {
		state.leaker = violations[0].Leaker
	}
	state.routes = 0
	state.origin = baseline.OriginOf(r.route.Path)
	state.known = true
	state.excepted = r.judge.HasExceptions()
	state.marked = false
	state.nominates = false
	if len(r.route.Signals) == 0 && len(r.judge.Uses()) == 0 {
		state.rare = nil
		return
	}
	if state.rare == nil {
		state.rare = &pathSignals{}
	}
	state.rare.marks = appendMarks(state.rare.marks[:0], r.route.Signals)
	r.strips.notePassed(r.Table.Path(id).Session, r.route.PeerASN, state.rare.marks)
	state.rare.nominations = r.judge.AppendNominations(state.rare.nominations[:0])
	state.rare.uses = r.Adoption.appendUses(state.rare.uses[:0], &r.route, r.judge.Uses(), state.rare.nominations)
	state.marked = len(state.rare.marks) > 0
	state.nominates = len(state.rare.nominations) > 0
}

// Forget is part of rib.Watcher.
func (r *Detector) Forget(id rib.PathID) {
	state := &r.paths[id]
	if state.rare != nil {
		for _, u := range state.rare.uses {
			u.count(int64(state.routes))
		}
	}
	state.known = false
}

// judgeAllAgain follows a change of relationships or ASPAs.
func (r *Detector) judgeAllAgain() {
	for id := range r.entries {
		if path := r.Table.Entries[id].Path; path != 0 {
			r.pin(rib.EntryID(id))
		}
	}
	for id := range r.paths {
		if r.paths[id].known {
			r.Forget(rib.PathID(id))
			r.Learn(rib.PathID(id))
		}
	}
	for id := range r.entries {
		if entry := &r.Table.Entries[id]; entry.Path != 0 {
			r.judgeAgain(rib.EntryID(id), r.pools.of(entry.Prefix))
		}
	}
}

// pin detaches a route's violations from those of its path.
func (r *Detector) pin(id rib.EntryID) {
	if state := &r.entries[id]; !state.revised {
		state.revised = true
		if violations := r.paths[r.Table.Entries[id].Path].Violations; len(violations) > 0 {
			r.revised[id] = slices.Clone(violations)
		}
	}
}

// judgeEntry judges a live route with what its path alone does not tell.
func (r *Detector) judgeEntry(id rib.EntryID, pool verify.Pool) *verify.Judgement {
	entry := &r.Table.Entries[id]
	route := r.load(&r.route, entry.Path)
	route.Pool = pool
	if r.paths[entry.Path].excepted {
		route.Prefix = r.Table.Prefixes[entry.Prefix].Netip()
	}
	return r.judge.Judge(route)
}

// judgeAgain judges a live route under a pool. Its verdicts only ever get graver,
// since they tell of its whole stretch.
func (r *Detector) judgeAgain(id rib.EntryID, pool verify.Pool) {
	state := &r.entries[id]
	judgement := r.judgeEntry(id, pool)
	graver := false
	for check, verdict := range judgement.Verdicts {
		graver = graver || verdict == verify.Leak && state.verdicts[check] != verify.Leak
		state.verdicts[check] = max(state.verdicts[check], verdict)
	}
	state.rlpViolations = max(state.rlpViolations, judgement.RLPViolations)
	r.setLeaked(id, judgement.Leaked)
	if graver {
		r.pin(id)
		r.revised[id] = verify.JoinViolations(r.revised[id], judgement.Violations)
	}
}
