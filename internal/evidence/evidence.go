// Package evidence names the reasons for and against an event.
package evidence

// The tags that speak for an event, or describe it.
const (
	Valley           = "valley"
	OTC              = "otc"
	DownOnly         = "down_only"
	RLP              = "rlp"
	RLPAttribute     = "rlp_attribute"
	Community        = "community"
	ASPA             = "aspa"
	RoleProven       = "role_proven"
	OutsideCone      = "outside_cone"
	NewOrigin        = "new_origin"
	MoreSpecifics    = "more_specifics"
	InternalPrefixes = "internal_prefixes"
	ROVInvalid       = "rov_invalid"
	ManyOrigins      = "many_origins"
	MostPeers        = "most_peers"
	Displaced        = "displaced"
	Ended            = "ended"
	Ongoing          = "ongoing"
)

// The tags that speak against it.
const (
	Standing          = "standing"
	InTableDump       = "in_table_dump"
	StartUnseen       = "start_unseen"
	PathHunting       = "path_hunting"
	Brief             = "brief"
	Recurring         = "recurring"
	Habitual          = "habitual"
	Scattered         = "scattered"
	Familiar          = "familiar"
	TableResend       = "table_resend"
	InsideLargerLeak  = "inside_larger_leak"
	OneOrigin         = "one_origin"
	OnePeer           = "one_peer"
	UnknownLinks      = "unknown_links"
	SizesGuessed      = "sizes_guessed"
	TypeGuessed       = "type_guessed"
	LeakerUncertain   = "leaker_uncertain"
	LabelContradicted = "label_contradicted"
	PathLoop          = "path_loop"
	RelatedOrigins    = "related_origins"
	OwnerUncertain    = "owner_uncertain"
	MarksUnreliable   = "marks_unreliable"
	RLPSetsDisagree   = "rlp_sets_disagree"
)

var reasons = map[string]string{
	Valley:           "The relationships say that a route from a provider or peer went on to a provider or peer.",
	OTC:              "Routes marked Only to Customer went up or sideways.",
	DownOnly:         "Routes with a Down-Only community went up or sideways.",
	RLP:              "Routes left an AS for a neighbour that it had not nominated, and then went up or sideways.",
	RLPAttribute:     "Routes violate a field of the per-hop RLP attribute.",
	Community:        "Routes that an AS tagged as a peer's or a provider's went up or sideways.",
	ASPA:             "The paths are ASPA-invalid.",
	RoleProven:       "A signal and the role of the recorded session prove a leak, whatever the relationships are.",
	OutsideCone:      "The AS suddenly carried routes of far more unknown neighbours than it has customers.",
	NewOrigin:        "The AS originated address space that another AS usually does.",
	MoreSpecifics:    "The AS announced new more-specifics of its own or its customers' blocks, and withdrew them.",
	InternalPrefixes: "The prefixes are private space, or longer than networks accept from each other.",
	ROVInvalid:       "The routes are ROV-invalid.",
	ManyOrigins:      "Prefixes of many origins were affected.",
	MostPeers:        "Most peers with a full feed saw it.",
	Displaced:        "Its routes replaced settled routes that did not have the fault.",
	Ended:            "Its routes were withdrawn or replaced again.",
	Ongoing:          "It was still going when the archive ended.",
}

var doubts = map[string]string{
	Standing:          "It lasts or keeps coming back, as a wrong label or a complex relationship would.",
	InTableDump:       "Its routes were already in the first table dump.",
	StartUnseen:       "Neither its start nor its end was seen: the routes may have been there all along.",
	PathHunting:       "Its routes lived only while their prefixes were going down or coming up.",
	Brief:             "Its routes lived for seconds.",
	Recurring:         "The same prefixes took the same turn several times within a day.",
	Habitual:          "The AS sends such routes to this neighbour many times a day.",
	Scattered:         "Its prefixes took the turn one after another over a long time, not together.",
	Familiar:          "The AS passes the same routes to another neighbour all the time, so they may be a customer's.",
	TableResend:       "It is a small part of a flood of updates from its peers, as when a table is resent.",
	InsideLargerLeak:  "Most of its routes belong to a larger event.",
	OneOrigin:         "All its prefixes have one origin, so one change of route explains them.",
	OnePeer:           "Only one peer saw it.",
	UnknownLinks:      "A link at the leaker has no known relationship.",
	SizesGuessed:      "No check backs it, and the sizes of ASes that speak for it come from less than a day of updates.",
	TypeGuessed:       "The type rests on the likelier relationship of a link, not on a known one.",
	LeakerUncertain:   "The path is faulty, but another AS on it may be the one at fault.",
	LabelContradicted: "Lasting paths in the archive contradict the supplied relationship of a link at the leaker.",
	PathLoop:          "The leaker stands inside a loop, as in path poisoning, so it may never have had the route.",
	RelatedOrigins:    "The new and the usual origin are siblings, or provider and customer.",
	OwnerUncertain:    "The usual origin was seen only afterwards, so the roles of the two may be the other way round.",
	MarksUnreliable:   "The marks of this signal's AS are violated all the time, so it probably sets them wrongly.",
	RLPSetsDisagree:   "The RLP sets heard for the prefix differ, so one of them is wrong.",
}

// Describe puts a tag in words, and says whether it speaks against the event. A
// tag from a later release is its own description.
func Describe(tag string) (sentence string, doubt bool) {
	if sentence, known := reasons[tag]; known {
		return sentence, false
	}
	if sentence, known := doubts[tag]; known {
		return sentence, true
	}
	return tag, false
}
