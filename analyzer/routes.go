package analyzer

import (
	"cmp"
	"errors"
	"io"
	"iter"
	"sync"

	"leakscan/internal/incident"
	"leakscan/internal/judge"
	"leakscan/internal/review"
)

// Leaks yields one part of the routes of the events that reach the scan's least
// confidence. The Route is reused between steps. Parts may be read concurrently.
func (r *Result) Leaks(part int) iter.Seq2[*Route, error] {
	return r.routes(part, (*routeReader).leaks)
}

// Routes is like Leaks, but yields every route if the scan kept them all.
func (r *Result) Routes(part int) iter.Seq2[*Route, error] { return r.routes(part, (*routeReader).all) }

type routeReader struct {
	*Result
	rows    *review.RowReader
	rulings iter.Seq[incident.Ruling]
	route   Route
	text    []byte
	yield   func(*Route, error) bool
	stopped bool // by yield
}

var hearings = sync.Pool{New: func() any { return new(hearing) }}

func (r *Result) routes(part int, read func(*routeReader) error) iter.Seq2[*Route, error] {
	return func(yield func(*Route, error) bool) {
		h := hearings.Get().(*hearing)
		defer hearings.Put(h)
		reader, each := &routeReader{Result: r, rows: review.NewRowReader(32 << 10), yield: yield}, len(r.dockets)/r.Parts
		for docket := part * each; docket < (part+1)*each && !reader.stopped; docket++ {
			err := h.load(r.study, docket)
			if err == nil {
				reader.rulings = incident.Rulings(h.claims, h.assigned, r.episodes)
				err = reader.rows.Use(r.study.dir, r.dockets[docket], func() error { return read(reader) })
			}
			if err != nil {
				yield(nil, err)
				return
			}
		}
	}
}

func (r *routeReader) leaks() error {
	least := cmp.Or(r.study.options.MinConfidence, Medium)
	for ruling := range r.rulings {
		if ruling.Claim.Row == incident.NoRow || !r.eventOf[ruling.Episode].Confidence.AtLeast(least) {
			continue
		}
		row, _, err := r.rows.Read(ruling.Claim.Row)
		if err != nil || !r.emit(row, &ruling) {
			return err
		}
	}
	return nil
}

func (r *routeReader) all() error {
	if !r.AllRoutes {
		return nil
	}
	at := int64(0)
	next := func(ruling *incident.Ruling) (more bool, err error) {
		var row *review.Row
		row, at, err = r.rows.Read(at)
		return err == nil && r.emit(row, ruling), err
	}
	for ruling := range r.rulings {
		for at <= ruling.Claim.Row {
			own := &ruling
			if at < ruling.Claim.Row {
				own = nil
			}
			if more, err := next(own); !more {
				return err
			}
		}
	}
	for {
		if more, err := next(nil); errors.Is(err, io.EOF) {
			return nil
		} else if !more {
			return err
		}
	}
}

func (r *routeReader) emit(row *review.Row, ruling *incident.Ruling) bool {
	session, out := &r.catalog.Sessions[row.Session], &r.route
	word := func(check judge.Check) string { return row.Verdicts[check].Word(check) }
	r.text = row.Path.AppendText(r.text[:0])
	split := len(r.text)
	r.text = row.Previous.AppendText(r.text)
	paths := string(r.text)
	*out = Route{
		Collector: r.catalog.Collectors[session.Collector].Name, PeerAddr: session.Peer.Addr, PeerASN: session.Peer.ASN,
		Prefix: row.Prefix.Netip(), PathID: row.AddPath, Path: paths[:split], PreviousPath: paths[split:], Hops: row.Path.AppendHops(out.Hops[:0]),
		FirstSeen: moment(row.First), LastSeen: moment(row.Last), HeldAtEnd: row.HeldAtEnd,
		Valley: word(judge.Valley), OTC: word(judge.OTC), DownOnly: word(judge.DownOnly), RLP: word(judge.RLP),
		RLPAttribute: word(judge.RLPAttribute), Community: word(judge.Community), ASPA: word(judge.ASPA),
		RLPViolations: int(row.RLPViolations), ROV: row.ROV.String(), ROVSignalled: row.Signalled.String(),
	}
	out.Origin, _ = row.Path.Origin()
	if ruling != nil {
		event, shown := r.eventOf[ruling.Episode], ruling.Shown
		out.EventID, out.Confidence = event.ID, event.Confidence
		out.Leaker, out.From, out.To, out.Type = shown.Leaker, shown.From, shown.To, int(shown.Type)
		out.CleanAlternatives, out.Mitigation = int(row.Alternatives), row.Mitigation.String()
	}
	r.stopped = !r.yield(out, nil)
	return !r.stopped
}
