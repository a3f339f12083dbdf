package incident

import (
	"cmp"
	"slices"

	"leakscan/internal/judge"
)

// A Spell is a stretch of time in which a leaker sent one prefix to one
// neighbour, as all peers together saw it. Times are Unix seconds.
type Spell struct {
	Leaker, From, To uint32 // for type 5, From is the usual origin
	Start, End       uint32
	Routes           uint32
	Course           Course
	Traits           judge.Traits
	Checks           judge.CheckSet
	Class            Class
	In, Out          uint8
	// Standing stands for all of one Spin's lasting claims against the leaker.
	Standing bool
}

// An Outage is a moment at which most peers lost a prefix, or regained it.
type Outage struct{ Prefix, Time uint32 }

// A Spinner joins the claims of some prefixes into spells, and keeps its memory
// between calls.
type Spinner struct {
	Thresholds Thresholds

	claims   []Claim
	outages  []Outage // of the current prefix, by time
	spells   []Spell
	standing map[uint32]int32 // by leaker
	keys     []claimKey
	runs     []run
	byTo     [][]run // those of each neighbour, in order of start
}

type claimKey struct {
	accused uint64 // leaker and class
	to      uint32
	claim   uint32
	first   int64
}

// A run is the claims of one spell.
type run struct {
	keys       []claimKey
	start, end uint32
	reach      uint32 // the latest end of this and the earlier runs to its neighbour
	standing   bool
}

// Spin returns the spells, valid until the next call, and links the claims to
// them. Prefixes are numbered below prefixes.
func (s *Spinner) Spin(claims []Claim, outages []Outage, prefixes int) []Spell {
	s.claims, s.spells, s.standing = claims, s.spells[:0], map[uint32]int32{}
	slices.SortFunc(outages, func(a, b Outage) int { return cmp.Or(cmp.Compare(a.Prefix, b.Prefix), cmp.Compare(a.Time, b.Time)) })
	ends := s.keysByPrefix(prefixes)
	start := uint32(0)
	for prefix, end := range ends {
		for len(outages) > 0 && outages[0].Prefix < uint32(prefix) {
			outages = outages[1:]
		}
		s.outages = leading(outages, func(o Outage) bool { return o.Prefix == uint32(prefix) })
		keys := s.keys[start:end]
		slices.SortFunc(keys, func(a, b claimKey) int {
			if a.accused != b.accused || a.to != b.to {
				return cmp.Or(cmp.Compare(a.accused, b.accused), cmp.Compare(a.to, b.to))
			}
			return cmp.Or(cmp.Compare(a.first, b.first), cmp.Compare(a.claim, b.claim))
		})
		for len(keys) > 0 {
			accused := leading(keys, func(k claimKey) bool { return k.accused == keys[0].accused })
			s.spinPrefix(accused)
			keys = keys[len(accused):]
		}
		start = end
	}
	return s.spells
}

// leading is the longest start of a slice whose members all fit.
func leading[T any](list []T, fits func(T) bool) []T {
	count := 0
	for count < len(list) && fits(list[count]) {
		count++
	}
	return list[:count]
}

// keysByPrefix fills keys by a counting sort, and returns where each prefix ends.
func (s *Spinner) keysByPrefix(prefixes int) []uint32 {
	next := make([]uint32, prefixes+1)
	for i := range s.claims {
		next[s.claims[i].Prefix+1]++
	}
	for prefix := range prefixes {
		next[prefix+1] += next[prefix]
	}
	s.keys = slices.Grow(s.keys[:0], len(s.claims)*5/4)[:len(s.claims)]
	for i := range s.claims {
		c := &s.claims[i]
		key := claimKey{uint64(c.Leaker)<<8 | uint64(classOf(c.Type)), c.To, uint32(i), c.First}
		if c.Type > 4 { // an origin announces to all its neighbours at once
			key.to = 0
		}
		s.keys[next[c.Prefix]] = key
		next[c.Prefix]++
	}
	return next[:prefixes]
}

// spinPrefix handles the claims against one leaker for one prefix.
func (s *Spinner) spinPrefix(keys []claimKey) {
	s.runs, s.byTo = s.runs[:0], s.byTo[:0]
	for len(keys) > 0 {
		own, first, reach := leading(keys, func(k claimKey) bool { return k.to == keys[0].to }), len(s.runs), uint32(0)
		for keys = keys[len(own):]; len(own) > 0; {
			r := s.nextRun(own)
			reach = max(reach, r.end)
			r.reach = reach
			s.runs, own = append(s.runs, r), own[len(r.keys):]
		}
		s.byTo = append(s.byTo, s.runs[first:])
	}
	for _, r := range s.runs {
		course, standing := s.compare(&r)
		if standing {
			s.addStanding(r)
		} else {
			s.addSpell(r, course)
		}
	}
}

// nextRun takes the claims that follow one another without a break. A route that
// lasts does not hold the run open, since a few peers keep stale ones for ever;
// but if most of them last, so does the run.
func (s *Spinner) nextRun(keys []claimKey) run {
	r := run{start: seconds(keys[0].first)}
	r.end = r.start
	count, lasting, lastingEnd := 0, 0, uint32(0)
	for ; count < len(keys); count++ {
		c := &s.claims[keys[count].claim]
		first, last := seconds(c.First), seconds(c.Last)
		if first > r.end+spellGap {
			if r.standing = r.standing || lasting*2 >= count; !r.standing || first > lastingEnd+spellGap {
				break
			}
		}
		if c.Course&Baseline != 0 || last-first >= s.Thresholds.StandingAfter {
			lasting, lastingEnd, last = lasting+1, max(lastingEnd, last), first
		}
		r.end, r.standing = max(r.end, last), r.standing || c.Course&Baseline != 0
	}
	r.keys = keys[:count]
	if r.standing = r.standing || lasting*2 >= count || r.end-r.start >= s.Thresholds.StandingAfter; r.standing {
		r.end = max(r.end, lastingEnd)
	}
	return r
}

// compare reads a run beside the others of its leaker and prefix within a day.
func (s *Spinner) compare(r *run) (course Course, standing bool) {
	if r.standing {
		return 0, true
	}
	repeats := 0
	for _, runs := range s.byTo {
		k, _ := slices.BinarySearchFunc(runs, r.start, func(other run, start uint32) int { return cmp.Compare(other.reach+day, start) })
		for ; k < len(runs) && runs[k].start <= r.end+day; k++ {
			switch other := &runs[k]; {
			case r.start > other.end+day:
			case other.keys[0].to != r.keys[0].to:
				course |= spellFamiliar.When(other.standing && s.claims[other.keys[0].claim].From == s.claims[r.keys[0].claim].From)
			case other.standing:
				return 0, true
			default:
				repeats++
			}
		}
	}
	return course | spellRecurring.When(repeats >= recurrence), false
}

// addStanding files a run under its leaker's lasting state. A mere suspicion
// that lasts is how the network works, and is dropped.
func (s *Spinner) addStanding(r run) {
	for _, key := range r.keys {
		c := &s.claims[key.claim]
		c.Spell, c.Weight = noSpell, r.claimWeight()
		if c.Checks == 0 {
			continue
		}
		spell, known := s.standing[c.Leaker]
		if !known {
			spell = int32(len(s.spells))
			s.standing[c.Leaker], s.spells = spell, append(s.spells, Spell{Leaker: c.Leaker, Standing: true})
		}
		c.Spell = spell
	}
}

func (r run) claimWeight() uint16 { return uint16(max(spellWeight/len(r.keys), 1)) }

func (s *Spinner) addSpell(r run, course Course) {
	lead := &s.claims[r.keys[0].claim]
	spell := Spell{
		Leaker: lead.Leaker, From: lead.From, To: lead.To, Class: classOf(lead.Type),
		Start: r.start, End: r.start, Routes: uint32(len(r.keys)),
	}
	if spell.Class == Reorigination {
		spell.From = lead.Victim
	}
	var stopped, held, ends int
	for _, key := range r.keys {
		c := &s.claims[key.claim]
		spell.Checks, spell.Traits = spell.Checks|c.Checks, spell.Traits|c.Traits
		if int(c.In)*int(c.Out) >= int(spell.In)*int(spell.Out) {
			spell.In, spell.Out = c.In, c.Out
		}
		course |= spellWatched.When(c.Course&(Watched|Displaced) != 0) | spellDisplaced.When(c.Course&Watched != 0 && c.Course&Displaced != 0)
		if c.Course&Continued == 0 {
			ends++
		}
		if c.Course&Stopped != 0 {
			stopped, spell.End = stopped+1, max(spell.End, min(seconds(c.Last), r.end))
		} else if c.Course&HeldAtEnd != 0 {
			held++
		}
	}
	if open := held*stragglers > ends; open || stopped*2 < ends {
		course, spell.End = course|spellOpen.When(open), r.end
	} else {
		course |= spellStopped | spellBrief.When(spell.End-spell.Start < briefTime) | spellHunting.When(spell.Class == Turn && s.hunting(spell))
	}
	spell.Course = course
	for _, key := range r.keys {
		c := &s.claims[key.claim]
		c.Spell, c.Weight, c.Course = int32(len(s.spells)), r.claimWeight(), c.Course|course
	}
	s.spells = append(s.spells, spell)
}

func (s *Spinner) hunting(spell Spell) bool {
	next, _ := slices.BinarySearchFunc(s.outages, spell.Start, func(o Outage, start uint32) int { return cmp.Compare(o.Time+huntingTime, start) })
	return spell.End-spell.Start < huntingTime && next < len(s.outages) && s.outages[next].Time <= spell.End+huntingTime
}

// ByLeaker deals spells to so many groups, each leaker to one, and links the claims to
// the places that the spells have if the groups are put end to end.
func ByLeaker(spells []Spell, claims []Claim, count int) [][]Spell {
	if count == 1 {
		return [][]Spell{spells}
	}
	groups, places, starts := make([][]Spell, count), make([]int32, len(spells)), make([]int32, count+1)
	groupOf := func(leaker uint32) uint32 { return leaker % uint32(count) }
	for i, spell := range spells {
		group := &groups[groupOf(spell.Leaker)]
		places[i], *group = int32(len(*group)), append(*group, spell)
	}
	for i, group := range groups {
		starts[i+1] = starts[i] + int32(len(group))
	}
	for i := range claims {
		if c := &claims[i]; c.Spell != noSpell {
			c.Spell = starts[groupOf(c.Leaker)] + places[c.Spell]
		}
	}
	return groups
}
