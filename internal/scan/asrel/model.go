package asrel

import (
	"slices"

	"leakscan/internal/scan/baseline"
	"leakscan/relations"
)

// Rounds is how often the model is applied. Each round reads the beliefs of the one before.
const Rounds = 4

// A Model is the state of inference on one view.
type Model struct {
	*view
	networks []*Network       // of the rounds so far
	links    []relations.Link // with the labels that need no model
	belief   []float32        // for each side, that its AS is the provider
	sized    []float32        // the same after the first round
	support  []support
	profiles []profile
}

// NewModel is the model of an archive before its first round.
func NewModel(e *baseline.Evidence, o Options) *Model {
	t := newTopology(e, o)
	links := t.givenLinks()
	belief := make([]float32, len(t.sides))
	for i, link := range links {
		belief[2*i] = link.AProvides
		belief[2*i+1] = link.BProvides
		if link.Kind == relations.Sibling { // anything may pass between siblings
			belief[2*i] = 1
			belief[2*i+1] = 1
		}
	}
	return t.newModel(bothFamilies, links, belief)
}

func (t *topology) newModel(families familySet, links []relations.Link, belief []float32) *Model {
	return &Model{
		view: t.newView(families), links: links, belief: belief,
		support: make([]support, len(t.sides)), profiles: make([]profile, len(t.nodes)),
	}
}

// beliefs are that the AS of a side is the provider, and that its neighbour is. The rest is peering.
type beliefs [2]float32

func beliefsOf(odds, backOdds float64) beliefs {
	total := 1 + odds + backOdds
	return beliefs{float32(odds / total), float32(backOdds / total)}
}

func (m *Model) beliefsAt(s int32) beliefs { return beliefs{m.belief[s], m.belief[s^1]} }

func (b beliefs) peering() float32 { return max(1-b[0]-b[1], 0) }

// odds are those of transit either way against peering.
func (b beliefs) odds() [2]float64 {
	peering := float64(max(b.peering(), 1e-6))
	return [2]float64{float64(b[0]) / peering, float64(b[1]) / peering}
}

func (b beliefs) likeliest() (relations.Kind, float32) {
	switch {
	case b[0] >= max(b[1], b.peering()):
		return relations.Provider, b[0]
	case b[1] >= b.peering():
		return relations.Customer, b[1]
	default:
		return relations.Peer, b.peering()
	}
}

// describe fills in the features of both hypotheses of a side's link, as a round sees them.
func (m *Model) describe(hypotheses *[2]Vector, s int32, round int) {
	for end := range int32(2) {
		f := &hypotheses[end]
		m.describeSizes(f, s^end)
		if round > 0 {
			m.describePaths(f, s^end)
			m.describeOtherLinks(f, s^end)
		}
	}
}

// judge applies a round's network to one link. Between two members of the clique the network has no
// say, or one stray valley could unseat a peering that all others rest on.
func (m *Model) judge(s int32, round int) beliefs {
	own := m.own(s)
	far := m.far(s)
	if own.clique && far.clique {
		return beliefsOf(cliqueOdds, cliqueOdds)
	}
	var hypotheses [2]Vector
	var odds [2]float64
	m.describe(&hypotheses, s, round)
	network := m.networks[round]
	for end := range odds {
		hidden := network.Hidden(&hypotheses[end])
		odds[end] = network.Odds(&hidden)
	}
	return beliefsOf(odds[0], odds[1])
}

// bySize is the beliefs in a link if its own paths are left out.
func (m *Model) bySize(s int32) beliefs {
	if m.links[s/2].Kind != relations.Unknown { // the first round skipped it
		return m.judge(s, 0)
	}
	return beliefs{m.sized[s], m.sized[s^1]}
}

// Examples calls visit with both hypotheses of each link that the next round's network has a say on,
// for fitting it. Sure is the belief so far in the link's likeliest kind, or 0 before the first round.
func (m *Model) Examples(visit func(a, b uint32, sure float32, hypotheses *[2]Vector)) {
	var hypotheses [2]Vector
	for s := int32(0); int(s) < len(m.sides); s += 2 {
		own := m.own(s)
		far := m.far(s)
		if (!own.clique || !far.clique) && !m.isSudden(s) && !own.server && !far.server {
			m.describe(&hypotheses, s, len(m.networks))
			_, sure := m.beliefsAt(s).likeliest()
			visit(own.asn, far.asn, sure*flag(len(m.networks) > 0), &hypotheses)
		}
	}
}

// Apply runs the next round on the links without a label. One that paths have settled is left as it is.
func (m *Model) Apply(network *Network) {
	round := len(m.networks)
	m.networks = append(m.networks, network)
	m.revise(round, func(s int32) bool {
		_, sure := m.beliefsAt(s).likeliest()
		isOpen := round == 0 || !m.isSudden(s) && (round == 1 || sure < settled)
		return isOpen && m.links[s/2].Kind == relations.Unknown
	})
	if round == 0 {
		m.sized = m.belief
	}
	m.weigh()
}

// revise judges some links anew, all from the same beliefs.
func (m *Model) revise(round int, isDue func(s int32) bool) {
	next := slices.Clone(m.belief)
	m.eachLink(func(s int32) {
		if isDue(s) {
			b := m.judge(s, round)
			copy(next[s:], b[:])
		}
	})
	m.belief = next
}
