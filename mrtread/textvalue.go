package mrtread

import (
	"bytes"
	"encoding/binary"
	"math"
	"net/netip"

	"leakscan/internal/input/notation"
	"leakscan/internal/raw"
)

// parseNumber reads decimal digits, without allocating.
func parseNumber(text []byte) (_ uint32, valid bool) {
	value, length := leadingNumber(text)
	return value, length > 0 && length == len(text)
}

// leadingNumber reads the digits at the start of a text. The length is 0 if they are no 32-bit number.
func leadingNumber(text []byte) (_ uint32, length int) {
	value := uint64(0)
	for length < len(text) && text[length]-'0' <= 9 {
		value = 10*value + uint64(text[length]-'0')
		length++
		if value > math.MaxUint32 {
			return 0, 0
		}
	}
	return uint32(value), length
}

// parseASN also reads the dotted ASNs of old versions of bgpdump.
func parseASN(text []byte) (_ uint32, valid bool) {
	if asn, valid := parseNumber(text); valid || len(text) > len("65535.65535") {
		return asn, valid
	}
	asn, err := notation.ParseASN(string(text))
	return asn, err == nil
}

// parseTime reads Unix seconds with an optional fraction, as microseconds.
func parseTime(text []byte) (_ int64, valid bool) {
	seconds, length := leadingNumber(text)
	time := int64(seconds) * second
	if length == 0 || length == len(text) || text[length] != '.' {
		return time, length > 0 && length == len(text)
	}
	unit := int64(second)
	for _, digit := range text[length+1:] {
		if digit-'0' > 9 {
			return 0, false
		}
		unit /= 10
		time += unit * int64(digit-'0')
	}
	return time, true
}

func parseAddr(text []byte) (_ netip.Addr, valid bool) {
	if addr, valid := parseIPv4(text); valid || len(text) > len("ffff:ffff:ffff:ffff:ffff:ffff:255.255.255.255") {
		return addr, valid
	}
	addr, err := netip.ParseAddr(raw.String(text)) // Only its error keeps the text.
	return addr, err == nil && addr.Zone() == ""
}

// parseIPv4 is quicker than netip.ParseAddr, and allows leading zeros.
func parseIPv4(text []byte) (_ netip.Addr, valid bool) {
	var addr, octet uint32
	var dots, digits int
	for _, letter := range text {
		switch {
		case letter-'0' <= 9 && octet <= math.MaxUint8:
			octet = 10*octet + uint32(letter-'0')
			digits++
		case letter == '.' && digits > 0 && octet <= math.MaxUint8:
			addr = addr<<8 | octet
			dots++
			octet = 0
			digits = 0
		default:
			return netip.Addr{}, false
		}
	}
	var octets [4]byte
	binary.BigEndian.PutUint32(octets[:], addr<<8|octet)
	return netip.AddrFrom4(octets), dots == 3 && digits > 0 && octet <= math.MaxUint8
}

// parsePrefix masks the bits past the length in its last byte, which senders may leave set. It
// refuses bytes after that, since no message has room for them: the length was cut.
func parsePrefix(text []byte) (_ netip.Prefix, valid bool) {
	addrText, bitsText, _ := bytes.Cut(text, []byte{'/'})
	addr, validAddr := parseAddr(addrText)
	bits, validBits := parseNumber(bitsText)
	if !validAddr || !validBits || bits > uint32(addr.BitLen()) {
		return netip.Prefix{}, false
	}
	prefix := netip.PrefixFrom(addr, int(bits)).Masked()
	return prefix, prefix.Addr() == addr || netip.PrefixFrom(addr, int(bits+7)/8*8).Masked().Addr() == addr
}
