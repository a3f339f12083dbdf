package mrtread

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

// manyRecords is every case of the reader's, damaged ones too, over several buffers and batches.
func manyRecords() []byte {
	var wire []byte
	for _, name := range slices.Sorted(maps.Keys(records)) {
		wire = append(wire, records[name].wire...)
	}
	return bytes.Repeat(wire, 1+3*windowBytes/len(wire))
}

func TestAllIsTheSameForAnyJobs(t *testing.T) {
	t.Run("MRT", func(t *testing.T) { compareJobs(t, manyRecords()) })
	t.Run("text", func(t *testing.T) { compareJobs(t, manyLines()) })
}

// manyLines fills several blocks. Some of those have damage, a very long line or new collectors.
func manyLines() (text []byte) {
	for i := 0; len(text) < 10*blockBytes; i++ {
		line := edited(dumpLine, "7 8", fmt.Sprint("7 ", 1+i/5), "44.0.0.0/8", fmt.Sprint(1+i%200, ".0.0.0/8"),
			"|A|192.0.2.1", fmt.Sprint("|A|192.0.2.", i/700))
		switch {
		case i == 8000:
			line = line[:30] + "\n# a comment\n"
		case i == 16000:
			line = strings.Repeat("x", blockBytes+blockBytes/2) + line
		case i > 20000 && i%50 == 0:
			line = edited(readerLine, "rrc00", fmt.Sprint("rrc0", i/10000))
		case i/2000%2 == 1:
			line = edited(line, "|A|", "|B|")
		case i%100 < 3:
			start, _, _ := strings.Cut(line, "/8")
			line = edited(start, "|A|", "|W|") + "/8\n"
		}
		text = append(text, line...)
	}
	return text
}

func compareJobs(t *testing.T, wire []byte) {
	read := func(jobs int) (lines []string) {
		r := NewReader(bytes.NewReader(wire), 1)
		defer r.Close()
		for record, lost := range r.All(jobs) {
			line := fmt.Sprint(record.Kind, record.Peer, record.Session, string(record.Roles), record.Withdrawn,
				string(record.tail), lost)
			for _, route := range record.Announced {
				line += describeRoute(record, route)
			}
			lines = append(lines, line)
		}
		return append(lines, fmt.Sprint(r.Stats(), r.Lost(), r.Err()))
	}
	want := read(1)
	got := read(2)
	if len(want) < batches*batchRecords || len(got) != len(want) {
		t.Fatalf("two jobs give %d records and one %d, want as many, and more than the batches hold", len(got),
			len(want))
	}
	for i := range want {
		if got[i] != want[i] {
			t.Fatalf("record %d is %s, want %s", i, got[i], want[i])
		}
	}
}

func TestAllStopsReadingWithItsLoop(t *testing.T) {
	source := bytes.NewReader(bytes.Repeat(manyRecords(), 4))
	r := NewReader(source, 1)
	defer r.Close()
	for range r.All(2) {
		break
	}
	if source.Len() == 0 {
		t.Error("the whole input was read for one record")
	}
}
