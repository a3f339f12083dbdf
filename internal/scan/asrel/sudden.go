package asrel

import (
	"cmp"
	"slices"

	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/rib"
	"leakscan/relations"
)

// An AS that leaks hidden peerings all at once passes upward the routes of many new neighbours.
// Taken at face value, that would make it everybody's provider.
//
// But updates show only the routes that change, so a reset or a fail-over brings as many links that
// are merely new to the archive. A new link is suspect only with a witness that it is no
// customer's of long standing:
//   - the table dump of a session lacked it;
//   - a supplied file lacks it;
//   - or the neighbour had been seen to carry far more than the AS had.

// growth has, for each node, the times at which it was first seen to receive from each neighbour.
type growth struct {
	*topology
	starts [][]uint32
	fresh  []bool // by side; see isFresh
	// By side of a fresh link, what its AS had carried when the link began.
	before []int
}

func (t *topology) newGrowth() growth {
	g := growth{t, make([][]uint32, len(t.nodes)), make([]bool, len(t.sides)), make([]int, len(t.sides))}
	all := make([]uint32, 0, len(t.sides))
	for i := range t.nodes {
		first := len(all)
		for _, s := range t.nodes[i].sides {
			if life := t.life(s); life.InDump {
				all = append(all, 0)
			} else if life.Grade != 0 {
				all = append(all, life.Start)
			}
		}
		g.starts[i] = all[first:]
		slices.Sort(g.starts[i])
	}
	t.eachLink(func(s int32) {
		g.fresh[s] = t.isFresh(s)
		g.fresh[s+1] = t.isFresh(s + 1)
		if g.fresh[s] || g.fresh[s+1] {
			g.before[s] = g.carried(s, t.sides[s].start)
			g.before[s+1] = g.carried(s+1, t.sides[s].start)
		}
	})
	return g
}

// carried is how many neighbours the AS of a side had received from, or has as customers in a file,
// before the routes of a time began to converge.
func (g growth) carried(s int32, at uint32) int {
	count, _ := slices.BinarySearch(g.starts[g.sides[s].node], max(at, rib.Convergence+1)-rib.Convergence)
	return max(count, g.own(s).received)
}

// markSudden marks the sides over which an AS all at once received from many new neighbours.
func (t *topology) markSudden() {
	g := t.newGrowth()
	suspect := make([]bool, len(t.sides))
	t.eachNode(func(n *node) {
		for i := range n.turns {
			if u := &n.turns[i]; u.out >= 0 && g.fresh[u.in] && !suspect[u.in] && len(n.sides) > suddenLinks {
				suspect[u.in] = g.isSuspect(u)
			}
		}
	})
	for i := range t.nodes {
		n := &t.nodes[i]
		if n.server || !slices.ContainsFunc(n.sides, func(s int32) bool { return suspect[s] }) {
			continue
		}
		fresh := slices.DeleteFunc(slices.Clone(n.sides), func(s int32) bool { return !g.fresh[s] })
		slices.SortStableFunc(fresh, func(a, b int32) int { return cmp.Compare(t.sides[a].start, t.sides[b].start) })
		g.markBursts(fresh, suspect)
	}
}

// isFresh reports whether routes came in on a side whose link the archive has seen begin.
func (t *topology) isFresh(s int32) bool {
	life := t.life(s, s^1)
	return t.receives(s) && !life.InDump && !hasStayed(life) && (!t.hasFile || t.supplied(s).Kind == relations.Unknown)
}

// isSuspect reports whether a turn took upward the routes of a fresh link that has a witness against it.
func (g growth) isSuspect(u *turn) bool {
	if u.proven {
		return false
	}
	if g.hasFile {
		if kind := g.supplied(u.out).Kind; kind != relations.Unknown {
			return kind == relations.Peer || kind == relations.Customer
		}
	}
	own := g.before[u.in]
	from := g.before[u.in^1]
	dwarfed := from > suddenRatio*(own+1)
	if !u.isNew && !dwarfed {
		return false
	}
	to := g.carried(u.out^1, g.sides[u.in].start)
	return u.isNew && to > own || dwarfed && to >= from
}

// markBursts goes through one AS's fresh sides in order of appearance. A burst begins where a window
// holds enough suspect ones, and takes in all that appear until its last route ends.
func (g growth) markBursts(fresh []int32, suspect []bool) {
	earlier := make([]int, len(fresh)+1) // how many of the sides before each are suspect
	for i, s := range fresh {
		earlier[i+1] = earlier[i] + oneIf(suspect[s])
	}
	after := func(at uint32) int {
		i, _ := slices.BinarySearchFunc(fresh, at+1, func(s int32, at uint32) int {
			return cmp.Compare(g.sides[s].start, at)
		})
		return i
	}
	marked := 0
	for i := 0; i < len(fresh); i++ {
		first := fresh[i]
		start := g.sides[first].start
		end := after(start + suddenWindow)
		usual := max(g.before[first]-marked, g.own(first).received)
		if !suspect[first] || earlier[end]-earlier[i] < max(suddenLinks, suddenRatio*usual) {
			continue
		}
		burst := g.life(fresh[i:end]...)
		end = max(end, after(min(burst.End, start+baseline.Routine)))
		for _, s := range fresh[after(start-min(start, rib.Convergence)):end] {
			marked += oneIf(!g.sides[s].sudden)
			g.sides[s].sudden = true
		}
		i = end - 1
	}
}
