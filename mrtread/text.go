package mrtread

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/zeebo/xxh3"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// The forms of text, as Stats.Form names them.
const (
	formBGPDump   = "bgpdump"
	formBGPReader = "bgpreader"
	formRISLive   = "RIS Live"
	formRIPEstat  = "RIPEstat"
)

const (
	// sniffBytes is how much of an input tells its form.
	sniffBytes = 16 << 10
	// maxLine is the longest line or JSON value that is read. The largest BGP message takes about half.
	maxLine = 1 << 20
	// maxCollectors is how many collectors one input may name, and maxName how long a name may be.
	maxCollectors = 512
	maxName       = 100
)

var (
	lineStarts = map[string]*regexp.Regexp{
		formBGPDump:   regexp.MustCompile(`^(BGP|BGP4MP|TABLE_DUMP)[A-Z2_]*\|\d`),
		formBGPReader: regexp.MustCompile(`^[RU]\|[A-Z]\|\w`),
		formRISLive: regexp.MustCompile(
			`^(data: ?)?\{.*("type": ?"ris_|"host": ?".*"peer": ?"|"peer": ?".*"host": ?")`),
	}
	ripestatStart = regexp.MustCompile(`(?s)^\s*\{.*("data_call_name":\s*"bgp-updates"|"updates":\s*\[\s*` +
		`(\]|\{.*"source_id"))`)
)

// formOf tells the form of a text by its start: that of its first line, or of half its lines.
func formOf(head []byte) string {
	lines := 0
	counts := map[string]int{}
	for line := range bytes.Lines(head) {
		if isBlank(line) {
			continue
		}
		lines++
		for form, start := range lineStarts {
			if start.Match(line) {
				counts[form]++
			}
		}
		if lines == 1 && len(counts) > 0 {
			break
		}
	}
	for _, form := range []string{formBGPDump, formBGPReader, formRISLive} {
		if counts[form] > 0 && 2*counts[form] >= lines {
			return form
		}
	}
	if ripestatStart.Match(head) {
		return formRIPEstat
	}
	return ""
}

func isBlank(line []byte) bool {
	if len(line) > 0 && line[0] >= 'A' && line[0] <= '{' {
		return false
	}
	line = bytes.TrimSpace(line)
	return len(line) == 0 || line[0] == '#'
}

// decodeText takes a byte-order mark off a text, and turns UTF-16 into UTF-8.
func decodeText(head []byte, text io.Reader) io.Reader {
	if len(head) == 0 || head[0] < 0xEF {
		return text
	}
	return transform.NewReader(text, unicode.BOMOverride(transform.Nop))
}

// A textReader fills its Reader's record from the text that other tools print.
type textReader struct {
	*Reader
	text     framer          // its window starts with the current line
	ripestat *ripestatReader // in its place for RIPEstat, whose answers are not lines

	fields     fields // of the current line
	printed    attributeWriter
	peers      [256]printedPeer // by a hash of the address
	time       int64            // the latest in Unix seconds that bgpdump printed
	timeText   []byte
	tail       []byte // the text that Record.Attrs was read from
	tailShape  tailShape
	prefix     []byte            // that of the current line, if the next ones may be joined to it
	collectors map[string]string // by the name as it is written
}

func newTextReader(r *Reader, text io.Reader) *textReader {
	t := &textReader{Reader: r, collectors: map[string]string{}}
	if r.stats.Form == formRIPEstat {
		t.ripestat = newRIPEstatReader(text)
	} else {
		t.text.source = text
	}
	return t
}

// next moves to the next record, and reports whether there is one.
func (t *textReader) next() bool {
	if t.ripestat != nil {
		return t.nextRIPEstat()
	}
	for t.err == nil {
		line, ended := t.nextLine()
		t.offset++
		if !ended && len(line) >= maxLine {
			t.passLongLine()
			continue
		}
		if !ended && (len(line) == 0 || !errors.Is(t.text.sourceErr, io.EOF)) {
			t.endText(t.text.sourceErr)
			break
		}
		found := false
		if !isBlank(line) {
			t.begin()
			found = t.parseLine(trimEnd(line))
			if !found && !ended && t.damaged {
				t.err = fmt.Errorf("the file ends inside line %d", t.offset)
			}
		}
		length := len(line)
		if found && ended && t.prefix != nil && t.condensing && !t.damaged {
			from := cap(line) - cap(t.prefix)
			length = t.joinLines(length, from, from+len(t.prefix))
		}
		t.text.pass(length)
		if found {
			return true
		}
	}
	return false
}

// nextLine is the line at the start of the text, or its first maxLine bytes, and whether its end is among them.
func (t *textReader) nextLine() (line []byte, ended bool) {
	searched := 0
	for {
		line = t.text.window[:min(len(t.text.window), maxLine)]
		if at := bytes.IndexByte(line[searched:], '\n'); at >= 0 {
			return line[:searched+at+1], true
		}
		searched = len(line)
		if searched == maxLine || !t.text.has(searched+1) {
			return t.text.window[:searched], false
		}
	}
}

func trimEnd(line []byte) []byte {
	end := len(line)
	for end > 0 && (line[end-1] == '\n' || line[end-1] == '\r' || line[end-1] == ' ') {
		end--
	}
	return line[:end]
}

// begin starts a record.
func (t *textReader) begin() {
	t.stats.Records++
	t.damaged = false
	t.prefix = nil
	t.record.reset(TypeBGP4MP, subtypeMessageAS4)
	t.record.Collector = t.input.Collector
}

// parseLine tells each line's form anew, since files of several forms may have been joined.
func (t *textReader) parseLine(line []byte) bool {
	switch {
	case line[0] == '{' || line[0] == 'd':
		t.repeats.follow(0)
		return t.risLive(bytes.TrimPrefix(line, []byte("data:")))
	case len(line) > 1 && line[1] == '|':
		t.repeats.follow(0)
		return t.bgpreader(line)
	}
	return t.bgpdump(line)
}

// passLongLine steps over a line without keeping it, and gives up on one that has no end in sight.
func (t *textReader) passLongLine() {
	t.begin()
	t.damage(longLine)
	t.text.pass(maxLine)
	for range maxRecord / maxLine {
		line, ended := t.nextLine()
		t.text.pass(len(line))
		if ended {
			return
		}
		if len(line) < maxLine {
			break
		}
	}
	t.err = fmt.Errorf("line %d is longer than %d MiB, and has no end", t.offset, maxLine>>20)
}

func (t *textReader) endText(err error) {
	switch {
	case errors.Is(err, errBlockEnds):
		t.offset-- // There was no such line.
	case !errors.Is(err, io.EOF):
		t.err = err
	case t.stats.Records > 0 && t.stats.Records == t.stats.Damage[badLine]:
		t.err = fmt.Errorf("it starts like the text of %s, but no record of it is", t.stats.Form)
	}
}

// A printedPeer is a peer with the text that it was read from.
type printedPeer struct {
	addr, asn string
	Peer
	session int
}

// readPeer names the record's peer. Most lines have one that others had before.
func (t *textReader) readPeer(addrText, asnText []byte) bool {
	recent := &t.peers[uint8(xxh3.Hash(addrText))]
	if recent.addr != string(addrText) || recent.asn != string(asnText) || len(addrText) == 0 {
		addr, validAddr := parseAddr(addrText)
		asn, validASN := parseASN(asnText)
		if !validAddr || !validASN {
			return false
		}
		*recent = printedPeer{string(addrText), string(asnText), Peer{addr, asn}, t.session(Peer{addr, asn})}
	}
	t.record.Peer = recent.Peer
	t.record.Session = recent.session
	t.printed.peer = recent
	return true
}

// readCollector names the record's collector, unless the input was given a name.
func (t *textReader) readCollector(written []byte) bool {
	if t.input.Renamed || len(written) == 0 {
		return true
	}
	name, known := t.collectors[string(written)]
	if !known {
		if len(written) > maxName || len(t.collectors) == maxCollectors {
			return false
		}
		name = strings.ToLower(strings.ToValidUTF8(string(written), "?"))
		if usual := collectorNamed(name, false); usual != "" && !strings.Contains(name, "/") {
			name = usual
		}
		t.collectors[string(written)] = name
	}
	t.record.Collector = name
	return true
}

// withdraw makes the record an update that withdraws one route.
func (t *textReader) withdraw(route NLRI) bool {
	c := &t.record
	route.Multiprotocol = route.Prefix.Addr().Is6()
	c.Kind = Update
	c.Withdrawn = append(c.Withdrawn, route)
	c.Attrs = Attributes{}
	t.tail = t.tail[:0]
	return true
}

// announce gives the record one route, with the attributes that have been written.
func (t *textReader) announce(route NLRI) bool {
	route.Multiprotocol = t.record.Kind == Update && t.record.Attrs.has(slotReach)
	t.record.Announced = append(t.record.Announced, route)
	return true
}

// setAttributes decodes the attributes that have been written, as those of an MRT record are.
func (t *textReader) setAttributes() bool {
	t.tail = t.tail[:0]
	if !t.printed.valid() {
		return false
	}
	t.attributes(t.printed.wire, 4, false)
	return true
}
