package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"leakscan/analyzer"
	"leakscan/internal/input/notation"
	"leakscan/internal/input/policy"
	"leakscan/internal/input/rpki"
	"leakscan/internal/results"
	"leakscan/internal/results/explain"
	"leakscan/internal/results/query"
	"leakscan/internal/results/table"
	"leakscan/internal/scan/signal"
	"leakscan/internal/scan/verify"
	"leakscan/mrtread"
	"leakscan/relations"
)

// pathFlags describe one route for explain.
type pathFlags struct {
	scanFlags
	attrs  mrtread.Attributes
	prefix netip.Prefix
}

func (f *pathFlags) add(flags *pflag.FlagSet) {
	flags.SortFlags = false
	flags.Var(oneOf((*[]byte)(&f.attrs.Path), "PATH", notation.ParsePath), "path", "the path to judge, neighbour first")
	flags.Var(oneOf(&f.prefix, "PREFIX", notation.ParsePrefix), "prefix", "its prefix, for origin validation")
	flags.Var(parsedFlag{"ASN", func(text string) (err error) {
		f.attrs.OTC, err = notation.ParseASN(text)
		f.attrs.HasOTC = true
		return err
	}}, "otc", "its OTC attribute")
	flags.Var(parsedFlag{"A:B[:C]", f.addCommunity}, "community",
		"one of its regular or large communities (repeatable)")
	f.addRelationships(flags)
	f.addSignals(flags)
}

func (f *pathFlags) addCommunity(text string) error {
	parts, _ := notation.ParseASNs(strings.Split(text, ":"))
	switch {
	case len(parts) == 2 && max(parts[0], parts[1]) < 1<<16:
		f.attrs.Communities = binary.BigEndian.AppendUint32(f.attrs.Communities, parts[0]<<16|parts[1])
	case len(parts) == 3:
		for _, part := range parts {
			f.attrs.LargeCommunities = binary.BigEndian.AppendUint32(f.attrs.LargeCommunities, part)
		}
	default:
		return errors.New("want two numbers below 65536, or three numbers, with colons between them")
	}
	return nil
}

// A recorded is what result folders know of a path.
type recorded struct {
	holders []*query.Holder
	graph   *relations.Graph
	peers   []analyzer.Peer
	names   results.Names
}

// lookUp reads the relationships of the time of the highest event that holds the path, or else the latest.
func lookUp(dir string, hops []uint32, prefix netip.Prefix) (r recorded, _ error) {
	study, err := query.Open(dir)
	if err != nil {
		return r, err
	}
	r.holders, err = study.Holders(hops, prefix)
	if err != nil {
		return r, err
	}
	scan := study[len(study)-1]
	at := scan.End
	if len(r.holders) > 0 {
		scan = r.holders[0].Scan
		at = r.holders[0].Start
	}
	periods, err := scan.Periods()
	if err != nil {
		return r, err
	}
	r.graph = analyzer.GraphAt(periods, at)
	r.peers, err = table.Collect(results.Peers.Load(scan.Dir))
	if err != nil {
		return r, err
	}
	r.names, err = scan.Names(results.NewASNSet(hops...))
	return r, err
}

// session is the first AS of a path as a peer, in the role that a flag or else the scan gave it.
func (f *pathFlags) session(first uint32, peers []analyzer.Peer) verify.Session {
	session := verify.Session{PeerASN: first}
	if at := slices.IndexFunc(peers, func(p analyzer.Peer) bool { return p.ASN == first }); at >= 0 {
		session.Role, _ = verify.ParseRole(peers[at].Role)
	}
	for _, role := range f.Roles { // a route server may be the peer without being on the path
		session.Role, _ = verify.ParseRole(role.Name)
		session.PeerASN = role.Peer.ASN
		if session.PeerASN == first {
			break
		}
	}
	return session
}

// A judgedPath is the outcome of every check.
type judgedPath struct {
	*verify.Judgement
	hops     []verify.Hop
	verdicts []explain.Verdict
}

func (f *pathFlags) judge(graph *relations.Graph, session verify.Session) (p judgedPath, err error) {
	judge := verify.Judge{Graph: graph}
	codes := signal.Codes{Points: signal.Points(f.Codes)}
	if f.Peerlock != "" {
		judge.Peerlock, err = policy.LoadPeerlock(f.Peerlock)
	}
	if err == nil && f.Communities != "" {
		codes.Ingress, err = policy.LoadTags(f.Communities)
	}
	if err != nil {
		return p, err
	}
	exports, err := rpki.Load(f.RPKI...)
	if err != nil {
		return p, err
	}
	judge.ASPAs = exports.ASPAs()
	route := verify.Route{Session: session, Path: f.attrs.Path, IPv6: f.prefix.Addr().Is6()}
	route.Signals, _ = codes.AppendSignals(nil, &f.attrs)
	judge.Judge(&route) // to learn the route's own RLP nominations, which are all that the pool has
	for _, n := range judge.AppendNominations(nil) {
		if !n.Covering {
			route.Pool = append(route.Pool, n)
		}
	}
	p.Judgement = judge.Judge(&route)
	p.hops = judge.Hops()
	for check := range verify.Checks {
		p.verdicts = append(p.verdicts, explain.Verdict{Check: check.String(), Word: p.Verdicts[check].Word(check)})
	}
	if exports.HasROAs() && f.prefix.IsValid() {
		p.verdicts = append(p.verdicts, explain.Verdict{
			Check: "rov", Word: exports.Validate(f.prefix, p.Origin).String(),
		})
	}
	return p, nil
}

// judgesAnew reports whether a flag could change the verdicts that a folder has stored.
func judgesAnew(flags *pflag.FlagSet) (anew bool) {
	flags.Visit(func(flag *pflag.Flag) {
		anew = anew || !slices.Contains([]string{"path", "prefix", "names"}, flag.Name)
	})
	return anew
}

// explain judges the path by the relationships of files, or without any by those of a result folder.
func (f *pathFlags) explain(cmd *cobra.Command, out io.Writer, dirs []string) error {
	hops := f.attrs.Path.AppendHops(nil)
	if len(hops) == 0 {
		return usageError{errors.New("the path has no AS")}
	}
	graph, err := relations.Load(f.Known)
	if err != nil {
		return err
	}
	t := explain.Terminal{Out: out, Names: results.NamesIn(graph, hops)}
	var known recorded
	if len(dirs) > 0 {
		known, err = lookUp(dirs[0], hops, f.prefix)
		if err != nil {
			return err
		}
		if f.Known.Names+f.Known.Siblings == "" {
			t.Names = known.names
		}
		if len(f.Known.Relationships) == 0 {
			graph = known.graph
			if f.Known.Siblings+f.Known.RouteServers != "" {
				warn(cmd, "the folder's relationships stand: siblings and route servers need --relationships")
			}
		}
	}
	session := f.session(hops[0], known.peers)
	judged, err := f.judge(graph, session)
	if err != nil {
		return err
	}
	leak, _ := judged.Leak()
	leaker := leak.Leaker
	if len(known.holders) > 0 && !judgesAnew(cmd.Flags()) {
		leaker = known.holders[0].Leaker
		if stored := known.holders[0].Route; stored != nil {
			judged.verdicts = explain.VerdictsOf(stored)
		}
	}
	t.Line(fmt.Sprintf("%s, from the origin on:", f.attrs.Path))
	t.Steps(explain.Steps(judged.hops, leaker))
	lastHop := fmt.Sprintf("  AS%d -> collector: the peer's role is %s", hops[0], session.Role)
	if leaker == hops[0] {
		lastHop += explain.LeakMark
	}
	t.Line(lastHop)
	t.Verdicts(judged.verdicts)
	if len(known.holders) == 0 || judgesAnew(cmd.Flags()) {
		printConclusion(t, &judged, len(dirs) > 0)
	}
	if len(dirs) > 0 {
		printHolders(t, known.holders)
	}
	return nil
}

func printConclusion(t explain.Terminal, p *judgedPath, hasFolder bool) {
	leak, _ := p.Leak()
	switch {
	case p.Leaked:
		t.Paragraph(fmt.Sprintf("A leak of type %d by %s. %s",
			leak.Type, t.Names.Label(leak.Leaker), explain.Types[leak.Type].Meaning))
		if leak.Traits&verify.TypeGuessed != 0 {
			t.Line("The type is a guess: no known relationship of a link at the leaker settles it.")
		}
		t.Line(fmt.Sprintf("The belief that the route was no customer's is %d%%, and that it went to no customer %d%%.",
			leak.In, leak.Out))
		t.Line("One path has no confidence of its own: that takes the size and life cycle of an event.")
	case p.Verdicts[verify.Valley] != verify.Unknown:
		t.Paragraph("No check calls it a leak.")
	default:
		t.Paragraph("No check calls it a leak, but unknown links could hide one.")
		if !hasFolder {
			t.Line("Supply --relationships or a result folder.")
		}
	}
}

func printHolders(t explain.Terminal, holders []*query.Holder) {
	if len(holders) == 0 {
		t.Line("No route in the folder's leaks, and no event's example, has a leak on this path.")
		return
	}
	t.Paragraph("The scan holds this path to be leaked:")
	for _, h := range holders[:min(len(holders), suggestedEvents)] {
		where := "its example route"
		if h.Rows > 0 {
			where = notation.Count(h.Rows, "row") + " of leaks"
		}
		t.Line(fmt.Sprintf("  %s (%s)", eventInBrief(h.Event.Event), where))
	}
	if more := len(holders) - suggestedEvents; more > 0 {
		t.Line(fmt.Sprintf("  and %d more", more))
	}
	t.Line("An event weighs all the routes of its leaker together, so it can rest on more than these verdicts.")
}
