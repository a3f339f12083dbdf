package event

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"leakscan/internal/parallel"
	"leakscan/internal/radix"
	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/detect"
	"leakscan/relations"
)

// A Cutter cuts leak intervals into candidates.
type Cutter struct {
	Graph         func(time uint32) *relations.Graph // the one in force
	StandingAfter uint32
	Jobs          int // how many goroutines may work; the result does not depend on it
	Candidates    []Candidate
}

// A cutting is the candidates of one leaker and class, each with its intervals.
type cutting struct {
	candidates []Candidate
	bursts     []burst
}

func (c *cutting) add(candidate Candidate, b burst) {
	c.candidates = append(c.candidates, candidate)
	c.bursts = append(c.bursts, b)
}

// Cut appends the candidates of some leakers, given all their intervals in any order, and returns
// the candidate of each interval.
func (c *Cutter) Cut(intervals []detect.Interval) []int32 {
	leakers := byLeaker(intervals)
	cuttings := make([]cutting, len(leakers))
	parallel.Each(c.Jobs, len(leakers), 1, func(i int) { cuttings[i] = c.cutLeaker(leakers[i]) })
	assigned := slices.Repeat([]int32{NoCandidate}, len(intervals))
	for _, cut := range cuttings {
		for i, b := range cut.bursts {
			for _, m := range b {
				assigned[m.index] = int32(len(c.Candidates) + i)
			}
		}
		c.Candidates = append(c.Candidates, cut.candidates...)
	}
	return assigned
}

// byLeaker lists the intervals of each leaker and class, in order of those.
func byLeaker(intervals []detect.Interval) (leakers []burst) {
	key := func(t *detect.Interval) uint64 { return uint64(t.Leaker)<<8 | uint64(t.Class) }
	counts := map[uint64]int{}
	for i := range intervals {
		counts[key(&intervals[i])]++
	}
	members := make(burst, len(intervals))
	for place, k := range slices.Sorted(maps.Keys(counts)) {
		leakers = append(leakers, members[:0:counts[k]])
		members = members[counts[k]:]
		counts[k] = place
	}
	for i := range intervals {
		own := &leakers[counts[key(&intervals[i])]]
		*own = append(*own, member{Interval: &intervals[i], index: int32(i)})
	}
	return leakers
}

// inOrder sorts one leaker's intervals by start, and leaves no tie whose order could change a candidate.
func (b burst) inOrder() burst {
	radix.Sort(b, func(m *member) uint64 { return uint64(m.Start) })
	for rest := b; len(rest) > 0; {
		tied := detect.Leading(rest, func(m member) bool { return m.Start == rest[0].Start })
		slices.SortFunc(tied, func(a, b member) int {
			return cmp.Or(cmp.Compare(a.To, b.To), cmp.Compare(a.From, b.From), cmp.Compare(a.End, b.End),
				cmp.Compare(a.LifeCycle, b.LifeCycle), cmp.Compare(a.Reported, b.Reported))
		})
		rest = rest[len(tied):]
	}
	for i := range b {
		b[i].place = int32(i)
	}
	return b
}

// cutLeaker makes a candidate of each burst that stands out, and one of all that checks find besides.
func (c *Cutter) cutLeaker(own burst) (cut cutting) {
	// One route's BLACKHOLE speaks for its whole interval, since many networks strip communities.
	own = own.where(func(m member) bool { return m.Origin&detect.Blackholed == 0 })
	standing := own.where(func(m member) bool { return m.Standing })
	changing := own.where(func(m member) bool { return !m.Standing }).inOrder()
	hourly := sync.OnceValue(standing.byHour)
	unusual, usual := byRoutine(changing, hourly, c.StandingAfter)
	found := keepReported(append(bursts(unusual, c.StandingAfter), bursts(usual, c.StandingAfter)...))
	past := sync.OnceValue(func() *histories { return historiesOf(slices.Concat(found, hourly())) })
	state := standing.where(member.backed)
	for _, b := range found {
		b, stale := b.withoutStale(c.StandingAfter)
		state = append(state, stale.where(member.backed)...)
		candidate, b := c.weigh(b)
		switch {
		case candidate.Routes == 0:
		case c.standsOut(&candidate, b, past):
			candidate.Routine = past().routineOf(&candidate, b)
			candidate.yield()
			cut.add(candidate, b)
		default:
			state = append(state, b.where(member.backed)...)
		}
	}
	if len(state) > 0 {
		cut.add(Candidate{Leaker: own[0].Leaker, Standing: true}, state)
	}
	return cut
}

// standsOut reports whether a burst is an event of its own. A minor one needs something besides:
// a new origin that was seen to come or go, or that many peers have; private space; or a turn that
// is no trickle, and that if no check backs it is likely, new, and was seen to come or go.
func (c *Cutter) standsOut(candidate *Candidate, b burst, past func() *histories) bool {
	const changed = detect.IntervalDisplaced | detect.IntervalStopped
	seen := candidate.Coverage.Dumped || b.any(func(m member) bool { return m.LifeCycle.Has(changed) })
	switch {
	case len(b) >= minorIntervals || candidate.Reported != 0:
		return true
	case candidate.Class == detect.Reorigination:
		return seen || b.any(func(m member) bool { return m.Routes >= manyPeers })
	case candidate.Class == detect.Internal:
		return b.any(func(m member) bool { return m.Origin&detect.PrivateSpace != 0 })
	}
	return b.any(func(m member) bool {
		if !m.backed() && (!seen || candidate.beliefInInterval(m) <= likelyBelief) {
			return false
		}
		times := past().turns[m.turn()].In(candidate.around()).Times
		return times == 0 || times < trickle && seen && m.backed()
	})
}

// weigh describes a burst, and returns what counts of it. Its weak intervals count only in the
// company of enough strong ones.
func (c *Cutter) weigh(b burst) (Candidate, burst) {
	candidate := Candidate{Leaker: b[0].Leaker, Class: b[0].Class, Coverage: b.coverage()}
	for _, m := range b {
		candidate.Reported = max(candidate.Reported, m.Reported)
	}
	candidate.LeftCone = c.hasLeftCone(b, candidate.Coverage)
	strong := b.where(func(m member) bool {
		return m.backed() || m.Reported != 0 || candidate.beliefInInterval(m) >= weakBelief
	})
	if len(strong)*baseline.Stragglers < len(b) {
		b = strong
	}
	if len(b) == 0 {
		return candidate, nil
	}
	for _, m := range b {
		candidate.Routes += int64(m.Routes)
		belief := candidate.beliefInInterval(m)
		candidate.Weight += int64(m.Routes) * int64(belief*belief*(1<<20))
	}
	candidate.Intervals = len(b)
	candidate.From = b.vote(sourceOf).first()
	candidate.Span = b.span()
	candidate.LastStart = b[len(b)-1].Start
	candidate.OnsetEnd = b[(len(b)-1)*(endedOf-1)/endedOf].Start
	candidate.Faded = 2*b.count(func(m member) bool { return m.lasts(c.StandingAfter) }) > len(b)
	return candidate, b
}

// hasLeftCone holds a burst's doubtful sources against the leaker's customers. Updates alone show only a sample
// of those, and the shorter they were watched the smaller it is.
func (c *Cutter) hasLeftCone(b burst, coverage baseline.Coverage) bool {
	if len(b) < coneNeighbours {
		return false
	}
	least := coneNeighbours
	if b[0].Class == detect.Turn {
		graph := c.Graph(b[0].Start)
		customers := len(graph.Customers(b[0].Leaker))
		least = max(least, coneRatio*customers)
		if !coverage.Dumped && !isSupplied(graph, b[0].Leaker) {
			least = max(least, coneRatio*customers*customersPerSeen)
			least += least * hour / int(max(min(coverage.Seconds+coverage.Ahead, baseline.Routine), waveGap))
		}
	}
	return len(b.where(member.hasDoubtfulSource).vote(sourceOf)) >= least
}

// isSupplied reports whether a file names a provider or customer of an AS.
func isSupplied(graph *relations.Graph, asn uint32) bool {
	supplied := func(neighbour uint32) bool { return graph.Link(asn, neighbour).Source == relations.File }
	return slices.ContainsFunc(graph.Providers(asn), supplied) || slices.ContainsFunc(graph.Customers(asn), supplied)
}
