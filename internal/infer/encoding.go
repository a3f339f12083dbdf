package infer

import (
	"bytes"
	"encoding/gob"
	"maps"
	"slices"

	"leakscan/internal/flat"
)

// storedEvidence has the long lists as they lie in memory, which gob would take apart
// field by field.
type storedEvidence struct {
	Words, Count                       int
	Triplets, Arcs, Peers, Communities []byte
}

// GobEncode lets evidence pass between tasks.
func (e *Evidence) GobEncode() ([]byte, error) {
	var out bytes.Buffer
	err := gob.NewEncoder(&out).Encode(storedEvidence{
		e.words, e.count, flat.Bytes(e.triplets), flat.Bytes(e.arcs), flat.Bytes(e.peers), flat.Bytes(slices.Collect(maps.Keys(e.communities))),
	})
	return out.Bytes(), err
}

// GobDecode is the inverse of GobEncode.
func (e *Evidence) GobDecode(data []byte) error {
	var s storedEvidence
	err := gob.NewDecoder(bytes.NewReader(data)).Decode(&s)
	*e = Evidence{words: s.Words, count: s.Count, triplets: flat.From[triplet](s.Triplets), arcs: flat.From[arc](s.Arcs), peers: flat.From[uint64](s.Peers)}
	for _, c := range flat.From[Community](s.Communities) {
		e.AddCommunity(c)
	}
	return err
}
