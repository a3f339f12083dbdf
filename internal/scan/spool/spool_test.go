package spool_test

import (
	"fmt"
	"maps"
	"net/netip"
	"os"
	"path/filepath"
	"testing"

	"leakscan/internal/scan/spool"
	"leakscan/internal/simulate/mrtwrite"
	"leakscan/internal/testkit"
	"leakscan/internal/testkit/archive"
	"leakscan/mrtread"
)

func spooled(t testing.TB) (dir string, catalog *spool.Catalog) {
	a := archive.New().Dump([]netip.Prefix{archive.Prefix}, archive.Path(1, 2)).After(60)
	a.Send(mrtwrite.Route{Path: []uint32{1, 3}, Other: []mrtwrite.Attribute{mrtwrite.OTC(3)}},
		netip.MustParsePrefix("::/0"), archive.Prefix)
	a.After(1).Withdraw(1, archive.Prefix).State(a.Now, archive.Peer(1), mrtread.Established, 1)
	catalog, dir = archive.Spool(t, a)
	return dir, catalog
}

func replay(t testing.TB, dir string, catalog *spool.Catalog) (steps string, err error) {
	r := spool.Reader{Dir: dir}
	defer r.Close()
	err = r.Replay(t.Context(), catalog.SegmentsOf(0), spool.PrefixOf(archive.Prefix).Range(), func(s *spool.Step) {
		steps += fmt.Sprint((s.Op-spool.Announce)/2, "@", s.Time/1e6-archive.Start)
		for target := range s.Targets.All {
			steps += " " + target.Prefix.Netip().String()
		}
		show := func(a spool.Attributes) { steps += fmt.Sprint(" ", a.Path(), a.AppendSignals(nil)) }
		if s.Op == spool.Announce {
			show(s.Attributes)
		}
		for i := 0; s.Op == spool.Entry && i < len(s.Entries); i++ {
			show(s.Entries[i].Attributes)
		}
		steps += "; "
	})
	return steps, err
}

func TestReplay(t *testing.T) {
	dir, catalog := spooled(t)
	const want = "1@0 44.0.0.0/24 1 2 []; 0@60 44.0.0.0/24 ::/0 1 3 [{0 3 0}]; 2@61 44.0.0.0/24; 3@61; "
	if got, err := replay(t, dir, catalog); got != want || err != nil {
		t.Errorf("got %s, error %v", got, err)
	}
}

func TestReplayOfMoreFilesThanIndexesAreKept(t *testing.T) {
	dir, catalog := spooled(t)
	segments := make([]*spool.Segment, spool.KeptIndexes+10)
	for i := range segments {
		copied := *catalog.Segments[0]
		segments[i] = &copied
	}
	r := spool.Reader{Dir: dir}
	entries := 0
	defer r.Close()
	testkit.Must(t, r.Replay(t.Context(), segments, spool.PrefixOf(archive.Prefix).Range(), func(s *spool.Step) {
		if s.Op == spool.Entry {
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
	whole := testkit.Read(f, path)
	f.Add(uint16(0), []byte{})
	f.Add(uint16(catalog.Segments[0].Index), []byte{0xFF, 0xFF})
	f.Fuzz(func(t *testing.T, at uint16, patch []byte) {
		mangled := []byte(whole)
		copy(mangled[int(at)%len(mangled):], patch)
		testkit.Must(t, os.WriteFile(path, mangled, 0o666))
		if _, err := replay(t, dir, catalog); err != nil && string(mangled) == whole {
			t.Error(err)
		}
	})
}

// The dump is long enough for its entries to be condensed, and for a range to take several chunks.
func TestEveryTableEntryIsReplayedWithItsOwnPath(t *testing.T) {
	for name, late := range map[string]bool{"in order": false, "with a record out of order": true} {
		a := archive.New()
		a.PeerTable(a.Now, []mrtread.Peer{archive.Peer(1), archive.Peer(2)})
		want := map[string]bool{}
		for i := range 3000 {
			// Most share a range; some are too short for that, and some too long for a key.
			prefix := netip.MustParsePrefix(fmt.Sprintf("2c00:0:%x::/%d", i, 48+16*(i%9/8)))
			if i%500 == 499 {
				prefix = netip.MustParsePrefix(fmt.Sprintf("%d.0.0.0/8", 40+i/500))
			}
			changing := archive.Path(1, uint32(10+i/5))
			steady := archive.Path(2, 9)
			a.Entries(a.Now, prefix, &changing, &steady)
			want[fmt.Sprint(1, prefix, changing.Path)] = true
			want[fmt.Sprint(2, prefix, steady.Path)] = true
		}
		if late {
			a.Now -= 60
			a.Tick()
		}
		catalog, dir := archive.Spool(t, a)
		r := spool.Reader{Dir: dir}
		got := map[string]bool{}
		for part := range spool.Ranges {
			testkit.Must(t, r.Replay(t.Context(), catalog.SegmentsOf(0), part, func(s *spool.Step) {
				for i := 0; s.Op == spool.Entry && i < len(s.Entries); i++ {
					peer := catalog.Sessions[s.Entries[i].Session].Peer.ASN
					hops := s.Entries[i].Attributes.Path().AppendHops(nil)
					target, _ := s.Targets.Next()
					got[fmt.Sprint(peer, target.Prefix.Netip(), hops)] = true
				}
			}))
		}
		r.Close()
		segment := catalog.Segments[0]
		if !maps.Equal(got, want) || segment.RIBEntries != 6000 || segment.Unordered != late {
			t.Errorf("%s: %d routes of %d entries, want exactly the %d written", name, len(got), segment.RIBEntries,
				len(want))
		}
	}
}
