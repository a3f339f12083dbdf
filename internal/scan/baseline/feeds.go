package baseline

import (
	"leakscan/internal/scan/rib"
	"leakscan/internal/scan/spool"
)

// Feeds measure how much each session carries of each family. They are summed over ranges,
// in any order.
type Feeds [][2]int64

// Merge adds the feeds of other ranges.
func (f Feeds) Merge(other Feeds) {
	for session, more := range other {
		f[session][0] += more[0]
		f[session][1] += more[1]
	}
}

// Full says, by session and family, whether it carries at least a quarter as much as the best
// session of its collector.
func (f Feeds) Full(catalog *spool.Catalog) [][2]bool {
	full := make([][2]bool, len(f))
	for family := range 2 {
		best := make([]int64, len(catalog.Collectors))
		for session, size := range f {
			collector := catalog.Sessions[session].Collector
			best[collector] = max(best[collector], size[family])
		}
		for session, size := range f {
			full[session][family] = size[family] > 0 && 4*size[family] >= best[catalog.Sessions[session].Collector]
		}
	}
	return full
}

// add weighs each prefix of a table by the square of the number of peers that announced it, so
// that one noisy peer does not set the standard.
func (f Feeds) add(table *rib.Table) {
	for i := range table.Entries {
		entry := &table.Entries[i]
		if prefix := &table.Prefixes[entry.Prefix]; entry.Since != 0 && !prefix.Foreign {
			f[entry.Session][prefix.Family()] += int64(prefix.Announced) * int64(prefix.Announced)
		}
	}
}
