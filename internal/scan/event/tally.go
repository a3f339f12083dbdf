package event

import (
	"math"
	"math/bits"
	"slices"

	"leakscan/internal/radix"
	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/detect"
	"leakscan/internal/scan/verify"
)

// A Tally counts the routes that one candidate was given. Tallies of different shards add up to
// the same in any order. Times are Unix microseconds.
type Tally struct {
	Candidate        int32
	Routes, Prefixes int64
	IPv6             int64 // routes
	Held, Continued  int64 // routes still held at the end, and those that another of its routes replaced
	First, Last      int64
	CoreLast         int64 // Last without stragglers
	Types            [7]int64
	Shares

	From, To, Victims []Count
	Steps             []Step
	Presence          []Presence // of its sessions
	Example           Example

	compacted int // the length of its lists when they were last compact
}

// Shares are sums of Suspect.Weight, in which each leak interval counts alike.
type Shares struct {
	Weight     int64
	In, Out    int64 // times the beliefs, in percent
	Unreliable int64 // under marks that are violated all the time
	LifeCycles [32]int64
	Traits     [16]int64
	Origins    [16]int64
	Checks     [verify.Checks]int64
}

// A Count is the routes with some AS, and for a victim their prefixes.
type Count struct {
	ASN              uint32
	Routes, Prefixes int64
}

// A Step changes the number of live prefixes at the start of a minute.
type Step struct {
	Minute uint32
	Change int32
}

// A Presence is the minutes, both included, in which a session or a prefix had a live route.
type Presence struct{ Of, First, Last uint32 }

// Tallies are the tallies by candidate.
type Tallies map[int32]*Tally

// A Counter tallies shards.
type Counter struct {
	Candidates []Candidate
	// Unreliable has, by AS, the checks whose marks of that AS are violated all the time.
	Unreliable map[uint32]verify.CheckSet
	Tallies    Tallies

	open []*openTally // by candidate
}

// An openTally is a tally with what must be told apart within the current shard.
type openTally struct {
	Tally
	prefixes []Presence
	victims  []uint64 // ASN and prefix
}

func (c *Counter) tallyOf(candidate int32) *openTally {
	if c.open == nil {
		c.open = make([]*openTally, len(c.Candidates))
	}
	if c.open[candidate] == nil {
		c.open[candidate] = &openTally{Tally: Tally{Candidate: candidate, First: math.MaxInt64}}
		c.Tallies[candidate] = &c.open[candidate].Tally
	}
	return c.open[candidate]
}

// Count adds a shard, which has a number and lies in a range.
func (c *Counter) Count(shard *Shard, part, number int) {
	var inShard []*openTally
	for a := range shard.Attributions(c.Candidates) {
		t := c.tallyOf(a.Candidate)
		if len(t.prefixes) == 0 {
			inShard = append(inShard, t)
		}
		s := a.Suspect
		candidate := &c.Candidates[a.Candidate]
		t.add(s, candidate)
		if signals := s.Checks &^ (1 << verify.Valley); signals != 0 && signals&^c.Unreliable[s.Setter] == 0 {
			t.Unreliable += int64(s.Weight)
		}
		example := Example{a.merit(candidate), part, s.Prefix, number, s.Row}
		if s.Row != detect.NoRow && example.beats(t.Example) {
			t.Example = example
		}
	}
	for _, t := range inShard {
		t.endShard()
	}
}

func (t *openTally) add(s *detect.Suspect, c *Candidate) {
	t.Routes++
	t.Types[s.Type]++
	t.First = min(t.First, s.First)
	t.Last = max(t.Last, s.Last)
	if baseline.Seconds(s.Last) <= c.End {
		t.CoreLast = max(t.CoreLast, s.Last)
	}
	if s.IPv6 {
		t.IPv6++
	}
	if s.LifeCycle.Has(detect.HeldAtEnd) {
		t.Held++
	}
	if s.LifeCycle.Has(detect.Continued) {
		t.Continued++
	}
	weight := int64(s.Weight)
	t.Weight += weight
	t.In += weight * int64(s.In)
	t.Out += weight * int64(s.Out)
	addToBits(t.LifeCycles[:], uint32(s.LifeCycle), weight)
	addToBits(t.Traits[:], uint32(s.Traits), weight)
	addToBits(t.Origins[:], uint32(s.Origin), weight)
	addToBits(t.Checks[:], uint32(s.Checks), weight)

	t.From = countAS(t.From, s.From)
	t.To = countAS(t.To, s.To)
	t.Victims = countAS(t.Victims, s.Victim)
	first := baseline.Seconds(s.First) / minute
	last := baseline.Seconds(s.Last) / minute
	t.Presence = notePresence(t.Presence, Presence{s.Session, first, last})
	t.prefixes = notePresence(t.prefixes, Presence{s.Prefix, first, last})
	if victim := uint64(s.Victim)<<32 | uint64(s.Prefix); len(t.victims) == 0 || t.victims[len(t.victims)-1] != victim {
		t.victims = append(t.victims, victim)
	}
}

func addToBits(sums []int64, set uint32, weight int64) {
	for ; set != 0; set &= set - 1 {
		sums[bits.TrailingZeros32(set)] += weight
	}
}

// countAS notes one route. Only a recent entry is reused; compact joins the rest.
func countAS(counts []Count, asn uint32) []Count {
	for i := len(counts) - 1; i >= max(0, len(counts)-4); i-- {
		if counts[i].ASN == asn {
			counts[i].Routes++
			return counts
		}
	}
	return append(counts, Count{ASN: asn, Routes: 1})
}

// takeIn widens a presence by another, if the two touch.
func (p *Presence) takeIn(other Presence) bool {
	touches := p.Of == other.Of && other.First <= p.Last+1 && p.First <= other.Last+1
	if touches {
		p.First = min(p.First, other.First)
		p.Last = max(p.Last, other.Last)
	}
	return touches
}

// notePresence widens a recent entry if it can, which leaves less to sort.
func notePresence(list []Presence, p Presence) []Presence {
	for i := len(list) - 1; i >= max(0, len(list)-4); i-- {
		if list[i].takeIn(p) {
			return list
		}
	}
	return append(list, p)
}

// endShard counts the distinct prefixes, which no other shard has.
func (t *openTally) endShard() {
	prefixes := joinPresence(t.prefixes)
	for i, p := range prefixes {
		if i == 0 || p.Of != prefixes[i-1].Of {
			t.Prefixes++
		}
		t.Steps = append(t.Steps, Step{p.First, 1}, Step{p.Last + 1, -1})
	}
	slices.Sort(t.victims)
	for _, victim := range slices.Compact(t.victims) {
		t.Victims = append(t.Victims, Count{ASN: uint32(victim >> 32), Prefixes: 1})
	}
	t.prefixes = nil
	t.victims = nil
	t.compactIfGrown()
}

// Add takes over the tally of another counter.
func (tallies Tallies) Add(other *Tally) {
	if t := tallies[other.Candidate]; t != nil {
		t.merge(other)
	} else {
		tallies[other.Candidate] = other
	}
}

func (t *Tally) merge(o *Tally) {
	t.Routes += o.Routes
	t.Prefixes += o.Prefixes
	t.IPv6 += o.IPv6
	t.Held += o.Held
	t.Continued += o.Continued
	t.First = min(t.First, o.First)
	t.Last = max(t.Last, o.Last)
	t.CoreLast = max(t.CoreLast, o.CoreLast)
	t.Weight += o.Weight
	t.In += o.In
	t.Out += o.Out
	t.Unreliable += o.Unreliable
	addEach(t.Types[:], o.Types[:])
	addEach(t.LifeCycles[:], o.LifeCycles[:])
	addEach(t.Traits[:], o.Traits[:])
	addEach(t.Origins[:], o.Origins[:])
	addEach(t.Checks[:], o.Checks[:])
	if o.Example.beats(t.Example) {
		t.Example = o.Example
	}
	t.From = append(t.From, o.From...)
	t.To = append(t.To, o.To...)
	t.Victims = append(t.Victims, o.Victims...)
	t.Steps = append(t.Steps, o.Steps...)
	t.Presence = append(t.Presence, o.Presence...)
	t.compactIfGrown()
}

func addEach(sums, more []int64) {
	for i := range sums {
		sums[i] += more[i]
	}
}

func (t *Tally) length() int {
	return len(t.From) + len(t.To) + len(t.Victims) + len(t.Steps) + len(t.Presence)
}

func (t *Tally) compactIfGrown() {
	const slack = 64
	if t.length() > 2*t.compacted+slack {
		t.compact()
	}
}

func (t *Tally) compact() {
	t.From = joinCounts(t.From)
	t.To = joinCounts(t.To)
	t.Victims = joinCounts(t.Victims)
	t.Steps = joinSteps(t.Steps)
	t.Presence = joinPresence(t.Presence)
	t.compacted = t.length()
}

// join sorts a list in place, and folds each member that it can into the one before.
func join[T any](list []T, key func(*T) uint64, fold func(into *T, next T) bool) []T {
	radix.Sort(list, key)
	joined := list[:0]
	for _, next := range list {
		if len(joined) == 0 || !fold(&joined[len(joined)-1], next) {
			joined = append(joined, next)
		}
	}
	return joined
}

func joinCounts(counts []Count) []Count {
	byASN := func(c *Count) uint64 { return uint64(c.ASN) }
	return join(counts, byASN, func(into *Count, next Count) bool {
		if into.ASN == next.ASN {
			into.Routes += next.Routes
			into.Prefixes += next.Prefixes
		}
		return into.ASN == next.ASN
	})
}

func joinSteps(steps []Step) []Step {
	byMinute := func(s *Step) uint64 { return uint64(s.Minute) }
	return join(steps, byMinute, func(into *Step, next Step) bool {
		if into.Minute == next.Minute {
			into.Change += next.Change
		}
		return into.Minute == next.Minute
	})
}

func joinPresence(list []Presence) []Presence {
	return join(list, func(p *Presence) uint64 { return uint64(p.Of)<<32 | uint64(p.First) }, (*Presence).takeIn)
}

// share is the greatest part of the intervals that one flag of a set has.
func (s *Shares) share(sums []int64, set uint32) (share float64) {
	for ; set != 0; set &= set - 1 {
		share = max(share, float64(sums[bits.TrailingZeros32(set)])/float64(s.Weight))
	}
	return share
}

func (s *Shares) lifeCycle(set detect.LifeCycle) float64 {
	return s.share(s.LifeCycles[:], uint32(set))
}
func (s *Shares) trait(set verify.Traits) float64        { return s.share(s.Traits[:], uint32(set)) }
func (s *Shares) origin(set detect.OriginTraits) float64 { return s.share(s.Origins[:], uint32(set)) }
func (s *Shares) check(set verify.CheckSet) float64      { return s.share(s.Checks[:], uint32(set)) }

// Unreliable lists, by AS, the signals that it probably sets wrongly: half of its marks are violated.
func Unreliable(adoption detect.Adoption) map[uint32]verify.CheckSet {
	unreliable := map[uint32]verify.CheckSet{}
	for setter, usage := range adoption {
		for check := range verify.Checks {
			if check.String() == setter.Signal && usage.Routes >= unreliableRoutes &&
				2*usage.Violations >= usage.Routes {
				unreliable[setter.ASN] |= 1 << check
			}
		}
	}
	return unreliable
}
