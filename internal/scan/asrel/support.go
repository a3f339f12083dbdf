package asrel

import "leakscan/internal/parallel"

// support is what the turns say of one side's hypothesis, given the beliefs in their other links.
type support struct {
	up                       strength // the neighbour's routes went on to a non-customer
	down                     strength // the neighbour was sent the routes of a non-customer
	fromAbove                int32    // the lasting turns that sent it routes of providers or of the clique
	taggedFor, taggedAgainst float32
}

// isBriefOnly reports whether passing turns speak for the hypothesis, and no lasting one does.
func (s *support) isBriefOnly() bool {
	return max(s.up.briefly, s.down.briefly) > unit/4 && max(s.up.most, s.down.most) <= unit/2
}

// A strength sums turns in units of 1/unit, so that their order cannot matter.
type strength struct {
	most, briefly uint16 // of lasting turns, and of brief ones
	sum, stable   uint32 // of lasting turns, and of the stable among them
}

const unit = 1 << 8

// add takes in a turn, with the belief that its other link is not a customer's.
func (s *strength) add(b bearing, belief float32) {
	value := uint16(belief * belief * unit)
	switch b {
	case none:
		return
	case brief:
		s.briefly = max(s.briefly, value)
	case stable:
		s.stable += uint32(value)
	}
	if b >= lasting {
		s.most = max(s.most, value)
		s.sum += uint32(value)
	}
}

// A profile is what is believed of one AS as a whole. Its counts are expected numbers of links.
type profile struct {
	customers, providers, peers float32
	upward, downward            float32    // its links whose routes are seen to go up, and only down
	bestProviders               [2]float32 // the two highest beliefs that it is a customer
}

// weigh reads the turns in the light of the current beliefs.
func (m *Model) weigh() {
	clear(m.support)
	m.readTags()
	parallel.Each(m.Jobs, len(m.nodes), nodesAtOnce, func(i int) {
		for _, u := range m.nodes[i].turns {
			if u.out < 0 || !m.families.has(int(u.family)) {
				continue
			}
			m.support[u.in].up.add(u.onIn, 1-m.belief[u.out])
			m.support[u.out].down.add(u.onOut, 1-m.belief[u.in])
			if u.onOut >= lasting && (m.belief[u.in^1] >= decided || m.far(u.in).clique) {
				m.support[u.out].fromAbove++
			}
		}
		m.profiles[i] = m.profileOf(&m.nodes[i])
	})
}

func (m *Model) profileOf(n *node) (p profile) {
	for _, s := range n.sides {
		if !m.shapes[s].received && !m.shapes[s^1].received {
			continue
		}
		if m.shapes[s].received {
			up := float32(max(m.support[s].up.most, m.support[s].up.briefly)) / unit
			p.upward += up
			p.downward += 1 - up
		}
		buys := m.belief[s^1]
		p.customers += m.belief[s]
		p.providers += buys
		p.peers += m.peering(s)
		p.bestProviders[1] = max(p.bestProviders[1], min(p.bestProviders[0], buys))
		p.bestProviders[0] = max(p.bestProviders[0], buys)
	}
	return p
}

func (m *Model) peering(s int32) float32 { return m.beliefsAt(s).peering() }
