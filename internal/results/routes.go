package results

import (
	"net/netip"
	"time"

	"leakscan/analyzer"
	"leakscan/internal/results/table"
)

type route = analyzer.Route

// Leaks has the routes of events, and Routes all of them.
var (
	Leaks  = table.Schema[route]{Name: "leaks", Columns: routeColumns}
	Routes = table.Schema[route]{Name: "routes", Columns: routeColumns}
)

var routeColumns = []table.Column[route]{
	table.Text("event_id", "The event that the route belongs to.", func(r *route) *string { return &r.EventID }),
	table.Text("collector", "The collector, if it has a name.", func(r *route) *string { return &r.Collector }),
	table.Network("peer_ip", "The address of the collector's peer.", func(r *route) *netip.Addr { return &r.PeerAddr }),
	table.Int("peer_asn", "Its ASN.", func(r *route) *uint32 { return &r.PeerASN }),
	table.Network("prefix", "The prefix.", func(r *route) *netip.Prefix { return &r.Prefix }).Varied(),
	table.Int("path_id", "The ADD-PATH identifier; 0 without one.", func(r *route) *uint32 { return &r.PathID }),
	table.Text("as_path", "The path as bgpdump prints it.", func(r *route) *string { return &r.Path }).Varied(),
	table.Ints("hops", "The path without prepending, sets and confederation segments.",
		func(r *route) *[]uint32 { return &r.Hops }),
	table.NonZero("origin_asn", "Null if the path is empty or ends in a set.",
		func(r *route) *uint32 { return &r.Origin }),
	table.Time("first_seen", "When it was announced, or first dumped.",
		func(r *route) *time.Time { return &r.FirstSeen }),
	table.Time("last_seen", "When it was withdrawn or replaced, or its collector's archive ended.",
		func(r *route) *time.Time { return &r.LastSeen }),
	table.Text("previous_path", "The path that it replaced.",
		func(r *route) *string { return &r.PreviousPath }).Varied(),
	table.NonZero("leaker_asn", "The leaker nearest the origin that a check names; else the event's.",
		func(r *route) *uint32 { return &r.Leaker }),
	table.NonZero("from_asn", "The AS that the leaker learned it from.", func(r *route) *uint32 { return &r.From }),
	table.NonZero("to_asn", "The AS that the leaker sent it to.", func(r *route) *uint32 { return &r.To }),
	table.NonZero("leak_type", "The RFC 7908 type.", func(r *route) *int { return &r.Type }),
	table.Text("confidence", "That of its event.", func(r *route) *analyzer.Confidence { return &r.Confidence }),
	table.Text("valley", "By the relationships: leak, clean or unknown.", func(r *route) *string { return &r.Valley }),
	table.Text("otc", "By the OTC attribute: leak, clean or unknown.", func(r *route) *string { return &r.OTC }),
	table.Text("down_only", "By Down-Only communities: leak, clean or unknown.",
		func(r *route) *string { return &r.DownOnly }),
	table.Text("rlp", "By RLP, CRLP and local sets: leak, clean or unknown.", func(r *route) *string { return &r.RLP }),
	table.Text("rlp_attribute", "By the per-hop RLP attribute: leak, clean or unknown.",
		func(r *route) *string { return &r.RLPAttribute }),
	table.Text("community", "By ingress communities: leak, clean or unknown.",
		func(r *route) *string { return &r.Community }),
	table.Int("rlp_violations", "The per-hop RLP fields that it violates.",
		func(r *route) *int { return &r.RLPViolations }).
		When(func(r *route) bool { return r.RLPAttribute != "" }),
	table.Text("aspa", "valid, unknown or invalid.", func(r *route) *string { return &r.ASPA }),
	table.Text("rov", "By the ROAs: valid, not_found or invalid.", func(r *route) *string { return &r.ROV }),
	table.Text("rov_signalled", "By the validation-state community: valid, not_found or invalid.",
		func(r *route) *string { return &r.ROVSignalled }),
	table.Int("clean_alternatives",
		"The collector's other routes for the prefix at first_seen that were no leak, detour or ROV-invalid.",
		func(r *route) *int { return &r.CleanAlternatives }).When(func(r *route) bool { return r.Mitigation != "" }),
	table.Text("mitigation", "reject_invalid, deprefer, keep_only_route, keep_rule_1 or keep_rule_2.",
		func(r *route) *string { return &r.Mitigation }),
	table.Bool("held_at_end", "The peer still held it when the archive ended.",
		func(r *route) *bool { return &r.HeldAtEnd }),
}
