package review

import (
	"slices"

	"leakscan/internal/history"
	"leakscan/internal/judge"
)

// weighAlternatives reads the other routes of a leaked route's prefix.
func (r *Reviewer) weighAlternatives(id history.SlotID, breaches []judge.Breach) {
	slot, state := &r.Table.Slots[id], &r.slots[id]
	shown := &breaches[max(slices.IndexFunc(breaches, func(b judge.Breach) bool { return b.Checks != 0 }), 0)]
	if shown.Checks == 0 && breaches[len(breaches)-1].Type > 4 {
		shown = &breaches[len(breaches)-1]
	}
	state.alternatives, state.mitigation = 0, judge.KeepOnlyRoute
	signalled := r.paths[slot.Path].rare != nil && len(r.load(&r.route, slot.Path).Signals) > 0
	if shown.Checks != 0 && !signalled { // then nothing but a verdict rules a route out
		if state.alternatives = r.prefixes[slot.Prefix].clean; state.clean() {
			state.alternatives--
		}
		return
	}
	for other := r.Table.Prefixes[slot.Prefix].Slots; other != 0; other = r.Table.Slots[other].Next {
		path := r.Table.Slots[other].Path
		if path == 0 || other == id {
			continue
		}
		if signalled && r.route.Role != judge.Provider {
			if rule, is := judge.Detour(&r.route, r.load(&r.other, path)); is {
				state.mitigation = max(state.mitigation, rule)
				continue
			}
		}
		switch alternative := &r.slots[other]; {
		case alternative.clean() && (shown.Checks != 0 || !r.paths[path].shares(shown)):
			state.alternatives++
		case !alternative.invalid && alternative.violations < state.violations && alternative.verdicts[judge.RLPAttribute] != judge.Absent:
			state.mitigation = judge.Deprefer
		}
	}
}

// advice is what the recorder should do with the route, if it is a leak.
func (s *slotState) advice() judge.Mitigation {
	if s.alternatives > 0 {
		return judge.Deprefer
	}
	return max(s.mitigation, judge.KeepOnlyRoute)
}
