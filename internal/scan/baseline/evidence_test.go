package baseline

import (
	"bytes"
	"slices"
	"testing"

	"leakscan/internal/scan/wire"
	"leakscan/internal/scratch"
	"leakscan/internal/testkit"
)

// seen is one route of a peer, which lasted for an hour from a time.
func seen(peer int, at uint32, hops ...uint32) *Observation {
	life := Life{Span: Span{at, at + 3600}, Grade: Transient}
	return &Observation{Hops: hops, Peer: peer, Direct: true, Use: Use{Life: life, Routes: 1}}
}

func evidenceOf(peers int, observations ...*Observation) *Evidence {
	e := NewEvidence(peers)
	for _, o := range observations {
		e.Add(o)
	}
	return e
}

// carry takes evidence through a baseline's section into a scan with other peers.
func carry(t *testing.T, e *Evidence, peers []uint32, since uint32, next []uint32) *Evidence {
	t.Helper()
	var file bytes.Buffer
	w := NewWriter(&file)
	w.Add(HeaderSection, Pack(&Header{}, (*Header).code))
	w.Add(EvidenceSection, e.Section(peers, since))
	testkit.Must(t, w.Finish())
	past, err := Open(testkit.File(t, "baseline", file.Bytes()))
	testkit.Must(t, err)
	carried := NewEvidence(len(next))
	testkit.Must(t, carried.AddPast(past, next))
	return carried
}

func TestGradeOfARoute(t *testing.T) {
	const standingAfter = 100
	for name, c := range map[string]struct {
		life                       Life
		dumpedAtStart, dumpedAtEnd bool
		want                       Grade
	}{
		"in a first dump":            {Life{InDump: true}, true, true, Stable},
		"lasted without a dump":      {Life{Span: Span{0, standingAfter}}, false, false, Stable},
		"lasted after a dump":        {Life{Span: Span{0, standingAfter}}, true, true, Settled},
		"brief after a dump":         {Life{Live: true}, true, true, New},
		"the last word":              {Life{Live: true}, false, false, LastSeen},
		"came and went":              {Life{}, false, false, Transient},
		"brief, before a later dump": {Life{Live: true}, false, true, Transient},
	} {
		c.life.grade(standingAfter, c.dumpedAtStart, c.dumpedAtEnd)
		if c.life.Grade != c.want {
			t.Errorf("%s: got grade %d, want %d", name, c.life.Grade, c.want)
		}
	}
}

func TestPathWithALoopTeachesNothing(t *testing.T) {
	if e := evidenceOf(1, seen(0, 0, 1, 2, 3, 2, 4)); e.Count != 0 || len(e.Arcs) != 0 {
		t.Errorf("got %d triplets and %d arcs, want none", e.Count, len(e.Arcs))
	}
}

func TestEvidenceFollowsTheTopologyNotTheArchive(t *testing.T) {
	e := NewEvidence(1)
	for at := range uint32(3) {
		for origin := uint32(10); origin < 2010; origin++ {
			e.Add(seen(0, at*Routine, 1, 2, origin))
		}
		if e.Count != 2001 || len(e.Arcs) != 2001 {
			t.Errorf("day %d: got %d triplets and %d arcs, want 2001 of each", at, e.Count, len(e.Arcs))
		}
	}
}

func TestEvidenceOfWorkersSumsToThatOfOne(t *testing.T) {
	all := []*Observation{seen(0, 10, 1, 2, 3), seen(1, 20, 4, 2, 3), seen(1, 5, 4, 2, 3, 5)}
	all[0].Hints = []Hint{{Hop: 1, From: FromCustomer}}
	all[2].Hints = all[0].Hints
	whole := evidenceOf(2, all...)
	dir := t.TempDir()
	store, err := scratch.NewStore(dir, "evidence")
	testkit.Must(t, err)
	var stored []Stored
	for i, o := range slices.Backward(all) {
		part := evidenceOf(2, o)
		part.AddCommunity(Community{2, 3, 100}, uint32(i))
		whole.AddCommunity(Community{2, 3, 100}, uint32(i))
		stored = append(stored, part.Save(store))
	}
	testkit.Must(t, store.Close(false))
	sum, err := LoadEvidence(dir, stored)
	testkit.Must(t, err)
	if peers := []uint32{1, 4}; !bytes.Equal(sum.Section(peers, 0), whole.Section(peers, 0)) {
		t.Errorf("got the arcs %+v, want %+v", sum.Arcs, whole.Arcs)
	}
}

func TestBaselineCarriesEvidence(t *testing.T) {
	peers := []uint32{1, 4}
	t.Run("whole", func(t *testing.T) {
		tagged := seen(0, 10, 1, 2, 3)
		tagged.Hints = []Hint{{Hop: 1, From: FromPeer}}
		tagged.IPv6 = true
		tagged.InDump = true
		e := evidenceOf(2, tagged, seen(1, 20, 4, 2, 3))
		e.AddCommunity(Community{2, 3, 100}, 10)
		carried := carry(t, e, peers, 0, peers)
		if !bytes.Equal(carried.Section(peers, 0), e.Section(peers, 0)) || !slices.Contains(carried.Arcs, e.Arcs[1]) {
			t.Errorf("got the arcs %+v, want %+v", carried.Arcs, e.Arcs)
		}
	})
	t.Run("of the peers that remain, by their ASNs", func(t *testing.T) {
		carried := carry(t, evidenceOf(2, seen(0, 10, 1, 2), seen(1, 10, 4, 2)), peers, 0, []uint32{2, 3, 4})
		if len(carried.Arcs) != 1 || !slices.Equal(slices.Collect(carried.PeersOf(0).All), []int{2}) {
			t.Errorf("got the arcs %+v, want only that of AS4, seen by the third peer", carried.Arcs)
		}
	})
	t.Run("but not that a route was the last word", func(t *testing.T) {
		o := seen(0, 10, 1, 2)
		o.Grade = LastSeen
		o.Live = true
		if life := carry(t, evidenceOf(2, o), peers, 0, peers).Arcs[0].Life; life.Grade != Transient || life.Live {
			t.Errorf("got %+v, want a transient route that has ended", life)
		}
	})
}

func TestBaselineForgetsWhatIsNoLongerSeen(t *testing.T) {
	peers := []uint32{1}
	old := seen(0, 0, 1, 2, 3)
	old.Hints = []Hint{{From: FromCustomer}}
	recent := seen(0, Memory, 1, 2)
	recent.Hints = []Hint{{From: FromPeer}}
	e := evidenceOf(1, old, recent)
	e.AddCommunity(Community{1, 2, 100}, 0)
	e.AddCommunity(Community{1, 2, 200}, Memory)
	carried := carry(t, e, peers, Routine, peers)
	if carried.Count != 1 || len(carried.Arcs) != 1 || len(carried.Communities) != 1 {
		t.Fatalf("got %d triplets, %d arcs and %d communities, want one of each",
			carried.Count, len(carried.Arcs), len(carried.Communities))
	}
	if hints := carried.Arcs[0].Hints; hints[FromCustomer].Routes != 0 || hints[FromPeer].Routes != 1 {
		t.Errorf("got the hints %+v, want only the recent one", hints)
	}
}

func TestSavedArcNamesOnlySavedPeers(t *testing.T) {
	arc := savedArc{Arc: Arc{Use: Use{Life: Life{Grade: Stable}}}, peers: PeerSet{0b10}}
	data := wire.Encode(nil, &savedEvidence{peers: []uint32{1}, arcs: []savedArc{arc}}, (*savedEvidence).code)
	if err := wire.Decode(data, &savedEvidence{}, (*savedEvidence).code); err == nil {
		t.Error("an arc of the second of one peer was accepted")
	}
}
