package event

import (
	"slices"

	"leakscan/internal/scan/baseline"
	"leakscan/internal/scan/detect"
	"leakscan/internal/scan/verify"
)

// A tag names a circumstance of an event in its evidence. Tags describe; the model weighs features.
type tag struct {
	name, sentence string
	holds          func(*observation) bool
}

// reasons speak for an event, or describe it.
var reasons = []tag{
	{"valley", "The relationships say that a route from a provider or peer went on to a provider or peer.",
		func(o *observation) bool { return o.check(1<<verify.Valley) > 0 }},
	{"otc", "Routes marked Only to Customer went up or sideways.",
		func(o *observation) bool { return o.check(1<<verify.OTC) > 0 }},
	{"down_only", "Routes with a Down-Only community went up or sideways.",
		func(o *observation) bool { return o.check(1<<verify.DownOnly) > 0 }},
	{"rlp", "Routes left an AS for a neighbour that it had not nominated, and then went up or sideways.",
		func(o *observation) bool { return o.check(1<<verify.RLP) > 0 }},
	{"rlp_attribute", "Routes violate a field of the per-hop RLP attribute.",
		func(o *observation) bool { return o.check(1<<verify.RLPAttribute) > 0 }},
	{"community", "Routes that an AS tagged as a peer's or a provider's went up or sideways.",
		func(o *observation) bool { return o.check(1<<verify.Community) > 0 }},
	{"aspa", "The paths are ASPA-invalid.",
		func(o *observation) bool { return o.check(1<<verify.ASPA) > 0 }},
	{"role_proven", "A signal and the role of the recorded session prove a leak, whatever the relationships are.",
		func(o *observation) bool { return o.trait(verify.RoleProven) > 0 }},
	{"mark_stripped", "The leaker removed an OTC or Down-Only mark that the routes had when they reached it.",
		func(o *observation) bool { return o.trait(verify.MarkStripped) > 0 }},
	{"outside_cone", "The AS suddenly carried routes of far more unknown neighbours than it has customers.",
		func(o *observation) bool { return o.LeftCone && o.Class == detect.Turn }},
	{"new_origin", "The AS originated address space that another AS usually does.",
		func(o *observation) bool { return o.Class == detect.Reorigination }},
	{"more_specifics", "The AS announced new more-specifics of its own or its customers' blocks, and withdrew them.",
		func(o *observation) bool { return o.Class == detect.Internal && !o.internal() }},
	{"internal_prefixes", "The prefixes are private space, or longer than networks accept from each other.",
		func(o *observation) bool { return o.Class == detect.Internal && o.internal() }},
	{"rov_invalid", "The routes are ROV-invalid.",
		func(o *observation) bool { return most(o.origin(detect.InvalidOrigin)) }},
	{"many_origins", "Prefixes of many origins were affected.",
		func(o *observation) bool { return len(o.event.Victims) >= coneNeighbours }},
	{"most_peers", "Most peers with a full feed saw it.",
		func(o *observation) bool { return 2*o.event.Peers > int64(o.feeds) }},
	{"displaced", "Its routes replaced settled routes that did not have the fault.",
		func(o *observation) bool { return baseline.Stragglers*o.lifeCycle(detect.IntervalDisplaced) >= 1 }},
	{"ended", "Its routes were withdrawn or replaced again.",
		func(o *observation) bool { return o.event.Ended && most(o.lifeCycle(detect.IntervalStopped)) }},
	{"ongoing", "It was still going when the archive ended.",
		func(o *observation) bool { return !o.event.Ended && !o.Standing }},
}

// doubts speak against it.
var doubts = []tag{
	{"standing", "It lasts or keeps coming back, as a wrong label or a complex relationship would.",
		func(o *observation) bool { return o.event.Standing }},
	{"in_table_dump", "Its routes were already in the first table dump.",
		func(o *observation) bool { return most(o.lifeCycle(detect.InDump)) }},
	{"start_unseen", "Neither its start nor its end was seen: the routes may have been there all along.",
		func(o *observation) bool { return o.unseen() }},
	{"path_hunting", "Its routes lived only while their prefixes were going down or coming up.",
		func(o *observation) bool { return most(o.lifeCycle(detect.IntervalHunting)) }},
	{"brief", "Its routes lived for seconds.",
		func(o *observation) bool { return most(o.lifeCycle(detect.IntervalBrief)) }},
	{"recurring", "The same prefixes did the same at other times within a day.",
		func(o *observation) bool { return most(o.recurrence()) }},
	{"habitual", "The AS sends such routes many times a day.",
		func(o *observation) bool { return o.Neighbour.Times > trickle && o.prominence() < baseline.Stragglers }},
	{"scattered", "Its prefixes took the turn one after another over a long time, not together.",
		func(o *observation) bool { return o.OnsetEnd-o.Start > 2*waveGap }},
	{"familiar", "The AS passes the same routes to another neighbour all the time, so they may be a customer's.",
		func(o *observation) bool { return most(o.lifeCycle(detect.IntervalFamiliar)) }},
	{"table_resend", "It is a small part of a burst of updates from its peers, as when a table is resent.",
		func(o *observation) bool { return o.resent }},
	{"inside_larger_leak", "Most of its routes belong to a larger event.",
		func(o *observation) bool { return most(o.lost()) }},
	{"one_origin", "All its prefixes have one origin, so one change of route explains them.",
		func(o *observation) bool { return len(o.event.Victims) == 1 && o.Class == detect.Turn }},
	{"one_peer", "Only one peer saw it.",
		func(o *observation) bool { return o.event.Peers == 1 }},
	{"unknown_links", "A link at the leaker has no known relationship.",
		func(o *observation) bool { return most(o.trait(verify.UnknownIn | verify.UnknownOut)) }},
	{"sizes_guessed",
		"No check backs it, and the sizes of ASes that speak for it come from less than a day of updates.",
		func(o *observation) bool { return o.sizesGuessed() }},
	{"type_guessed", "The type rests on the likelier relationship of a link, not on a known one.",
		func(o *observation) bool { return most(o.trait(verify.TypeGuessed)) }},
	{"leaker_uncertain", "The path is faulty, but another AS on it may be the one at fault.",
		func(o *observation) bool {
			return most(max(o.trait(verify.LeakerUncertain), o.origin(detect.MadeOnTheWay)))
		}},
	{"label_contradicted", "Lasting paths in the archive contradict the supplied relationship of a link at the leaker.",
		func(o *observation) bool { return most(o.trait(verify.Contradicted)) }},
	{"tags_deny", "An ingress community says that the routes came from a customer, or went to one.",
		func(o *observation) bool { return most(o.trait(verify.TagsDeny)) }},
	{"omitted_provider", "An ASPA omits a provider that files or lasting paths show, so the ASPA may be what is wrong.",
		func(o *observation) bool { return most(o.trait(verify.OmittedProvider)) }},
	{"path_loop", "The leaker stands inside a loop, as in path poisoning, so it may never have had the route.",
		func(o *observation) bool { return most(o.trait(verify.Looped)) }},
	{"related_origins", "The new and the usual origin are siblings, or provider and customer.",
		func(o *observation) bool { return most(o.origin(detect.Related | detect.OwnerOnPath)) }},
	{"owner_uncertain",
		"The usual origin was seen only afterwards, so the roles of the two may be the other way round.",
		func(o *observation) bool {
			return o.Class == detect.Reorigination && most(o.origin(detect.OwnerUncertain))
		}},
	{"owner_gone", "The usual origin never had the prefix again, as after a move.",
		func(o *observation) bool { return most(o.origin(detect.OwnerGone)) }},
	{"many_accused", "Several ASes seem to take this victim's prefixes at once, so it may be the one that took theirs.",
		func(o *observation) bool { return o.accused > 2 }},
	{"prepend_count", "The origin is a one-digit ASN, which may be a count of prepends that the AS before it mistyped.",
		func(o *observation) bool { return o.mayBePrependCount() }},
	{"origin_may_be_forged",
		"Nothing else shows the link behind which the origin lies, so that end of the path may be forged.",
		func(o *observation) bool { return o.mayBeForged() }},
	{"marks_unreliable", "The marks of this signal's AS are violated all the time, so it probably sets them wrongly.",
		func(o *observation) bool { return o.marksUnreliable() }},
	{"rlp_sets_disagree", "The RLP sets heard for the prefix differ, so one of them is wrong.",
		func(o *observation) bool { return most(o.trait(verify.SetsDisagree)) }},
	{"cleared", "An earlier scan suspected these routes, and with what is known now they are no leak.",
		func(o *observation) bool { return most(o.lifeCycle(detect.Cleared)) }},
}

func most(share float64) bool { return share >= 0.5 }

func (o *observation) internal() bool { return most(o.origin(detect.PrivateSpace | detect.Overlong)) }

// marksUnreliable holds only for a lasting state. In an incident it means nothing, since some marks
// are seen only when they are leaked.
func (o *observation) marksUnreliable() bool { return o.event.Standing && most(o.mean(o.Unreliable)) }

func (o *observation) unseen() bool {
	return !o.Standing && !most(o.lifeCycle(detect.IntervalWatched|detect.IntervalStopped))
}

func (o *observation) sizesGuessed() bool {
	backed := o.check(1<<verify.Checks-1) > 0
	return o.Class == detect.Turn && !backed && o.watched() < 1 && !o.supplied
}

func (o *observation) tags() (names []string) {
	for _, tags := range [][]tag{reasons, doubts} {
		for _, t := range tags {
			if t.holds(o) {
				names = append(names, t.name)
			}
		}
	}
	return names
}

// Describe puts a tag in words, and says whether it speaks against the event. A tag from a later
// release is its own description.
func Describe(name string) (sentence string, doubt bool) {
	named := func(t tag) bool { return t.name == name }
	if at := slices.IndexFunc(reasons, named); at >= 0 {
		return reasons[at].sentence, false
	}
	if at := slices.IndexFunc(doubts, named); at >= 0 {
		return doubts[at].sentence, true
	}
	return name, false
}
