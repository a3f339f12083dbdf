package event

import (
	"math"
	"slices"

	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/detect"
	"leakscan/internal/scan/spool"
	"leakscan/internal/scan/verify"
	"leakscan/relations"
)

// An observation is all that is known of one event, from which its features and tags are read.
type observation struct {
	*Candidate
	*Shares
	event *Event
	graph *relations.Graph

	feeds         int  // the full feeds that could have seen it, or fewFeeds
	accused       int  // for type 5, the candidates with its usual origin that began about then, itself among them
	supplied      bool // a file names a provider or customer of the leaker
	resent        bool // it is a small part of update bursts from most of its peers
	standingAfter uint32
}

func (c *Context) observe(e *Event, candidate *Candidate, t *Tally, seenBy witnesses) *observation {
	o := &observation{Candidate: candidate, Shares: &t.Shares, event: e, graph: c.Graph(baseline.Seconds(e.Start))}
	o.standingAfter = c.StandingAfter
	o.supplied = isSupplied(o.graph, o.Leaker)
	o.feeds = max(c.fullFeeds(e, t, seenBy.collectors), fewFeeds)
	if candidate.Class == detect.Reorigination {
		o.accused = c.takeovers.near(candidate)
	}
	o.resent = c.burstRoutes(candidate, seenBy.sessions) > baseline.Stragglers*t.Routes
	return o
}

// takeovers has, by usual origin, the starts of the candidates of type 5, in order.
type takeovers map[uint32][]uint32

func takeoversOf(candidates []Candidate) takeovers {
	starts := takeovers{}
	for i := range candidates {
		if c := &candidates[i]; c.Class == detect.Reorigination && !c.Standing {
			starts[c.From] = append(starts[c.From], c.Start)
		}
	}
	for _, own := range starts {
		slices.Sort(own)
	}
	return starts
}

func (t takeovers) near(c *Candidate) int {
	first, _ := slices.BinarySearch(t[c.From], c.Start-min(c.Start, waveGap))
	end, _ := slices.BinarySearch(t[c.From], c.Start+waveGap)
	return end - first
}

// fullFeeds counts those of an event's family and time, at the collectors that saw it.
func (c *Context) fullFeeds(e *Event, t *Tally, collectors []*spool.Collector) (count int) {
	family := int(2 * t.IPv6 / (t.Routes + 1))
	for _, collector := range collectors {
		for number := collector.FirstSession; number < collector.FirstSession+collector.Sessions; number++ {
			session := &c.Catalog.Sessions[number]
			up := session.First <= e.End && baseline.Seconds(session.Last)+baseline.Routine >= baseline.Seconds(e.Start)
			if up && c.FullFeeds[number][family] {
				count++
			}
		}
	}
	return count
}

// burstRoutes sums the update bursts that sessions sent during an onset, if most of them sent one.
func (c *Context) burstRoutes(candidate *Candidate, sessions []uint32) (routes int64) {
	bursting := 0
	for _, session := range sessions {
		from := spool.UpdateBurst{Session: session, Minute: candidate.Start / minute}
		first, _ := slices.BinarySearchFunc(c.UpdateBursts, from, spool.UpdateBurst.Compare)
		during := detect.Leading(c.UpdateBursts[first:], func(b spool.UpdateBurst) bool {
			return b.Session == session && b.Minute <= candidate.OnsetEnd/minute
		})
		for _, b := range during {
			routes += int64(b.Routes)
		}
		bursting += min(len(during), 1)
	}
	if 2*bursting <= len(sessions) {
		return 0
	}
	return routes
}

// mayBeForged reports whether the event's routes are all that join its origin to the next AS. Anyone
// can put another's ASN at the end of a path.
func (o *observation) mayBeForged() bool {
	e := o.event
	neighbours := e.To
	if o.Class == detect.Turn {
		if len(e.From) != 1 || len(e.Victims) != 1 || e.From[0] != e.Victims[0].ASN {
			return false
		}
		neighbours = e.From
	}
	crossings := int64(0)
	for _, neighbour := range neighbours {
		link := o.graph.Link(e.Leaker, neighbour)
		if link.Source != relations.Inferred && link.Source != relations.Nowhere {
			return false
		}
		crossings += link.PathCount
	}
	return len(neighbours) > 0 && crossings <= o.Routes && !o.Standing
}

// mayBePrependCount reports whether the origin is a one-digit ASN that no file joins to the next AS. Some
// routers take "prepend 3" as the ASN to add.
func (o *observation) mayBePrependCount() bool {
	supplied := func(neighbour uint32) bool { return o.graph.Link(o.Leaker, neighbour).Source == relations.File }
	return o.Class == detect.Reorigination && o.Leaker < 10 && !slices.ContainsFunc(o.event.To, supplied)
}

// belief is that the routes came from no customer and went to none.
func (o *observation) belief() float64 {
	return o.beliefIn(o.mean(o.In), o.mean(o.Out), o.trait(verify.UnknownIn))
}

// spread grows from 0 for one peer to 1 for half of the full feeds.
func (o *observation) spread() float64 { return scale(float64(o.event.Peers-1), float64(o.feeds)/2-1) }

// mean is that of a sum over the event's intervals.
func (o *observation) mean(sum int64) float64 { return float64(sum) / float64(o.Shares.Weight) }

// signalled is the share of the intervals that violate the most violated signal.
func (o *observation) signalled() float64 {
	return o.check((1<<verify.Checks - 1) &^ (1 << verify.Valley))
}

// sourceSize is how many times as large as the leaker's the cone of its main source is.
func (o *observation) sourceSize() float64 {
	if len(o.event.From) == 0 {
		return 0
	}
	return float64(o.graph.ConeSize(o.event.From[0])) / float64(o.graph.ConeSize(o.Leaker))
}

// age grows from 0 to 1, slowly at first, as an unfinished event is watched to last until it is standing.
func (o *observation) age() float64 {
	lasted := min(float64(o.End-o.Start)/float64(o.standingAfter), 1)
	return lasted * lasted * lasted * (1 - o.lifeCycle(detect.IntervalStopped))
}

// prominence is how many times as large as the leaker's others to that neighbour the burst is.
func (o *observation) prominence() float64 {
	if o.Neighbour.Prefixes == 0 {
		return 0
	}
	return float64(o.Intervals) / float64(o.Neighbour.Prefixes)
}

// recurrence is the share of its prefixes that did the same at other times in their surroundings.
func (o *observation) recurrence() float64 {
	return max(o.lifeCycle(detect.IntervalRecurring), o.origin(detect.SeenOtherwise))
}

// lost is the share of its routes that went to a larger event.
func (o *observation) lost() float64 {
	return max(1-float64(o.event.Routes)/float64(max(o.Routes, 1)), 0)
}

// isSampled reports whether only updates tell of the leaker's links. One that left its cone has been held
// against that already.
func (o *observation) isSampled() bool { return !o.LeftCone && !o.Coverage.Dumped && !o.supplied }

// linksGuessed grows from 0 to 1 as less was watched.
func (o *observation) linksGuessed() float64 {
	return indicator(o.isSampled()) * max(1-2*o.watched(), 0)
}

// unseenCustomers grows with the leaker's unknown sources and with its known customers. A peer that falls back
// on a carrier shows many of its customers for the first time.
func (o *observation) unseenCustomers() float64 {
	unknown := o.trait(verify.UnknownIn) * float64(len(o.event.From))
	return indicator(o.isSampled()) * scale(unknown-1, 20) * scale(float64(len(o.graph.Customers(o.Leaker))), 50)
}

// lastWord is the share of its routes that did not end, if they may be how things have long been. That is
// ever less likely of an AS that has left its cone, as its sources go into the thousands.
func (o *observation) lastWord() float64 {
	const thousand = 1000
	sources := indicator(o.LeftCone) * float64(len(o.event.From))
	return indicator(o.watched() < 1) * (1 - o.lifeCycle(detect.IntervalStopped)) * thousand / (thousand + sources)
}

// watched grows from 0 to 1 with how much is known of the event's surroundings.
func (o *observation) watched() float64 {
	if o.Coverage.Dumped {
		return 1
	}
	return scale(float64(o.around().Watched)/(10*minute), baseline.Routine/(10*minute))
}

// scale maps a count from 0 to a most, on a logarithmic scale, to the range from 0 to 1.
func scale(count, most float64) float64 {
	return math.Log1p(min(max(count, 0), most)) / math.Log1p(most)
}

func indicator(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
