package detect

import (
	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/verify"
)

// A Suspect is a route that one AS may have leaked. Times are Unix microseconds.
type Suspect struct {
	First, Last int64
	Row         int64 // where the route's row is stored, or NoRow
	verify.Violation
	Prefix    uint32 // a number within the range
	Session   uint32
	Victim    uint32 // the origin; for type 5, the usual origin
	Reported  uint32 // the start, in seconds, of the unfinished event that an earlier scan gave it to
	Interval  int32  // an index into the intervals of its shard, or NoInterval
	LifeCycle LifeCycle
	Origin    OriginTraits // of types 5 and 6
	Weight    uint16       // its share of its interval, whose routes weigh IntervalWeight in all
	Rivals    uint8        // how many of the suspects that follow are the same route
	IPv6      bool
}

const (
	// NoRow is the Row of a route that the filters leave out.
	NoRow = -1
	// NoInterval is the Interval of a route that can be in no event.
	NoInterval = -1
	// IntervalWeight is what the routes of an interval weigh together.
	IntervalWeight = 1 << 10
)

// A LifeCycle is how a route, or a leak interval, began and ended. Baseline files store it, so
// new flags go last, and those that are no longer set leave a blank.
type LifeCycle uint32

// Of a route.
const (
	InDump    LifeCycle = 1 << iota // it was in the first table dump
	Watched                         // what its peer held before is known
	Displaced                       // it replaced a route without this fault
	Stopped                         // it was withdrawn, or replaced by a route without this fault
	_
	Continued // it was replaced by a route with the same fault
	HeldAtEnd
	Cleared // an earlier scan suspected it, and this one does not

	// A Past suspect is no route. It stands for a leak interval of an earlier scan, which is
	// Finished if that scan's word on it was the last, and Stood if it was standing.
	Past
	Finished
	Stood

	// Unsettled says that ordinary routes of its prefix had just changed when it arrived, as after a failure.
	Unsettled
)

// Of an interval, and so of each of its routes.
const (
	IntervalWatched   LifeCycle = 1 << (16 + iota)
	IntervalDisplaced           // a route that had settled
	IntervalStopped
	_
	IntervalOpen
	IntervalBrief
	IntervalHunting   // it was brief, and the prefix was going down or coming up
	IntervalRecurring // the prefix took this way several times in its surroundings
	IntervalFamiliar  // the leaker passes the same route to another neighbour all the time

	ofRoute = IntervalWatched - 1
)

// When is c if the condition holds, and nothing otherwise.
func (c LifeCycle) When(condition bool) LifeCycle {
	if condition {
		return c
	}
	return 0
}

// Has reports whether any of the flags is set.
func (c LifeCycle) Has(flags LifeCycle) bool { return c&flags != 0 }

// A Class is a kind of leak whose routes can share an event.
type Class uint8

// The classes.
const (
	Turn          Class = iota // types 1 to 4
	Reorigination              // type 5
	Internal                   // type 6
	Classes                    // their number
)

// ClassOf is the class of an RFC 7908 type.
func ClassOf(leakType uint8) Class { return Class(max(leakType, 4) - 4) }

func (s *Suspect) span() baseline.Span {
	return baseline.Span{Start: baseline.Seconds(s.First), End: baseline.Seconds(s.Last)}
}
