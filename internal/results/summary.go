package results

import (
	"encoding/json"
	"io"
	"net/netip"
	"path/filepath"
	"slices"
	"time"

	"leakscan/analyzer"
	"leakscan/internal/buildinfo"
	"leakscan/internal/results/table"
	"leakscan/internal/scratch"
	"leakscan/relations"
)

// The files of a result folder that are no tables.
const (
	SummaryFile = "summary.json"
	PageFile    = "report.html"
)

// Files lists the names that tables go by in all formats.
func Files(tables ...string) (names []string) {
	for _, name := range tables {
		for _, format := range table.Formats {
			names = append(names, format.File(name))
		}
	}
	return names
}

// OwnFiles lists the files that a scan replaces or removes in its folder, SummaryFile last.
func OwnFiles() []string {
	tables := Files(Events.Name, Leaks.Name, Routes.Name, Victims.Name, Prefixes.Name, Spread.Name, Timeline.Name,
		Features.Name, ASes.Name, Relationships.Name, Peers.Name, Signals.Name, Whatif.Name)
	return append(tables, PageFile, SummaryFile)
}

// Owns reports whether a scan replaces or removes the file of this name in its folder.
func Owns(name string) bool { return slices.Contains(OwnFiles(), name) }

// Notes is the metadata of a table.
func Notes(arguments []string) table.Metadata {
	list, _ := json.Marshal(append([]string{}, arguments...))
	return table.Metadata{"leakscan.version", buildinfo.Version, "leakscan.arguments", string(list)}
}

// A Summary is the content of SummaryFile.
type Summary struct {
	FormatVersion int      `json:"format_version"`
	Version       string   `json:"version"`
	Arguments     []string `json:"arguments"`
	Counts
	Events       map[analyzer.Confidence]int `json:"events"`
	Clique       []uint32                    `json:"clique"`
	RouteServers []uint32                    `json:"route_servers"`
	Names        map[uint32]string           `json:"as_names,omitempty"` // of the leakers
	Exceptions   []Exception                 `json:"exceptions,omitempty"`
	Warnings     []string                    `json:"warnings"`
	Inputs       []Input                     `json:"inputs"`
}

// Save writes the summary into a folder.
func (s *Summary) Save(dir string) error {
	return scratch.Create(filepath.Join(dir, SummaryFile), func(out io.Writer) error {
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", "  ")
		return encoder.Encode(s)
	})
}

// An Exception is the relationship of a link for the routes inside one prefix.
type Exception struct {
	A      uint32       `json:"asn_a"`
	B      uint32       `json:"asn_b"`
	Kind   string       `json:"relationship"`
	Prefix netip.Prefix `json:"prefix"`
}

// facts are what the summary keeps of the facts of the scan's relationships.
func (s *Summary) facts() relations.Facts {
	facts := relations.Facts{Clique: s.Clique, RouteServers: s.RouteServers}
	for _, e := range s.Exceptions {
		kind := named(e.Kind, relations.Sibling)
		facts.Exceptions = append(facts.Exceptions, relations.Exception{A: e.A, B: e.B, Kind: kind, Prefix: e.Prefix})
	}
	return facts
}

// Counts are what was read of one input, or of all.
type Counts struct {
	Start          time.Time `json:"start_time,omitzero"`
	End            time.Time `json:"end_time,omitzero"`
	Records        int64     `json:"records"`
	Announcements  int64     `json:"announcements"`
	Withdrawals    int64     `json:"withdrawals"`
	RIBEntries     int64     `json:"rib_entries"`
	DamagedRecords int64     `json:"damaged_records"`
	Complete       bool      `json:"complete"`
}

// Partial reports whether some input was not read whole, or, if strict, was damaged.
func (c Counts) Partial(strict bool) bool { return !c.Complete || strict && c.DamagedRecords > 0 }

// An Input is one file in a Summary.
type Input struct {
	Path      string `json:"path"`
	Collector string `json:"collector"`
	Counts
	Damage      map[string]int64 `json:"damage"`
	Skipped     map[string]int64 `json:"skipped,omitempty"`
	Problem     string           `json:"problem,omitempty"`
	DuplicateOf string           `json:"duplicate_of,omitempty"`
}

// CountsOf is the counts of a file, or of the totals.
func CountsOf(f analyzer.File) Counts {
	return Counts{
		f.First, f.Last, f.Records, f.Announcements, f.Withdrawals, f.RIBEntries, f.DamagedRecords, f.Complete,
	}
}

// Summarise describes a result.
func Summarise(r *analyzer.Result, arguments []string) *Summary {
	graph := r.Periods[len(r.Periods)-1].Graph
	s := &Summary{
		FormatVersion: buildinfo.FormatVersion, Version: buildinfo.Version, Arguments: append([]string{}, arguments...),
		Counts: CountsOf(r.Totals()),
		Events: map[analyzer.Confidence]int{analyzer.High: 0, analyzer.Medium: 0, analyzer.Low: 0},
		Names:  map[uint32]string{},
		Clique: append([]uint32{}, graph.Clique()...), RouteServers: append([]uint32{}, graph.Facts().RouteServers...),
		Warnings: append([]string{}, r.Warnings...),
	}
	for i := range r.Events {
		s.Events[r.Events[i].Confidence]++
		leaker := describeAS(graph, r.Events[i].Leaker)
		if name := leaker.ShownName(); name != "" {
			s.Names[leaker.ASN] = name
		}
	}
	for _, e := range graph.Facts().Exceptions {
		s.Exceptions = append(s.Exceptions, Exception{e.A, e.B, e.Kind.String(), e.Prefix})
	}
	for _, f := range r.Files {
		s.Inputs = append(s.Inputs,
			Input{f.Path, f.Collector, CountsOf(f), f.Damage, f.Skipped, f.Problem, f.DuplicateOf})
	}
	return s
}
