package detect

import (
	"errors"

	"leakscan/internal/raw"
	"leakscan/internal/scan/spool"
	"leakscan/internal/scratch"
)

// A Shard holds the rows, suspects and intervals of some prefixes of a range. A range of a
// long archive has many, so that the suspects of each fit into memory.
type Shard struct {
	Range          int
	Rows, Suspects scratch.Tape
	Prefixes       scratch.Tape // those of its range, by their numbers from 1, if a baseline is being made
	Intervals      scratch.Tape // an extent for each group of leakers
}

// Parts is the number of equal runs of shards in which the big tables are written.
const Parts = 64

// The open shards of a range share so much memory for their suspects, and each writes at
// least so much at a time.
const heldBytes, leastWrite = 4 << 20, 64 << 10

type openShard struct {
	rows     scratch.Queue[byte]
	suspects scratch.Queue[Suspect]
	outages  scratch.Queue[Outage]
}

func openShards(store *scratch.Store, count int) []openShard {
	shards := make([]openShard, count)
	limit := max(heldBytes/count, leastWrite)
	for i := range shards {
		shards[i] = openShard{
			scratch.Queue[byte]{Store: store, Limit: leastWrite},
			scratch.Queue[Suspect]{Store: store, Limit: limit},
			scratch.Queue[Outage]{Store: store, Limit: leastWrite},
		}
	}
	return shards
}

func (r *Detector) shard(prefix spool.Prefix) *openShard {
	hash := prefix.High * 0xC2B2AE3D27D4EB4F >> 32
	return &r.shards[hash*uint64(len(r.shards))>>32]
}

// closeShards joins the suspects of each shard into intervals, and stores it.
func (r *Detector) closeShards(part int) ([]Shard, error) {
	closed := make([]Shard, len(r.shards))
	var prefixes scratch.Tape
	if r.Saving {
		prefixes = scratch.Save(r.store, r.numbered)
	}
	for i := range r.shards {
		open := &r.shards[i]
		shard := &closed[i]
		suspects, errSuspects := open.suspects.Drain(&r.suspects)
		outages, errOutages := open.outages.Drain(&r.outages)
		if err := errors.Join(errSuspects, errOutages); err != nil {
			return nil, err
		}
		shard.Range = part
		shard.Prefixes = prefixes
		shard.Rows = open.rows.Finish()
		intervals := r.merger.Merge(suspects, outages, len(r.numbers)+1)
		for _, group := range ByLeaker(intervals, suspects, r.Groups) {
			r.store.Extend(&shard.Intervals, raw.Bytes(group))
		}
		shard.Suspects = scratch.Save(r.store, suspects)
	}
	return closed, r.store.Err()
}
