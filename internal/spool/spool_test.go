package spool

import (
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"leakscan/internal/flat"
	"leakscan/internal/judge"
	"leakscan/internal/mrtwrite"
	"leakscan/internal/testarchive"
	"leakscan/internal/testenv"
	"leakscan/mrtread"
)

func TestPrefixAgreesWithNetip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.SampledFrom([]int{4, 16}).Draw(t, "size")
		draw := func() netip.Prefix {
			addr, _ := netip.AddrFromSlice(rapid.SliceOfN(rapid.SampledFrom([]byte{0, 0, 0, 1, 128}), size, size).Draw(t, "addr"))
			return netip.PrefixFrom(addr, rapid.IntRange(0, 8*size).Draw(t, "bits")).Masked()
		}
		outer, inner := draw(), draw()
		p, q := PrefixOf(outer), PrefixOf(inner)
		covers := outer.Bits() < inner.Bits() && outer.Contains(inner.Addr())
		if p.Netip() != outer || p.Covers(q) != covers || covers && (p.Compare(q) >= 0 || !slices.Contains(slices.Collect(p.touched), q.Range())) {
			t.Errorf("%s and %s", outer, inner)
		}
	})
}

func spooled(t testing.TB) (dir string, catalog *Catalog) {
	a := testarchive.New().Dump([]netip.Prefix{testarchive.Prefix}, testarchive.Path(1, 2)).After(60)
	a.Send(mrtwrite.Route{Path: []uint32{1, 3}, Other: []mrtwrite.Attribute{mrtwrite.OTC(3)}}, netip.MustParsePrefix("::/0"), testarchive.Prefix)
	a.After(1).Withdraw(1, testarchive.Prefix).State(a.Now, testarchive.Peer(1), mrtread.Established, 1)
	dir = t.TempDir()
	store, err := flat.NewStore(dir, "spool")
	testenv.Must(t, err)
	segment, err := NewWriter(store).Add(t.Context(), mrtread.Input{Path: a.File(t, "updates")}, Options{Codes: &judge.Codes{}})
	testenv.Must(t, err)
	testenv.Must(t, store.Close(false))
	catalog, _, err = NewCatalog(dir, []*Segment{segment})
	testenv.Must(t, err)
	return dir, catalog
}

func replay(t testing.TB, dir string, catalog *Catalog) (steps string, err error) {
	r := Reader{Dir: dir}
	defer r.Close()
	err = r.Replay(t.Context(), catalog.SegmentsOf(0), PrefixOf(testarchive.Prefix).Range(), func(s *Step) {
		steps += fmt.Sprint(s.Op-Announce, "@", s.Time/second-testarchive.Start)
		for _, target := range s.Targets {
			steps += " " + target.Prefix.Netip().String()
		}
		if s.Op == Announce || s.Op == Entry {
			steps += fmt.Sprint(" ", s.Attributes.Path(), s.Attributes.AppendSignals(nil))
		}
		steps += "; "
	})
	return steps, err
}

func TestReplay(t *testing.T) {
	dir, catalog := spooled(t)
	const want = "5@0; 1@0 44.0.0.0/24 1 2 []; 6@0; 0@60 44.0.0.0/24 ::/0 1 3 [{0 3 0}]; 2@61 44.0.0.0/24; 3@61; "
	if got, err := replay(t, dir, catalog); got != want || err != nil {
		t.Errorf("got %s, error %v", got, err)
	}
}

func TestReplayOfMoreFilesThanIndexesAreKept(t *testing.T) {
	dir, catalog := spooled(t)
	segments := make([]*Segment, keptIndexes+10)
	for i := range segments {
		copied := *catalog.Segments[0]
		segments[i] = &copied
	}
	r, entries := Reader{Dir: dir}, 0
	defer r.Close()
	testenv.Must(t, r.Replay(t.Context(), segments, PrefixOf(testarchive.Prefix).Range(), func(s *Step) {
		if s.Op == Entry {
			entries++
		}
	}))
	if entries != len(segments) {
		t.Errorf("%d entries from %d files", entries, len(segments))
	}
}

// A spool that the disk has mangled may be misread or refused, but is survived.
func FuzzReplay(f *testing.F) {
	dir, catalog := spooled(f)
	path := filepath.Join(dir, catalog.Segments[0].Spool)
	whole := testenv.Read(f, path)
	f.Add(uint16(0), []byte{})
	f.Add(uint16(catalog.Segments[0].Index), []byte{0xFF, 0xFF})
	f.Fuzz(func(t *testing.T, at uint16, patch []byte) {
		mangled := []byte(whole)
		copy(mangled[int(at)%len(mangled):], patch)
		testenv.Must(t, os.WriteFile(path, mangled, 0o666))
		if _, err := replay(t, dir, catalog); err != nil && string(mangled) == whole {
			t.Error(err)
		}
	})
}
