// Package spool keeps decoded routes on disk, split by range of prefixes, so
// that an archive is unpacked once and each range can be replayed alone.
//
// A spool file holds segments, one for each file and collector. A segment is a set of chunks
// for each range, an index of them, and a roster of its sessions. A chunk is a run
// of items, each a head, its operands and the prefixes that it applies to.
package spool

import (
	"cmp"

	"leakscan/internal/scratch"
	"leakscan/mrtread"
)

// A Segment describes one collector's records in one spooled file. Times are Unix microseconds.
type Segment struct {
	Input  mrtread.Input
	Spool  string // the name of the spool file
	Index  int64  // where the index lies in it
	Roster scratch.Extent

	First, Last int64
	Spooled     int64  // routes, withdrawals and lost sessions
	Covered     int64  // records that a baseline already covers, which were skipped
	Fingerprint uint64 // of the first of them: copies of a file agree on it

	StrayTimes int64 // records whose time was put right
	Doubted    int64 // the time of a first or last record that is far from the others, and was believed
	Late       int64 // records that came well after those of a later time
	Unordered  bool  // its items must be sorted by time

	Stats                                  mrtread.Stats
	Announcements, Withdrawals, RIBEntries int64
	Problem                                string // why the input was not read to its end
	Unusable                               bool   // nothing of it could be read
	Stray                                  bool   // it is a member of a tar file, and no archive
	Passing                                bool   // the file system failed, so another try may do better

	// The catalog sets these.
	DuplicateOf string   // the input that is read in its place
	Sessions    []uint32 // the catalog's number for each, or NoSession
}

// A roster is the bulk of what is known of a segment. It stays in the spool, since only
// the catalog needs it, and an archive can have millions.
type roster struct {
	Sessions     []Session
	UpdateBursts []UpdateBurst
	Dumps        []dumpPart
}

// A Session is what an archive says of one peer, besides its routes.
type Session struct {
	Peer mrtread.Peer
	Router
	Routes      int64
	First, Last int64    // of its records
	FirstDump   [2]int64 // by family, when a whole table dump first listed it; 0 if none has
	Excluded    bool
	Life
}

// An UpdateBurst is a minute in which a peer announced a great many routes.
type UpdateBurst struct {
	Session, Minute, Routes uint32
}

// Compare orders by session and minute.
func (f UpdateBurst) Compare(other UpdateBurst) int {
	return cmp.Or(cmp.Compare(f.Session, other.Session), cmp.Compare(f.Minute, other.Minute))
}

// updateBurstRoutes is far above a peer's usual churn in a minute, and below what it
// sends in each minute of resending its table.
const updateBurstRoutes = 1000
