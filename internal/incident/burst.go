package incident

import (
	"cmp"
	"slices"
	"sort"
)

// bursts splits one leaker's spells, which are in order of start, into those
// that belong together, each in the same order. The densest onset is taken first,
// so a burst stands out from a trickle that never pauses.
func bursts(spells []member) (found [][]member) {
	b := burster{spells: spells, taken: make([]bool, len(spells))}
	seeds, density := make([]int, len(spells)), make([]int, len(spells))
	for i, end := 0, 0; i < len(spells); i++ {
		for end < len(spells) && spells[end].Start < spells[i].Start+onsetStep {
			end++
		}
		seeds[i], density[i] = i, end-i
	}
	slices.SortStableFunc(seeds, func(a, b int) int { return density[b] - density[a] })
	for _, seed := range seeds {
		if !b.taken[seed] {
			found = append(found, b.grow(seed, density[seed]))
		}
	}
	return found
}

type burster struct {
	spells []member
	taken  []bool

	burst      []member
	neighbours map[uint32]bool // that the burst's onset was sent to
	open       int             // how many of its spells last to the archive's end
}

func (b *burster) grow(seed, density int) []member {
	b.burst, b.neighbours, b.open = nil, map[uint32]bool{}, 0
	start := b.spells[seed].Start
	b.take(start, start+onsetStep, func(member) bool { return true })

	// The onset spreads both ways for as long as it keeps up its rate.
	least := max(density/onsetFade, 1)
	later := start + onsetStep
	for ; b.count(later, later+onsetStep) >= least; later += onsetStep {
		b.take(later, later+onsetStep, func(member) bool { return true })
	}
	for ; start >= onsetStep && b.count(start-onsetStep, start) >= least; start -= onsetStep {
		b.take(start-onsetStep, start, func(member) bool { return true })
	}
	for _, m := range b.burst {
		b.neighbours[m.To] = true
	}

	// A slow beginning is known by its spells being live together with the rest.
	peak := b.spells[seed].Start
	for start >= onsetStep && b.take(start-onsetStep, start, func(m member) bool { return m.End >= peak && b.fits(m) }) > 0 {
		start -= onsetStep
	}

	// What starts while the burst is live belongs to it, and so does a new wave
	// that follows closely.
	for {
		end := endOf(b.burst)
		added := b.take(later, end+1, b.fits)
		if later = max(later, end+1); added == 0 {
			if b.count(later, end+waveGap)*stragglers < len(b.burst) || b.take(later, end+waveGap, b.fits) == 0 {
				break
			}
		}
	}
	slices.SortFunc(b.burst, func(a, b member) int { return cmp.Or(cmp.Compare(a.Start, b.Start), int(a.index-b.index)) })
	return b.burst
}

// fits reports whether a spell outside the onset looks like those inside it.
func (b *burster) fits(m member) bool {
	return (m.Class != Turn || b.neighbours[m.To]) && (m.Course&spellOpen != 0) == (2*b.open > len(b.burst))
}

// between is the indices of the spells that start in [from, to).
func (b *burster) between(from, to uint32) (first, end int) {
	at := func(time uint32) int {
		return sort.Search(len(b.spells), func(i int) bool { return b.spells[i].Start >= time })
	}
	return at(from), at(max(from, to))
}

func (b *burster) count(from, to uint32) (free int) {
	for i, end := b.between(from, to); i < end; i++ {
		if !b.taken[i] {
			free++
		}
	}
	return free
}

func (b *burster) take(from, to uint32, fits func(member) bool) (added int) {
	for i, end := b.between(from, to); i < end; i++ {
		if m := b.spells[i]; !b.taken[i] && fits(m) {
			b.taken[i], b.burst = true, append(b.burst, m)
			if added++; m.Course&spellOpen != 0 {
				b.open++
			}
		}
	}
	return added
}

// endOf is when nearly all of the spells had ended, with those that follow
// without a break.
func endOf(spells []member) uint32 {
	ends := make([]uint32, len(spells))
	for i, m := range spells {
		ends[i] = m.End
	}
	slices.Sort(ends)
	last := len(ends) - 1 - len(ends)/endedOf
	for last+1 < len(ends) && ends[last+1] <= ends[last]+onsetStep {
		last++
	}
	return ends[last]
}
