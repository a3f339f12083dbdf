package review

import (
	"errors"

	"leakscan/internal/flat"
	"leakscan/internal/history"
	"leakscan/internal/incident"
)

// A Docket holds the rows, claims and spells of some prefixes of a range. A range of a
// long archive has many, so that the claims of each fit into memory.
type Docket struct {
	Range        int
	Rows, Claims flat.Tape
	Spells       flat.Tape // an extent for each group of leakers
}

// Parts is the number of equal runs of dockets in which the big tables are written.
const Parts = 64

// The open dockets of a range share so much memory for their claims, and each writes at
// least so much at a time.
const heldBytes, leastWrite = 4 << 20, 64 << 10

type openDocket struct {
	rows    flat.Queue[byte]
	claims  flat.Queue[incident.Claim]
	outages flat.Queue[incident.Outage]
}

func openDockets(store *flat.Store, count int) []openDocket {
	dockets, limit := make([]openDocket, count), max(heldBytes/count, leastWrite)
	for i := range dockets {
		dockets[i] = openDocket{
			flat.Queue[byte]{Store: store, Limit: leastWrite},
			flat.Queue[incident.Claim]{Store: store, Limit: limit},
			flat.Queue[incident.Outage]{Store: store, Limit: leastWrite},
		}
	}
	return dockets
}

func (r *Reviewer) docket(id history.PrefixID) *openDocket {
	hash := r.Table.Prefixes[id].High * 0xC2B2AE3D27D4EB4F >> 32
	return &r.dockets[hash*uint64(len(r.dockets))>>32]
}

// closeDockets joins the claims of each docket into spells, and stores it.
func (r *Reviewer) closeDockets(part int) ([]Docket, error) {
	closed := make([]Docket, len(r.dockets))
	for i := range r.dockets {
		open, docket := &r.dockets[i], &closed[i]
		claims, errClaims := open.claims.Drain(&r.claims)
		outages, errOutages := open.outages.Drain(&r.outages)
		if err := errors.Join(errClaims, errOutages); err != nil {
			return nil, err
		}
		docket.Range, docket.Rows = part, open.rows.Finish()
		spells := r.spinner.Spin(claims, outages, len(r.numbers)+1)
		for _, group := range incident.ByLeaker(spells, claims, r.Groups) {
			r.store.Extend(&docket.Spells, flat.Bytes(group))
		}
		docket.Claims = flat.Save(r.store, claims)
	}
	return closed, r.store.Err()
}
