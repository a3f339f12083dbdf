package sidefile

import (
	"bytes"
	"io"
)

const escape = 0x1B

// A plainReader drops the control sequences (ECMA-48) that text has when it was saved from a terminal, as
// from grep --color or jq -C.
type plainReader struct {
	source io.Reader
	state  int
}

// Where a plainReader is.
const (
	inText = iota
	afterEscape
	inSequence
)

func (r *plainReader) Read(p []byte) (count int, err error) {
	for count == 0 && err == nil && len(p) > 0 {
		count, err = r.source.Read(p)
		if r.state != inText || bytes.IndexByte(p[:count], escape) >= 0 {
			count = r.strip(p[:count])
		}
	}
	return count, err
}

// strip moves what it keeps to the start of the text. A line break ends any sequence.
func (r *plainReader) strip(text []byte) (kept int) {
	for _, c := range text {
		switch {
		case c == escape:
			r.state = afterEscape
		case r.state == afterEscape && c == '[':
			r.state = inSequence
		case r.state == inSequence && ' ' <= c && c < '@': // a parameter
		case r.state == inSequence && '@' <= c && c <= '~': // the final byte
			r.state = inText
		default:
			r.state = inText
			text[kept] = c
			kept++
		}
	}
	return kept
}
