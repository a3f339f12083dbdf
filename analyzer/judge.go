package analyzer

import (
	"context"
	"errors"
	"io"
	"sync"

	"leakscan/internal/filter"
	"leakscan/internal/flat"
	"leakscan/internal/history"
	"leakscan/internal/incident"
	"leakscan/internal/judge"
	"leakscan/internal/review"
	"leakscan/internal/spool"
)

// judge replays a task's ranges for their rows, claims and spells.
func (s *Study) judge(ctx context.Context, task int) error {
	settings, err := s.reviewSettings()
	if err != nil {
		return err
	}
	adoption := review.Adoption{}
	var mutex sync.Mutex
	err = inParallel(ctx, s.options.jobs(), s.rangesOf(task, byRange), func(ctx context.Context, ranges func(func(int) bool)) error {
		reviewer := &review.Reviewer{Settings: settings, Table: history.NewTable(settings.Catalog, s.dir), Adoption: review.Adoption{}}
		defer reviewer.Table.Close()
		var tenures []incident.Tenure
		for part := range ranges {
			var err error
			if tenures, err = flat.Load(s.file("tenures", part), tenures[:0]); err != nil {
				return err
			}
			err = flat.Create(s.file("rows", part), func(rows io.Writer) error {
				claims, spells, err := reviewer.Review(ctx, part, tenures, rows)
				if err != nil {
					return err
				}
				return errors.Join(flat.Save(s.file("claims", part), claims), flat.Save(s.file("spells", part), spells))
			})
			if err != nil {
				return err
			}
			s.progress("judge", 1, spool.Ranges)
		}
		mutex.Lock()
		defer mutex.Unlock()
		adoption.Merge(reviewer.Adoption)
		return nil
	})
	if err != nil {
		return err
	}
	return s.adoption.put(task, adoption)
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
	}
	for i := range catalog.Sessions {
		session := &catalog.Sessions[i].Session
		role, _ := o.roleOf(session)
		settings.Sessions = append(settings.Sessions, judge.Session{PeerASN: session.Peer.ASN, RecorderASN: session.RecorderASN, Role: role})
	}
	return settings, nil
}
