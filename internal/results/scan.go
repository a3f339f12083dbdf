package results

import (
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"maps"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"leakscan/analyzer"
	"leakscan/internal/input/notation"
	"leakscan/internal/results/table"
	"leakscan/mrtread"
)

// A Scan is a result folder whose tables are read on demand. What a folder of the first release
// lacks is derived from what it has.
type Scan struct {
	Dir        string
	Arguments  []string
	Start, End time.Time
	Complete   bool
	// HasDetails says that it has the tables Victims, Prefixes and Spread.
	HasDetails bool
	// KnownPeriods, if set, saves Periods the reading.
	KnownPeriods []analyzer.Period

	minConfidence analyzer.Confidence
}

// OpenScan reads no more of a folder than the head of its summary, since the list of inputs after it
// can be long.
func OpenScan(dir string) (*Scan, error) {
	file, err := os.Open(filepath.Join(dir, SummaryFile))
	if err != nil {
		return nil, unfinished(dir, err)
	}
	defer file.Close()
	s := &Scan{Dir: dir, HasDetails: Victims.In(dir) && Prefixes.In(dir) && Spread.In(dir)}
	version := 0
	wanted := map[string]any{
		"format_version": &version, "arguments": &s.Arguments, "start_time": &s.Start, "end_time": &s.End,
		"complete": &s.Complete,
	}
	if err := decodeMembers(json.NewDecoder(file), wanted); err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name(), err)
	}
	s.minConfidence = analyzer.Medium
	for _, value := range s.FlagValues("min-confidence") {
		s.minConfidence = analyzer.Confidence(value)
	}
	return s, checkVersion(file.Name(), version)
}

// decodeMembers reads a JSON object until it has decoded each wanted member into its target.
func decodeMembers(decoder *json.Decoder, wanted map[string]any) error {
	if _, err := decoder.Token(); err != nil {
		return err
	}
	for len(wanted) > 0 && decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		target, isWanted := wanted[key]
		if !isWanted {
			target = new(json.RawMessage)
		}
		if err := decoder.Decode(target); err != nil {
			return err
		}
		delete(wanted, key)
	}
	return nil
}

// An IDSet is a set of events, by their ids.
type IDSet map[string]bool

// Has tests the text of the column event_id.
func (s IDSet) Has(id []byte) bool { return s[string(id)] }

// IDsOf is the set of some events.
func IDsOf(events []*analyzer.Event) IDSet {
	ids := make(IDSet, len(events))
	for _, e := range events {
		ids[e.ID] = true
	}
	return ids
}

// Events yields some events with all their columns. The row is reused.
func (s *Scan) Events(wanted IDSet) iter.Seq2[*Event, error] {
	return func(yield func(*Event, error) bool) {
		var names map[uint32]string // the first release has the leakers' names in its summary
		if !s.HasDetails {
			summary, _ := ReadSummary(s.Dir)
			names = summary.Names
		}
		for e, err := range Events.LoadByText(s.Dir, wanted.Has) {
			if err == nil {
				e.LeakerName = cmp.Or(e.LeakerName, names[e.Leaker])
				e.ExampleASPath = decodePath(e.ExamplePath)
			}
			if !yield(e, err) {
				return
			}
		}
	}
}

// Periods gives the relationships that the scan used.
func (s *Scan) Periods() ([]analyzer.Period, error) {
	if s.KnownPeriods != nil {
		return s.KnownPeriods, nil
	}
	summary, err := ReadSummary(s.Dir)
	if err != nil {
		return nil, err
	}
	return readPeriods(s.Dir, &summary)
}

// decodePath is empty for a path that someone has edited, which is then shown as text only.
func decodePath(text string) mrtread.Path {
	path, _ := notation.ParsePath(text)
	return path
}

// Names reads what the folder knows of some ASes. Those that it does not name are left out.
func (s *Scan) Names(wanted ASNSet) (Names, error) {
	names := Names{}
	if !ASes.In(s.Dir) {
		summary, err := ReadSummary(s.Dir)
		for asn, name := range summary.Names {
			if wanted[asn] {
				names[asn] = AS{ASN: asn, Name: name}
			}
		}
		return names, err
	}
	for row, err := range ASes.LoadWhere(s.Dir, 1, func(a *AS) bool { return wanted[a.ASN] }) {
		if err != nil {
			return nil, err
		}
		names[row.ASN] = *row
	}
	return names, nil
}

// Files lists the paths of the summary and the tables that the folder can have.
func (s *Scan) Files() (paths []string) {
	for _, name := range OwnFiles() {
		if name != PageFile {
			paths = append(paths, filepath.Join(s.Dir, name))
		}
	}
	return paths
}

// HasRoutesOf reports whether the routes of events of a confidence went into Leaks.
func (s *Scan) HasRoutesOf(confidence analyzer.Confidence) bool {
	return confidence.AtLeast(s.minConfidence)
}

// FlagValues lists what the scan's command line gave a flag that takes a value.
func (s *Scan) FlagValues(name string) (values []string) {
	flag := "--" + name
	for i, argument := range s.Arguments {
		if value, joined := strings.CutPrefix(argument, flag+"="); joined {
			values = append(values, value)
		} else if argument == flag && i+1 < len(s.Arguments) {
			values = append(values, s.Arguments[i+1])
		}
	}
	return values
}

// derive yields rows that are made from some columns of the leaks that pass a test of the first.
func derive[R any](
	s *Scan, events []*analyzer.Event, columns []string, keep func(*route) bool, rows func(*Digest) []R,
) iter.Seq2[*R, error] {
	digest := NewDigest(events)
	// Most folders have no row that passes, which the first column alone can tell.
	passes, err := hasAny(Leaks.Only(columns[0]).LoadWhere(s.Dir, 1, keep))
	if passes {
		err = digest.AddAll(Leaks.Only(columns...).LoadWhere(s.Dir, 1, keep))
	}
	if err != nil {
		return func(yield func(*R, error) bool) { yield(nil, err) }
	}
	return table.Rows(rows(digest))
}

func hasAny[R any](rows iter.Seq2[*R, error]) (bool, error) {
	for _, err := range rows {
		return err == nil, err
	}
	return false, nil
}

// Prefixes yields the prefixes of some events. Rows of other events may be among them.
func (s *Scan) Prefixes(events []*analyzer.Event) iter.Seq2[*LeakedPrefix, error] {
	if Prefixes.In(s.Dir) {
		return Prefixes.LoadByText(s.Dir, IDsOf(events).Has)
	}
	return s.derivePrefixes(events, func(netip.Prefix) bool { return true })
}

// Overlapping yields the event and prefix of the leaked prefixes that overlap a wanted one. A scan
// without details needs its events for that.
func (s *Scan) Overlapping(wanted []netip.Prefix, events []*analyzer.Event) iter.Seq2[*LeakedPrefix, error] {
	sought := newPrefixSearch(wanted)
	if Prefixes.In(s.Dir) {
		return Prefixes.Only("prefix", "event_id").LoadByText(s.Dir, sought.overlapsText)
	}
	return s.derivePrefixes(events, sought.overlaps)
}

func (s *Scan) derivePrefixes(events []*analyzer.Event, keep func(netip.Prefix) bool) iter.Seq2[*LeakedPrefix, error] {
	columns := []string{"prefix", "event_id", "origin_asn", "previous_path"}
	return derive(s, events, columns, func(r *route) bool { return keep(r.Prefix) }, (*Digest).Prefixes)
}

// Spread yields the nodes of some events' trees, down to so many hops from the leaker. Rows of other
// events may be among them.
func (s *Scan) Spread(events []*analyzer.Event, depth int) iter.Seq2[*Branch, error] {
	if Spread.In(s.Dir) {
		schema := Spread.Only("hops", "event_id", "prefix_count", "peer_count", "route_count")
		return schema.LoadWhere(s.Dir, 1, func(b *Branch) bool { return len(b.Hops)-1 <= depth })
	}
	columns := []string{"event_id", "collector", "peer_ip", "peer_asn", "prefix", "hops"}
	return derive(s, events, columns, func(*route) bool { return true }, func(d *Digest) []Branch {
		return slices.DeleteFunc(d.Spread(), func(b Branch) bool { return len(b.Hops)-1 > depth })
	})
}

// Victims yields the victims of some events. Rows of other events may be among them.
func (s *Scan) Victims(events []*analyzer.Event) iter.Seq2[*Victim, error] {
	if Victims.In(s.Dir) {
		return Victims.LoadByText(s.Dir, IDsOf(events).Has)
	}
	return s.deriveVictims(events, func(uint32) bool { return true })
}

// AsVictims yields the rows of Victims that name one of some ASes. A scan without details needs its
// events for that.
func (s *Scan) AsVictims(asns []uint32, events []*analyzer.Event) iter.Seq2[*Victim, error] {
	if Victims.In(s.Dir) {
		schema := Victims.Only("asn", "event_id", "prefix_count", "route_count")
		return schema.LoadByInt(s.Dir, func(asn int64) bool { return slices.Contains(asns, uint32(asn)) })
	}
	return s.deriveVictims(events, func(asn uint32) bool { return slices.Contains(asns, asn) })
}

func (s *Scan) deriveVictims(events []*analyzer.Event, keep func(asn uint32) bool) iter.Seq2[*Victim, error] {
	falseOrigins := ASNSet{}
	for _, e := range events {
		if e.Type == 5 && slices.ContainsFunc(e.Owners, keep) {
			falseOrigins.Add(e.Leaker)
		}
	}
	columns := []string{"origin_asn", "event_id", "prefix", "previous_path"}
	concerned := func(r *route) bool { return keep(r.Origin) || falseOrigins[r.Origin] }
	return derive(s, events, columns, concerned, func(d *Digest) []Victim {
		return slices.DeleteFunc(d.victims(), func(v Victim) bool { return !keep(v.ASN) })
	})
}

// victims derives the table Victims.
func (d *Digest) victims() (rows []Victim) {
	for _, e := range d.events {
		for _, victim := range e.victims() {
			rows = append(rows, Victim{e.ID, victim})
		}
	}
	return rows
}

// victims counts the victims in the event's rows, and adds those that the event itself names. Their
// counts are zero where nothing tells them.
func (e *eventDigest) victims() []analyzer.Victim {
	named := e.Owners
	if e.Type != 5 {
		origin, _ := decodePath(e.ExamplePath).Origin()
		named = []uint32{origin}
	}
	counts := map[uint32]analyzer.Victim{}
	for _, asn := range named {
		counts[asn] = analyzer.Victim{ASN: asn}
		if e.tree.routes == 0 && e.Origins == 1 {
			counts[asn] = analyzer.Victim{ASN: asn, Prefixes: e.Prefixes, Routes: e.Routes}
		}
	}
	for _, row := range e.prefixes() {
		sum := counts[row.Victim]
		counts[row.Victim] = analyzer.Victim{
			ASN: row.Victim, Prefixes: sum.Prefixes + 1, Routes: sum.Routes + row.Routes,
		}
	}
	delete(counts, 0)
	return slices.SortedFunc(maps.Values(counts), func(a, b analyzer.Victim) int {
		return cmp.Or(cmp.Compare(b.Routes, a.Routes), cmp.Compare(a.ASN, b.ASN))
	})
}
