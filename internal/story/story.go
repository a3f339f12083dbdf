// Package story puts an event into words, for the terminal and the report alike.
package story

import (
	"fmt"

	"leakscan/analyzer"
	"leakscan/internal/evidence"
	"leakscan/internal/judge"
	"leakscan/internal/notation"
	"leakscan/relations"
)

// Types names and defines the types of RFC 7908, from 1.
var Types = [...]struct{ Name, Meaning string }{
	1: {"Provider to provider", "It learned the routes from a provider and sent them to a provider."},
	2: {"Peer to peer", "It learned the routes from a peer and sent them to a peer."},
	3: {"Provider to peer", "It learned the routes from a provider and sent them to a peer."},
	4: {"Peer to provider", "It learned the routes from a peer and sent them to a provider."},
	5: {"Re-origination", "It originated prefixes of others. An archive shows neither intent nor traffic, so this is a candidate."},
	6: {"More-specifics", "It let internal or more-specific prefixes out for a while. An archive does not show intent, so this is a candidate."},
}

// A Step is one hop between two ASes of a path.
type Step struct {
	Sender    uint32
	Receiver  uint32
	Direction string // up, sideways, down, level or unknown
	Basis     string // the relationship and its source, in words
	Leaking   bool
}

// Steps describes the hops of a path from its origin on, but for the last, which
// leads into the recorder.
func Steps(hops []judge.Hop, leaker uint32) (steps []Step) {
	for _, hop := range hops[:max(len(hops)-1, 0)] {
		steps = append(steps, Step{hop.Sender, hop.Receiver, hop.Direction.String(), basis(hop), hop.Sender == leaker})
	}
	return steps
}

func basis(hop judge.Hop) string {
	switch {
	case hop.Direction == judge.Uncharted && hop.Sudden:
		return "no known relationship; the link appeared in a sudden crowd"
	case hop.Direction == judge.Uncharted:
		return fmt.Sprintf("no known relationship (%.0f%% to a provider, %.0f%% to a customer)", 100*hop.Up, 100*hop.Down)
	case hop.Source == relations.RouteServer:
		return "through a route server"
	}
	receiver := [...]string{judge.Up: "to its provider", judge.Sideways: "to a peer", judge.Down: "to a customer", judge.Level: "to a sibling"}[hop.Direction]
	text := fmt.Sprintf("%s (source: %s", receiver, hop.Source)
	switch {
	case hop.Contradicted:
		text += ", contradicted by lasting paths"
	case hop.Source == relations.Inferred:
		text += fmt.Sprintf(", %.0f%%", 100*max(hop.Up, hop.Down, 1-hop.Up-hop.Down))
	}
	return text + ")"
}

// ExampleSteps describes an event's example path, or the one that it replaced.
func ExampleSteps(e *analyzer.Event, path string, graph *relations.Graph) []Step {
	wire, err := notation.ParsePath(path)
	if err != nil {
		return nil
	}
	j := judge.Judge{Graph: graph}
	j.Judge(&judge.Route{Path: wire, IPv6: e.ExamplePrefix.Addr().Is6()})
	return Steps(j.Hops(), e.Leaker)
}

// Reasons is an event's evidence in words: for it, and against.
func Reasons(e *analyzer.Event) (reasons, doubts []string) {
	for _, tag := range e.Evidence {
		if sentence, doubt := evidence.Describe(tag); doubt {
			doubts = append(doubts, sentence)
		} else {
			reasons = append(reasons, sentence)
		}
	}
	return reasons, doubts
}
