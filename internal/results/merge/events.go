package merge

import (
	"cmp"
	"iter"
	"slices"

	"github.com/zeebo/xxh3"

	"leakscan/analyzer"
	"leakscan/internal/results"
	"leakscan/internal/results/query"
	"leakscan/internal/results/table"
)

// findSuperseded sets the periods, and counts the events that remain by confidence.
func (m *merger) findSuperseded(study query.Study) (map[analyzer.Confidence]int, error) {
	counts := map[analyzer.Confidence]int{analyzer.High: 0, analyzer.Medium: 0, analyzer.Low: 0}
	later := map[xxh3.Uint128]bool{} // hashes of ids, since a year has millions
	m.periods = make([]period, len(study))
	for i, scan := range slices.Backward(study) {
		m.periods[i] = period{scan, results.IDSet{}}
		for e, err := range results.Events.Only("event_id", "confidence").Load(scan.Dir) {
			if err != nil {
				return nil, err
			}
			id := xxh3.HashString128(e.ID)
			if later[id] {
				m.periods[i].superseded[e.ID] = true
			} else {
				later[id] = true
				counts[e.Confidence]++
			}
		}
	}
	return counts, nil
}

// own yields the rows of a period, but for those of the events that a later one has.
func own[R any](p period, s *table.Schema[R], eventOf func(*R) string) iter.Seq2[*R, error] {
	return without(s.Load(p.Dir), func(row *R) bool { return p.superseded[eventOf(row)] })
}

// A head is the highest event of a period that has not been yielded.
type head struct {
	*results.Event
	next func() (*results.Event, error, bool)
}

// events yields the events of all periods, the highest first, as each period has its own.
func (m *merger) events(yield func(*results.Event, error) bool) {
	var heads []head // the highest last
	advance := func(h head) error {
		e, err, more := h.next()
		if more && err == nil {
			at, _ := slices.BinarySearchFunc(heads, e.Score,
				func(h head, score float64) int { return cmp.Compare(h.Score, score) })
			heads = slices.Insert(heads, at, head{e, h.next})
		}
		return err
	}
	var err error
	for _, p := range m.periods {
		next, stop := iter.Pull2(own(p, &results.Events, func(e *results.Event) string { return e.ID }))
		defer stop()
		err = cmp.Or(err, advance(head{next: next}))
	}
	for err == nil && len(heads) > 0 {
		highest := heads[len(heads)-1]
		heads = heads[:len(heads)-1]
		if !yield(highest.Event, nil) {
			return
		}
		err = advance(highest)
	}
	if err != nil {
		yield(nil, err)
	}
}
