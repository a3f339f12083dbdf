package infer

import (
	"cmp"
	"slices"
)

// findClique picks the ASes at the top: large ones, most of them seen to be
// neighbours, of which none carries routes between two others. It grows a set from
// each of the largest in turn, and keeps the one with most weight.
func (t *topology) findClique() {
	var candidates []*node
	for i := range t.nodes {
		if n := &t.nodes[i]; n.received > 1 {
			candidates = append(candidates, n)
		}
	}
	slices.SortFunc(candidates, func(a, b *node) int { return cmp.Or(b.received-a.received, cmp.Compare(a.asn, b.asn)) })
	candidates = candidates[:min(len(candidates), cliqueCandidates)]
	c := t.cliqueEvidence(candidates)

	var chosen []int
	most := 0
	for seed := range len(candidates) / 2 {
		members, weight := []int{seed}, candidates[seed].received
		for pass := range 2 { // one that had too few neighbours at first may have enough later
			for i, n := range candidates {
				if !slices.Contains(members, i) && c.admits(members, i, pass) {
					members, weight = append(members, i), weight+n.received
				}
			}
		}
		if weight > most && len(members) > 1 {
			chosen, most = members, weight
		}
	}
	for _, i := range chosen {
		candidates[i].clique = true
	}
}

type cliqueEvidence struct {
	adjacent [cliqueCandidates][cliqueCandidates]bool
	carries  [cliqueCandidates][cliqueCandidates][cliqueCandidates]bool // the first, between the others
}

func (t *topology) cliqueEvidence(candidates []*node) *cliqueEvidence {
	c := &cliqueEvidence{}
	place := make([]int8, len(t.nodes)) // from 1
	for i, n := range candidates {
		place[t.sides[n.sides[0]].node] = int8(i + 1)
	}
	of := func(s int32) int8 { return place[t.sides[s].node] - 1 }
	for _, u := range t.turns {
		via, from := of(u.in), of(u.in^1)
		if via < 0 || from < 0 {
			continue
		}
		c.adjacent[via][from], c.adjacent[from][via] = true, true
		// IPv6 is left out: there the largest networks have long swapped transit.
		if u.out >= 0 && of(u.out^1) >= 0 && u.grade[0] > Fleeting {
			to := of(u.out ^ 1)
			c.carries[via][from][to], c.carries[via][to][from] = true, true
		}
	}
	return c
}

// admits allows a newcomer one stray triplet in a large set, since leaks and
// paid peering reach the top as well.
func (c *cliqueEvidence) admits(members []int, newcomer, pass int) bool {
	neighbours, valleys := 0, 0
	for i, a := range members {
		if c.adjacent[a][newcomer] {
			neighbours++
		}
		for _, b := range members[:i] {
			if c.carries[a][b][newcomer] || c.carries[b][a][newcomer] || c.carries[newcomer][a][b] {
				valleys++
			}
		}
	}
	return 2*neighbours >= len(members) && valleys <= pass*len(members)/8
}
