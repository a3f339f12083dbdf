package incident

import (
	"cmp"
	"math"
	"slices"

	"leakscan/internal/infer"
	"leakscan/internal/judge"
	"leakscan/relations"
)

// An Episode is the spells of one leaker that make one event. Times are Unix seconds.
type Episode struct {
	From             uint32 // the neighbour that most of its spells came from, if any has most
	Leaker           uint32
	Class            Class
	Standing         bool
	Crowd            float64 // the belief in its doubtful spells, if they have so many sources that no other cause fits
	Start, End       uint32  // End leaves out stragglers
	OnsetEnd         uint32  // when nearly all of its spells had begun
	Spells, Together int     // all, and the most that began within waveGap
	Habit            float64 // if the leaker does this all day: the share of that day's spells in its other bursts
	Routes           int64
	Weight           int64 // decides between episodes that claim the same route
}

const doubtfulSource = judge.UnknownIn | judge.OwnerUncertain

// NoEpisode is the episode of a spell that came to nothing.
const NoEpisode = -1

// belief is how likely a breach in the episode is a leak.
func (e *Episode) belief(in, out uint8, traits judge.Traits) float64 {
	learned := float64(in) / 100
	if traits&doubtfulSource != 0 {
		learned = max(learned, e.Crowd)
	}
	return learned * float64(out) / 100
}

// Cut appends the episodes of some leakers, given all their spells in any order, and
// returns the episode of each spell. The graph is the one in force at a time, and
// blind says that neither a file nor a table dump went into it.
func Cut(episodes []Episode, spells []Spell, graph func(time uint32) *relations.Graph, blind bool) ([]Episode, []int32) {
	c := cutter{graph: graph, blind: blind, episodes: episodes, assigned: make([]int32, len(spells))}
	order := make([]member, len(spells))
	for i := range spells {
		order[i], c.assigned[i] = member{&spells[i], int32(i)}, NoEpisode
	}
	slices.SortFunc(order, func(a, b member) int {
		if a.Leaker != b.Leaker {
			return cmp.Compare(a.Leaker, b.Leaker)
		}
		return cmp.Or(int(a.Class)-int(b.Class), byStart(a, b))
	})
	for len(order) > 0 {
		own := leading(order, func(m member) bool { return m.Leaker == order[0].Leaker && m.Class == order[0].Class })
		c.cutLeaker(own)
		order = order[len(own):]
	}
	return c.episodes, c.assigned
}

type member struct {
	*Spell
	index int32
}

type cutter struct {
	graph    func(time uint32) *relations.Graph
	blind    bool
	episodes []Episode
	assigned []int32
}

// A candidate is a burst that may become an episode.
type candidate struct {
	Episode
	members []member
	to      uint32 // as From, the neighbour that most went to
}

func (c *cutter) cutLeaker(own []member) {
	lasting := leading(own, func(m member) bool { return m.Standing }) // they have no start, so they come first
	standing := slices.Clone(lasting)
	var minor []candidate
	var candidates []candidate
	for _, burst := range bursts(own[len(lasting):]) {
		if found, stands := c.weigh(burst); stands {
			candidates = append(candidates, found)
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.Start, b.Start) })
	for i, found := range candidates {
		switch found.Habit = habit(candidates, i); {
		case len(found.members) >= minorSpells || found.Class == Reorigination:
			c.add(found)
		case found.Class == Internal:
			if slices.ContainsFunc(found.members, func(m member) bool { return m.In >= beliefPrivate }) {
				c.add(found)
			}
		case slices.ContainsFunc(found.members, func(m member) bool { return m.Checks != 0 }):
			minor = append(minor, found)
		}
	}
	for i, found := range minor {
		unseen := !slices.ContainsFunc(found.members, func(m member) bool { return m.Course&(spellDisplaced|spellStopped) != 0 })
		if inTrickle(minor, i) || unseen && len(lasting) > 0 {
			standing = append(standing, slices.DeleteFunc(slices.Clone(found.members), func(m member) bool { return m.Checks == 0 })...)
		} else {
			c.add(found)
		}
	}
	if len(standing) > 0 {
		c.add(candidate{Episode: Episode{Leaker: own[0].Leaker, Standing: true}, members: standing})
	}
}

// habit weighs a burst against the leaker's others within a day that went to the same
// neighbour, if they are many.
func habit(candidates []candidate, i int) float64 {
	own, others, spells := &candidates[i], 0, 0
	first, _ := slices.BinarySearchFunc(candidates, own.Start-min(own.Start, day), func(c candidate, at uint32) int { return cmp.Compare(c.Start, at) })
	for k := first; k < len(candidates) && candidates[k].Start <= own.Start+day; k++ {
		if other := &candidates[k]; k != i && (own.Class != Turn || other.to == own.to) {
			others, spells = others+1, spells+other.Spells
		}
	}
	if others < trickle {
		return 0
	}
	return float64(spells) / float64(spells+own.Spells)
}

// inTrickle reports whether a minor burst is one of many within a day.
func inTrickle(minor []candidate, i int) bool {
	for first := max(0, i-trickle+1); first <= i && first+trickle <= len(minor); first++ {
		if minor[first+trickle-1].Start-minor[first].Start <= day {
			return true
		}
	}
	return false
}

// weigh describes a burst. Its weak spells count only in the company of enough
// strong ones; it does not stand without any.
func (c *cutter) weigh(burst []member) (found candidate, stands bool) {
	e := Episode{Leaker: burst[0].Leaker, Class: burst[0].Class}
	e.Crowd = c.crowd(burst)
	weak := func(m member) bool { return m.Checks == 0 && e.belief(m.In, m.Out, m.Traits) < weakBelief }
	if strong := slices.DeleteFunc(slices.Clone(burst), weak); len(strong)*stragglers < len(burst) {
		burst = strong
	}
	if len(burst) == 0 {
		return found, false
	}
	e.From = majority(burst, func(m member) uint32 { return m.From })
	for _, m := range burst {
		belief := e.belief(m.In, m.Out, m.Traits)
		e.Routes, e.Weight = e.Routes+int64(m.Routes), e.Weight+int64(m.Routes)*int64(belief*belief*(1<<20))
	}
	e.Start, e.OnsetEnd, e.End = burst[0].Start, burst[(len(burst)-1)*(endedOf-1)/endedOf].Start, endOf(burst)
	for first, last := 0, 0; last < len(burst); last++ {
		for burst[first].Start+waveGap < burst[last].Start {
			first++
		}
		e.Spells, e.Together = len(burst), max(e.Together, last+1-first)
	}
	return candidate{e, burst, majority(burst, func(m member) uint32 { return m.To })}, true
}

// majority is the AS that more than half of the spells name, if there is one.
func majority(burst []member, named func(member) uint32) (asn uint32) {
	lead := 0
	for _, m := range burst {
		if lead == 0 || named(m) == asn {
			asn, lead = named(m), lead+1
		} else {
			lead--
		}
	}
	return asn
}

// crowd believes in a burst that has left the leaker's cone, with far more unknown
// neighbours than it has customers, or that takes the prefixes of many origins.
func (c *cutter) crowd(burst []member) float64 {
	if len(burst) < coneNeighbours {
		return 0
	}
	sources := map[uint32]bool{}
	for _, m := range burst {
		if m.Traits&doubtfulSource != 0 {
			sources[m.From] = true
		}
	}
	switch first := burst[0]; {
	case len(sources) < coneNeighbours:
		return 0
	case first.Class == Reorigination:
		return coneBelief
	case len(sources) < coneRatio*c.customers(first):
		return 0
	case !c.blind:
		return coneBelief
	}
	return coneBelief * min(math.Log(float64(len(sources)))/math.Log(blindNeighbours), 1)
}

// customers is how many a spell's leaker is likely to have.
func (c *cutter) customers(m member) int {
	known := len(c.graph(m.Start).Customers(m.Leaker))
	if c.blind {
		return known * infer.BlindSample
	}
	return known
}

func (c *cutter) add(found candidate) {
	for _, m := range found.members {
		c.assigned[m.index] = int32(len(c.episodes))
	}
	c.episodes = append(c.episodes, found.Episode)
}
