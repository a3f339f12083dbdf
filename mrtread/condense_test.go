package mrtread

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
)

// routesOf has a line for each route and for the reader's end, and counts the records. Repeats are spelt out.
func routesOf(wire []byte, condensed bool, jobs int) (lines []string, records int) {
	r := NewReader(bytes.NewReader(wire), 1)
	defer r.Close()
	if condensed {
		r.Condense()
	}
	entries := map[int]*Record{}
	for record, lost := range r.All(jobs) {
		records++
		for _, prefix := range lost {
			lines = append(lines, fmt.Sprint("lost ", prefix))
		}
		for _, route := range record.Withdrawn {
			lines = append(lines, fmt.Sprint(record.Time, record.Session, route))
		}
		if record.Kind == RIBRepeats {
			for _, session := range record.Repeating {
				route := describeRoute(entries[session], record.Announced[0])
				lines = append(lines, fmt.Sprint(record.Time, session, route))
			}
			continue
		}
		for _, route := range record.Announced {
			lines = append(lines, fmt.Sprint(record.Time, record.Session, describeRoute(record, route)))
		}
		if record.Kind == RIBEntry {
			entries[record.Session] = record.Clone()
		}
	}
	return append(lines, fmt.Sprint(r.Stats(), r.Lost(), r.Err())), records
}

// repetitiveDump has two peers, whose paths change now and then, and every kind of entry that must not be repeated.
func repetitiveDump() []byte {
	wire := slices.Clone(peerTableRecord)
	for i := range 4000 {
		path := attribute(attrPath, fmt.Sprintf("02 02 00000007 %08x", 1+i/7))
		first := entry("0000", "", path)
		subtype := uint16(ribIPv4)
		switch {
		case i%1000 == 999:
			wire = append(wire, goodRecord...)
		case i%100 >= 98:
			first = entry("0000", "", path, attribute(attrOTC, "01"))
		case i%100 == 50:
			subtype++ // multicast
		case i%100 == 60:
			first = entry("0009", "", path)
		}
		head := unhex(fmt.Sprintf("00000001 18 2c%04x 0002", i))
		wire = append(wire, record(TypeTableDumpV2, subtype, head, first, entry("0001", "", widePath))...)
	}
	return wire
}

func TestCondensedRecordsHaveTheSameRoutes(t *testing.T) {
	cases := map[string][]byte{
		"a table dump":             repetitiveDump(),
		"text":                     manyLines(),
		"text with CR LF":          bytes.ReplaceAll(manyLines(), []byte("\n"), []byte("\r\n")),
		"lines of both families":   []byte(dumpLine + dumpLine + edited(dumpLine, "44.0.0.0/8", "2c00::/12")),
		"a bad prefix among lines": []byte(dumpLine + dumpLine + edited(dumpLine, "/8", "/33") + dumpLine),
		"a last line that is cut":  []byte(dumpLine + dumpLine + dumpLine[:len(dumpLine)-3]),
	}
	for name, wire := range cases {
		want, plain := routesOf(wire, false, 1)
		for jobs := 1; jobs <= 2; jobs++ {
			got, condensed := routesOf(wire, true, jobs)
			if condensed >= plain {
				t.Errorf("%s, %d jobs: %d records, want fewer than %d", name, jobs, condensed, plain)
			}
			for i := range want {
				if i == len(got) || got[i] != want[i] {
					t.Fatalf("%s, %d jobs: route %d is %q, want %q", name, jobs, i, got[i:min(i+1, len(got))], want[i])
				}
			}
		}
	}
}
