package event

import (
	"math/bits"
	"slices"
	"testing"

	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/detect"
	"leakscan/internal/scan/verify"
	"leakscan/relations"
)

// plain is a candidate of which next to nothing is known: AS12 sent AS200 one prefix from AS3.
// AS100 is the provider of both.
func plain(class detect.Class) *observation {
	graph := relations.New([]relations.Link{
		{A: 100, B: 12, Kind: relations.Provider}, {A: 100, B: 3, Kind: relations.Provider},
	}, relations.Facts{})
	const start = 10 * baseline.Routine
	return &observation{
		Candidate: &Candidate{
			Span: baseline.Span{Start: start, End: start}, OnsetEnd: start, LastStart: start,
			Leaker: 12, Class: class, Intervals: 10, Routes: 10, Coverage: baseline.Coverage{Seconds: hour},
		},
		Shares: &Shares{Weight: 1},
		event: &Event{
			Leaker: 12, From: []uint32{3}, To: []uint32{200}, Victims: []Count{{ASN: 3}}, Peak: 1, Peers: 1, Routes: 10,
		},
		graph:         graph,
		feeds:         fewFeeds,
		standingAfter: Defaults.StandingAfter,
	}
}

type change func(*observation)

func position[T ~uint16 | ~uint32](flag T) int { return bits.TrailingZeros32(uint32(flag)) }

func violates(check verify.Check) change { return func(o *observation) { o.Checks[check] = 1 } }

func hasTrait(trait verify.Traits) change {
	return func(o *observation) { o.Traits[position(trait)] = 1 }
}

func hasOrigin(trait detect.OriginTraits) change {
	return func(o *observation) { o.Origins[position(trait)] = 1 }
}

func lives(how detect.LifeCycle) change {
	return func(o *observation) { o.LifeCycles[position(how)] = 1 }
}

var speakFor = map[string]change{
	"belief":        believed(100),
	"signal":        violates(verify.OTC),
	"larger_source": func(o *observation) { o.event.From = []uint32{100} },
	"sources":       func(o *observation) { o.event.From = []uint32{3, 4, 5} },
	"rov_invalid":   hasOrigin(detect.InvalidOrigin),
	"private_space": hasOrigin(detect.PrivateSpace),
	"stopped":       lives(detect.IntervalStopped),
	"prominence":    func(o *observation) { o.Neighbour.Prefixes = 1 },
	"together":      func(o *observation) { o.event.Peak = 10 },
	"origins":       func(o *observation) { o.event.Victims = []Count{{ASN: 3}, {ASN: 4}} },
	"peers":         func(o *observation) { o.event.Peers = 2 },
	"watched":       func(o *observation) { o.Coverage.Seconds = 6 * hour },
}

var speakAgainst = map[string]change{
	"receivers":     func(o *observation) { o.event.To = []uint32{200, 201, 202} },
	"unsettled":     lives(detect.Unsettled),
	"last_word":     func(o *observation) { o.LifeCycles[position(detect.IntervalStopped)] = 0 },
	"links_guessed": func(o *observation) { o.Coverage.Seconds = 10 * minute },
	"unseen_customers": func(o *observation) {
		o.Leaker = 100
		o.event.From = []uint32{4, 5, 6}
		hasTrait(verify.UnknownIn)(o)
	},
	"label_contradicted": hasTrait(verify.Contradicted),
	"leaker_uncertain":   hasTrait(verify.LeakerUncertain),
	"path_loop":          hasTrait(verify.Looped),
	"tags_deny":          hasTrait(verify.TagsDeny),
	"omitted_provider":   hasTrait(verify.OmittedProvider),
	"marks_unreliable":   func(o *observation) { o.Unreliable = 1 },
	"owner_uncertain":    hasOrigin(detect.OwnerUncertain),
	"owner_gone":         hasOrigin(detect.OwnerGone),
	"many_accused":       func(o *observation) { o.accused = 8 },
	"prepend_count":      func(o *observation) { o.Leaker = 3 },
	"start_unseen":       func(o *observation) { o.Coverage.Seconds = 0 },
	"related_origins":    hasOrigin(detect.Related),
	"overlong":           hasOrigin(detect.Overlong),
	"made_on_the_way":    hasOrigin(detect.MadeOnTheWay),
	"standing":           func(o *observation) { o.event.Standing = true },
	"age":                func(o *observation) { o.End += 3 * hour },
	"path_hunting":       lives(detect.IntervalHunting),
	"brief":              lives(detect.IntervalBrief),
	"recurring":          lives(detect.IntervalRecurring),
	"familiar":           lives(detect.IntervalFamiliar),
	"turn_seen":          func(o *observation) { o.TurnSeen = 1 },
	"turn_held":          func(o *observation) { o.TurnHeld = 0.5 },
	"source_seen":        func(o *observation) { o.SourceSeen = 1 },
	"habit":              func(o *observation) { o.Neighbour.Times = 10 },
	"slow_onset":         func(o *observation) { o.OnsetEnd += hour },
	"table_resend":       func(o *observation) { o.resent = true },
	"inside_larger_leak": func(o *observation) { o.event.Routes = 1 },
}

func probability(class detect.Class, values []float64) float64 {
	certainty, change := models[class].Apply(values)
	return certainty * change
}

// prepare gives a plain candidate what a feature needs to show.
func prepare(feature string, o *observation) {
	if feature == "last_word" || feature == "unsettled" {
		asIncident(o)
	}
}

func asIncident(o *observation) {
	for _, name := range []string{"stopped", "together", "origins", "peers", "watched"} {
		speakFor[name](o)
	}
}

// The other features are held still, so that none can stand in for the one that is tried.
func TestEachFeatureMovesTheProbability(t *testing.T) {
	for i, f := range Features {
		t.Run(f.Name, func(t *testing.T) {
			if i == IncidentAt { // it follows from the others, and has a test of its own
				return
			}
			apply, direction := speakFor[f.Name], 1.0
			if apply == nil {
				apply, direction = speakAgainst[f.Name], -1
			}
			if apply == nil {
				t.Fatal("no case shows it")
			}
			most := 0.0
			for _, class := range f.Classes {
				changed := plain(class)
				prepare(f.Name, changed)
				without := changed.features()
				apply(changed)
				with := slices.Clone(without)
				with[i] = changed.features()[i]
				move := direction * (probability(class, with)/probability(class, without) - 1)
				if with[i] <= without[i] || with[i] > 1 || move < 0 {
					t.Errorf("class %d: from %v to %v, the probability moves by %+.3f; want a rise, and %+.0f",
						class, without[i], with[i], direction*move, direction)
				}
				most = max(most, move)
			}
			if most < 0.001 {
				t.Error("it moves the probability of no class")
			}
		})
	}
	if cases := len(speakFor) + len(speakAgainst); cases != len(Features)-1 {
		t.Errorf("got %d features, want one for each of the %d cases", len(Features), cases)
	}
}

func scored(changes ...change) *Event {
	o := plain(detect.Turn)
	for _, apply := range changes {
		apply(o)
	}
	o.score()
	return o.event
}

func prefixes(count int64) change {
	return func(o *observation) {
		o.event.Peak = count
		o.event.Victims = make([]Count, count)
	}
}

func believed(percent int64) change {
	return func(o *observation) {
		o.In = percent
		o.Out = 100
	}
}

func TestSizeIsImpactAndNoBelief(t *testing.T) {
	some := scored(believed(100), prefixes(100))
	many := scored(believed(100), prefixes(100_000))
	if some.Probability != many.Probability || some.Score >= many.Score {
		t.Errorf("100 prefixes have %v and score %v, 100,000 have %v and %v; want only a higher score",
			some.Probability, some.Score, many.Probability, many.Score)
	}
}

func TestWhatNeedsNoModel(t *testing.T) {
	if e := scored(violates(verify.OTC), hasTrait(verify.RoleProven)); e.Score < Defaults.High {
		t.Errorf("a leak that a role proves scores %v, want a high score", e.Score)
	}
	sure := []change{believed(100), asIncident, speakFor["larger_source"], hasTrait(verify.LeakerUncertain)}
	if e := scored(sure...); e.Factors.Certainty > 0.5 {
		t.Errorf("if another AS may be at fault the certainty is %v, want one half at most", e.Factors.Certainty)
	}
	if e := scored(believed(100), lives(detect.Cleared)); e.Probability != 0 {
		t.Errorf("routes that are no longer suspected have the probability %v, want 0", e.Probability)
	}
}

func TestAnIncidentTellsAgainstALinkInDoubt(t *testing.T) {
	certainty := func(changes ...change) float64 { return scored(changes...).Factors.Certainty }
	routine := certainty(believed(50))
	incident := certainty(believed(50), asIncident, prefixes(50))
	afterFailure := certainty(believed(50), asIncident, prefixes(50), lives(detect.Unsettled))
	if incident < 3*routine || incident < 3*afterFailure {
		t.Errorf("certainty is %v for routine, %v for an incident and %v after a failure; want the second far higher",
			routine, incident, afterFailure)
	}
	if e := scored(believed(10), asIncident, prefixes(50)); e.Score >= Defaults.Medium {
		t.Errorf("an incident with routes that are likely a customer's scores %v, want a low score", e.Score)
	}
}

func TestWeighComparesWithATypicalCandidate(t *testing.T) {
	seen, unseen := Weigh(1, "stopped", 1), Weigh(1, "stopped", 0)
	if seen <= 0 || unseen >= 0 {
		t.Errorf("a seen end weighs %v and an unseen one %v, want the first for and the second against", seen, unseen)
	}
	if got := Weigh(1, "of_a_later_release", 1); got != 0 {
		t.Errorf("an unknown feature weighs %v, want 0", got)
	}
}
