package asrel

import (
	"slices"

	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/rib"
)

// A bearing is how much a turn can teach about one of its two links. Leaks must not teach, so it
// goes by what was known of the link when the turn began.
type bearing uint8

const (
	none    bearing = iota // the link was well known without it
	late                   // it was brief, and came after the link had been seen
	brief                  // it was brief, but nothing earlier or better is known
	lasting                // it is the last word
	stable                 // it was in a table dump, or is still there after hours
)

// newTurn grades a triplet. Hours alone prove nothing, since a leak can last that long: what has
// ended counts as transient, and so does what a table dump lacked. A turn is proven once a first
// dump had it, or it has stayed for the baseline's whole memory.
func newTurn(triplet *baseline.Triplet, in int32) turn {
	u := turn{in: in, start: triplet.Start, family: uint8(triplet.Family), grade: triplet.Grade}
	u.proven = triplet.InDump || hasStayed(triplet.Life)
	u.isNew = u.grade == baseline.New || u.grade == baseline.Settled
	switch {
	case u.proven:
		u.grade = baseline.Stable
	case u.grade == baseline.Settled && !triplet.Live:
		u.grade = baseline.New
	case u.grade == baseline.Settled || u.grade == baseline.Stable && !triplet.Live:
		u.grade = baseline.Transient
	}
	return u
}

// hasStayed reports whether something has been there so long that it is how things are now.
func hasStayed(life baseline.Life) bool {
	return life.Live && life.Grade >= baseline.Settled && life.End-life.Start >= baseline.Memory
}

// weighTurns drops the turns of an AS that teach nothing, and gives the others their bearings.
func (t *topology) weighTurns(via *node) {
	via.turns = slices.DeleteFunc(via.turns, func(u turn) bool {
		reserved := via.reserved || t.far(u.in).reserved || u.out >= 0 && t.far(u.out).reserved
		return reserved || via.server || t.sides[u.in].sudden
	})
	for i := range via.turns {
		u := &via.turns[i]
		u.onIn = t.bearingOn(u.in, u)
		if u.out >= 0 {
			u.onOut = t.bearingOn(u.out, u)
		}
	}
}

func (t *topology) bearingOn(s int32, u *turn) bearing {
	known := t.grade(s).Lasting()
	lag := u.start - min(u.start, t.sides[s].start)
	switch {
	case u.proven:
		return stable
	case known && (u.isNew || lag >= baseline.Routine):
		return none
	case u.grade == baseline.Stable:
		return stable
	case u.grade == baseline.LastSeen:
		return lasting
	case known && lag > rib.Convergence:
		return late
	default:
		return brief
	}
}
