package event

import (
	"cmp"
	"maps"
	"slices"
	"sort"

	"leakscan/internal/radix"
	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/detect"
	"leakscan/internal/scan/verify"
)

// A member is a leak interval with its index in the list that is being cut, and its place in order.
type member struct {
	*detect.Interval
	index, place int32
}

// backed reports whether a check calls its routes leaks.
func (m member) backed() bool { return m.Checks != 0 }

func (m member) hasDoubtfulSource() bool {
	return m.Traits&verify.UnknownIn != 0 || m.Origin&detect.OwnerUncertain != 0
}

// lasts reports whether it was watched for a time, and not seen to stop.
func (m member) lasts(seconds uint32) bool {
	return !m.LifeCycle.Has(detect.IntervalStopped) && m.End-m.Start >= seconds
}

// A burst is leak intervals of one leaker and class, in order of start.
type burst []member

// sort restores the order.
func (b burst) sort() { radix.Sort(b, func(m *member) uint64 { return uint64(m.place) }) }

func (b burst) any(fits func(member) bool) bool { return slices.ContainsFunc(b, fits) }

func (b burst) count(fits func(member) bool) (count int) {
	for _, m := range b {
		if fits(m) {
			count++
		}
	}
	return count
}

// where is the burst itself if all its intervals fit.
func (b burst) where(fits func(member) bool) burst {
	count := b.count(fits)
	if count == len(b) {
		return slices.Clip(b)
	}
	some := make(burst, 0, count)
	for _, m := range b {
		if fits(m) {
			some = append(some, m)
		}
	}
	return some
}

// span ends when nearly all of the intervals had ended, with those that follow without a break.
func (b burst) span() baseline.Span {
	ends := make([]uint32, 0, 64)
	for _, m := range b {
		ends = append(ends, m.End)
	}
	slices.Sort(ends)
	last := len(ends) - 1 - len(ends)/endedOf
	for last+1 < len(ends) && ends[last+1] <= ends[last]+onsetStep {
		last++
	}
	return baseline.Span{Start: b[0].Start, End: ends[last]}
}

// coverage is how well its sessions were watched before it began.
func (b burst) coverage() (all baseline.Coverage) {
	for _, m := range b {
		own := m.Coverage
		if m.Start > b[0].Start+onsetStep {
			own = baseline.Coverage{Dumped: own.Dumped}
		}
		all = all.Join(own)
	}
	return all
}

// withoutStale splits off the intervals that went on lasting when most of the burst had stopped.
func (b burst) withoutStale(standingAfter uint32) (fresh, stale burst) {
	stale = b.where(func(m member) bool { return m.lasts(standingAfter) })
	stopped := func(m member) bool { return m.LifeCycle.Has(detect.IntervalStopped) }
	if len(stale) == 0 || 2*b.count(stopped) <= len(b) {
		return b, nil
	}
	return b.where(func(m member) bool { return !m.lasts(standingAfter) }), stale
}

// bursts splits intervals into those that belong together. The densest onset is taken first, so a burst stands
// out from a trickle that never pauses. A burst takes in what begins while it is live, but for no longer than longest.
func bursts(intervals burst, longest uint32) (found []burst) {
	if len(intervals) == 1 {
		return []burst{intervals}
	}
	b := burster{intervals: intervals, longest: longest, taken: make([]bool, len(intervals))}
	b.growing = make(burst, 0, len(intervals))
	type seed struct{ at, density int32 }
	seeds := make([]seed, len(intervals))
	for i, end := 0, 0; i < len(intervals); i++ {
		for end < len(intervals) && intervals[end].Start < intervals[i].Start+onsetStep {
			end++
		}
		seeds[i] = seed{int32(i), int32(end - i)}
	}
	radix.Sort(seeds, func(s *seed) uint64 { return ^uint64(s.density) })
	for _, s := range seeds {
		for !b.taken[s.at] {
			found = append(found, b.grow(int(s.at)))
		}
	}
	return b.joinWaves(found)
}

type burster struct {
	intervals burst
	longest   uint32
	taken     []bool

	seed    int   // the interval that the current burst grows from
	growing burst // the room after it is that of the next
	likeness
}

// grow makes a burst of what begins in the minute from an interval on, which is its peak.
func (b *burster) grow(seed int) burst {
	peak := b.intervals[seed].Start
	b.seed = seed
	b.growing = b.growing[len(b.growing):]
	b.likeness = likeness{}
	start := peak
	later := peak + onsetStep
	onset := b.kinOf(start, later)
	kin := onset.fits
	least := max(b.take(start, later, kin)/onsetFade, 1)

	// The onset spreads both ways for as long as it keeps up its rate.
	for ; b.free(later, later+onsetStep, kin) >= least; later += onsetStep {
		b.take(later, later+onsetStep, kin)
	}
	for ; start >= onsetStep && b.free(start-onsetStep, start, kin) >= least; start -= onsetStep {
		b.take(start-onsetStep, start, kin)
	}
	b.neighbours = b.growing.vote(neighbourOf).main()

	// A slow beginning is known by its intervals being live together with the rest.
	early := func(m member) bool { return m.End >= peak && b.fits(m) }
	for start >= onsetStep && b.take(start-onsetStep, start, early) > 0 {
		start -= onsetStep
	}

	// What starts while the burst is live belongs to it.
	for {
		end := min(b.growing.span().End, peak+b.longest) + 1
		if b.take(later, end, b.fits) == 0 {
			break
		}
		later = end
	}
	b.growing.sort()
	return slices.Clip(b.growing)
}

// between is the indices of the intervals that start in [from, to).
func (b *burster) between(from, to uint32) (first, end int) {
	first = b.firstFrom(b.seed, from)
	return first, b.firstFrom(first, max(from, to))
}

// firstFrom is the index of the first interval that starts at a time or later. It is quickest near a guess.
func (b *burster) firstFrom(guess int, time uint32) int {
	low, high := guess, guess
	for step := 1; low > 0 && b.intervals[low-1].Start >= time; step *= 2 {
		low, high = max(low-step, 0), low-1
	}
	for step := 1; high < len(b.intervals) && b.intervals[high].Start < time; step *= 2 {
		low, high = high+1, min(high+step, len(b.intervals))
	}
	return low + sort.Search(high-low, func(i int) bool { return b.intervals[low+i].Start >= time })
}

// kin are the main sources and neighbours of an onset.
type kin struct{ sources, neighbours vote }

func (k *kin) fits(m member) bool {
	return k.sources.has(sourceOf(m)) || k.neighbours.has(neighbourOf(m))
}

// kinOf is that of the free intervals that start in [from, to).
func (b *burster) kinOf(from, to uint32) kin {
	onset := b.growing
	for i, end := b.between(from, to); i < end; i++ {
		if !b.taken[i] {
			onset = append(onset, b.intervals[i])
		}
	}
	return kin{onset.vote(sourceOf).main(), onset.vote(neighbourOf).main()}
}

func (b *burster) free(from, to uint32, fits func(member) bool) (count int) {
	for i, end := b.between(from, to); i < end; i++ {
		if !b.taken[i] && fits(b.intervals[i]) {
			count++
		}
	}
	return count
}

func (b *burster) take(from, to uint32, fits func(member) bool) (added int) {
	for i, end := b.between(from, to); i < end; i++ {
		if m := b.intervals[i]; !b.taken[i] && fits(m) {
			b.taken[i] = true
			b.growing = append(b.growing, m)
			b.add(m)
			added++
		}
	}
	return added
}

// A likeness tells the intervals that could be part of a burst.
type likeness struct {
	neighbours vote // that it was sent to
	size, open int  // of its intervals: all, and those that last to the archive's end
}

func (l *likeness) add(m member) {
	l.size++
	if m.LifeCycle.Has(detect.IntervalOpen) {
		l.open++
	}
}

func (l *likeness) fits(m member) bool {
	return l.neighbours.has(neighbourOf(m)) && m.LifeCycle.Has(detect.IntervalOpen) == (2*l.open > l.size)
}

// joinWaves joins the bursts of comparable size that overlap or follow closely.
func (b *burster) joinWaves(found []burst) (joined []burst) {
	radix.Sort(found, func(b *burst) uint64 { return uint64((*b)[0].place) })
	last := -1 // the latest that is not minor
	for _, next := range found {
		switch {
		case len(next) < minorIntervals:
		case last >= 0 && b.continues(joined[last], next):
			joined[last] = append(joined[last], next...)
			joined[last].sort()
			continue
		default:
			last = len(joined)
		}
		joined = append(joined, next)
	}
	return joined
}

func (b *burster) continues(wave, next burst) bool {
	alike := min(len(wave), len(next))*baseline.Stragglers >= max(len(wave), len(next))
	if !alike || next[0].Start > min(wave.span().End, wave[0].Start+b.longest)+waveGap {
		return false
	}
	like := likeness{neighbours: wave.vote(neighbourOf).main()}
	for _, m := range wave {
		like.add(m)
	}
	return 2*next.count(like.fits) > len(next)
}

// keepReported makes one burst of each event that an earlier scan reported. It gets the later
// intervals that fell in with its own, and no earlier ones, so it keeps its start.
func keepReported(found []burst) (kept []burst) {
	events := map[uint32]burst{}
	for _, b := range found {
		reported := b.where(func(m member) bool { return m.Reported != 0 })
		if len(reported) == 0 {
			kept = append(kept, b)
			continue
		}
		main := reported.vote(func(m member) uint32 { return m.Reported }).first()
		var earlier burst
		for _, m := range b {
			if began := cmp.Or(m.Reported, main); m.Reported != 0 || m.Start >= began {
				events[began] = append(events[began], m)
			} else {
				earlier = append(earlier, m)
			}
		}
		if len(earlier) > 0 {
			kept = append(kept, earlier)
		}
	}
	for _, began := range slices.Sorted(maps.Keys(events)) {
		events[began].sort()
		kept = append(kept, events[began])
	}
	return kept
}
