package judge

import "leakscan/internal/ingress"

func ingressSignal(asn uint32, learned ingress.Learned) Signal {
	direction := Up
	switch learned {
	case ingress.FromPeer:
		direction = Sideways
	case ingress.FromProvider:
		direction = Down
	}
	return Signal{SignalIngress, asn, uint32(direction)}
}

// IngressTag is the direction in which, by its own communities, an AS received
// the route. Tags that disagree on whether it was a customer's say nothing.
func IngressTag(signals []Signal, asn uint32) (tag Direction) {
	for _, s := range signals {
		if s.Kind != SignalIngress || s.ASN != asn {
			continue
		}
		direction := Direction(s.Value)
		if tag != Uncharted && tag.Marks() != direction.Marks() {
			return Uncharted
		}
		tag = direction
	}
	return tag
}

// community marks the hop into each AS that tagged the route as a peer's or a
// provider's.
func (j *Judge) community() {
	m := j.newMarking(Community)
	var previous Signal
	for _, s := range j.route.Signals {
		if s.Kind != SignalIngress || previous.Kind == SignalIngress && previous.ASN == s.ASN {
			continue
		}
		previous = s
		entry := j.sentBy(s.ASN) - 1
		tag := IngressTag(j.route.Signals, s.ASN)
		if entry >= 0 && tag.Marks() {
			j.hops[entry].tagged = tag
			m.mark(entry, s.ASN)
		} else {
			m.unmarked(s.ASN, entry >= -1)
		}
	}
	m.conclude()
}
