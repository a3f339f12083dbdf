package spool

import (
	"io"
	"slices"

	"leakscan/internal/raw"
	"leakscan/internal/scratch"
)

// An indexEntry places a range's first chunk, and the list of its others, which most
// files do not have.
type indexEntry struct{ first, others scratch.Extent }

// indexes keeps the whole index of the first segments that it meets. In a short archive
// that halves the reads.
type indexes map[*Segment][]indexEntry

const keptIndexes = 256

// maxChunkBytes is more than a chunk and the item of the longest record can take.
const maxChunkBytes = 1 << 24

func (x *indexes) entry(file io.ReaderAt, s *Segment, part int) (entry indexEntry, err error) {
	if (*x)[s] == nil {
		if len(*x) == keptIndexes {
			_, err = file.ReadAt(raw.Of(&entry), s.Index+int64(part*raw.Size[indexEntry]()))
			return entry, err
		}
		index := make([]indexEntry, Ranges)
		if _, err = file.ReadAt(raw.Bytes(index), s.Index); err != nil {
			return entry, err
		}
		if *x == nil {
			*x = indexes{}
		}
		(*x)[s] = index
	}
	return (*x)[s][part], nil
}

// chunks reads the extents of one range of a segment. They must all lie before its index.
func (x *indexes) chunks(file io.ReaderAt, s *Segment, part int) ([]scratch.Extent, error) {
	entry, err := x.entry(file, s, part)
	if err != nil || entry == (indexEntry{}) {
		return nil, err
	}
	astray := func(e scratch.Extent) bool {
		return min(e.Offset, e.Length, e.Packed) < 0 || max(e.Offset, e.Packed, e.End()) > s.Index ||
			e.Length > max(s.Index, maxChunkBytes)
	}
	if astray(entry.others) || entry.others.Packed != 0 {
		return nil, errCorrupt
	}
	chunks := make([]scratch.Extent, 1+int(entry.others.Length)/raw.Size[scratch.Extent]())
	chunks[0] = entry.first
	if _, err := file.ReadAt(raw.Bytes(chunks[1:]), entry.others.Offset); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(chunks, astray) {
		return nil, errCorrupt
	}
	return chunks, nil
}
