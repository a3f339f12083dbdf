package asrel

import (
	"testing"

	"leakscan/internal/scan/baseline"
	"leakscan/relations"
)

// leaker is a stub of AS101.
const leaker = 8001

// leakHiddenPeers has the leaker pass to its provider the routes of a carrier, and of 40 neighbours
// that no other path shows.
func leakHiddenPeers(a *archive, life baseline.Life) {
	a.addUpward(life, 101, leaker, 210)
	for neighbour := uint32(5000); neighbour < 5040; neighbour++ {
		a.addUpward(life, 101, leaker, neighbour)
	}
}

func TestBurstOfNewLinksIsNotLearned(t *testing.T) {
	for name, c := range map[string]struct {
		usual, leak baseline.Life
		file        bool
	}{
		"ten minutes after a dump":       {dumped, ended(baseline.New, 600), false},
		"30 hours after a dump":          {dumped, ended(baseline.Settled, 30*hour), false},
		"unfinished after a dump":        {dumped, unfinished(baseline.New, 300), false},
		"unfinished for days":            {dumped, unfinished(baseline.Settled, 3*day), false},
		"ten minutes, with a file":       {lastSeen, ended(baseline.Transient, 600), true},
		"seven hours, with a file":       {lastSeen, ended(baseline.Stable, 7*hour), true},
		"unfinished, with a file":        {lastSeen, unfinished(baseline.LastSeen, 300), true},
		"unfinished for hours, and file": {lastSeen, unfinished(baseline.Stable, 7*hour), true},
	} {
		t.Run(name, func(t *testing.T) {
			n := newInternet(madeUpClique)
			a := n.archive(c.usual)
			leakHiddenPeers(a, c.leak)
			if c.file {
				a.supply(n.links()...)
			}
			wantUnlearned(t, a.infer())
		})
	}
}

func wantUnlearned(t *testing.T, g *relations.Graph) {
	t.Helper()
	for _, neighbour := range []uint32{210, 5000, 5039} {
		if link := g.Link(leaker, neighbour); !link.Sudden || link.Lasting || link.Kind != relations.Unknown {
			t.Errorf("want a sudden link without a label: %+v", link)
		}
	}
	if kind := g.Link(101, leaker).Kind; kind != relations.Provider {
		t.Errorf("the leaker's provider is %s to it, want p2c", kind)
	}
}

// Without a dump or a file, the witness is that the new neighbours are far larger than the AS.
func TestBurstOfLargerNeighboursIsNotLearnedFromUpdatesAlone(t *testing.T) {
	for name, life := range map[string]baseline.Life{
		"ten minutes":          ended(baseline.Transient, 600),
		"seven hours":          ended(baseline.Stable, 7*hour),
		"unfinished":           unfinished(baseline.LastSeen, 300),
		"unfinished for hours": unfinished(baseline.Stable, 7*hour),
	} {
		t.Run(name, func(t *testing.T) {
			a := newInternet(madeUpClique).archive(lastSeen)
			leakHiddenPeers(a, life)
			for carrier := uint32(201); carrier <= 224; carrier++ {
				a.addUpward(life, 101, leaker, carrier)
			}
			wantUnlearned(t, a.infer())
		})
	}
}

func TestBurstsThatAreNoLeakAreLearned(t *testing.T) {
	for name, c := range map[string]struct{ usual, burst baseline.Life }{
		"a fail-over among updates shows small neighbours": {lastSeen, unfinished(baseline.LastSeen, 300)},
		"the links have stayed for a week":                 {dumped, unfinished(baseline.Settled, baseline.Memory)},
		"the first dump had them":                          {dumped, dumped},
	} {
		t.Run(name, func(t *testing.T) {
			a := newInternet(madeUpClique).archive(c.usual)
			leakHiddenPeers(a, c.burst)
			wantLabel(t, a.infer().Link(leaker, 5000), "p2c inferred")
		})
	}
}

func TestLeakOverKnownLinksChangesNoLabel(t *testing.T) {
	for name, c := range map[string]struct{ usual, leak baseline.Life }{
		"ten minutes after a dump": {dumped, ended(baseline.New, 600)},
		"30 hours after a dump":    {dumped, ended(baseline.Settled, 30*hour)},
		"unfinished after a dump":  {dumped, unfinished(baseline.Settled, 30*hour)},
		"ten minutes of updates":   {lastSeen, ended(baseline.Transient, 600)},
		"seven hours of updates":   {lastSeen, ended(baseline.Stable, 7*hour)},
		"unfinished, after a day of updates": {
			lastSeen, baseline.Life{Span: span(2*day, 7*hour), Grade: baseline.Stable, Live: true},
		},
	} {
		t.Run(name, func(t *testing.T) {
			a := newInternet(madeUpClique).archive(c.usual)
			wantLabel(t, a.infer().Link(201, 205), "p2p inferred")
			a.addUpward(c.leak, 101, 201, 205)
			a.addUpward(c.leak, 102, 201, 205)
			g := a.infer()
			wantLabel(t, g.Link(201, 205), "p2p inferred")
			wantLabel(t, g.Link(201, 101), "c2p inferred")
		})
	}
}

func TestLinkSeenOnlyOnSuspectRoutesDoesNotLabelItself(t *testing.T) {
	t.Run("the archive holds only the leak", func(t *testing.T) {
		a := newArchive()
		for _, peer := range []uint32{11, 12, 13} {
			a.add(lastSeen, peer, 3356, 40000, 50000)
		}
		if link := a.infer().Link(40000, 50000); link.Kind != relations.Unknown || link.AProvides >= decided {
			t.Errorf("want no label and no firm belief: %+v", link)
		}
	})
	t.Run("table dumps lacked it", func(t *testing.T) {
		a := newInternet(madeUpClique).archive(dumped)
		a.addUpward(unfinished(baseline.New, 600), 101, 201, 5000)
		wantLabel(t, a.infer().Link(201, 5000), "unknown inferred")
	})
	for name, c := range map[string]struct {
		life baseline.Life
		file bool
	}{
		"it came and went":                   {ended(baseline.Transient, 600), false},
		"it lasted for hours, then went":     {ended(baseline.Stable, 7*hour), false},
		"it is the last word, not in a file": {unfinished(baseline.LastSeen, 300), true},
	} {
		t.Run(name, func(t *testing.T) {
			n := newInternet(madeUpClique)
			a := n.archive(lastSeen)
			a.addUpward(c.life, 101, leaker, 210)
			if c.file {
				a.supply(n.links()...)
			}
			if link := a.infer().Link(leaker, 210); link.Kind == relations.Provider || link.AProvides >= decided {
				t.Errorf("a stub has become a carrier's provider: %+v", link)
			}
		})
	}
}

func TestOnlyLastingPathsContradictAFile(t *testing.T) {
	for name, c := range map[string]struct {
		life baseline.Life
		want bool
	}{
		"in a dump":            {dumped, true},
		"a leak":               {ended(baseline.New, 600), false},
		"a leak of many hours": {unfinished(baseline.Settled, 30*hour), false},
	} {
		t.Run(name, func(t *testing.T) {
			a := newInternet(madeUpClique).archive(dumped)
			a.addUpward(c.life, 101, 201, 5000)
			a.addUpward(c.life, 102, 201, 5000)
			a.supply(fromFile(201, 5000, relations.Peer))
			link := a.infer().Link(201, 5000)
			wantLabel(t, link, "p2p file")
			if link.Contradicted != c.want || (link.AProvides > 0.3) != c.want {
				t.Errorf("want contradicted=%t, and a belief to match: %+v", c.want, link)
			}
		})
	}
}

func TestPassingTurnsTeachLessThanLastingOnes(t *testing.T) {
	belief := func(life baseline.Life) float32 {
		a := newInternet(madeUpClique).archive(lastSeen)
		a.addUpward(life, 101, leaker, 210)
		return a.infer().Link(leaker, 210).AProvides
	}
	passing := belief(ended(baseline.Transient, 600))
	lastWord := belief(unfinished(baseline.LastSeen, 600))
	inDump := belief(dumped)
	if passing > lastWord/2 || lastWord >= inDump {
		t.Errorf("the belief in transit is %v in passing, %v as the last word and %v in a dump; want it to rise",
			passing, lastWord, inDump)
	}
}

// AS5000 peers widely and feeds a collector, so that by its size it would be a peer of AS201.
func TestFullTableIsTransitOnlyIfItLasts(t *testing.T) {
	for name, c := range map[string]struct {
		life baseline.Life
		want bool
	}{
		"the last word": {lastSeen, true},
		"in passing":    {ended(baseline.Transient, 600), false},
	} {
		t.Run(name, func(t *testing.T) {
			a := newInternet(madeUpClique).archive(lastSeen)
			for carrier := uint32(201); carrier <= 224; carrier++ {
				a.add(lastSeen, 5000, carrier)
				a.add(lastSeen, 5000, carrier, 8121+carrier-201)
			}
			for _, member := range madeUpClique[:tableTurns] {
				a.add(c.life, 5000, 201, member)
			}
			if link := a.infer().Link(201, 5000); (link.Kind == relations.Provider) != c.want {
				t.Errorf("want transit=%t: %+v", c.want, link)
			}
		})
	}
}

// Updates may show a link to a provider only when its routes are leaked.
func TestPassingTurnLeavesALargerSourceInDoubt(t *testing.T) {
	a := newInternet(madeUpClique).archive(lastSeen)
	a.addUpward(ended(baseline.Transient, 600), 101, leaker, 215)
	link := a.infer().Link(leaker, 215)
	if link.Kind == relations.Provider || link.AProvides > 0.55 || link.BProvides < 0.9*link.AProvides-0.01 {
		t.Errorf("want the carrier as likely the stub's provider as its customer: %+v", link)
	}
}
