package detect

import (
	"slices"

	"leakscan/internal/input/rpki"
	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/rib"
	"leakscan/internal/scan/verify"
	"leakscan/internal/scratch"
)

// An entryState is what is known of the route in an entry.
type entryState struct {
	alternatives  uint32
	verdicts      [verify.Checks]verify.Verdict
	rlpViolations uint8
	rov           rpki.State
	mitigation    verify.Mitigation

	invalid   bool // by its ROAs, or by a signalled state that is trusted
	leaked    bool // as things stand now
	reported  bool // it is in an unfinished event of the baseline
	pending   bool
	unsettled bool // see Unsettled
	stripped  bool // it lacks a mark that it had on its way
	revised   bool // its violations are not those of its path
}

func (s *entryState) clean() bool { return !s.leaked && !s.invalid }

// Open is part of rib.Watcher.
func (r *Detector) Open(id rib.EntryID) {
	for int(id) >= len(r.entries) {
		r.entries = append(scratch.Reserve(r.entries, cap(r.Table.Entries)), entryState{})
	}
	entry := &r.Table.Entries[id]
	state := &r.entries[id]
	path := &r.paths[entry.Path]
	if int(entry.Prefix) >= len(r.prefixes) {
		r.addPrefixes()
	}
	prefix := &r.prefixes[entry.Prefix]
	*state = entryState{}
	state.verdicts = path.Verdicts
	state.rlpViolations = path.RLPViolations
	state.leaked = path.Leaked
	if path.excepted {
		r.applyExceptions(id)
	}
	if path.marked {
		prefix.marked++
	}
	if path.Signalled == rpki.Invalid || r.hasROAs {
		r.validate(entry, state, path, prefix)
	}
	if state.clean() {
		prefix.clean++
	}
	inTable := &r.Table.Prefixes[entry.Prefix]
	if inTable.Down != prefix.down {
		r.noteOutage(entry.Prefix, entry.Since)
	}
	if path.nominates {
		r.pools.add(entry.Prefix, path.rare.nominations, func(by uint32) {
			if !inTable.Foreign {
				r.Adoption.of(verify.RLP.String(), by).Inconsistent++
			}
		})
	}
	if inTable.Foreign {
		return
	}
	path.routes++
	if !entry.InDump && len(path.Violations) == 0 && len(r.paths[entry.Previous].Violations) == 0 {
		prefix.changed = baseline.Seconds(entry.Since)
	}
	state.reported = r.Table.Restoring() && prefix.unfinished
	state.countAlternatives(prefix)
	if maybeSuspect(state, path, prefix) || prefix.marked > 0 || r.pools.used() {
		state.pending = true
		r.pending = append(r.pending, id)
	}
}

// maybeSuspect is false for the many routes of which nothing can be suspected.
func maybeSuspect(state *entryState, path *pathState, prefix *prefixState) bool {
	return len(path.Violations) > 0 || prefix.suspected || state.revised || state.reported
}

// applyExceptions judges a route that arrives by the relationships of its own prefix, in place of its path's.
func (r *Detector) applyExceptions(id rib.EntryID) {
	state := &r.entries[id]
	judgement := r.judgeEntry(id, nil)
	state.verdicts = judgement.Verdicts
	state.rlpViolations = judgement.RLPViolations
	state.leaked = judgement.Leaked
	state.revised = true
	r.revised[id] = slices.Clone(judgement.Violations)
}

func (r *Detector) validate(entry *rib.Entry, state *entryState, path *pathState, prefix *prefixState) {
	if !r.hasROAs {
		session := &r.Sessions[entry.Session]
		state.invalid = path.Signalled == rpki.Invalid && (r.TrustROV || session.PeerASN == session.CollectorASN)
		return
	}
	if prefix.rov == 0 || prefix.rovOrigin != path.Origin {
		prefix.rovOrigin = path.Origin
		prefix.rov = r.exports.Validate(r.Table.Prefixes[entry.Prefix].Netip(), path.Origin)
	}
	state.rov = prefix.rov
	state.invalid = prefix.rov == rpki.Invalid
}

func (r *Detector) setLeaked(id rib.EntryID, leaked bool) {
	state := &r.entries[id]
	prefix := &r.prefixes[r.Table.Entries[id].Prefix]
	if state.clean() {
		prefix.clean--
	}
	state.leaked = leaked
	if state.clean() {
		prefix.clean++
	}
}

// settle ends a moment. The routes that arrived in it count as simultaneous, so
// that their order within a table dump changes nothing.
func (r *Detector) settle() {
	if r.pools.used() {
		r.applyPools()
	}
	for _, id := range r.pending {
		r.entries[id].pending = false
		if r.prefixes[r.Table.Entries[id].Prefix].marked > 0 {
			r.findStrips(id)
		}
		if suspects := r.suspectsOf(id); !r.idle(id, suspects) {
			r.weighAlternatives(id, shownOf(suspects))
			entry := &r.Table.Entries[id]
			r.entries[id].unsettled = baseline.Seconds(entry.Since)-r.prefixes[entry.Prefix].changed <= settlingTime
		}
	}
	r.pending = r.pending[:0]
}

// Close is part of rib.Watcher.
func (r *Detector) Close(id rib.EntryID, time int64, cause rib.Cause, next rib.PathID) {
	entry := &r.Table.Entries[id]
	state := &r.entries[id]
	if state.pending {
		r.settle()
	}
	path := &r.paths[entry.Path]
	prefix := &r.prefixes[entry.Prefix]
	inTable := &r.Table.Prefixes[entry.Prefix]
	if state.stripped {
		r.countStrips(id, cause, next)
	}
	if path.marked {
		prefix.marked--
	}
	if !inTable.Foreign && (r.AllRoutes || maybeSuspect(state, path, prefix)) {
		r.record(id, time, cause, next)
	}
	if cause == rib.Withdrawn && len(path.Violations) == 0 {
		prefix.changed = baseline.Seconds(time)
	}
	if state.revised {
		delete(r.revised, id)
	}
	if state.clean() {
		prefix.clean--
	}
	if inTable.Down != prefix.down {
		r.noteOutage(entry.Prefix, time)
	}
	if path.nominates {
		r.pools.remove(entry.Prefix, path.rare.nominations)
	}
}
