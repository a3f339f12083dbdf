package event

import (
	"slices"

	"leakscan/internal/scan/detect"
	"leakscan/internal/scan/verify"
)

// A Feature is one input of the model. Its values are from 0 to 1, and it is 0 for the classes that
// it is not about. Counts are on a logarithmic scale. In a share of routes each leak interval counts
// alike, however many peers saw it.
type Feature struct {
	Name    string
	Classes []detect.Class
	// Prior is the weight that fitting starts from and is drawn to. The sign never changes, and a
	// feature with 0 counts only through another.
	Prior   float64
	Meaning string

	value func(*observation) float64
}

var (
	turns          = []detect.Class{detect.Turn}
	reoriginations = []detect.Class{detect.Reorigination}
	internals      = []detect.Class{detect.Internal}
	origins        = slices.Concat(reoriginations, internals)
	all            = slices.Concat(turns, origins)
)

// Features are the inputs of the model: those of certainty, and from FirstOfChange on those of change.
var (
	Features      = slices.Concat(certaintyFeatures, changeFeatures)
	FirstOfChange = len(certaintyFeatures)
)

// The places of two features among them.
var (
	IncidentAt  = placeOf("incident")
	unsettledAt = placeOf("unsettled")
)

func placeOf(name string) int {
	return slices.IndexFunc(Features, func(f Feature) bool { return f.Name == name })
}

// Did the routes break policy, and at this AS?
var certaintyFeatures = []Feature{
	{"belief", turns, 1, "The belief that the routes came from no customer and went to none.",
		func(o *observation) float64 { return o.belief() }},
	{"signal", turns, 3, "The share of its routes that violate OTC, Down-Only, RLP, an ingress community or ASPA.",
		func(o *observation) float64 { return o.signalled() }},
	{"larger_source", turns, 1, "How much larger the customer cone of its main source is than the leaker's.",
		func(o *observation) float64 { return scale(o.sourceSize()-1, 3000) }},
	{"sources", turns, 1, "From how many neighbours at once the leaker learned the routes, but for unseen customers.",
		func(o *observation) float64 {
			return scale(float64(len(o.event.From)-1), 20) * (1 - o.unseenCustomers())
		}},
	{"receivers", turns, -1, "To how many neighbours at once the leaker sent the routes, as it would a customer's.",
		func(o *observation) float64 { return scale(float64(len(o.event.To)-1), 10) }},
	{"unsettled", turns, 0, "The share of its routes that came just after other routes of their prefix had changed.",
		func(o *observation) float64 { return o.lifeCycle(detect.Unsettled) }},
	{"incident", turns, 1, "How surely it was an incident that no failure explains, as a customer's routes seldom are.",
		func(*observation) float64 { return 0 }}, // see Incident
	{"links_guessed", turns, -1, "How far its relationships are inferred from less than two hours of updates.",
		func(o *observation) float64 { return o.linksGuessed() }},
	{"unseen_customers", turns, -3,
		"How far its unknown sources may be customers of a carrier, of which updates show only a sample.",
		func(o *observation) float64 { return o.unseenCustomers() }},
	{"label_contradicted", turns, -1, "The share of its routes over a supplied label that lasting paths contradict.",
		func(o *observation) float64 { return o.trait(verify.Contradicted) }},
	{"leaker_uncertain", turns, -1, "The share of its routes for which another AS on the path may be at fault.",
		func(o *observation) float64 { return o.trait(verify.LeakerUncertain) }},
	{"path_loop", turns, -3, "The share of its routes in which the leaker stands inside a loop.",
		func(o *observation) float64 { return o.trait(verify.Looped) }},
	{"tags_deny", turns, -3, "The share of its routes that an ingress community says came from or went to a customer.",
		func(o *observation) float64 { return o.trait(verify.TagsDeny) }},
	{"omitted_provider", turns, -3, "The share of its routes that rest on an ASPA that omits a long-standing provider.",
		func(o *observation) float64 { return o.trait(verify.OmittedProvider) }},
	{"marks_unreliable", turns, -3, "The share of its routes that violate only marks that are violated all the time.",
		func(o *observation) float64 { return o.mean(o.Unreliable) }},
	{"owner_uncertain", origins, -1, "The share of its prefixes whose usual origin was seen only afterwards.",
		func(o *observation) float64 { return o.origin(detect.OwnerUncertain) }},
	{"owner_gone", reoriginations, -1, "The share of its prefixes that their usual origin never had again.",
		func(o *observation) float64 { return o.origin(detect.OwnerGone) }},
	{"many_accused", reoriginations, -3,
		"How many ASes seem to take this victim's prefixes at once, as when owners win theirs back from it.",
		func(o *observation) float64 { return scale(float64(o.accused-2), 10) }},
	{"related_origins", reoriginations, -3, "The share of its prefixes whose two origins do business with each other.",
		func(o *observation) float64 { return o.origin(detect.Related | detect.OwnerOnPath) }},
	{"prepend_count", reoriginations, -6, "Whether the origin looks like a count of prepends that was typed as an ASN.",
		func(o *observation) float64 { return indicator(o.mayBePrependCount()) }},
	{"rov_invalid", origins, 1, "The share of its routes that are ROV-invalid.",
		func(o *observation) float64 { return o.origin(detect.InvalidOrigin) }},
	{"private_space", internals, 1, "The share of its prefixes that are private address space.",
		func(o *observation) float64 { return o.origin(detect.PrivateSpace) }},
	{"overlong", origins, -1, "The share of its prefixes that are longer than /24 or /48, which few networks accept.",
		func(o *observation) float64 { return o.origin(detect.Overlong) }},
	{"made_on_the_way", internals, -6, "The share of its routes that a peer nearer the origin never had.",
		func(o *observation) float64 { return o.origin(detect.MadeOnTheWay) }},
}

// Was it an incident rather than routine?
var changeFeatures = []Feature{
	{"standing", all, -6, "Whether it is a lasting state.",
		func(o *observation) float64 { return indicator(o.event.Standing) }},
	{"age", all, -1, "How near it has come, without ending, to the time after which it is standing.",
		func(o *observation) float64 { return o.age() }},
	{"start_unseen", all, -1, "How long its onset took, against the time that was watched before it.",
		func(o *observation) float64 { return o.startUnseen() }},
	{"stopped", all, 1, "The share of its routes whose end was seen.",
		func(o *observation) float64 { return o.lifeCycle(detect.IntervalStopped) }},
	{"last_word", turns, -1, "The share of its routes that did not end, where nothing shows that they are new.",
		func(o *observation) float64 { return o.lastWord() }},
	{"path_hunting", turns, -1, "The share of its routes that lived only while their prefix went down or came up.",
		func(o *observation) float64 { return o.lifeCycle(detect.IntervalHunting) }},
	{"brief", all, -1, "The share of its routes that lived for less than 30 seconds.",
		func(o *observation) float64 { return o.lifeCycle(detect.IntervalBrief) }},
	{"recurring", all, -1, "The share of its prefixes that did the same at other times within a day.",
		func(o *observation) float64 { return o.recurrence() }},
	{"familiar", turns, -1, "The share of its routes that the leaker passes to another neighbour all the time.",
		func(o *observation) float64 { return o.lifeCycle(detect.IntervalFamiliar) }},
	{"turn_seen", all, -1, "The share of its routes whose way through the leaker was also taken within a day.",
		func(o *observation) float64 { return o.TurnSeen }},
	{"turn_held", all, -1, "The share of the surrounding day in which its ways through the leaker were in use.",
		func(o *observation) float64 { return o.TurnHeld }},
	{"source_seen", turns, -1, "The share of its routes whose source the leaker also passed on within a day.",
		func(o *observation) float64 { return o.SourceSeen }},
	{"habit", all, -1, "How often the leaker did such a thing within a day.",
		func(o *observation) float64 { return scale(float64(o.Neighbour.Times), 50) }},
	{"prominence", all, 1, "How much larger it is than the leaker's other such bursts within a day.",
		func(o *observation) float64 { return scale(o.prominence(), 30) }},
	{"slow_onset", all, -1, "How long it took for nine in ten of its prefixes to begin.",
		func(o *observation) float64 { return scale(float64(o.OnsetEnd-o.Start)/minute, 120) }},
	{"table_resend", all, -1, "Whether it is a small part of update bursts from most of its peers.",
		func(o *observation) float64 { return indicator(o.resent) }},
	{"inside_larger_leak", all, -1, "The share of its routes that belong to a larger event.",
		func(o *observation) float64 { return o.lost() }},
	{"together", all, 1, "How many prefixes changed together, up to 30.",
		func(o *observation) float64 { return scale(float64(o.event.Peak-1), 30) }},
	{"origins", all, 1, "How many origins' prefixes changed together, up to 30.",
		func(o *observation) float64 { return scale(float64(len(o.event.Victims)-1), 30) }},
	{"peers", all, 1, "How many peers saw it, up to half of the full feeds.",
		func(o *observation) float64 { return o.spread() }},
	{"watched", all, 1, "How much of the surrounding day was watched; all of it with a table dump.",
		func(o *observation) float64 { return o.watched() }},
}

func (o *observation) features() []float64 {
	values := make([]float64, len(Features))
	for i, f := range Features {
		if slices.Contains(f.Classes, o.Class) {
			values[i] = rounded(f.value(o))
		}
	}
	return values
}
