package mrtread

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/netip"

	"leakscan/internal/input/unpack"
)

// A Reader yields the records of one input in the order of the file.
type Reader struct {
	framer
	input   Input
	closer  io.Closer
	text    *textReader // nil for MRT
	record  Record
	stats   Stats
	damaged bool // the current MRT record has been counted as such
	cut     bool // its BGP message is cut short

	coresBusy bool // unpacking has work for all of them, so decoding ahead would only add to it

	condensing bool
	repeats    repeats

	dump     tableDump
	lost     []netip.Prefix
	sessions map[Peer]int
	recent   [256]recentPeer
	habits   []habits // by session

	widened, merged []byte // room for paths
}

type recentPeer struct {
	high, low uint64
	width     int
	peer      Peer
	session   int
}

// NewReader reads gzip, bzip2, zstd, xz or plain data, told apart by content. With
// more than one job, it unpacks ahead on up to that many goroutines. For tar files,
// see Input.Readers.
func NewReader(source io.Reader, jobs int) *Reader {
	unpacked, err := unpack.NewReader(source, jobs)
	if err != nil {
		return newReader(unpack.Failing(err), Input{})
	}
	r := newReader(unpacked, Input{})
	r.closer = unpacked
	return r
}

func newReader(unpacked io.Reader, input Input) *Reader {
	r := &Reader{
		input:    input,
		sessions: map[Peer]int{},
		stats:    Stats{Damage: map[Reason]int64{}, FirstDamage: map[Reason]int64{}, Skipped: map[string]int64{}},
	}
	r.source = unpacked
	r.record.Collector = input.Collector
	if r.has(headerBytes) && !parseHeader(r.window).routing() {
		r.tellForm()
	}
	return r
}

// tellForm looks at data that does not start as MRT does. What is no other form may be MRT with a torn start.
func (r *Reader) tellForm() {
	head := r.ahead(sniffBytes)
	switch {
	case unpack.IsTar(head):
		r.err = fmt.Errorf("%w: it is a tar file", ErrNotMRT)
		return
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		r.err = fmt.Errorf("%w: it is a zip file; unzip it first", ErrNotMRT)
		return
	}
	decoded, _ := io.ReadAll(decodeText(head, bytes.NewReader(head)))
	r.stats.Form = formOf(decoded)
	if r.stats.Form == "" {
		return
	}
	rest := r.source
	if r.sourceErr != nil {
		rest = unpack.Failing(r.sourceErr)
	}
	r.text = newTextReader(r, decodeText(head, io.MultiReader(bytes.NewReader(r.window), rest)))
}

// looksLikeArchive reports whether the input starts with routes, or cannot be read to tell.
func (r *Reader) looksLikeArchive() bool {
	const searched, chain = 128 << 10, 4
	if r.text != nil || r.err != nil {
		return r.text != nil
	}
	head := r.ahead(searched)
	if len(head) < searched && !errors.Is(r.sourceErr, io.EOF) ||
		len(head) >= headerBytes && parseHeader(head).routing() {
		return true
	}
	for at := range head {
		if startsRecords(head[at:], chain) {
			return true
		}
	}
	return false
}

// Next moves to the next record, and reports whether there is one.
func (r *Reader) Next() bool {
	r.lost = r.lost[:0]
	if r.text != nil {
		return r.text.next()
	}
	for {
		if r.dump.remaining > 0 {
			if r.nextEntry() {
				return true
			}
			continue
		}
		body, found := r.nextFrame()
		if !found {
			return false
		}
		if r.decode(body) {
			return true
		}
	}
}

// Record is the current record.
func (r *Reader) Record() *Record { return &r.record }

// Err says, once Next has returned false, why the input was not read to its end.
func (r *Reader) Err() error { return r.err }

// Stats are the counts so far. Their maps change as reading goes on.
func (r *Reader) Stats() Stats { return r.stats }

// Close stops unpacking. It does not close the source.
func (r *Reader) Close() error {
	closer := r.closer
	r.closer = nil
	r.text = nil
	r.release()
	if closer == nil {
		return nil
	}
	return closer.Close()
}

// decode reads the body of an MRT record, and reports whether it made a Record.
func (r *Reader) decode(body []byte) bool {
	c := &r.record
	c.reset(r.header.kind, r.header.subtype)
	c.Time = int64(r.header.time) * second
	c.head = body
	r.cut = false
	if c.Type == TypeTableDumpV2 && c.Subtype != peerIndexTable {
		r.repeats.follow(r.header.time)
	} else {
		r.repeats.follow(0)
	}
	switch c.Type {
	case TypeBGP4MP, TypeBGP4MPET:
		return r.bgp4mp(body)
	case TypeTableDumpV2:
		return r.tableDumpV2(body)
	case TypeTableDump:
		return r.tableDump(body)
	case TypeBGP:
		return r.oldBGP(body)
	}
	return r.skipType()
}

func (r *Reader) skipType() bool {
	r.skip(fmt.Sprintf("MRT type %d, subtype %d", r.header.kind, r.header.subtype))
	return false
}

// fail counts damage that leaves nothing of a record.
func (r *Reader) fail(reason Reason) bool {
	r.damage(reason)
	return false
}

// setPeer names the record's peer, whose address has 4 or 16 bytes.
func (r *Reader) setPeer(addr []byte, asn uint32) {
	high := uint64(0)
	low := uint64(binary.BigEndian.Uint32(addr))
	if len(addr) == 16 {
		high = binary.BigEndian.Uint64(addr)
		low = binary.BigEndian.Uint64(addr[8:])
	}
	recent := &r.recent[(high^low^uint64(asn)<<32)*0x9E3779B97F4A7C15>>56]
	if recent.low != low || recent.high != high || recent.width != len(addr) || recent.peer.ASN != asn {
		peer := Peer{address(addr), asn}
		*recent = recentPeer{high, low, len(addr), peer, r.session(peer)}
	}
	r.record.Peer = recent.peer
	r.record.Session = recent.session
}

func (r *Reader) session(peer Peer) int {
	session, seen := r.sessions[peer]
	if !seen {
		session = len(r.sessions)
		r.sessions[peer] = session
		r.habits = append(r.habits, habits{})
	}
	return session
}

func address(wire []byte) netip.Addr {
	addr, _ := netip.AddrFromSlice(wire)
	return addr
}

func be16(wire []byte) uint16 { return binary.BigEndian.Uint16(wire) }
func be32(wire []byte) uint32 { return binary.BigEndian.Uint32(wire) }

// asnOf reads an ASN of 2 or 4 bytes.
func asnOf(wire []byte) uint32 {
	if len(wire) == 2 {
		return uint32(be16(wire))
	}
	return be32(wire)
}
