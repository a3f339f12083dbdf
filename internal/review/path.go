package review

import (
	"slices"

	"leakscan/internal/flat"
	"leakscan/internal/history"
	"leakscan/internal/judge"
)

// A pathState is the judgement of a path, which all its routes share unless RLP
// sets apply to them.
type pathState struct {
	judge.Judgement
	rare   *pathSignals
	routes uint32
	known  bool
}

// pathSignals is what only paths with signals have.
type pathSignals struct {
	nominations judge.Pool
	uses        []use
}

func (p *pathState) nominations() judge.Pool {
	if p.rare == nil {
		return nil
	}
	return p.rare.nominations
}

// load fills in a route as the judge sees it.
func (r *Reviewer) load(route *judge.Route, id history.PathID) *judge.Route {
	path, attributes := r.Table.Path(id), r.Table.Attributes(id)
	route.Session, route.IPv6, route.Pool = r.Sessions[path.Session], path.IPv6, nil
	route.Path, route.Signals = attributes.Path(), attributes.AppendSignals(route.Signals[:0])
	return route
}

// Learn is part of history.Watcher.
func (r *Reviewer) Learn(id history.PathID) {
	for int(id) >= len(r.paths) {
		r.paths = flat.Append(r.paths, pathState{})
	}
	state := &r.paths[id]
	judgement := r.judge.Judge(r.load(&r.route, id))
	breaches := state.Breaches[:0]
	state.Judgement, state.routes, state.known = *judgement, 0, true
	breaches = append(breaches, judgement.Breaches...)
	state.Breaches = breaches
	if state.rare == nil {
		if len(r.route.Signals) == 0 && len(r.judge.Uses()) == 0 {
			return
		}
		state.rare = &pathSignals{}
	}
	state.rare.nominations = r.judge.AppendNominations(state.rare.nominations[:0])
	state.rare.uses = r.Adoption.appendUses(state.rare.uses[:0], &r.route, r.judge.Uses(), state.rare.nominations)
}

// Forget is part of history.Watcher.
func (r *Reviewer) Forget(id history.PathID) {
	state := &r.paths[id]
	if state.rare != nil {
		for _, u := range state.rare.uses {
			u.count(int64(state.routes))
		}
	}
	state.known = false
}

// judgeAllAgain follows a change of relationships.
func (r *Reviewer) judgeAllAgain() {
	for id := range r.slots {
		if path := r.Table.Slots[id].Path; path != 0 {
			r.pin(history.SlotID(id))
		}
	}
	for id := range r.paths {
		if r.paths[id].known {
			r.Forget(history.PathID(id))
			r.Learn(history.PathID(id))
		}
	}
	for id := range r.slots {
		if slot := &r.Table.Slots[id]; slot.Path != 0 {
			r.judgeAgain(history.SlotID(id), r.pools.of(slot.Prefix))
		}
	}
}

// pin detaches a route's breaches from those of its path.
func (r *Reviewer) pin(id history.SlotID) {
	if state := &r.slots[id]; !state.revised {
		state.revised = true
		if breaches := r.paths[r.Table.Slots[id].Path].Breaches; len(breaches) > 0 {
			r.revised[id] = slices.Clone(breaches)
		}
	}
}

// judgeAgain judges a live route under a pool. Its verdicts only ever get graver,
// since they tell of its whole stretch.
func (r *Reviewer) judgeAgain(id history.SlotID, pool judge.Pool) {
	slot, state := &r.Table.Slots[id], &r.slots[id]
	r.load(&r.route, slot.Path).Pool = pool
	judgement := r.judge.Judge(&r.route)
	graver := false
	for check, verdict := range judgement.Verdicts {
		graver = graver || verdict == judge.Leak && state.verdicts[check] != judge.Leak
		state.verdicts[check] = max(state.verdicts[check], verdict)
	}
	state.violations = max(state.violations, judgement.RLPViolations)
	r.setLeaked(id, judgement.Leaked)
	if graver {
		r.pin(id)
		r.revised[id] = judge.JoinBreaches(r.revised[id], judgement.Breaches)
	}
}
