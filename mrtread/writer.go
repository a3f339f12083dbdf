package mrtread

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"net/netip"
	"slices"
)

// A Writer writes records of a Reader back as MRT, so that an archive can be
// narrowed without being translated.
type Writer struct {
	out     *bufio.Writer
	pending []byte // the record being built
	ribHead []byte // its start, if more entries may join it
	peers   []Peer // of the latest peer table, if that was made for entries read from text
}

// NewWriter writes plain MRT.
func NewWriter(w io.Writer) *Writer { return &Writer{out: bufio.NewWriterSize(w, 64<<10)} }

// Write writes a record. The caller may have removed routes from an update's
// Announced and Withdrawn; no other change is heeded.
func (w *Writer) Write(r *Record) error {
	if r.head == nil {
		return w.writeText(*r)
	}
	if r.Kind == PeerTable {
		w.peers = nil
	}
	return w.write(r)
}

func (w *Writer) write(r *Record) error {
	isEntry := r.Kind == RIBEntry && r.Type == TypeTableDumpV2
	if !isEntry || !bytes.Equal(r.head, w.ribHead) || be32(w.pending) != uint32(r.Time/second) ||
		be16(w.pending[6:]) != r.Subtype {
		if err := w.endRecord(); err != nil {
			return err
		}
		w.pending = binary.BigEndian.AppendUint32(w.pending, uint32(r.Time/second))
		w.pending = binary.BigEndian.AppendUint32(w.pending, uint32(r.Type)<<16|uint32(r.Subtype))
		w.pending = append(append(w.pending, 0, 0, 0, 0), r.head...)
		if isEntry {
			w.ribHead = append(w.ribHead, r.head...)
			clear(w.pending[len(w.pending)-2:])
		}
	}
	head := headerBytes + len(r.head)
	switch {
	case isEntry:
		binary.BigEndian.PutUint16(w.pending[head-2:], be16(w.pending[head-2:])+1)
		fallthrough
	case r.Kind == RIBEntry:
		w.pending = append(w.pending, r.tail...)
	case r.Kind == Update:
		w.pending = appendUpdate(w.pending, r)
		if r.Type != TypeBGP {
			binary.BigEndian.PutUint16(w.pending[head-3:], uint16(messageHeader+len(w.pending)-head))
		}
	}
	return nil
}

// Flush writes what is buffered.
func (w *Writer) Flush() error {
	if err := w.endRecord(); err != nil {
		return err
	}
	return w.out.Flush()
}

func (w *Writer) endRecord() error {
	if len(w.pending) == 0 {
		return nil
	}
	binary.BigEndian.PutUint32(w.pending[8:], uint32(len(w.pending)-headerBytes))
	_, err := w.out.Write(w.pending)
	w.pending = w.pending[:0]
	w.ribHead = w.ribHead[:0]
	return err
}

func appendUpdate(out []byte, r *Record) []byte {
	out = appendSection(out, func(out []byte) []byte { return appendRoutes(out, r.Withdrawn, false) })
	out = appendSection(out, func(out []byte) []byte {
		for whole := range r.Attrs.all() {
			if whole[1] != attrReach && whole[1] != attrUnreach {
				out = append(out, whole...)
			}
		}
		unreach := r.Attrs.value(slotUnreach)
		if unreach == nil { // In text, only IPv6 routes are withdrawn that way.
			unreach = []byte{0, 2, safiUnicast}
		}
		out = appendMultiprotocol(out, attrReach, r.Attrs.value(slotReach), r.Announced)
		return appendMultiprotocol(out, attrUnreach, unreach, r.Withdrawn)
	})
	return appendRoutes(out, r.Announced, false)
}

func appendSection(out []byte, fill func([]byte) []byte) []byte {
	start := len(out) + 2
	out = fill(append(out, 0, 0))
	binary.BigEndian.PutUint16(out[start-2:], uint16(len(out)-start))
	return out
}

func appendMultiprotocol(out []byte, code byte, value []byte, routes []NLRI) []byte {
	if !slices.ContainsFunc(routes, func(n NLRI) bool { return n.Multiprotocol }) {
		return out
	}
	return appendSection(append(out, flagOptional|flagLongAttribute, code), func(out []byte) []byte {
		return appendRoutes(append(out, value[:prefixesStart(value, code == attrReach)]...), routes, true)
	})
}

func appendRoutes(out []byte, routes []NLRI, multiprotocol bool) []byte {
	for _, n := range routes {
		if n.Multiprotocol != multiprotocol {
			continue
		}
		if n.HasPathID {
			out = binary.BigEndian.AppendUint32(out, n.PathID)
		}
		out = appendPrefix(out, n.Prefix)
	}
	return out
}

func appendPrefix(out []byte, prefix netip.Prefix) []byte {
	return append(append(out, byte(prefix.Bits())), prefix.Addr().AsSlice()[:(prefix.Bits()+7)/8]...)
}
