// Package incident turns suspect routes into events.
//
// A Claim accuses one AS over one route. The claims against an AS for one prefix
// join into spells, which hindsight tells from standing states. Spells that begin
// together make an Episode. A route that several episodes claim goes to the
// weightiest, a Tally counts what each was given, and the tally is scored.
//
// Claims, spells and tallies are made for some prefixes at a time, and episodes for
// some leakers at a time.
package incident

import "leakscan/internal/judge"

const second = 1_000_000

// A Claim says that one AS may have leaked one route. Times are Unix microseconds.
type Claim struct {
	First, Last int64
	Row         int64 // where the route's row is stored, or NoRow
	judge.Breach
	Prefix  uint32 // a number within the range
	Session uint32
	Victim  uint32 // the origin; for type 5, the usual origin
	Spell   int32  // an index into the spells of its Spin, or noSpell
	Weight  uint16 // its share of its spell, which weighs spellWeight in all
	Course  Course
	Rivals  uint16 // how many of the claims that follow are over the same route
}

const (
	// NoRow is the Row of a route that the filters leave out.
	NoRow = -1

	noSpell     = -1
	spellWeight = 1 << 10
)

// A Course is how a route, or a spell, began and ended.
type Course uint16

// Of the route itself.
const (
	Baseline  Course = 1 << iota // it was in the first table dump
	Dumped                       // a table dump had listed its peer's routes
	Watched                      // what its peer held before is known
	Displaced                    // it replaced a route that this claim would not fit
	Stopped                      // it was withdrawn, or replaced by such a route
	Continued                    // it was replaced by a route that this claim fits
	HeldAtEnd

	// Of its spell.
	spellWatched
	spellDisplaced // a route that had settled
	spellStopped
	spellOpen
	spellBrief
	spellHunting   // it was brief, and the prefix was going down or coming up
	spellRecurring // it is one of several in a day
	spellFamiliar  // the leaker passes the same route to another neighbour all the time
)

// When is c if the condition holds, and nothing otherwise.
func (c Course) When(condition bool) Course {
	if condition {
		return c
	}
	return 0
}

// A Class is a kind of leak whose routes can share an event.
type Class uint8

// The classes.
const (
	Turn          Class = iota // types 1 to 4
	Reorigination              // type 5
	Internal                   // type 6
)

func classOf(leakType uint8) Class { return Class(max(leakType, 4) - 4) }

func seconds(microseconds int64) uint32 { return uint32(microseconds / second) }
