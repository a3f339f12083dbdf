package mrtread

import (
	"bytes"
	"errors"
	"net/netip"
)

const (
	// A block is the lines that start in one stretch of so many bytes. No record is made of lines of two blocks.
	blockBytes = 256 << 10
	// More blocks than this at once would only wait for their caller.
	mostBlocks = 8
)

var errBlockEnds = errors.New("the block ends")

// A block is parsed on a goroutine, by a reader of its own.
type block struct {
	batch
	lines    []byte
	position int64
	reader   *textReader
	numbers  []int // by the number that reader gave it, each session's own; -1 until it has one
	parsed   chan struct{}
}

// inBlocks is All for lines, of which so many blocks are parsed at once.
func (t *textReader) inBlocks(count int, yield func(*Record, []netip.Prefix) bool) {
	emit := func(record *Record) bool {
		lost := t.lost
		t.lost = t.lost[:0]
		return yield(record, lost)
	}
	t.lost = t.lost[:0]
	ring := make([]block, count)
	for next, waiting := 0, 0; t.err == nil; {
		for waiting < count && t.startBlock(&ring[(next+waiting)%count]) {
			waiting++
		}
		if waiting == 0 { // The text is near its end, or near a very long line.
			if !t.next() || !emit(&t.record) {
				return
			}
			continue
		}
		if !t.finishBlock(&ring[next], emit) {
			return
		}
		next = (next + 1) % count
		waiting--
	}
}

// startBlock takes the next block off the text if it is whole, and has it parsed.
func (t *textReader) startBlock(b *block) bool {
	rest := t.restOfBlock()
	if !t.text.has(rest + blockBytes/4) {
		return false
	}
	end := bytes.IndexByte(t.text.window[rest-1:rest+blockBytes/4], '\n')
	if end < 0 {
		return false
	}
	if b.reader == nil {
		own := newReader(bytes.NewReader(nil), t.input)
		own.condensing = t.condensing
		own.text = newTextReader(own, nil)
		b.reader = own.text
	}
	b.lines = append(b.lines[:0], t.text.window[:rest+end]...)
	b.position = t.text.position
	b.parsed = make(chan struct{})
	t.text.pass(len(b.lines))
	go b.parse()
	return true
}

func (t *textReader) restOfBlock() int { return blockBytes - int(t.text.position%blockBytes) }

func (b *block) parse() {
	defer close(b.parsed)
	b.reader.offset = 0
	b.reader.stats.Records = 0
	b.reader.stats.DamagedRecords = 0
	clear(b.reader.stats.Skipped)
	clear(b.reader.collectors)
	b.reader.turnTo(b)
	b.fill(b.reader.Reader, blockBytes)
}

// turnTo makes a block all of the text.
func (t *textReader) turnTo(b *block) {
	t.text = framer{window: b.lines, position: b.position, sourceErr: errBlockEnds}
	t.repeats.follow(0)
}

// finishBlock yields a block's records. What is damaged, or names a new collector, it reads again, since that
// depends on the lines before.
func (t *textReader) finishBlock(b *block, emit func(*Record) bool) bool {
	<-b.parsed
	regular := b.reader.stats.DamagedRecords == 0 && b.reader.err == nil
	for name := range b.reader.collectors {
		_, known := t.collectors[name]
		regular = regular && known
	}
	if !regular {
		b.reader = nil
		b.numbers = nil
		defer func(whole framer) { t.text = whole }(t.text)
		for t.turnTo(b); t.next(); {
			if !emit(&t.record) {
				return false
			}
		}
		return true
	}
	t.offset += b.reader.offset
	t.stats.Records += b.reader.stats.Records
	for what, count := range b.reader.stats.Skipped {
		t.stats.Skipped[what] += count
	}
	t.repeats.follow(0)
	for i := range b.records {
		record := &b.records[i].Record
		for len(b.numbers) <= record.Session {
			b.numbers = append(b.numbers, -1)
		}
		if b.numbers[record.Session] < 0 {
			b.numbers[record.Session] = t.session(record.Peer)
		}
		record.Session = b.numbers[record.Session]
		if record.Kind == RIBRepeats {
			record.Repeating[0] = record.Session
		}
		if !emit(record) {
			return false
		}
	}
	return true
}
