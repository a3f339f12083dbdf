package detect

import (
	"cmp"
	"sort"

	"leakscan/internal/scan/baseline"
)

// describe fills in what a run's own routes say of it.
func (m *Merger) describe(r *run) {
	lead := &m.suspects[r.keys[0].suspect]
	r.Leaker = lead.Leaker
	r.From = lead.From
	r.To = lead.To
	r.Prefix = lead.Prefix
	r.Class = ClassOf(lead.Type)
	if r.Class == Reorigination {
		r.From = lead.Victim
	}
	var ends endings
	var past *Suspect
	for _, key := range r.keys {
		s := &m.suspects[key.suspect]
		r.addBeliefs(s)
		r.Reported = cmp.Or(r.Reported, s.Reported)
		r.LifeCycle |= s.LifeCycle & (Finished | IntervalWatched | IntervalDisplaced)
		if s.LifeCycle.Has(Past) {
			past = s
			continue
		}
		r.Routes++
		r.LifeCycle |= IntervalWatched.When(s.LifeCycle.Has(Watched|Displaced)) |
			IntervalDisplaced.When(s.LifeCycle.Has(Watched) && s.LifeCycle.Has(Displaced))
		if r.Routes <= coveringRoutes {
			r.Coverage = r.Coverage.Join(baseline.CoverageOf(m.Catalog, s.Session, s.family(), lead.First))
		}
		ends.add(s, r.End)
	}
	if past != nil && (r.Routes == 0 || r.LifeCycle.Has(Finished)) {
		r.Span = past.span()
		r.LifeCycle |= past.LifeCycle &^ (ofRoute | IntervalOpen)
		r.Standing = past.LifeCycle.Has(Stood) || r.LifeCycle.Has(InDump)
		return
	}
	m.conclude(r, ends, past != nil && past.LifeCycle.Has(IntervalHunting))
	r.Standing = m.stands(r, ends)
}

// coveringRoutes is how many of an interval's first routes tell how well it was watched before it began.
const coveringRoutes = 4

func (s *Suspect) family() int {
	if s.IPv6 {
		return 1
	}
	return 0
}

func (r *run) addBeliefs(s *Suspect) {
	r.Checks |= s.Checks
	r.Traits |= s.Traits
	r.Origin |= s.Origin
	if int(s.In)*int(s.Out) >= int(r.In)*int(r.Out) {
		r.In = s.In
		r.Out = s.Out
	}
}

// endings count how the routes of a run ended, but for those that another of them replaced.
type endings struct {
	all, stopped, held int
	lastStop           uint32
	heldBy             uint32 // a session that holds one
}

func (e *endings) add(s *Suspect, runEnd uint32) {
	if s.LifeCycle.Has(Continued) {
		return
	}
	e.all++
	if s.LifeCycle.Has(Stopped) {
		e.stopped++
		e.lastStop = max(e.lastStop, min(baseline.Seconds(s.Last), runEnd))
	}
	if s.LifeCycle.Has(HeldAtEnd) {
		e.held++
		e.heldBy = s.Session
	}
}

// conclude says how a run ended. One whose sessions were lost is neither open nor stopped.
func (m *Merger) conclude(r *run, ends endings, wasHunting bool) {
	switch {
	case ends.held*baseline.Stragglers > ends.all:
		r.LifeCycle |= IntervalOpen
	case 2*ends.stopped >= ends.all:
		r.End = max(ends.lastStop, r.Start)
		length := r.End - r.Start
		hunting := r.Class == Turn && length < huntingTime && (wasHunting || m.nearOutage(r.Span))
		r.LifeCycle |= IntervalStopped | IntervalBrief.When(length < briefTime) | IntervalHunting.When(hunting)
	}
}

func (m *Merger) nearOutage(span baseline.Span) bool {
	next := sort.Search(len(m.outages), func(i int) bool { return m.outages[i].Time+huntingTime >= span.Start })
	return next < len(m.outages) && m.outages[next].Time <= span.End+huntingTime
}

// stands reports whether a run is a lasting state: it was there before anyone watched, or it
// lasts and nobody saw it begin or end, or it has outlasted what a baseline remembers.
func (m *Merger) stands(r *run, ends endings) bool {
	switch {
	case r.LifeCycle.Has(InDump):
		return true
	case r.Reported != 0 || r.LifeCycle.Has(IntervalStopped) || r.End-r.Start < m.StandingAfter:
		return false
	case r.Class == Turn && !r.LifeCycle.Has(IntervalDisplaced) && !r.Coverage.Dumped:
		return true
	}
	resumed := m.Catalog.Collectors[m.Catalog.Sessions[ends.heldBy].Collector].Resumed
	return ends.held > 0 && r.Start+baseline.Memory < baseline.Seconds(resumed)
}
