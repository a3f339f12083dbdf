package parallel

import (
	"slices"
	"testing"
)

func TestEachTakesEveryNumberOnce(t *testing.T) {
	for jobs := range 4 {
		for _, count := range []int{0, 1, 15, 16, 17, 1000} {
			calls := make([]int, count)
			Each(jobs, count, 16, func(i int) { calls[i]++ })
			if !slices.Equal(calls, slices.Repeat([]int{1}, count)) {
				t.Errorf("%d jobs made the calls %v", jobs, calls)
			}
		}
	}
}
