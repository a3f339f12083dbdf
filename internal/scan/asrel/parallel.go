package asrel

import "leakscan/internal/parallel"

// A goroutine takes so many at a time. A few ASes have most of the turns.
const linksAtOnce, nodesAtOnce = 256, 16

// eachLink calls work in parallel with the first side of each link.
func (t *topology) eachLink(work func(s int32)) {
	parallel.Each(t.Jobs, len(t.sides)/2, linksAtOnce, func(link int) { work(int32(2 * link)) })
}

// eachNode calls work in parallel with each AS.
func (t *topology) eachNode(work func(n *node)) {
	parallel.Each(t.Jobs, len(t.nodes), nodesAtOnce, func(i int) { work(&t.nodes[i]) })
}
