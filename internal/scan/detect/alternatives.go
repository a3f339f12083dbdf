package detect

import (
	"leakscan/internal/scan/rib"
	"leakscan/internal/scan/verify"
)

// weighAlternatives reads the other routes of a leaked route's prefix.
func (r *Detector) weighAlternatives(id rib.EntryID, shown *verify.Violation) {
	entry := &r.Table.Entries[id]
	state := &r.entries[id]
	state.alternatives = 0
	state.mitigation = verify.KeepOnlyRoute
	signalled := r.paths[entry.Path].rare != nil && r.Table.Attributes(entry.Path).HasSignals()
	if shown.Checks != 0 && !signalled { // then nothing but a verdict rules a route out
		state.countAlternatives(&r.prefixes[entry.Prefix])
		return
	}
	if signalled {
		r.load(&r.route, entry.Path)
	}
	for other := r.Table.Prefixes[entry.Prefix].Entries; other != 0; other = r.Table.Entries[other].Next {
		path := r.Table.Entries[other].Path
		if path == 0 || other == id {
			continue
		}
		if signalled && r.route.Role != verify.Provider {
			if rule, is := verify.Detour(&r.route, r.load(&r.other, path)); is {
				state.mitigation = max(state.mitigation, rule)
				continue
			}
		}
		switch alternative := &r.entries[other]; {
		case alternative.clean() && (shown.Checks != 0 || !r.paths[path].shares(shown)):
			state.alternatives++
		case !alternative.invalid && alternative.rlpViolations < state.rlpViolations &&
			alternative.verdicts[verify.RLPAttribute] != verify.Absent:
			state.mitigation = verify.Deprefer
		}
	}
}

// countAlternatives counts the clean routes of a prefix, other than this one.
func (s *entryState) countAlternatives(prefix *prefixState) {
	s.alternatives = prefix.clean
	if s.clean() {
		s.alternatives--
	}
}

// advice is what the collector should do with the route, if it is a leak.
func (s *entryState) advice() verify.Mitigation {
	if s.invalid {
		return verify.RejectInvalid
	}
	if s.alternatives > 0 {
		return verify.Deprefer
	}
	return max(s.mitigation, verify.KeepOnlyRoute)
}
