// Package parallel shares work that cannot fail among goroutines.
package parallel

import (
	"sync"
	"sync/atomic"
)

// Each calls work for each number below a count, on so many goroutines. Each takes a run of numbers at a time.
func Each(jobs, count, run int, work func(i int)) {
	var taken atomic.Int64
	var group sync.WaitGroup
	for range max(jobs, 1) {
		group.Go(func() {
			for end := int(taken.Add(int64(run))); end-run < count; end = int(taken.Add(int64(run))) {
				for i := end - run; i < min(end, count); i++ {
					work(i)
				}
			}
		})
	}
	group.Wait()
}
