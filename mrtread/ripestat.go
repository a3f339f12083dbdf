package mrtread

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"strings"

	"leakscan/internal/input/notation"
)

// maxDepth is far more nesting than an answer of RIPEstat has.
const maxDepth = 32

var errLongValue = fmt.Errorf("a JSON value is longer than %d MiB", maxLine>>20)

// A ripestatReader walks answers of RIPEstat's bgp-updates call, one update at a time.
type ripestatReader struct {
	source  io.Reader
	decoder *json.Decoder
	read    int64
	depth   int
	inList  bool
	// An update does not say its peer's ASN. It is the first on the paths from that source.
	peerASNs map[string]uint32
}

// A ripestatUpdate is an element of data.updates.
type ripestatUpdate struct {
	Type      string
	Timestamp json.RawMessage // a date and time, or Unix seconds
	Attrs     struct {
		SourceID     string `json:"source_id"` // the collector's number and the peer's address: 00-192.0.2.1
		TargetPrefix string `json:"target_prefix"`
		Path         json.RawMessage
		Community    []string
	}
}

func newRIPEstatReader(text io.Reader) *ripestatReader {
	s := &ripestatReader{source: text, peerASNs: map[string]uint32{}}
	s.decoder = json.NewDecoder(s)
	return s
}

// Read feeds the decoder, which would otherwise keep a value of any size.
func (s *ripestatReader) Read(p []byte) (int, error) {
	if s.read-s.decoder.InputOffset() > maxLine {
		return 0, errLongValue
	}
	count, err := s.source.Read(p[:min(len(p), sniffBytes)])
	s.read += int64(count)
	return count, err
}

// seek moves to the next element of a list of updates. At a clean end it returns io.EOF.
func (s *ripestatReader) seek() error {
	var previous json.Token
	for !s.inList || !s.decoder.More() {
		s.inList = false
		token, err := s.decoder.Token()
		switch {
		case errors.Is(err, io.EOF) && s.depth > 0:
			return io.ErrUnexpectedEOF
		case err != nil:
			return err
		case token == json.Delim('{') || token == json.Delim('['):
			s.depth++
			s.inList = token == json.Delim('[') && previous == "updates"
		case token == json.Delim('}') || token == json.Delim(']'):
			s.depth--
		}
		if s.depth > maxDepth {
			return errors.New("it is nested too deeply")
		}
		previous = token
	}
	return nil
}

func (t *textReader) nextRIPEstat() bool {
	s := t.ripestat
	for t.err == nil {
		var update ripestatUpdate
		err := s.seek()
		t.offset = s.decoder.InputOffset()
		if err == nil {
			err = s.decoder.Decode(&update)
		}
		switch {
		case errors.Is(err, io.EOF) && s.depth == 0:
			t.endText(err)
			return false
		case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
			t.err = errors.New("the JSON is cut short")
			return false
		case err != nil && !errors.As(err, new(*json.UnmarshalTypeError)):
			t.err = fmt.Errorf("after byte %d: %w", t.offset, err)
			return false
		}
		t.begin()
		if err == nil && t.readRIPEstat(&update) {
			return true
		}
		t.damage(badLine)
	}
	return false
}

func (t *textReader) readRIPEstat(u *ripestatUpdate) bool {
	c := &t.record
	number, addrText, _ := strings.Cut(u.Attrs.SourceID, "-")
	collector, validCollector := parseNumber([]byte(strings.TrimPrefix(number, "rrc")))
	addr, validAddr := parseAddr([]byte(addrText))
	prefix, validPrefix := parsePrefix([]byte(u.Attrs.TargetPrefix))
	moment, err := notation.ParseTime(string(bytes.Trim(u.Timestamp, `"`)))
	if !validCollector || !validAddr || !validPrefix || err != nil || moment.Unix() < 0 || moment.Unix()>>32 != 0 ||
		!t.ripestatRoute(u, prefix) || !t.readCollector(fmt.Appendf(nil, "rrc%02d", collector)) {
		return false
	}
	c.Time = moment.UnixMicro()
	asn := t.ripestat.peerASNs[u.Attrs.SourceID]
	if hops := c.Attrs.Path.AppendHops(nil); asn == 0 && len(hops) > 0 {
		asn = hops[0]
		t.ripestat.peerASNs[u.Attrs.SourceID] = asn
	}
	t.setPeer(addr.AsSlice(), asn)
	return true
}

func (t *textReader) ripestatRoute(u *ripestatUpdate, prefix netip.Prefix) bool {
	if u.Type == "W" {
		return t.withdraw(NLRI{Prefix: prefix})
	}
	t.record.Kind = Update
	w := &t.printed
	w.reset()
	w.jsonPath(u.Attrs.Path)
	w.nextHop(nil, prefix, Update)
	w.communities([]byte(strings.Join(u.Attrs.Community, " ")))
	return u.Type == "A" && t.setAttributes() && t.announce(NLRI{Prefix: prefix})
}
