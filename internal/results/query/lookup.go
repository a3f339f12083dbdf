package query

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"leakscan/analyzer"
	"leakscan/internal/input/notation"
	"leakscan/internal/results"
)

// Lookup finds the event that a person means by an id, by the start of one, or by the ASN of a leaker,
// which stands for its highest event. With it come all events of that leaker, and they have all their
// columns. Without it come the events that could be meant.
func (s Study) Lookup(text string) (meant *Event, others []*Event, _ error) {
	spelled, rest, _ := strings.Cut(strings.TrimSpace(text), "-")
	asn, notAnASN := notation.ParseASN(spelled)
	if notAnASN != nil {
		return nil, nil, nil
	}
	answer, err := s.Find(&Filter{Leakers: []uint32{asn}})
	if err == nil && len(answer.Events) == 0 && rest == "" {
		answer, err = s.Find(&Filter{ASNs: []uint32{asn}})
	}
	if err != nil {
		return nil, nil, err
	}
	id := strings.ToLower(fmt.Sprintf("AS%d-%s", asn, rest))
	var fitting []*Event
	for _, e := range answer.Events {
		if strings.ToLower(e.ID) == id {
			fitting = []*Event{e}
			break
		}
		if strings.HasPrefix(strings.ToLower(e.ID), id) {
			fitting = append(fitting, e)
		}
	}
	switch {
	case len(fitting) == 0:
		return nil, answer.Events, nil
	case len(fitting) > 1 && rest != "":
		return nil, fitting, nil
	}
	return fitting[0], answer.Events, LoadColumns(answer.Events)
}

// A Holder is an event that has routes over some path.
type Holder struct {
	*Event
	Rows  int64           // in leaks; 0 if only its example tells
	Route *analyzer.Route // the first of them that has exactly those hops, if any
}

// Holders finds the events that hold a path, for a prefix if that is valid. Part of a path will do, if it
// has the leak in it: the leaker with its neighbours.
func (s Study) Holders(hops []uint32, prefix netip.Prefix) ([]*Holder, error) {
	answer, err := s.Find(&Filter{Leakers: hops})
	if err != nil {
		return nil, err
	}
	if err := LoadColumns(answer.Events); err != nil {
		return nil, err
	}
	holders := make([]*Holder, len(answer.Events))
	of := map[*Event]*Holder{}
	for i, e := range answer.Events {
		holders[i] = &Holder{Event: e}
		of[e] = holders[i]
	}
	fits := func(e *Event, path []uint32, routed netip.Prefix) bool {
		return (!prefix.IsValid() || prefix == routed) && holdsLeak(path, hops, e.Leaker)
	}
	err = ByScan(answer.Events, func(scan *results.Scan, events []*Event) error {
		rows := results.Leaks.LoadByText(scan.Dir, idsOf(events).Has)
		return attach(events, rows, func(r *analyzer.Route) string { return r.EventID },
			func(e *Event, r *analyzer.Route) {
				if fits(e, r.Hops, r.Prefix) {
					of[e].add(r, hops)
				}
			})
	})
	return slices.DeleteFunc(holders, func(h *Holder) bool {
		return h.Rows == 0 && !fits(h.Event, h.ExampleASPath.AppendHops(nil), h.ExamplePrefix)
	}), err
}

func (h *Holder) add(r *analyzer.Route, hops []uint32) {
	h.Rows++
	if h.Route == nil && slices.Equal(r.Hops, hops) {
		h.Route = new(*r)
	}
}

// holdsLeak reports whether part is a run of a path's hops that has the leaker and its neighbours on the path.
func holdsLeak(path, part []uint32, leaker uint32) bool {
	at := slices.Index(path, leaker)
	first := at - slices.Index(part, leaker)
	end := first + len(part)
	return at >= 0 && first >= 0 && end <= len(path) && slices.Equal(path[first:end], part) &&
		first <= max(at-1, 0) && end >= min(at+2, len(path))
}
