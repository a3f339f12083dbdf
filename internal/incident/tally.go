package incident

import (
	"cmp"
	"iter"
	"math"
	"math/bits"
	"slices"

	"leakscan/internal/judge"
)

// A Ruling gives a route to an episode.
type Ruling struct {
	Episode int32
	Claim   *Claim // the one that won
	Shown   *Claim // the one that the route's row shows: the first that a check backs
}

// Rulings yields the ruling on each claimed route of a docket that belongs to an
// episode, in the claims' order. Assigned has the episode of each of its spells.
func Rulings(claims []Claim, assigned []int32, episodes []Episode) iter.Seq[Ruling] {
	return func(yield func(Ruling) bool) {
		for len(claims) > 0 {
			rivals := claims[:1+int(claims[0].Rivals)]
			claims = claims[len(rivals):]
			r := Ruling{Episode: NoEpisode}
			for i := range rivals {
				c := &rivals[i]
				if r.Shown == nil && c.Checks != 0 {
					r.Shown = c
				}
				if c.Spell == noSpell {
					continue
				}
				if e := assigned[c.Spell]; e != NoEpisode && (r.Claim == nil || episodes[e].Weight > episodes[r.Episode].Weight) {
					r.Episode, r.Claim = e, c
				}
			}
			if r.Shown = cmp.Or(r.Shown, r.Claim); r.Claim != nil && !yield(r) {
				return
			}
		}
	}
}

// A Tally counts the routes that one episode was given. Tallies of different
// dockets add up to the same in any order.
type Tally struct {
	Episode          int32
	Routes, Prefixes int64
	Held, Continued  int64 // routes still held at the end, and those that another of its routes replaced
	First, Last      int64
	CoreLast         int64 // Last without stragglers
	Types            [7]int64
	Checks           judge.CheckSet

	// Sums of Claim.Weight, in which each spell counts alike.
	Weight  int64
	Belief  int64 // times the square of the belief, in units of 1/spellWeight
	Courses [16]int64
	Traits  [16]int64
	Doubted int64 // under marks that are violated all the time

	From, To, Victims []Count
	Steps             []Step
	Spans             []Span
	Example           Example
}

// A Count is a number of routes with some AS.
type Count struct {
	ASN    uint32
	Routes int64
}

// A Step changes the number of live prefixes at the start of a minute.
type Step struct {
	Minute uint32
	Change int32
}

// A Span is the minutes, both included, in which a session or prefix had a live route.
type Span struct{ Of, First, Last uint32 }

// An Example places the row that shows an event best. Its Merit is 0 if the
// filters leave no row.
type Example struct {
	Merit  int64
	Range  int
	Prefix uint32
	Docket int
	Row    int64
}

// beats breaks ties in a way that does not depend on how ranges are split into dockets.
func (e Example) beats(other Example) bool {
	return cmp.Or(cmp.Compare(e.Merit, other.Merit), other.Range-e.Range, cmp.Compare(other.Prefix, e.Prefix)) > 0
}

// Tallies are the tallies by episode.
type Tallies map[int32]*Tally

// TallyDocket tallies the claims of one docket of a range. Unreliable has the ASes
// whose marks are violated all the time.
func TallyDocket(part, docket int, claims []Claim, assigned []int32, episodes []Episode, unreliable map[uint32]bool) Tallies {
	tallies := Tallies{}
	prefixes := map[*Tally]*[]Span{}
	for r := range Rulings(claims, assigned, episodes) {
		t := tallies[r.Episode]
		if t == nil {
			t = &Tally{Episode: r.Episode, First: math.MaxInt64}
			tallies[r.Episode], prefixes[t] = t, new([]Span)
		}
		c := r.Claim
		t.add(c, &episodes[r.Episode])
		if c.Setter != 0 && unreliable[c.Setter] {
			t.Doubted += int64(c.Weight)
		}
		if example := (Example{r.merit(&episodes[r.Episode]), part, c.Prefix, docket, c.Row}); c.Row != NoRow && example.beats(t.Example) {
			t.Example = example
		}
		first, last := seconds(c.First)/minute, seconds(c.Last)/minute
		t.Spans = append(t.Spans, Span{c.Session, first, last})
		*prefixes[t] = append(*prefixes[t], Span{c.Prefix, first, last})
	}
	for t, spans := range prefixes {
		joined := joinSpans(*spans)
		for i, span := range joined {
			if i == 0 || span.Of != joined[i-1].Of {
				t.Prefixes++
			}
			t.Steps = append(t.Steps, Step{span.First, 1}, Step{span.Last + 1, -1})
		}
		t.compact()
	}
	return tallies
}

// merit prefers a route that shows the event's own leaker and a usual neighbour, is sure, replaced an
// ordinary path, and lived for a while.
func (r Ruling) merit(e *Episode) int64 {
	c := r.Claim
	merit := 1 + min(int64(seconds(c.Last-c.First)), hour) + int64(c.In)*int64(c.Out)/1000<<13
	if c.Course&Displaced != 0 {
		merit += 1 << 12
	}
	if c.From == e.From {
		merit += 1 << 19
	}
	if r.Shown == c {
		merit += 1 << 20
	}
	return merit
}

func (t *Tally) add(c *Claim, e *Episode) {
	t.Routes++
	t.Types[c.Type]++
	t.Checks |= c.Checks
	t.First, t.Last = min(t.First, c.First), max(t.Last, c.Last)
	if seconds(c.Last) <= e.End {
		t.CoreLast = max(t.CoreLast, c.Last)
	}
	if c.Course&HeldAtEnd != 0 {
		t.Held++
	} else if c.Course&Continued != 0 {
		t.Continued++
	}
	weight, belief := int64(c.Weight), e.belief(c.In, c.Out, c.Traits)
	t.Weight += weight
	t.Belief += weight * int64(belief*belief*spellWeight)
	for set := uint16(c.Course); set != 0; set &= set - 1 {
		t.Courses[bits.TrailingZeros16(set)] += weight
	}
	for set := uint16(c.Traits); set != 0; set &= set - 1 {
		t.Traits[bits.TrailingZeros16(set)] += weight
	}
	t.From, t.To, t.Victims = countAS(t.From, c.From), countAS(t.To, c.To), countAS(t.Victims, c.Victim)
}

// countAS notes one route. Only a recent entry is reused; compact joins the rest.
func countAS(counts []Count, asn uint32) []Count {
	for i := len(counts) - 1; i >= max(0, len(counts)-4); i-- {
		if counts[i].ASN == asn {
			counts[i].Routes++
			return counts
		}
	}
	return append(counts, Count{asn, 1})
}

// Add takes over the tally of another docket.
func (tallies Tallies) Add(other *Tally) {
	if t := tallies[other.Episode]; t != nil {
		t.merge(other)
	} else {
		tallies[other.Episode] = other
	}
}

func (t *Tally) merge(o *Tally) {
	t.Routes, t.Prefixes, t.Held, t.Continued = t.Routes+o.Routes, t.Prefixes+o.Prefixes, t.Held+o.Held, t.Continued+o.Continued
	t.First, t.Last, t.CoreLast = min(t.First, o.First), max(t.Last, o.Last), max(t.CoreLast, o.CoreLast)
	t.Weight, t.Belief, t.Doubted = t.Weight+o.Weight, t.Belief+o.Belief, t.Doubted+o.Doubted
	t.Checks |= o.Checks
	for i := range t.Types {
		t.Types[i] += o.Types[i]
	}
	for i := range t.Courses {
		t.Courses[i], t.Traits[i] = t.Courses[i]+o.Courses[i], t.Traits[i]+o.Traits[i]
	}
	if o.Example.beats(t.Example) {
		t.Example = o.Example
	}
	room := cap(t.Spans)
	t.From, t.To, t.Victims = append(t.From, o.From...), append(t.To, o.To...), append(t.Victims, o.Victims...)
	t.Steps, t.Spans = append(t.Steps, o.Steps...), append(t.Spans, o.Spans...)
	if len(t.Spans) > max(room, 1<<10) {
		t.compact()
	}
}

func (t *Tally) compact() {
	t.From, t.To, t.Victims = joinCounts(t.From), joinCounts(t.To), joinCounts(t.Victims)
	t.Steps, t.Spans = joinSteps(t.Steps), joinSpans(t.Spans)
}

// join sorts a list in place, and folds each member that it can into the one before.
func join[T any](list []T, compare func(a, b T) int, fold func(into *T, next T) bool) []T {
	slices.SortFunc(list, compare)
	joined := list[:0]
	for _, next := range list {
		if len(joined) == 0 || !fold(&joined[len(joined)-1], next) {
			joined = append(joined, next)
		}
	}
	return joined
}

func joinCounts(counts []Count) []Count {
	return join(counts, func(a, b Count) int { return cmp.Compare(a.ASN, b.ASN) }, func(into *Count, next Count) bool {
		if into.ASN == next.ASN {
			into.Routes += next.Routes
		}
		return into.ASN == next.ASN
	})
}

func joinSteps(steps []Step) []Step {
	return join(steps, func(a, b Step) int { return cmp.Compare(a.Minute, b.Minute) }, func(into *Step, next Step) bool {
		if into.Minute == next.Minute {
			into.Change += next.Change
		}
		return into.Minute == next.Minute
	})
}

func joinSpans(spans []Span) []Span {
	order := func(s Span) uint64 { return uint64(s.Of)<<32 | uint64(s.First) }
	return join(spans, func(a, b Span) int { return cmp.Compare(order(a), order(b)) }, func(into *Span, next Span) bool {
		touches := into.Of == next.Of && next.First <= into.Last+1
		if touches {
			into.Last = max(into.Last, next.Last)
		}
		return touches
	})
}
