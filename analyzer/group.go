package analyzer

import (
	"context"
	"errors"
	"time"

	"leakscan/internal/flat"
	"leakscan/internal/incident"
	"leakscan/internal/review"
	"leakscan/relations"
)

// A grouping is the episodes of all leakers.
type grouping struct {
	Episodes []incident.Episode
	Assigned []flat.Tape // by docket, the episode of each of its spells
}

// group cuts the spells of all dockets into episodes, one group of leakers at a time.
func (s *Study) group(ctx context.Context, _ int) error {
	catalog, errCatalog := s.catalog()
	inferred, errInferred := s.inferred()
	judged, errJudged := s.judged()
	if err := errors.Join(errCatalog, errInferred, errJudged); err != nil {
		return err
	}
	periods := inferred.periods()
	graph := func(at uint32) *relations.Graph { return GraphAt(periods, time.Unix(int64(at), 0)) }
	return s.groupings.makeOne(ctx, func(store *flat.Store) (*grouping, error) {
		out := &grouping{Assigned: make([]flat.Tape, len(judged.Dockets))}
		for leakers := range judged.Dockets[0].Spells.Extents {
			spells, err := s.spellsOf(ctx, judged.Dockets, leakers)
			if err != nil {
				return nil, err
			}
			var assigned []int32
			out.Episodes, assigned = incident.Cut(out.Episodes, spells, graph, s.blind(catalog))
			for i, docket := range judged.Dockets {
				count := flat.Count[incident.Spell](docket.Spells.Part(leakers))
				store.Extend(&out.Assigned[i], flat.Bytes(assigned[:count]))
				assigned = assigned[count:]
			}
		}
		return out, nil
	})
}

// spellsOf loads the spells of one group of leakers, docket by docket.
func (s *Study) spellsOf(ctx context.Context, dockets []review.Docket, leakers int) (_ []incident.Spell, err error) {
	count := 0
	for _, docket := range dockets {
		count += flat.Count[incident.Spell](docket.Spells.Part(leakers))
	}
	spells := make([]incident.Spell, 0, count)
	for _, docket := range dockets {
		if spells, err = flat.Load(s.dir, docket.Spells.Part(leakers), spells); err != nil {
			return nil, err
		}
	}
	return spells, ctx.Err()
}

// A hearing is a docket's claims, with the episode of each of its spells.
type hearing struct {
	claims   []incident.Claim
	assigned []int32
}

func (h *hearing) load(s *Study, docket int) error {
	judged, errJudged := s.judged()
	grouped, errGrouped := s.grouped()
	err := errors.Join(errJudged, errGrouped)
	if err == nil {
		h.claims, err = flat.Load(s.dir, judged.Dockets[docket].Claims, h.claims[:0])
	}
	if err == nil {
		h.assigned, err = flat.Load(s.dir, grouped.Assigned[docket], h.assigned[:0])
	}
	return err
}
