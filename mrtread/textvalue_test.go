package mrtread

import (
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// drawText is followed in its buffer by bytes that are not its own, which a read of whole words must not heed.
func drawText(t *rapid.T, pattern string) []byte {
	text := rapid.StringMatching(pattern).Draw(t, "text")
	buffer := []byte(text + rapid.StringMatching(`[0-9|./]{0,9}`).Draw(t, "beyond"))
	return slices.Clip(buffer)[:len(text)]
}

func TestLeadingNumberAgreesWithStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := drawText(t, `[0-9]{0,11}[/: ÿ]?[0-9]{0,3}`)
		digits := string(text[:len(text)-len(strings.TrimLeft(string(text), "0123456789"))])
		want, err := strconv.ParseUint(digits, 10, 32)
		if err != nil {
			want, digits = 0, ""
		}
		if got, length := leadingNumber(text); uint64(got) != want || length != len(digits) {
			t.Fatalf("got %d of %d digits, want %d of %d", got, length, want, len(digits))
		}
	})
}

func TestParsePrefixAgreesWithNetip(t *testing.T) {
	const octet = `(0|[1-9][0-9]{0,2})`
	rapid.Check(t, func(t *rapid.T) {
		text := drawText(t, octet+`(\.`+octet+`){2,4}/?(0|[1-3][0-9]?)`)
		want, err := netip.ParsePrefix(string(text))
		fits := err == nil && netip.PrefixFrom(want.Addr(), (want.Bits()+7)/8*8).Masked().Addr() == want.Addr()
		if got, valid := parsePrefix(text); valid != fits || valid && got != want.Masked() {
			t.Fatalf("got %v, %v, want %v, %v", got, valid, want.Masked(), fits)
		}
	})
}

func TestSplitAgreesWithStrings(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		line := drawText(t, `([a}ü]{0,9}\|){0,40}a?`)
		var f fields
		f.split(line)
		got := []string{string(f.first())}
		for i := 1; i < f.count; i++ {
			got = append(got, string(f.at(i)))
		}
		if want := strings.SplitN(string(line), "|", mostFields); !slices.Equal(got, want) {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}
