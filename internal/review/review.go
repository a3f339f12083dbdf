// Package review is the second replay of a range. It judges each path once,
// follows each route from its arrival to its end, and leaves rows and claims.
package review

import (
	"context"

	"leakscan/internal/filter"
	"leakscan/internal/flat"
	"leakscan/internal/history"
	"leakscan/internal/incident"
	"leakscan/internal/judge"
	"leakscan/internal/rpki"
	"leakscan/internal/spool"
	"leakscan/relations"
)

const second = 1_000_000

// Settings are what all ranges are reviewed by.
type Settings struct {
	Catalog    *spool.Catalog
	Sessions   []judge.Session    // as the catalog numbers them
	Graphs     []*relations.Graph // for each period
	Periods    []int64            // when each period after the first begins
	RPKI       *rpki.Set
	Peerlock   map[uint32][]uint32
	TrustROV   bool // the validation-state community counts on eBGP too
	Filter     filter.Filter
	AllRoutes  bool
	Thresholds incident.Thresholds
	Dockets    int // of each range
	Groups     int // of leakers
}

// A Reviewer reviews ranges one after another, for one goroutine.
type Reviewer struct {
	*Settings
	Table    *history.Table
	Adoption Adoption // over the ranges so far

	judge    judge.Judge
	route    judge.Route
	period   int
	paths    []pathState
	slots    []slotState
	prefixes []prefixState
	pools    pools
	pending  []history.SlotID                  // arrived in the current moment, and await settle
	revised  map[history.SlotID][]judge.Breach // of routes that were judged again

	suspects map[spool.Prefix][]incident.Suspect
	numbers  map[spool.Prefix]uint32 // of prefixes, across collectors
	store    *flat.Store
	dockets  []openDocket
	latest   [16]incident.Claim // a ring, of which claimed is the next place
	claimed  uint8
	spinner  incident.Spinner

	other    judge.Route
	hops     []uint32
	breaches []judge.Breach
	head     RowHead
	claims   []incident.Claim
	outages  []incident.Outage
}

type prefixState struct {
	number    uint32
	clean     uint32 // live routes that are neither leaks nor ROV-invalid
	peak      uint32 // of live routes since the last outage
	rovOrigin uint32
	rov       rpki.State // for rovOrigin
	down      bool
	suspected bool
	reported  bool // the filters keep it
}

// New returns a reviewer that leaves its dockets in a store.
func New(settings *Settings, table *history.Table, store *flat.Store) *Reviewer {
	return &Reviewer{
		Settings: settings, Table: table, Adoption: Adoption{}, numbers: map[spool.Prefix]uint32{},
		store: store, dockets: openDockets(store, settings.Dockets), spinner: incident.Spinner{Thresholds: settings.Thresholds},
	}
}

// Review judges a range.
func (r *Reviewer) Review(ctx context.Context, part int, tenures []incident.Tenure) ([]Docket, error) {
	clear(r.latest[:])
	r.suspects = incident.Suspects(tenures, r.Graphs[len(r.Graphs)/2], r.Thresholds)
	clear(r.numbers)
	for collector := range r.Catalog.Collectors {
		r.period, r.judge.Graph, r.judge.ASPAs, r.judge.Peerlock = 0, r.Graphs[0], r.RPKI.ASPAs(), r.Peerlock
		r.slots, r.prefixes, r.pending = append(r.slots[:0], slotState{}), append(r.prefixes[:0], prefixState{}), r.pending[:0]
		r.revised = map[history.SlotID][]judge.Breach{}
		r.pools.reset(r.Table)
		if err := r.Table.Replay(ctx, collector, part, r); err != nil {
			return nil, err
		}
	}
	return r.closeDockets(part)
}

// Sight is part of history.Watcher.
func (*Reviewer) Sight(spool.Sighting) {}

// Advance is part of history.Watcher.
func (r *Reviewer) Advance(time int64) {
	r.settle()
	period := r.period
	for period < len(r.Periods) && time >= r.Periods[period] {
		period++
	}
	if period != r.period {
		r.period, r.judge.Graph = period, r.Graphs[period]
		r.judgeAllAgain()
	}
}

// prefix is the state of a prefix, which begins with its first route.
func (r *Reviewer) prefix(id history.PrefixID) *prefixState {
	for next := len(r.prefixes); next <= int(id); next++ {
		prefix := r.Table.Prefixes[next].Prefix
		_, suspected := r.suspects[prefix]
		r.prefixes = append(r.prefixes, prefixState{suspected: suspected, reported: r.Filter.KeepsPrefix(prefix.Netip())})
	}
	return &r.prefixes[id]
}

// number names a prefix in claims and outages.
func (r *Reviewer) number(id history.PrefixID) uint32 {
	state := &r.prefixes[id]
	if state.number == 0 {
		prefix := r.Table.Prefixes[id].Prefix
		if state.number = r.numbers[prefix]; state.number == 0 {
			state.number = uint32(len(r.numbers) + 1)
			r.numbers[prefix] = state.number
		}
	}
	return state.number
}

// noteReach logs an outage when the live routes of a prefix fall to a quarter of
// their peak, and again when they come back.
func (r *Reviewer) noteReach(id history.PrefixID, live uint32, time int64, rising bool) {
	state := &r.prefixes[id]
	if rising && state.down || !rising && !state.down && 4*live <= state.peak {
		state.down, state.peak = !rising, live
		r.docket(id).outages.Add(incident.Outage{Prefix: r.number(id), Time: uint32(time / second)})
	}
	state.peak = max(state.peak, live)
}
