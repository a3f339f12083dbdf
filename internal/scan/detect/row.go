package detect

import (
	"errors"
	"io"
	"slices"

	"leakscan/internal/input/rpki"
	"leakscan/internal/raw"
	"leakscan/internal/scan/rib"
	"leakscan/internal/scan/spool"
	"leakscan/internal/scan/verify"
	"leakscan/internal/scratch"
	"leakscan/mrtread"
)

// A Row is one stretch of a route, as it waits on disk for its event.
type Row struct {
	RowHead
	Path, Previous mrtread.Path
}

// A RowHead is the part of a Row that has a fixed size.
type RowHead struct {
	First, Last      int64
	Prefix           spool.Prefix
	Session, AddPath uint32
	Alternatives     uint32
	lengths          [2]uint32
	Verdicts         [verify.Checks]verify.Verdict
	RLPViolations    uint8
	ROV, Signalled   rpki.State
	Mitigation       verify.Mitigation
	HeldAtEnd        bool
}

// writeRow stores a route that ends, if the filters keep it, and says where in its shard.
func (r *Detector) writeRow(id rib.EntryID, time int64, heldAtEnd bool, suspects []Suspect) int64 {
	entry := &r.Table.Entries[id]
	state := &r.entries[id]
	row := &r.row // Filling it in place is quicker than copying it there.
	row.First = entry.Since
	row.Last = time
	row.Prefix = r.Table.Prefixes[entry.Prefix].Prefix
	row.Session = entry.Session
	row.AddPath = entry.AddPath
	row.Alternatives = state.alternatives
	row.Verdicts = state.verdicts
	row.RLPViolations = state.rlpViolations
	row.ROV = state.rov
	row.Signalled = r.paths[entry.Path].Signalled
	row.Mitigation = state.advice()
	row.HeldAtEnd = heldAtEnd
	row.Path = r.Table.Attributes(entry.Path).Path()
	row.Previous = nil
	if entry.Previous != 0 {
		row.Previous = r.Table.Attributes(entry.Previous).Path()
	}
	return r.storeRow(row, suspects)
}

// keeps applies the filters. An AS is concerned if it is on the path, or the route's victim.
func (r *Detector) keeps(row *Row, suspects []Suspect) bool {
	f := &r.Filter
	hit := func(s Suspect) bool { return slices.Contains(f.ASNs, s.Victim) }
	return (len(f.Prefixes) == 0 || f.KeepsPrefix(row.Prefix.Netip())) &&
		f.KeepsSpan(row.First, row.Last) &&
		f.KeepsPeer(r.Catalog.Sessions[row.Session].Peer) &&
		(f.KeepsPath(row.Path) || slices.ContainsFunc(suspects, hit))
}

func (r *Detector) storeRow(row *Row, suspects []Suspect) int64 {
	if !r.keeps(row, suspects) {
		return NoRow
	}
	row.lengths = [2]uint32{uint32(len(row.Path)), uint32(len(row.Previous))}
	rows := &r.shard(row.Prefix).rows
	at := rows.Len()
	rows.Add(raw.Of(&row.RowHead)...)
	rows.Add(row.Path...)
	rows.Add(row.Previous...)
	return at
}

// A RowReader reads a shard's rows, fastest in their order.
type RowReader struct {
	file   *scratch.Reader
	window []byte
	start  int64 // of the window in the file
	ahead  int
	row    Row
}

// NewRowReader reads ahead by so many bytes.
func NewRowReader(ahead int) *RowReader { return &RowReader{ahead: ahead} }

// Use opens the rows of a shard in dir for the time of a call.
func (r *RowReader) Use(dir string, shard Shard, read func() error) (err error) {
	if r.file, err = scratch.Open(dir, shard.Rows); err != nil {
		return err
	}
	defer r.file.Close()
	r.window = r.window[:0]
	return read()
}

// Read returns the row stored at an offset, valid until the next call, and the
// offset of the next. After the last it returns io.EOF.
func (r *RowReader) Read(at int64) (*Row, int64, error) {
	head := raw.Of(&r.row.RowHead)
	data, err := r.bytes(at, len(head))
	if err != nil {
		return nil, 0, err
	}
	copy(head, data)
	at += int64(len(head))
	path := int(r.row.lengths[0])
	previous := int(r.row.lengths[1])
	if data, err = r.bytes(at, path+previous); errors.Is(err, io.EOF) {
		return nil, 0, io.ErrUnexpectedEOF
	} else if err != nil {
		return nil, 0, err
	}
	r.row.Path = data[:path]
	r.row.Previous = data[path:]
	return &r.row, at + int64(len(data)), nil
}

// maxPaths is more than two paths of the longest BGP message can take.
const maxPaths = 1 << 20

func (r *RowReader) bytes(at int64, length int) ([]byte, error) {
	if at < r.start || at+int64(length) > r.start+int64(len(r.window)) {
		size := min(max(length, r.ahead), maxPaths)
		r.window = slices.Grow(r.window[:0], size)[:size]
		count, err := r.file.ReadAt(r.window, at)
		if r.window, r.start = r.window[:count], at; count < length {
			if err == nil || count > 0 && errors.Is(err, io.EOF) {
				err = io.ErrUnexpectedEOF
			}
			return nil, err
		}
	}
	return r.window[at-r.start:][:length], nil
}
