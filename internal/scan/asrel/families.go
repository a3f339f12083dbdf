package asrel

import (
	"slices"

	"leakscan/relations"
)

// splitFamilies gives a link a label for each family, where each alone clearly says something else.
func (m *Model) splitFamilies(links []relations.Link) {
	due := make([]bool, len(links))
	for i, link := range links {
		s := int32(2 * i)
		inBoth := m.gradeIn(s, ipv4).Lasting() && m.gradeIn(s, ipv6).Lasting()
		due[i] = inBoth && link.Source == relations.Inferred && link.Lasting
	}
	if !slices.Contains(due, true) {
		return
	}
	alone := [2]*Model{m.inFamily(ipv4, due), m.inFamily(ipv6, due)}
	for i := range links {
		if !due[i] {
			continue
		}
		link := &links[i]
		s := int32(2 * i)
		b := alone[ipv4].withFullTable(alone[ipv4].beliefsAt(s), s)
		kind4, sure4 := b.likeliest()
		kind6, sure6 := alone[ipv6].withFullTable(alone[ipv6].beliefsAt(s), s).likeliest()
		if kind4 != kind6 && min(sure4, sure6) >= distinct {
			believe(link, b)
			link.Kind = kind4
			link.KindIPv6 = kind6
		}
	}
}

// inFamily takes the last two rounds again for some links, on the turns of one family.
func (m *Model) inFamily(family int, due []bool) *Model {
	alone := m.newModel(1<<family, m.links, m.belief)
	alone.networks = m.networks
	for round := Rounds - 2; round < Rounds; round++ {
		alone.weigh()
		alone.revise(round, func(s int32) bool { return due[s/2] })
	}
	return alone
}
