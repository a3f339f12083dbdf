package review

import (
	"slices"

	"github.com/gaissmai/bart"

	"leakscan/internal/history"
	"leakscan/internal/judge"
)

// pools keeps the RLP and CRLP sets of the live routes of each prefix.
type pools struct {
	table    *history.Table
	byPrefix []prefixPool
	changed  []history.PrefixID
	covers   *bart.Table[history.PrefixID] // all prefixes, once a CRLP has been seen
	indexed  int
	scratch  judge.Pool
}

type prefixPool struct {
	nominations judge.Pool
	holders     []int32  // for each nomination, the routes that carry it
	changed     []uint32 // the ASes whose sets changed in the current moment
}

func (p *pools) reset(table *history.Table) { *p = pools{table: table, scratch: p.scratch} }

func (p *pools) used() bool { return len(p.byPrefix) > 0 }

func (p *pools) at(id history.PrefixID) *prefixPool {
	for int(id) >= len(p.byPrefix) {
		p.byPrefix = append(p.byPrefix, prefixPool{})
	}
	return &p.byPrefix[id]
}

// add pools the nominations of a route, and tells disputed of each AS whose set
// differs from one that is pooled already.
func (p *pools) add(id history.PrefixID, nominations judge.Pool, disputed func(by uint32)) {
	for i, n := range nominations {
		pool := p.at(id)
		if (i == 0 || nominations[i-1].By != n.By) && slices.ContainsFunc(pool.nominations, n.Disputes) {
			disputed(n.By)
		}
		if at := slices.Index(pool.nominations, n); at >= 0 {
			pool.holders[at]++
			continue
		}
		pool.nominations, pool.holders = append(pool.nominations, n), append(pool.holders, 1)
		p.touch(id, n)
	}
}

func (p *pools) remove(id history.PrefixID, nominations judge.Pool) {
	for _, n := range nominations {
		pool := p.at(id)
		at := slices.Index(pool.nominations, n)
		if pool.holders[at]--; pool.holders[at] == 0 {
			pool.nominations, pool.holders = slices.Delete(pool.nominations, at, at+1), slices.Delete(pool.holders, at, at+1)
			p.touch(id, n)
		}
	}
}

// touch notes a change for the prefixes that a nomination applies to.
func (p *pools) touch(id history.PrefixID, n judge.Nomination) {
	if !n.Covering {
		p.note(id, n.By)
		return
	}
	if p.covers == nil {
		p.covers, p.indexed = new(bart.Table[history.PrefixID]), 1
	}
	p.index()
	for _, inner := range p.covers.Subnets(p.table.Prefixes[id].Netip()) {
		if inner != id {
			p.note(inner, n.By)
		}
	}
}

func (p *pools) note(id history.PrefixID, by uint32) {
	pool := p.at(id)
	if len(pool.changed) == 0 {
		p.changed = append(p.changed, id)
	}
	if !slices.Contains(pool.changed, by) {
		pool.changed = append(pool.changed, by)
	}
}

func (p *pools) index() {
	for ; p.indexed < len(p.table.Prefixes); p.indexed++ {
		p.covers.Insert(p.table.Prefixes[p.indexed].Netip(), history.PrefixID(p.indexed))
	}
}

// of is the pool that applies to a prefix, valid until the next call.
func (p *pools) of(id history.PrefixID) judge.Pool {
	if !p.used() {
		return nil
	}
	if p.covers == nil {
		return p.at(id).nominations
	}
	p.index()
	p.scratch = p.scratch[:0]
	for prefix, outer := range p.covers.Supernets(p.table.Prefixes[id].Netip()) {
		for _, n := range p.at(outer).nominations {
			if n.Covering == (outer != id) {
				n.Bits = uint8(prefix.Bits())
				p.scratch = append(p.scratch, n)
			}
		}
	}
	return p.scratch
}

// applyPools judges the routes that arrived under their pools, and again those
// that pass an AS whose sets changed.
func (r *Reviewer) applyPools() {
	for _, prefix := range r.pools.changed {
		pool, changed := r.pools.of(prefix), r.pools.at(prefix).changed
		for id := r.Table.Prefixes[prefix].Slots; id != 0; id = r.Table.Slots[id].Next {
			path := r.Table.Slots[id].Path
			if path != 0 && !r.slots[id].pending && slices.ContainsFunc(changed, r.Table.Attributes(path).Path().Contains) {
				r.judgeAgain(id, pool)
			}
		}
		r.pools.at(prefix).changed = changed[:0]
	}
	r.pools.changed = r.pools.changed[:0]
	var pool judge.Pool
	var pooled history.PrefixID
	for _, id := range r.pending {
		if prefix := r.Table.Slots[id].Prefix; prefix != pooled {
			pool, pooled = r.pools.of(prefix), prefix
		}
		if len(pool) > 0 {
			r.judgeAgain(id, pool)
		}
	}
}
