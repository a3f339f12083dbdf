package analyzer_test

import (
	"net/netip"
	"slices"
	"testing"

	"leakscan/analyzer"
	"leakscan/internal/simulate/mrtwrite"
	"leakscan/internal/testkit"
	"leakscan/internal/testkit/archive"
	"leakscan/mrtread"
)

const hour = 3600

var (
	table  = archive.Prefixes(0, 60)
	usual  = []mrtwrite.Route{path(200, 100, 1), path(2, 200, 100, 1), path(13, 200, 100, 1)}
	leaked = []mrtwrite.Route{path(200, 12, 100, 1), path(2, 200, 12, 100, 1), path(13, 200, 12, 100, 1)}
	taken  = []mrtwrite.Route{path(200, 13), path(2, 200, 13), path(12, 13)}
)

func send(a *archive.Archive, routes []mrtwrite.Route, prefixes []netip.Prefix) *archive.Archive {
	for _, route := range routes {
		a.Send(route, prefixes...)
	}
	return a
}

func withdraw(a *archive.Archive, routes []mrtwrite.Route, prefixes []netip.Prefix) *archive.Archive {
	for _, route := range routes {
		a.Withdraw(route.Path[0], prefixes...)
	}
	return a
}

// begun is a table dump, and an hour of quiet.
func begun() *archive.Archive { return archive.New().Dump(table, usual...).After(hour) }

// during sends routes, and the usual ones ten minutes later.
func during(a *archive.Archive, routes []mrtwrite.Route, prefixes []netip.Prefix) *archive.Archive {
	return send(send(a, routes, prefixes).After(600), usual, prefixes)
}

// prepended has the origin once more on each path.
func prepended(routes []mrtwrite.Route) (longer []mrtwrite.Route) {
	for _, route := range routes {
		longer = append(longer, path(append(slices.Clone(route.Path), route.Path[len(route.Path)-1])...))
	}
	return longer
}

func halves(prefixes []netip.Prefix) (longer []netip.Prefix) {
	for _, prefix := range prefixes {
		longer = append(longer, netip.PrefixFrom(prefix.Addr(), prefix.Bits()+1))
	}
	return longer
}

func TestIncidents(t *testing.T) {
	const leak = "AS12 type 1, 60 prefixes, 3600 to 4200, ended true"
	private := []netip.Prefix{netip.MustParsePrefix("10.1.0.0/16"), netip.MustParsePrefix("10.2.0.0/16"),
		netip.MustParsePrefix("fd00::/48")}
	for name, c := range map[string]struct {
		archive *archive.Archive
		want    []string
	}{
		"a leak":         {during(begun(), leaked, table), []string{leak}},
		"without a dump": {during(send(archive.New(), usual, table[:1]).After(hour), leaked, table), []string{leak}},
		"still going": {send(begun(), leaked, table),
			[]string{"AS12 type 1, 60 prefixes, 3600 to 5400, ended false"}},
		"a stale peer": {
			during(begun().Send(path(900, 200, 12, 100, 1), table[0]), leaked, table).After(7 * hour), []string{leak},
		},
		"twice": {
			during(during(begun(), leaked, table).After(2*hour), leaked, table),
			[]string{leak, "AS12 type 1, 60 prefixes, 11400 to 12000, ended true"},
		},
		"in two waves": {during(during(begun(), leaked, table).After(200), leaked, table),
			[]string{"AS12 type 1, 60 prefixes, 3600 to 5000, ended true"}},
		"on a standing valley": {during(archive.New().Dump(archive.Prefixes(60, 9), leaked...).After(hour), leaked,
			table), []string{leak}},
		"standing":         {archive.New().Dump(table, leaked...), nil},
		"a lasting change": {send(begun(), leaked, table).After(7 * hour), nil},
		"a valley comes back": {send(send(archive.New().Dump(table, leaked...).After(hour), usual, table).After(600),
			leaked, table), nil},
		"path hunting": {withdraw(send(begun(), leaked, table).After(20), leaked, table), nil},

		"re-origination": {during(begun(), taken[:2], table),
			[]string{"AS13 type 5, 60 prefixes, 3600 to 4200, ended true"}},
		"of one more-specific": {
			withdraw(send(begun(), taken, halves(table[:1])).After(600), taken, halves(table[:1])),
			[]string{"AS13 type 5, 1 prefixes, 3600 to 4200, ended true"},
		},
		"a provider takes over": {during(begun(),
			[]mrtwrite.Route{path(200, 100), path(2, 200, 100), path(13, 200, 100)}, table), nil},
		"a move": {send(begun(), taken[:2], table).Withdraw(13, table...), nil},
		"a move that the peers were slow to settle on": {
			send(send(send(send(begun(), taken[:2], table).After(10), prepended(taken[:2]), table).After(10),
				prepended(prepended(taken[:2])), table).After(10), taken[:2], table).After(7 * hour), nil,
		},
		"anycast": {withdraw(archive.New().Dump(table, usual[0], taken[1], taken[2]).After(hour),
			taken[1:], table), nil},

		"more-specifics": {withdraw(send(begun(), usual, halves(table)).After(600), usual, halves(table)),
			[]string{"AS1 type 6, 60 prefixes, 3600 to 4200, ended true"}},
		"private space": {withdraw(send(begun(), usual, private).After(600), usual, private),
			[]string{"AS1 type 6, 3 prefixes, 3600 to 4200, ended true"}},
		"traffic engineering": {send(begun(), usual, halves(table)), nil},
		"for the collector":   {begun().Send(path(2), private...).After(600).Withdraw(2, private...), nil},
	} {
		if got := notable(scan(t, known(t), c.archive.After(1800).Tick())); !slices.Equal(got, c.want) {
			t.Errorf("%s:\n got %q\nwant %q", name, got, c.want)
		}
	}
}

func TestWhoIsNotAccusedOfAnOrigin(t *testing.T) {
	routesFrom := func(tail ...uint32) (routes []mrtwrite.Route) {
		for _, view := range [][]uint32{{200}, {2, 200}, {13, 200}} {
			routes = append(routes, path(slices.Concat(view, tail)...))
		}
		return routes
	}
	briefly := func(routes []mrtwrite.Route) *archive.Archive {
		return withdraw(send(begun(), routes, halves(table)).After(600), routes, halves(table))
	}
	blackholed := routesFrom(100, 1)
	blackholed[0].Communities = [][2]uint16{{65535, 666}}
	owned := routesFrom(100, 11, 3)
	inCone := send(archive.New().Dump(table, owned...).After(hour), routesFrom(100), table)
	send(inCone.After(600), owned, table)
	// AS900 is heard first, so it seems to be the usual origin when the owners come back between its two waves.
	inWaves := send(archive.New(), routesFrom(900), table).After(20 * hour)
	for i := range table {
		send(inWaves, routesFrom(1000+uint32(i)), table[i:i+1])
	}
	send(inWaves.After(1200), routesFrom(900), table)
	for name, c := range map[string]struct {
		archive *archive.Archive
		accused []uint32
	}{
		"a stranger is":                      {briefly(routesFrom(900)), []uint32{900}},
		"nor is a large cone an excuse":      {inCone, []uint32{100}},
		"the AS before a private ASN is":     {briefly(routesFrom(900, 64512)), []uint32{900}},
		"AS_TRANS":                           {briefly(routesFrom(900, 23456)), nil},
		"a count of prepends":                {briefly(routesFrom(900, 4)), nil},
		"a blackhole that one peer shows":    {briefly(blackholed), nil},
		"owners who win their prefixes back": {inWaves, nil},
	} {
		var got []uint32
		for _, e := range scan(t, known(t), c.archive.After(1800).Tick()).Events {
			if e.Confidence != analyzer.Low {
				got = append(got, e.Leaker)
			}
		}
		if !slices.Equal(got, c.accused) {
			t.Errorf("%s: got the leakers %v, want %v", name, got, c.accused)
		}
	}
}

func TestResentTableIsNoIncident(t *testing.T) {
	a := archive.New().Dump(table, leaked...).After(hour)
	a.State(a.Now, archive.Peer(200), mrtread.Established, 1)
	if r := scan(t, known(t), a.After(300).Send(leaked[0], table...)); len(r.Events) != 1 || !r.Events[0].Standing ||
		r.Events[0].Confidence != analyzer.Low {
		t.Errorf("%+v", r.Events)
	}
}

// AS12 hands its provider the routes of forty neighbours that nobody knows of. One of
// them has a valley of its own, which shows only then.
func TestLeakOverUnknownLinks(t *testing.T) {
	for _, ends := range []bool{true, false} {
		a := archive.New().Dump(table, usual...).After(hour)
		for i, prefix := range archive.Prefixes(100, 40) {
			a.Send(path(2, 200, 12, 900+uint32(i)), prefix)
		}
		a.Send(path(2, 200, 12, 900, 11, 100, 1), table[0])
		if a.After(600); ends {
			a.Withdraw(2, archive.Prefixes(100, 40)...).Send(usual[1], table[0])
		}
		for _, infer := range []bool{true, false} {
			o := known(t)
			o.NoInfer = !infer
			r := scan(t, o, a)
			if e := r.Events[0]; len(r.Events) != 1 || e.Leaker != 12 || e.Type != 4 || e.Prefixes != 41 ||
				e.Ended != ends || !slices.Contains(e.Evidence, "outside_cone") || e.Confidence == analyzer.Low {
				t.Errorf("ends %t, inference %t: %+v", ends, infer, r.Events)
			}
		}
	}
}

// AS11 passes its peer's routes upward from the archive's first second to its last. Then AS13, further along
// those paths, passes a few from one provider to another.
func TestTrickleDoesNotTakeInALeak(t *testing.T) {
	a := archive.New().Send(path(200, 2))
	for _, prefix := range archive.Prefixes(100, 600) {
		a.Send(path(100, 11, 12), prefix).After(10)
	}
	o := known(t)
	o.Known.Relationships = append(o.Known.Relationships, testkit.File(t, "more", "100|13|-1\n"))
	r := scan(t, o, a.Send(path(200, 13, 100, 11, 12), table[:20]...).After(300).Tick())
	at := slices.IndexFunc(r.Events, func(e analyzer.Event) bool { return e.Leaker == 13 })
	if at < 0 || r.Events[at].Prefixes != 20 {
		t.Errorf("want an event of AS13 with 20 prefixes, got %+v", r.Events)
	}
}

func TestOneEventAcrossCollectorsAndFamilies(t *testing.T) {
	ipv6 := []netip.Prefix{netip.MustParsePrefix("3fff::/32")}
	r := scanFiles(t, known(t), during(begun(), leaked, table).File(t, "rrc01.updates"),
		during(begun().After(30), leaked, ipv6).File(t, "rrc02.updates"))
	e := r.Events[0]
	var live []int64
	for _, moment := range e.Timeline {
		live = append(live, (moment.Time.Unix()-archive.Start)/60, moment.Prefixes, moment.Peers)
	}
	if len(r.Events) != 1 || e.ID != "AS12-20240115T010000-v" || e.Collectors != 2 || e.Routes != 183 ||
		!slices.Equal(live, []int64{60, 61, 6, 71, 0, 0}) {
		t.Errorf("%+v", r.Events)
	}
}

func TestLeakAfterAFailureIsUnsettled(t *testing.T) {
	for name, c := range map[string]struct {
		before *archive.Archive
		want   float64
	}{
		"after a quiet hour":            {begun(), 0},
		"just after a withdrawal":       {begun().Withdraw(13, table...).After(20), 1},
		"just after a change of route":  {begun().Send(path(13, 200, 100, 100, 1), table...).After(20), 1},
		"minutes after a withdrawal":    {begun().Withdraw(13, table...).After(300), 0},
		"just after the table was seen": {archive.New().Dump(table, usual...).After(20), 0},
	} {
		e := scan(t, known(t), during(c.before, leaked[:2], table).After(1800).Tick()).Events[0]
		at := slices.IndexFunc(e.Features, func(f analyzer.Feature) bool { return f.Name == "unsettled" })
		if got := e.Features[at].Value; got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
