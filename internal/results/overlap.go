package results

import (
	"bytes"
	"net/netip"
	"slices"
)

// A prefixSearch finds the prefixes that overlap some others. Most it can refuse by their first octet,
// without parsing them.
type prefixSearch struct {
	wanted []netip.Prefix
	octets [256]bool // the first ones of the wanted IPv4 addresses
	ipv6   bool
}

func newPrefixSearch(wanted []netip.Prefix) *prefixSearch {
	s := &prefixSearch{wanted: wanted}
	for _, prefix := range wanted {
		s.ipv6 = s.ipv6 || prefix.Addr().Is6()
		for octet := range s.octets {
			block := netip.PrefixFrom(netip.AddrFrom4([4]byte{byte(octet)}), 8)
			s.octets[octet] = s.octets[octet] || block.Overlaps(prefix)
		}
	}
	return s
}

func (s *prefixSearch) overlaps(prefix netip.Prefix) bool {
	return slices.ContainsFunc(s.wanted, prefix.Overlaps)
}

// overlapsText keeps a text that it cannot parse, so that the reader tells of it.
func (s *prefixSearch) overlapsText(text []byte) bool {
	if s.rulesOut(text) {
		return false
	}
	prefix, err := netip.ParsePrefix(string(text))
	return err != nil || s.overlaps(prefix)
}

func (s *prefixSearch) rulesOut(text []byte) bool {
	octet := 0
	for i, c := range text[:min(len(text), len("255."))] {
		if c == '.' && i > 0 {
			mayCoverOthers := text[len(text)-2] == '/' // its length has one digit
			return octet < len(s.octets) && !s.octets[octet] && !mayCoverOthers
		}
		octet = 10*octet + int(c-'0')
	}
	return !s.ipv6 && bytes.IndexByte(text, ':') >= 0
}
