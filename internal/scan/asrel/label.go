package asrel

import (
	"slices"

	"leakscan/internal/scan/baseline"
	"leakscan/relations"
)

// Graph turns the beliefs into links, once all rounds have been applied.
func (m *Model) Graph() *relations.Graph {
	links := slices.Clone(m.links)
	m.eachLink(func(s int32) {
		switch link := &links[s/2]; link.Source {
		case relations.File:
			m.question(link, s)
		case relations.Nowhere:
			m.decide(link, s)
		}
	})
	m.splitFamilies(links)
	breakCycles(links)
	return m.graph(links)
}

func believe(link *relations.Link, b beliefs) {
	link.AProvides = b[0]
	link.BProvides = b[1]
	link.Guess, link.Probability = b.likeliest()
}

// decide gives a link its beliefs, and a label if they are firm and no leak could have made them so.
func (m *Model) decide(link *relations.Link, s int32) {
	b := m.beliefsAt(s)
	mayLabel := !m.own(s).reserved && !m.far(s).reserved
	switch {
	case m.isBarelyWatched(s): // even the sizes may come from the one leak
		b = m.bySize(s).atMost(barelyBelieved)
		mayLabel = false
	case m.isSudden(s) || m.grade(s) == baseline.New:
		b = m.bySize(s)
		mayLabel = false
	case m.grade(s) == baseline.Transient || m.grade(s) == baseline.LastSeen && m.isUncharted(s):
		b = m.within(b, s)
		guess, _ := b.likeliest()
		mayLabel = mayLabel && (guess == relations.Peer || m.bySize(s)[oneIf(guess == relations.Customer)] >= agreeing)
	case m.grade(s) == baseline.LastSeen: // it may be a leak that has not ended
		b = m.withFullTable(m.within(b, s), s)
	default:
		b = m.withFullTable(b, s)
	}
	b, link.Source = m.ruleOut(m.withCliqueCustomer(b, s), s)
	believe(link, b)
	// A peering that only the limits made, against the paths, would accuse an AS.
	byPaths, _ := m.beliefsAt(s).likeliest()
	overruled := link.Guess == relations.Peer && byPaths != relations.Peer && link.Source == relations.Inferred
	if mayLabel && !overruled && link.Probability >= decided {
		link.Kind = link.Guess
	}
}

// withFullTable believes in transit where an AS lastingly gives a far smaller neighbour the routes of
// several networks above it. The fitted networks do not learn that: their labels call many such links
// peerings, since they have one label for both families and none for partial transit.
func (m *Model) withFullTable(b beliefs, s int32) beliefs {
	for end := range int32(2) {
		own := m.own(s ^ end)
		far := m.far(s ^ end)
		dwarfs := !far.clique && own.received > tableRatio*far.received
		if dwarfs && m.support[s^end].fromAbove >= tableTurns {
			b = b.atLeast(end, presumed)
		}
	}
	return b
}

// withCliqueCustomer believes that a small AS buys from a member of the clique, where a supplied file
// lacks their link and no stable path shows it. What files lack is mostly peerings, but not at the top.
func (m *Model) withCliqueCustomer(b beliefs, s int32) beliefs {
	if !m.hasFile || m.isSudden(s) || m.grade(s) == baseline.Stable {
		return b
	}
	for end := range int32(2) {
		own := m.own(s ^ end)
		far := m.far(s ^ end)
		if own.clique && !far.clique && own.received > cliqueRatio*far.received {
			b = b.atLeast(end, presumed)
		}
	}
	return b
}

// atLeast raises the belief that one end is the provider. The other two shrink in proportion.
func (b beliefs) atLeast(end int32, least float32) beliefs {
	if b[end] < least {
		b[1-end] *= (1 - least) / (1 - b[end])
		b[end] = least
	}
	return b
}

// isBarelyWatched reports whether the peers that saw a link have shown hardly anything else, and none
// for long. A link of the clique does not depend on that.
func (t *topology) isBarelyWatched(s int32) bool {
	atTop := t.own(s).clique || t.far(s).clique
	return t.sides[s].coverage < barelyWatched && t.grade(s) < baseline.Stable && !atTop
}

// atMost limits the belief in transit either way. What it loses goes to peering.
func (b beliefs) atMost(limit float32) beliefs { return beliefs{min(b[0], limit), min(b[1], limit)} }

// within limits what doubtful paths can add to the sizes. A leak makes its source look like a customer, so they
// may raise the odds of transit by a bounded factor, which is small if only passing turns speak for it. A provider's
// routes are leaked as well as a peer's, so such turns do not rule out transit the other way unless the sizes agree.
func (m *Model) within(b beliefs, s int32) beliefs {
	bySize := m.bySize(s)
	sized := bySize.odds()
	odds := b.odds()
	for end := range int32(2) {
		gain := float64(mostGain)
		if m.support[s^end].isBriefOnly() {
			gain = briefGain
		}
		odds[end] = min(odds[end], gain*sized[end])
	}
	end := int32(oneIf(odds[1] > odds[0]))
	if m.support[s^end].isBriefOnly() && m.grade(s) == baseline.Transient && bySize[end] < agreeing {
		odds[1-end] = max(odds[1-end], min(sized[1-end], nearly*odds[end]))
	}
	return beliefsOf(odds[0], odds[1])
}

// question moves the beliefs in a supplied label towards a hypothesis that it denies, as far as
// lasting paths bear the hypothesis out. The label itself stays.
func (m *Model) question(link *relations.Link, s int32) {
	if link.Kind == relations.Sibling {
		return
	}
	b := beliefs{link.AProvides, link.BProvides}
	for end, denied := range [2]bool{link.Kind != relations.Provider, link.Kind != relations.Customer} {
		if !denied {
			continue
		}
		if doubt := m.doubt(s ^ int32(end)); doubt > b[end] {
			b[end] = doubt
			b[1-end] *= 1 - doubt
			link.Probability = min(link.Probability, 1-doubt)
			link.Contradicted = link.Contradicted || doubt > lastSeenDoubt/2
		}
	}
	link.AProvides = b[0]
	link.BProvides = b[1]
}

// doubt is the belief that the AS of a side is the provider, although a file says otherwise.
func (m *Model) doubt(s int32) float32 {
	if m.isLasting(s) && m.taggedKind(s, bothFamilies) == relations.Provider {
		return stableDoubt
	}
	pro := &m.support[s]
	stable := float32(pro.up.stable+pro.down.stable) / unit
	all := float32(pro.up.sum+pro.down.sum) / unit
	doubt := max(stableDoubt*stable/(stable+1), lastSeenDoubt*all/(all+4))
	if doubt < slightDoubt {
		return 0
	}
	byPaths := m.judge(s, Rounds-1)
	return doubt * byPaths[0] * min(m.bySize(s)[0]/plausible, 1)
}
