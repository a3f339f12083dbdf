package infer

import (
	"slices"

	"leakscan/relations"
)

// stated gives a link a label that one of its ASes vouches for.
func stated(link relations.Link, kind relations.Kind, source relations.Source) relations.Link {
	const doubt = (1 - attested) / 2
	link.Kind, link.Guess, link.Source, link.Probability, link.AProvides, link.BProvides = kind, kind, source, attested, doubt, doubt
	switch kind {
	case relations.Provider:
		link.AProvides = attested
	case relations.Customer:
		link.BProvides = attested
	}
	return link
}

// attestedLink labels a link from ASPAs, or else from ingress communities.
func (t *topology) attestedLink(link relations.Link, s int32) relations.Link {
	aListed, bListed := slices.Contains(t.ASPAs[link.B], link.A), slices.Contains(t.ASPAs[link.A], link.B)
	switch {
	case aListed && bListed:
		return stated(link, relations.Sibling, relations.ASPA) // they give each other transit
	case aListed:
		return stated(link, relations.Provider, relations.ASPA)
	case bListed:
		return stated(link, relations.Customer, relations.ASPA)
	}
	a, b := t.hints(s), t.hints(s^1)
	votes := [...]int64{
		relations.Provider: a[FromCustomer] + b[FromProvider],
		relations.Customer: a[FromProvider] + b[FromCustomer],
		relations.Peer:     a[FromPeer] + b[FromPeer],
	}
	for kind, routes := range votes {
		if routes > 0 && float64(routes) >= tagMajority*float64(votes[1]+votes[2]+votes[3]) {
			return stated(link, relations.Kind(kind), relations.Community)
		}
	}
	return link
}

func (t *topology) hints(s int32) (routes [NotFromCustomer + 1]int64) {
	if arc := t.sides[s].arc; arc != nil {
		return arc.Hints
	}
	return routes
}

// ruleOut weighs in the signals that say who is no provider: an ASPA that lacks
// an AS, and OTC or its kin on most routes that an AS received.
func (t *topology) ruleOut(link *relations.Link, s int32) {
	claims := [2]*float32{&link.AProvides, &link.BProvides}
	for end, claim := range claims {
		own := s ^ int32(end)
		source := relations.ASPA
		if _, published := t.ASPAs[t.far(own).asn]; !published {
			source = relations.OTC
			if arc := t.sides[own].arc; arc == nil || 2*arc.Hints[NotFromCustomer] <= arc.Routes {
				continue
			}
		}
		total := 1 - *claim*(1-ruledOut)
		if *claim, *claims[1-end] = *claim*ruledOut/total, *claims[1-end]/total; *claim < 0.5 {
			link.Source = source
		}
	}
}
