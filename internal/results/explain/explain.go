// Package explain puts an event into words, for the terminal and the report alike. An event and the
// relationships of its time come in; sentences go out.
package explain

import (
	"fmt"
	"math"
	"time"

	"leakscan/analyzer"
	"leakscan/internal/scan/event"
)

// A Type is a type of leak in RFC 7908.
type Type struct{ Name, Meaning string }

// Types has the types, from 1.
var Types = [...]Type{
	1: {"Provider to provider", "It learned the routes from a provider and sent them to a provider."},
	2: {"Peer to peer", "It learned the routes from a peer and sent them to a peer."},
	3: {"Provider to peer", "It learned the routes from a provider and sent them to a peer."},
	4: {"Peer to provider", "It learned the routes from a peer and sent them to a provider."},
	5: {"Re-origination", "It originated prefixes of others. " +
		"An archive shows neither intent nor traffic, so this is a candidate."},
	6: {"More-specifics", "It let internal or more-specific prefixes out for a while. " +
		"An archive does not show intent, so this is a candidate."},
}

// TypeOf describes a type, also one that an edited table has made up.
func TypeOf(number int) Type {
	if number < 1 || number >= len(Types) {
		return Type{Name: "Unknown type"}
	}
	return Types[number]
}

// Reasons is an event's evidence in words: for it, and against.
func Reasons(e *analyzer.Event) (reasons, doubts []string) {
	for _, tag := range e.Evidence {
		if sentence, doubt := event.Describe(tag); doubt {
			doubts = append(doubts, sentence)
		} else {
			reasons = append(reasons, sentence)
		}
	}
	return reasons, doubts
}

// Score spells a score. It is rounded down, so that it never seems to reach a confidence that it misses.
func Score(score float64) string { return fmt.Sprintf("%.1f", math.Floor(score*10+1e-9)/10) }

// Percent spells a probability, and never as a certainty.
func Percent(probability float64) string {
	switch {
	case probability > 0.99:
		return ">99%"
	case probability < 0.01:
		return "<1%"
	}
	return fmt.Sprintf("%.0f%%", math.Round(100*probability)) // as the report rounds
}

// Lasted spells how long an event lasted, with a plus if its end was not seen.
func Lasted(e *analyzer.Event) string {
	switch {
	case e.Standing:
		return "standing"
	case !e.Ended:
		return duration(e.End.Sub(e.Start)) + "+"
	}
	return duration(e.End.Sub(e.Start))
}

func duration(d time.Duration) string {
	switch {
	case d < 2*time.Minute:
		return fmt.Sprintf("%.0f s", d.Seconds())
	case d < 2*time.Hour:
		return fmt.Sprintf("%.0f min", d.Minutes())
	case d < 48*time.Hour:
		return fmt.Sprintf("%.1f h", d.Hours())
	}
	return fmt.Sprintf("%.0f days", d.Hours()/24)
}

// sameOnset is how far apart the starts of events can be that one change of configuration set off.
const sameOnset = 5 * time.Minute

// BeganTogether reports whether two different events of one AS began at about the same time.
func BeganTogether(a, b *analyzer.Event) bool {
	return a.Leaker == b.Leaker && a.ID != b.ID && a.Start.Sub(b.Start).Abs() <= sameOnset
}
