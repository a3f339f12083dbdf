package mrtread

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"net/netip"

	"leakscan/internal/input/notation"
	"leakscan/internal/raw"
)

// parseNumber reads decimal digits, without allocating.
func parseNumber(text []byte) (_ uint32, valid bool) {
	value, length := leadingNumber(text)
	return value, length > 0 && length == len(text)
}

// inEachByte times a byte fills a word with it. Text is read a word at a time, since a loop over its bytes would
// be mispredicted at the end of every field.
const inEachByte = 0x0101010101010101

// leadingNumber reads the digits at the start of a text. The length is 0 if they are no 32-bit number.
func leadingNumber(text []byte) (_ uint32, length int) {
	if cap(text) < 8 {
		return longNumber(text)
	}
	digits := binary.LittleEndian.Uint64(text[:8]) ^ '0'*inEachByte
	others := (digits + (0x80-10)*inEachByte | digits) & (0x80 * inEachByte)
	if others == 0 {
		return longNumber(text)
	}
	length = min(bits.TrailingZeros64(others)/8, len(text))
	digits = digits << 8 << (uint(56-8*length) & 63)
	pairs := digits * (10<<8 + 1) >> 8 & 0x00FF00FF00FF00FF
	fours := pairs * (100<<16 + 1) >> 16 & 0x0000FFFF0000FFFF
	return uint32(fours * (10000<<32 + 1) >> 32), length
}

// longNumber is leadingNumber for any number of digits.
func longNumber(text []byte) (_ uint32, length int) {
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
	addr, length := leadingIPv4(text)
	return ipv4Of(addr), length > 0 && length == len(text)
}

// leadingIPv4 reads the address at the start of a text. The length is 0 if there is none.
func leadingIPv4(text []byte) (addr uint32, length int) {
	for octets := 1; ; octets++ {
		octet, digits := leadingNumber(text[length:])
		addr = addr<<8 | octet
		length += digits
		switch {
		case digits == 0 || octet > math.MaxUint8:
			return 0, 0
		case octets == 4:
			return addr, length
		case length == len(text) || text[length] != '.':
			return 0, 0
		}
		length++
	}
}

func ipv4Of(addr uint32) netip.Addr {
	var octets [4]byte
	binary.BigEndian.PutUint32(octets[:], addr)
	return netip.AddrFrom4(octets)
}

// parsePrefix masks the bits past the length in its last byte, which senders may leave set. It
// refuses bytes after that, since no message has room for them: the length was cut.
func parsePrefix(text []byte) (_ netip.Prefix, valid bool) {
	if addr, end := leadingIPv4(text); end > 0 && end < len(text) && text[end] == '/' {
		length, valid := parseNumber(text[end+1:])
		masked := addr &^ (math.MaxUint32 >> length)
		return netip.PrefixFrom(ipv4Of(masked), int(length)), valid && length <= 32 && addr<<((length+7)/8*8) == 0
	}
	addrText, lengthText, _ := bytes.Cut(text, []byte{'/'})
	addr, validAddr := parseAddr(addrText)
	length, validLength := parseNumber(lengthText)
	if !validAddr || !validLength || length > uint32(addr.BitLen()) {
		return netip.Prefix{}, false
	}
	prefix := netip.PrefixFrom(addr, int(length)).Masked()
	return prefix, prefix.Addr() == addr || netip.PrefixFrom(addr, int(length+7)/8*8).Masked().Addr() == addr
}
