package analyzer

import (
	"context"
	"errors"
	"iter"
	"maps"
	"slices"

	"leakscan/internal/filter"
	"leakscan/internal/flat"
	"leakscan/internal/history"
	"leakscan/internal/incident"
	"leakscan/internal/judge"
	"leakscan/internal/review"
	"leakscan/internal/spool"
)

// routesPerDocket bounds the memory for claims, however long the archive. Tests lower it.
var routesPerDocket int64 = 1 << 20

// A group of leakers has about as many spells as a docket has claims if it stands for this
// many times the routes. More than mostGroups would make the lists of extents too long.
const docketsPerGroup, mostGroups = 16, 64

// A judgement is what one worker left of its ranges, or all workers of all.
type judgement struct {
	Adoption review.Adoption
	Dockets  []review.Docket // by range
}

// judge replays a task's ranges for their rows, claims and spells.
func (s *Study) judge(ctx context.Context, task int) error {
	settings, err := s.reviewSettings()
	if err != nil {
		return err
	}
	tapes := map[int]flat.Tape{}
	if err := s.gatherings.each(func(g *gathering) { maps.Copy(tapes, g.Tenures) }); err != nil {
		return err
	}
	return s.judgements.make(ctx, task, s.share(task, byRange, spool.Ranges), func(ctx context.Context, ranges iter.Seq[int], store *flat.Store) ([]*judgement, error) {
		table := history.NewTable(settings.Catalog, s.dir)
		defer table.Close()
		reviewer := review.New(settings, table, store)
		out := &judgement{Adoption: reviewer.Adoption}
		var tenures []incident.Tenure
		for part := range ranges {
			var err error
			if tenures, err = flat.Load(s.dir, tapes[part], tenures[:0]); err != nil {
				return nil, err
			}
			dockets, err := reviewer.Review(ctx, part, tenures)
			if err != nil {
				return nil, err
			}
			out.Dockets = append(out.Dockets, dockets...)
			s.progress("judge", 1, spool.Ranges)
		}
		return []*judgement{out}, nil
	})
}

func (s *Study) loadJudgement() (*judgement, error) {
	all := &judgement{Adoption: review.Adoption{}}
	err := s.judgements.each(func(more *judgement) {
		all.Adoption.Merge(more.Adoption)
		all.Dockets = append(all.Dockets, more.Dockets...)
	})
	slices.SortStableFunc(all.Dockets, func(a, b review.Docket) int { return a.Range - b.Range })
	return all, err
}

func (s *Study) reviewSettings() (*review.Settings, error) {
	catalog, errCatalog := s.catalog()
	inferred, errInferred := s.inferred()
	exports, errRPKI := s.rpki()
	locks, errLocks := s.peerlock()
	if err := errors.Join(errCatalog, errInferred, errRPKI, errLocks); err != nil {
		return nil, err
	}
	o := &s.options
	settings := &review.Settings{
		Catalog: catalog, Graphs: inferred.graphs, Periods: turnsOf(inferred.Months), RPKI: exports, Peerlock: locks,
		TrustROV: o.TrustSignalledROV, Filter: filter.Filter(o.Filter), AllRoutes: o.AllRoutes, Thresholds: o.thresholds(),
		Dockets: 1 + int(catalog.Spooled/spool.Ranges/routesPerDocket),
		Groups:  min(1+int(catalog.Spooled/routesPerDocket/docketsPerGroup), mostGroups),
	}
	for i := range catalog.Sessions {
		session := &catalog.Sessions[i].Session
		role, _ := o.roleOf(session)
		settings.Sessions = append(settings.Sessions, judge.Session{PeerASN: session.Peer.ASN, RecorderASN: session.RecorderASN, Role: role})
	}
	return settings, nil
}
