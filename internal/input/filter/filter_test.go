package filter_test

import (
	"net/netip"
	"testing"
	"time"

	"leakscan/internal/input/filter"
	"leakscan/internal/input/notation"
	"leakscan/internal/testkit"
	"leakscan/mrtread"
)

func TestKeepsSpan(t *testing.T) {
	from := time.UnixMicro(100)
	to := time.UnixMicro(200)
	for name, c := range map[string]struct {
		filter.Filter
		first, last int64
		want        bool
	}{
		"no window":                 {filter.Filter{}, 0, 0, true},
		"before the window":         {filter.Filter{From: from, To: to}, 10, 99, false},
		"ending as it opens":        {filter.Filter{From: from, To: to}, 10, 100, true},
		"around it":                 {filter.Filter{From: from, To: to}, 10, 300, true},
		"beginning as it closes":    {filter.Filter{From: from, To: to}, 200, 300, true},
		"after it":                  {filter.Filter{From: from, To: to}, 201, 300, false},
		"late, without an end":      {filter.Filter{From: from}, 900, 900, true},
		"early, without a start":    {filter.Filter{To: to}, 1, 1, true},
		"after a window up to 1970": {filter.Filter{To: time.Unix(0, 0)}, 1, 1, false},
	} {
		if got := c.KeepsSpan(c.first, c.last); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestKeepsAPrefixAndItsMoreSpecifics(t *testing.T) {
	f := filter.Filter{Prefixes: []netip.Prefix{
		netip.MustParsePrefix("192.0.2.0/24"), netip.MustParsePrefix("2001:db8::/32"),
	}}
	for text, want := range map[string]bool{
		"192.0.2.0/24": true, "192.0.2.128/25": true, "2001:db8:1::/48": true,
		"192.0.2.0/23": false, "192.0.3.0/24": false, "0.0.0.0/0": false, "::ffff:192.0.2.0/120": false,
	} {
		prefix := netip.MustParsePrefix(text)
		if got := f.KeepsPrefix(prefix); got != want {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
		if !new(filter.Filter).KeepsPrefix(prefix) {
			t.Errorf("the zero filter drops %s", text)
		}
	}
}

func TestKeepsAPathWithOneOfTheASes(t *testing.T) {
	f := filter.Filter{ASNs: []uint32{2, 70000}}
	for text, want := range map[string]bool{
		"2 3 4": true, "1 2 2 3": true, "1 3 70000": true, "1 {2,3}": true, "1 3 4": false, "1 20 4464": false,
	} {
		path, err := notation.ParsePath(text)
		testkit.Must(t, err)
		if got := f.KeepsPath(path); got != want {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
	if f.KeepsPath(nil) || !new(filter.Filter).KeepsPath(nil) {
		t.Error("want an empty path kept by the zero filter alone")
	}
}

func TestKeepsAPeerByAddressOrASN(t *testing.T) {
	peer := mrtread.Peer{Addr: netip.MustParseAddr("192.0.2.1"), ASN: 64500}
	other := netip.MustParseAddr("192.0.2.2")
	for name, c := range map[string]struct {
		patterns []mrtread.Peer
		want     bool
	}{
		"no pattern":                 {nil, true},
		"its ASN":                    {[]mrtread.Peer{{ASN: 64500}}, true},
		"its address":                {[]mrtread.Peer{{Addr: peer.Addr}}, true},
		"the second pattern":         {[]mrtread.Peer{{Addr: other}, {ASN: 64500}}, true},
		"another ASN":                {[]mrtread.Peer{{ASN: 64501}}, false},
		"another session of that AS": {[]mrtread.Peer{{Addr: other, ASN: 64500}}, false},
	} {
		f := filter.Filter{Peers: c.patterns}
		if got := f.KeepsPeer(peer); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
	if filter.Names(nil, peer) {
		t.Error("no pattern names a peer, so --exclude-peer would drop every route")
	}
}
