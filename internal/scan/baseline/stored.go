package baseline

import (
	"errors"
	"slices"

	"leakscan/internal/raw"
	"leakscan/internal/scratch"
)

// Stored is evidence in a scratch file.
type Stored struct {
	Words, Count                       int
	Triplets, Arcs, Peers, Communities scratch.Tape
}

// Save adds the evidence to a store.
func (e *Evidence) Save(store *scratch.Store) Stored {
	return Stored{
		e.Words, e.Count, saveInParts(store, e.Triplets, 1), saveInParts(store, e.Arcs, 1),
		saveInParts(store, e.peers, e.Words), scratch.Save(store, e.sightings(0)),
	}
}

// partSize is how many triplets or arcs are loaded at a time.
const partSize = 1 << 13

// saveInParts stores a list of which each triplet or arc has so many values.
func saveInParts[T any](store *scratch.Store, values []T, each int) (tape scratch.Tape) {
	for part := range slices.Chunk(values, each*partSize) {
		store.Extend(&tape, raw.Bytes(part))
	}
	return tape
}

// LoadEvidence sums evidence from the same peers, whose stores are in dir.
func LoadEvidence(dir string, stored []Stored) (*Evidence, error) {
	first := stored[0]
	sum := &Evidence{Words: first.Words, Count: first.Count}
	var errs [3]error
	sum.Triplets, errs[0] = scratch.Load(dir, first.Triplets, sum.Triplets)
	sum.Arcs, errs[1] = scratch.Load(dir, first.Arcs, sum.Arcs)
	sum.peers, errs[2] = scratch.Load(dir, first.Peers, sum.peers)
	err := errors.Join(errs[:]...)
	for i := 0; i < len(stored) && err == nil; i++ {
		err = sum.addCommunities(dir, stored[i])
		if i > 0 && err == nil {
			err = sum.addStored(dir, stored[i])
		}
	}
	clear(sum.arcIndex[:]) // It is large, and can be made again.
	return sum, err
}

func (e *Evidence) addCommunities(dir string, s Stored) error {
	communities, err := scratch.Load[sighting](dir, s.Communities, nil)
	for _, c := range communities {
		e.AddCommunity(c.Community, c.last)
	}
	return err
}

// addStored adds triplets and arcs, a part at a time.
func (e *Evidence) addStored(dir string, s Stored) error {
	part := Evidence{Words: s.Words}
	for i := range max(len(s.Triplets.Extents), len(s.Arcs.Extents)) {
		var errs [3]error
		part.Triplets, errs[0] = loadPart(dir, s.Triplets, i, part.Triplets)
		part.Arcs, errs[1] = loadPart(dir, s.Arcs, i, part.Arcs)
		part.peers, errs[2] = loadPart(dir, s.Peers, i, part.peers)
		if err := errors.Join(errs[:]...); err != nil {
			return err
		}
		e.merge(&part)
	}
	return nil
}

// loadPart is empty past the end of a tape.
func loadPart[T any](dir string, tape scratch.Tape, i int, room []T) ([]T, error) {
	if i >= len(tape.Extents) {
		return room[:0], nil
	}
	return scratch.Load(dir, tape.Part(i), room[:0])
}
