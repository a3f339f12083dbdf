package radix

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestSortIsAStableSort(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		mask := rapid.Uint64().Draw(t, "mask")
		keys := rapid.SliceOfN(rapid.Uint64(), rapid.IntRange(0, 4*short).Draw(t, "least"), -1).Draw(t, "keys")
		var got []keyed
		for i, key := range keys {
			got = append(got, keyed{key & mask, i})
		}
		want := slices.Clone(got)
		slices.SortStableFunc(want, func(a, b keyed) int { return cmp.Compare(a.key, b.key) })
		if Sort(got, func(k *keyed) uint64 { return k.key }); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
