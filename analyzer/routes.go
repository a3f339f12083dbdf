package analyzer

import (
	"cmp"
	"errors"
	"io"
	"iter"
	"slices"
	"sync"

	"leakscan/internal/scan/detect"
	"leakscan/internal/scan/event"
	"leakscan/internal/scan/verify"
)

// Leaks yields one part of the routes of the events that reach the scan's least
// confidence. The Route is reused between steps. Parts may be read concurrently.
func (r *Result) Leaks(part int) iter.Seq2[*Route, error] {
	return r.routes(part, r.hasLeaks, (*routeReader).leaks)
}

// Routes is like Leaks, but yields every route if the scan kept them all.
func (r *Result) Routes(part int) iter.Seq2[*Route, error] {
	return r.routes(part, func(*event.Shard) bool { return r.AllRoutes }, (*routeReader).all)
}

// listed reports whether the routes of a candidate are among the leaks.
func (r *Result) listed(candidate int32) bool {
	return candidate != event.NoCandidate && r.eventOf[candidate] != nil &&
		r.eventOf[candidate].Confidence.AtLeast(cmp.Or(r.study.options.MinConfidence, Medium))
}

func (r *Result) hasLeaks(shard *event.Shard) bool {
	return slices.ContainsFunc(shard.Assigned, r.listed)
}

type routeReader struct {
	*Result
	rows         *detect.RowReader
	attributions iter.Seq[event.Attribution]
	route        Route
	text         []byte
	yield        func(*Route, error) bool
	stopped      bool // by yield
}

var shardBuffers = sync.Pool{New: func() any { return new(event.Shard) }}

// routes reads the shards of a part that are wanted, which is asked before their suspects are loaded.
func (r *Result) routes(
	part int, wanted func(*event.Shard) bool, read func(*routeReader) error,
) iter.Seq2[*Route, error] {
	return func(yield func(*Route, error) bool) {
		loaded := shardBuffers.Get().(*event.Shard)
		defer shardBuffers.Put(loaded)
		reader := &routeReader{Result: r, rows: detect.NewRowReader(32 << 10), yield: yield}
		each := len(r.shards) / r.Parts
		for shard := part * each; shard < (part+1)*each && !reader.stopped; shard++ {
			err := r.study.loadAssigned(loaded, shard)
			if err == nil && !wanted(loaded) {
				continue
			}
			if err == nil {
				err = r.study.loadSuspects(loaded, shard)
			}
			if err == nil {
				reader.attributions = loaded.Attributions(r.candidates)
				err = reader.rows.Use(r.study.dir, r.shards[shard], func() error { return read(reader) })
			}
			if err != nil {
				yield(nil, err)
				return
			}
		}
	}
}

func (r *routeReader) leaks() error {
	for attribution := range r.attributions {
		if attribution.Suspect.Row == detect.NoRow || !r.listed(attribution.Candidate) {
			continue
		}
		row, _, err := r.rows.Read(attribution.Suspect.Row)
		if err != nil || !r.emit(row, &attribution) {
			return err
		}
	}
	return nil
}

func (r *routeReader) all() error {
	at := int64(0)
	next := func(attribution *event.Attribution) (more bool, err error) {
		var row *detect.Row
		row, at, err = r.rows.Read(at)
		return err == nil && r.emit(row, attribution), err
	}
	for attribution := range r.attributions {
		for at <= attribution.Suspect.Row {
			own := &attribution
			if at < attribution.Suspect.Row {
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

func (r *routeReader) emit(row *detect.Row, attribution *event.Attribution) bool {
	session := &r.catalog.Sessions[row.Session]
	out := &r.route
	word := func(check verify.Check) string { return row.Verdicts[check].Word(check) }
	r.text = row.Path.AppendText(r.text[:0])
	split := len(r.text)
	r.text = row.Previous.AppendText(r.text)
	paths := string(r.text)
	*out = Route{
		Collector: r.catalog.Collectors[session.Collector].Name, PeerAddr: session.Peer.Addr, PeerASN: session.Peer.ASN,
		Prefix: row.Prefix.Netip(), PathID: row.AddPath, Path: paths[:split], PreviousPath: paths[split:],
		Hops:      row.Path.AppendHops(out.Hops[:0]),
		FirstSeen: moment(row.First), LastSeen: moment(row.Last), HeldAtEnd: row.HeldAtEnd,
		Valley: word(verify.Valley), OTC: word(verify.OTC), DownOnly: word(verify.DownOnly), RLP: word(verify.RLP),
		RLPAttribute: word(verify.RLPAttribute), Community: word(verify.Community), ASPA: word(verify.ASPA),
		RLPViolations: int(row.RLPViolations), ROV: row.ROV.String(), ROVSignalled: row.Signalled.String(),
	}
	out.Origin, _ = row.Path.Origin()
	if attribution != nil {
		e := r.eventOf[attribution.Candidate]
		shown := attribution.Shown
		out.EventID = e.ID
		out.Confidence = e.Confidence
		out.Leaker = shown.Leaker
		out.From = shown.From
		out.To = shown.To
		out.Type = int(shown.Type)
		out.CleanAlternatives = int(row.Alternatives)
		out.Mitigation = row.Mitigation.String()
	}
	r.stopped = !r.yield(out, nil)
	return !r.stopped
}
