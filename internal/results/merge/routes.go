package merge

import (
	"hash/maphash"
	"iter"
	"net/netip"

	"leakscan/analyzer"
	"leakscan/internal/results"
)

func (m *merger) leaks(period int) iter.Seq2[*analyzer.Route, error] {
	return own(m.periods[period], &results.Leaks, func(r *analyzer.Route) string { return r.EventID })
}

// A stretch tells one row of routes from the others, wherever it ends.
type stretch struct {
	collector, path string
	peer            netip.Addr
	prefix          netip.Prefix
	asn, pathID     uint32
	firstSeen       int64
}

var stretchColumns = []string{"first_seen", "collector", "as_path", "peer_ip", "prefix", "peer_asn", "path_id"}

// routes yields the routes of a period, but for those that the next one has again: the routes that were
// held at the seam, and those of unfinished events.
func (m *merger) routes(period int) iter.Seq2[*analyzer.Route, error] {
	p := m.periods[period]
	seed := maphash.MakeSeed()
	hash := func(r *analyzer.Route) uint64 {
		return maphash.Comparable(seed,
			stretch{r.Collector, r.Path, r.PeerAddr, r.Prefix, r.PeerASN, r.PathID, r.FirstSeen.UnixMicro()})
	}
	carried := map[uint64]bool{}
	if period+1 < len(m.periods) {
		beforeSeam := func(r *analyzer.Route) bool { return !r.FirstSeen.After(p.End) }
		for r, err := range results.Routes.Only(stretchColumns...).LoadWhere(m.periods[period+1].Dir, 1, beforeSeam) {
			if err != nil {
				return func(yield func(*analyzer.Route, error) bool) { yield(nil, err) }
			}
			carried[hash(r)] = true
		}
	}
	return without(results.Routes.Load(p.Dir), func(r *analyzer.Route) bool {
		return (r.HeldAtEnd || p.superseded[r.EventID]) && carried[hash(r)]
	})
}
