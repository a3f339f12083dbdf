package asrel

import (
	"math"

	"leakscan/internal/radix"
)

// Many ASes tag routes with the kind of neighbour that they came from. Nobody needs
// to publish the meaning: a community that sits on the routes of an AS's sure
// customers and never on those of its sure peers tells which its other neighbours are.

// A tag is a community of one AS, with the sides that it was seen on.
type tag struct {
	node  int32
	sides []int32
}

func (t *topology) addTags(sideOf sideFinder) {
	type sighting struct {
		community uint64
		side      int32
	}
	sightings := make([]sighting, 0, len(t.evidence.Communities))
	for c := range t.evidence.Communities {
		if s, found := sideOf(c.Receiver, c.Sender); found && t.receives(s) {
			sightings = append(sightings, sighting{uint64(c.Receiver)<<32 | uint64(c.Value), s})
		}
	}
	radix.Sort(sightings, func(s *sighting) uint64 { return s.community })
	for i, s := range sightings {
		if i == 0 || s.community != sightings[i-1].community {
			t.tags = append(t.tags, tag{node: t.sides[s.side].node})
		}
		last := &t.tags[len(t.tags)-1]
		last.sides = append(last.sides, s.side)
		t.sides[s.side].tagged = true
	}
}

// sure counts the links that are surely a customer's, and surely not.
type sure struct{ customers, others float64 }

func (m *Model) anchor(s int32) sure {
	belief := m.belief[s]
	return sure{float64(flag(belief > anchored)), float64(flag(belief < 1-anchored))}
}

func (a sure) plus(b sure, sign float64) sure {
	return sure{a.customers + sign*b.customers, a.others + sign*b.others}
}

// readTags gives each side the strongest word of its communities for and against its
// being a customer's: the logarithm of how much more common the community is on the
// one kind of its AS's other links than on the other.
func (m *Model) readTags() {
	totals := make([]sure, len(m.nodes))
	for s := range int32(len(m.sides)) {
		if m.sides[s].tagged {
			totals[m.sides[s].node] = totals[m.sides[s].node].plus(m.anchor(s), 1)
		}
	}
	for _, tag := range m.tags {
		var with sure
		for _, s := range tag.sides {
			with = with.plus(m.anchor(s), 1)
		}
		for _, s := range tag.sides {
			rest := with.plus(m.anchor(s), -1)
			all := totals[tag.node].plus(m.anchor(s), -1)
			if rest == (sure{}) || all.customers == 0 || all.others == 0 {
				continue
			}
			// One imagined link, split as the AS's are, keeps a rare community modest.
			imagined := 1 / (all.customers + all.others)
			word := float32(math.Log((rest.customers/all.customers + imagined) / (rest.others/all.others + imagined)))
			sup := &m.support[s]
			sup.taggedFor = max(sup.taggedFor, min(word, loudestTag))
			sup.taggedAgainst = max(sup.taggedAgainst, min(-word, loudestTag))
		}
	}
}
