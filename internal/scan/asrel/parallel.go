package asrel

import (
	"sync"
	"sync/atomic"
)

// inParallel calls work for each number below a count, in runs that are shared out among the jobs.
func (t *topology) inParallel(count int, work func(i int)) {
	const run = 16 // short, since a few ASes have most of the turns
	var taken atomic.Int64
	var group sync.WaitGroup
	for range max(t.Jobs, 1) {
		group.Go(func() {
			for first := int(taken.Add(run)) - run; first < count; first = int(taken.Add(run)) - run {
				for i := first; i < min(first+run, count); i++ {
					work(i)
				}
			}
		})
	}
	group.Wait()
}

// eachLink calls work in parallel with the first side of each link.
func (t *topology) eachLink(work func(s int32)) {
	t.inParallel(len(t.sides)/2, func(link int) { work(int32(2 * link)) })
}

// eachNode calls work in parallel with each AS.
func (t *topology) eachNode(work func(n *node)) {
	t.inParallel(len(t.nodes), func(i int) { work(&t.nodes[i]) })
}
