// Package detect finds the suspect routes of a range. The replayed RIB, the relationships and
// the baseline come in; rows, suspect routes and leak intervals go out, in shards.
package detect

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"leakscan/internal/input/filter"
	"leakscan/internal/input/rpki"
	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/rib"
	"leakscan/internal/scan/spool"
	"leakscan/internal/scan/verify"
	"leakscan/internal/scratch"
	"leakscan/relations"
)

// Settings are what all ranges are judged by.
type Settings struct {
	Catalog       *spool.Catalog
	Sessions      []verify.Session   // as the catalog numbers them; each path has its own role
	Graphs        []*relations.Graph // for each period
	Periods       []int64            // when each period after the first begins
	FullFeeds     [][2]bool          // by session and family
	Past          *baseline.File     // the baseline to go on from, if any
	Saving        bool               // a new baseline is being made
	RPKI          *rpki.Set
	Peerlock      map[uint32][]uint32
	TrustROV      bool // the validation-state community counts on eBGP too
	Filter        filter.Filter
	AllRoutes     bool
	StandingAfter uint32
	Shards        int // of each range
	Groups        int // of leakers
}

// A Detector takes ranges one after another, for one goroutine.
type Detector struct {
	*Settings
	Table    *rib.Table
	Adoption Adoption // over the ranges so far

	judge    verify.Judge
	route    verify.Route
	period   int
	paths    []pathState
	entries  []entryState
	prefixes []prefixState
	pools    pools
	pending  []rib.EntryID                      // arrived in the current moment, and await settle
	revised  map[rib.EntryID][]verify.Violation // of routes that were judged again
	exports  *rpki.Set                          // those in force
	hasROAs  bool
	strips   strips

	suspectOrigins map[spool.Prefix][]suspectOrigin
	fullFeeds      [2]map[uint32]bool // by family, the ASes that give the current collector one
	tables         baseline.Range
	recent         recent
	numbers        map[spool.Prefix]uint32 // of prefixes, across collectors
	numbered       []spool.Prefix
	store          *scratch.Store
	shards         []openShard
	latest         [16]suspicion // a ring, of which recorded is the next place
	recorded       uint8
	merger         Merger

	other    verify.Route
	hops     []uint32
	current  []Suspect
	row      Row
	suspects []Suspect
	outages  []Outage
}

type prefixState struct {
	number     uint32
	clean      uint32 // live routes that are neither leaks nor ROV-invalid
	marked     uint32 // live routes with OTC or Down-Only
	changed    uint32 // when a route without a violation last came or was withdrawn, but for dumps and ends of leaks
	rovOrigin  uint32
	rov        rpki.State // for rovOrigin
	down       bool
	suspected  bool
	unfinished bool // the baseline has live routes of it in an unfinished event
}

// New returns a detector that leaves its shards in a store.
func New(settings *Settings, table *rib.Table, store *scratch.Store) *Detector {
	return &Detector{
		Settings: settings,
		Table:    table,
		Adoption: Adoption{},
		hasROAs:  settings.RPKI.HasROAs(),
		numbers:  map[spool.Prefix]uint32{},
		store:    store,
		shards:   openShards(store, settings.Shards),
		merger:   Merger{Catalog: settings.Catalog, StandingAfter: settings.StandingAfter},
	}
}

// Detect judges a range, given the origin intervals that its survey found.
func (r *Detector) Detect(ctx context.Context, part int, origins []baseline.OriginInterval) ([]Shard, error) {
	clear(r.latest[:])
	clear(r.numbers)
	r.numbered = r.numbered[:0]
	r.suspectOrigins = originJudge{r.graphAt, r.StandingAfter}.suspects(origins)
	if err := errors.Join(r.Past.ReadRange(part, &r.tables), r.addRecent(part)); err != nil {
		return nil, err
	}
	for i := range r.Catalog.Collectors {
		collector := &r.Catalog.Collectors[i]
		snapshot, err := r.tables.Snapshot(collector.Name)
		if err != nil {
			return nil, err
		}
		r.begin(collector)
		if err := r.Table.Replay(ctx, i, part, snapshot, r); err != nil {
			return nil, err
		}
		r.Table.End()
	}
	return r.closeShards(part)
}

func (r *Detector) begin(collector *spool.Collector) {
	r.period = 0
	r.judge.Graph = r.Graphs[0]
	r.exports = r.RPKI.At(r.Catalog.First)
	r.judge.ASPAs = r.exports.ASPAs()
	r.strips.reset()
	r.judge.Peerlock = r.Peerlock
	r.entries = append(r.entries[:0], entryState{})
	r.prefixes = append(r.prefixes[:0], prefixState{})
	r.pending = r.pending[:0]
	r.revised = map[rib.EntryID][]verify.Violation{}
	r.pools.reset(r.Table)
	for family := range r.fullFeeds {
		r.fullFeeds[family] = map[uint32]bool{}
		for session := collector.FirstSession; session < collector.FirstSession+collector.Sessions; session++ {
			if r.FullFeeds[session][family] {
				r.fullFeeds[family][r.Catalog.Sessions[session].Peer.ASN] = true
			}
		}
	}
}

// periodAt is the period of a time in microseconds.
func (s *Settings) periodAt(time int64) int {
	period, _ := slices.BinarySearch(s.Periods, time+1)
	return period
}

func (s *Settings) graphAt(seconds uint32) *relations.Graph {
	return s.Graphs[s.periodAt(time.Unix(int64(seconds), 0).UnixMicro())]
}

// Sight is part of rib.Watcher.
func (*Detector) Sight(spool.Sighting) {}

// Advance is part of rib.Watcher.
func (r *Detector) Advance(time int64) {
	r.settle()
	r.addPrefixes() // so that those of a baseline that are down are known
	changed := r.advanceExports(time)
	if period := r.periodAt(time); period > r.period {
		r.period = period
		r.judge.Graph = r.Graphs[period]
		changed = true
	}
	if changed {
		r.judgeAllAgain()
	}
}

// advanceExports puts the RPKI exports of a time in force, and reports whether that changes the ASPAs. Live routes
// keep the origin validation of their arrival.
func (r *Detector) advanceExports(time int64) (changed bool) {
	exports := r.RPKI.At(max(time, r.Catalog.First))
	if exports == r.exports {
		return false
	}
	for i := range r.prefixes {
		r.prefixes[i].rov = 0
	}
	changed = !maps.EqualFunc(exports.ASPAs(), r.exports.ASPAs(), slices.Equal)
	r.exports = exports
	r.judge.ASPAs = exports.ASPAs()
	return changed
}

// addPrefixes begins the state of the prefixes that are new in the table.
func (r *Detector) addPrefixes() {
	for next := len(r.prefixes); next < len(r.Table.Prefixes); next++ {
		prefix := &r.Table.Prefixes[next]
		r.prefixes = append(r.prefixes, prefixState{
			down:       prefix.Down,
			suspected:  len(r.suspectOrigins[prefix.Prefix]) > 0,
			unfinished: len(r.recent[prefix.Prefix]) > 0,
		})
	}
}

// number names a prefix of the table in suspects and outages.
func (r *Detector) number(id rib.PrefixID) uint32 {
	state := &r.prefixes[id]
	if state.number == 0 {
		state.number = r.numberOf(r.Table.Prefixes[id].Prefix)
	}
	return state.number
}

func (r *Detector) numberOf(prefix spool.Prefix) uint32 {
	if r.numbers[prefix] == 0 {
		r.numbered = append(r.numbered, prefix)
		r.numbers[prefix] = uint32(len(r.numbered))
	}
	return r.numbers[prefix]
}

// noteOutage logs that a prefix has gone down, or come back.
func (r *Detector) noteOutage(id rib.PrefixID, time int64) {
	prefix := &r.Table.Prefixes[id]
	r.prefixes[id].down = prefix.Down
	r.shard(prefix.Prefix).outages.Add(Outage{Prefix: r.number(id), Time: baseline.Seconds(time)})
}
