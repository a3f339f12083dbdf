package infer

import (
	"errors"
	"maps"
	"slices"

	"leakscan/internal/flat"
)

// Stored is evidence in a scratch file.
type Stored struct {
	Words, Count                       int
	Triplets, Arcs, Peers, Communities flat.Tape
}

// Save adds the evidence to a store.
func (e *Evidence) Save(store *flat.Store) Stored {
	return Stored{
		e.words, e.count, flat.Save(store, e.triplets), flat.Save(store, e.arcs), flat.Save(store, e.peers),
		flat.Save(store, slices.Collect(maps.Keys(e.communities))),
	}
}

// Load sums evidence from the same peers, whose stores are in dir.
func Load(dir string, stored []Stored) (*Evidence, error) {
	var sum, more Evidence
	var communities []Community
	for i, s := range stored {
		into := &more
		if i == 0 {
			into = &sum
		}
		var errs [4]error
		into.words, into.count = s.Words, s.Count
		into.triplets, errs[0] = flat.Load(dir, s.Triplets, into.triplets[:0])
		into.arcs, errs[1] = flat.Load(dir, s.Arcs, into.arcs[:0])
		into.peers, errs[2] = flat.Load(dir, s.Peers, into.peers[:0])
		communities, errs[3] = flat.Load(dir, s.Communities, communities[:0])
		if err := errors.Join(errs[:]...); err != nil {
			return nil, err
		}
		for _, c := range communities {
			sum.AddCommunity(c)
		}
		sum.merge(&more)
	}
	return &sum, nil
}
