package results

import (
	"net/netip"
	"testing"
)

func TestOverlapByTextIsThatOfTheParsedPrefixes(t *testing.T) {
	texts := []string{
		"0.0.0.0/0", "8.0.0.0/7", "9.0.0.0/8", "9.9.9.9/32", "10.0.0.0/9", "208.65.152.0/22", "208.65.153.0/24",
		"255.0.0.0/24", "::/0", "2001:db8::/32", "2a00:1450::/29", "64:ff9b::/96", "::ffff:9.9.9.0/120",
	}
	for _, wanted := range texts {
		search := newPrefixSearch([]netip.Prefix{netip.MustParsePrefix(wanted)})
		for _, text := range texts {
			want := netip.MustParsePrefix(wanted).Overlaps(netip.MustParsePrefix(text))
			if got := search.overlapsText([]byte(text)); got != want {
				t.Errorf("%s overlaps %s: got %v, want %v", text, wanted, got, want)
			}
		}
	}
}
