package mrtread

import (
	"encoding/binary"
	"math/bits"
)

// mostFields is more than a line of any form has.
const mostFields = 32

// fields are the parts of a line between its bars. Past mostFields, the last holds the rest.
type fields struct {
	line  []byte
	count int
	ends  [mostFields]int
}

// split cuts a line into fields.
func (f *fields) split(line []byte) {
	const low = 0x7F * inEachByte
	count, at := 0, 0
	for ; at+8 <= len(line) && count < mostFields-8; at += 8 {
		others := binary.LittleEndian.Uint64(line[at:at+8]) ^ '|'*inEachByte
		for bars := ^(others&low + low | others | low); bars != 0; bars &= bars - 1 {
			f.ends[uint(count)%mostFields] = at + bits.TrailingZeros64(bars)/8
			count++
		}
	}
	for ; at < len(line) && count < mostFields-1; at++ {
		f.ends[uint(count)%mostFields] = at
		count += oneIf(line[at] == '|')
	}
	f.ends[count] = len(line)
	f.line = line
	f.count = count + 1
}

// at is a field after the first.
func (f *fields) at(i int) []byte { return f.line[f.ends[i-1]+1 : f.ends[i]] }

func (f *fields) first() []byte { return f.line[:f.ends[0]] }

// from is the line from a field after the first on, or nil if it has no such field.
func (f *fields) from(i int) []byte {
	if i >= f.count {
		return nil
	}
	return f.line[f.ends[i-1]+1:]
}
