package mrtread

import (
	"bytes"
	"slices"
	"strings"
	"testing"
)

// The lengths and outcomes are those of RFC 7606, 7, RFC 8092, 6 and RFC 9234, 5.
func TestAttributesOfEveryLength(t *testing.T) {
	is := func(lengths ...int) func(int) bool {
		return func(length int) bool { return slices.Contains(lengths, length) }
	}
	listOf := func(size int) func(int) bool { return func(length int) bool { return length > 0 && length%size == 0 } }
	for code, c := range map[byte]struct {
		fits      func(int) bool
		otherwise Reason
	}{
		attrOrigin: {is(1), badAttribute}, attrNextHop: {is(4), badAttribute}, attrMED: {is(4), badAttribute},
		attrLocalPref: {is(4), minorAttribute}, attrAtomic: {is(0), minorAttribute},
		attrAggregator: {is(6, 8), minorAttribute}, attrOTC: {is(4), badAttribute},
		attrCommunities: {listOf(4), badAttribute}, attrExtended: {listOf(8), badAttribute},
		attrLarge: {listOf(12), badAttribute},
	} {
		for length := range 40 {
			r := NewReader(bytes.NewReader(update("", "08 2c", attribute(code, strings.Repeat("01", length)), widePath)), 1)
			if !r.Next() {
				t.Fatalf("attribute %d of %d bytes gives no record: %v", code, length, r.Err())
			}
			damaged := r.Stats().Damage[c.otherwise] == 1
			if damaged == c.fits(length) || r.Record().Malformed != (damaged && c.otherwise == badAttribute) {
				t.Errorf("attribute %d of %d bytes: malformed %v, damage %v", code, length, r.Record().Malformed,
					r.Stats().Damage)
			}
		}
	}
}
