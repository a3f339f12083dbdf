package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"leakscan/internal/testkit"
	"leakscan/internal/testkit/archive"
)

type reading struct {
	Names, Types []string
	Rows         [][]*string
}

// matches holds another program's reading against rows of the CSV. Only lists may be
// empty without being null.
func (r reading) matches(t *testing.T, want []map[string]string) {
	t.Helper()
	if len(r.Rows) != len(want) {
		t.Fatalf("%d rows, want %d", len(r.Rows), len(want))
	}
	for i, row := range r.Rows {
		for k, name := range r.Names {
			isList := strings.ContainsAny(r.Types[k], "[") || strings.HasPrefix(r.Types[k], "List")
			null := want[i][name] == "" && !isList
			if null != (row[k] == nil) || !null && inFull(*row[k], r.Types[k]) != want[i][name] {
				t.Fatalf("row %d: %s is not %q", i, name, want[i][name])
			}
		}
	}
}

// inFull writes a small number without the exponent that JavaScript gives it.
func inFull(cell, columnType string) string {
	number, err := strconv.ParseFloat(cell, 64)
	if err != nil || !strings.Contains(cell, "e") || columnType != "DOUBLE" && columnType != "Float64" {
		return cell
	}
	return strconv.FormatFloat(number, 'f', -1, 64)
}

func byOthers(t *testing.T, args ...string) (read struct {
	Parquet, Arrow reading
	Notes          []string
},
) {
	testkit.Must(t, json.Unmarshal(testkit.Node(t, "tables.js", args...), &read))
	return read
}

func TestOtherReadersAgreeWithCSV(t *testing.T) {
	const large = 4_200_000_000
	dir := t.TempDir()
	archive := leaky().Send(archive.Path(200, 12, 100, large), archive.Prefixes(30, 3)...).File(t, "updates")
	succeed(t, "scan", archive, "-o", dir, "--relationships", links(t), "--format", "parquet,csv,arrow", "--all-routes")
	tables := []string{"events", "routes", "victims", "prefixes", "spread", "ases", "relationships", "peers",
		"timeline", "features", "signals"}
	for _, table := range tables {
		read := byOthers(t, dir, table)
		want := readCSV(t, dir, table)
		read.Parquet.matches(t, want)
		read.Arrow.matches(t, want)
		if (len(want) == 0) != (table == "signals") || len(read.Parquet.Names) == 0 ||
			!slices.Equal(read.Parquet.Names, read.Arrow.Names) {
			t.Errorf("%s: %d rows of %v", table, len(want), read.Parquet.Names)
		}
	}
	read := byOthers(t, dir, "routes", "origin_asn > 2147483648 and previous_path is null")
	if len(read.Parquet.Rows) != 3 {
		t.Errorf("the filter keeps %d rows", len(read.Parquet.Rows))
	}
	types := ""
	for i, name := range read.Parquet.Names {
		types += "\n" + name + " " + read.Parquet.Types[i] + " " + read.Arrow.Types[i]
	}
	contains(t, types, "origin_asn BIGINT Int64", "hops BIGINT[] List<Int64>", "otc VARCHAR Utf8",
		"held_at_end BOOLEAN Bool",
		"first_seen TIMESTAMP WITH TIME ZONE Timestamp<MICROSECOND, UTC>")
	contains(t, strings.Join(read.Notes, " "), "leakscan.version", "leakscan.arguments", "leakscan.column.hops")
}

func TestPartsReadAsOneTable(t *testing.T) {
	dir := planned(t, "3")
	succeed(t, "run", dir)
	byOthers(t, dir, "leaks").Parquet.matches(t, readCSV(t, dir, "leaks"))
}

func TestPageInChromium(t *testing.T) {
	const markup = `</script><img src=x onerror=alert(1)>`
	dir := t.TempDir()
	relationships := filepath.Join(filepath.Dir(demoArchive(t)), "as-rel.txt")
	scan := []string{"scan", demoArchive(t), "-o", dir, "--relationships", relationships, "--format", "csv"}
	succeed(t, scan...)
	event := parseCSV(t, succeed(t, "events", dir, "--type", "1,2,3,4", "--format", "csv"))[0]
	via, _, _ := strings.Cut(event["to_asns"], " ")
	var leaked map[string]string // a prefix of the event that is not its example
	for _, row := range readCSV(t, dir, "prefixes") {
		if row["event_id"] == event["event_id"] && row["prefix"] != event["example_prefix"] &&
			strings.Contains(row["prefix"], ".") && row["victim_asn"] != event["leaker_asn"] {
			leaked = row
		}
	}
	names := fmt.Sprintf("asn,name,country\n%s,\"=\"\"%s\",US\n%s,NET-%[3]s,IS\n",
		event["leaker_asn"], markup, leaked["victim_asn"])
	unreadable := testkit.File(t, strings.ReplaceAll(markup, "/", ""), "no archive")
	leakscan(t, exitIncomplete, append(scan, unreadable, "--names", testkit.File(t, "names.csv", names))...)

	facts, err := json.Marshal(map[string]any{
		"Markup": markup, "Alarms": len(parseCSV(t, succeed(t, "events", dir, "--format", "csv"))),
		"Event": event["event_id"], "Victim": leaked["victim_asn"], "Prefix": leaked["prefix"], "Via": via,
		"Weightiest": weightiest(succeed(t, "explain", dir, event["event_id"])),
	})
	testkit.Must(t, err)
	testkit.Node(t, "page.js", testkit.Program(t, "chromium"), filepath.Join(dir, "report.html"), string(facts))
}

// twiceScanned is a folder with two scans that have the same events.
func twiceScanned(t *testing.T) string {
	study := t.TempDir()
	for _, name := range []string{"first", "second"} {
		succeed(t, "demo", "-o", filepath.Join(study, name), "--format", "parquet,csv")
	}
	return study
}

func TestExampleQueriesAgreeWithEvents(t *testing.T) {
	study := twiceScanned(t)
	var answers [][][]string
	queries := filepath.Join(testkit.Root(t), "examples", "queries.sql")
	testkit.Must(t, json.Unmarshal(testkit.Node(t, "queries.js", queries, study), &answers))
	if len(answers) != 7 || slices.ContainsFunc(answers, func(rows [][]string) bool { return len(rows) == 0 }) {
		t.Fatalf("got %v, want seven answers with rows", answers)
	}
	contains(t, succeed(t, "events", study), answers[0][0][0])
	for i, columns := range []string{ // a dash is a name, which the command's CSV does not have
		"via - event_count prefix_count",
		"day type_1_count type_2_count type_3_count type_4_count type_5_count type_6_count",
		"leaker - event_count day_count prefix_count",
	} {
		names := strings.Fields(columns)
		got := answers[1+i]
		want := parseCSV(t, succeed(t, "events", study, "--by", names[0], "--limit", "10", "--format", "csv"))
		agrees := func(cells []string, row map[string]string) bool {
			return slices.EqualFunc(cells, names, func(cell, name string) bool {
				return name == "-" || cell == row[name]
			})
		}
		if !slices.EqualFunc(got, want, agrees) {
			t.Errorf("DuckDB counts %v, want %v", got, want)
		}
	}
}

func TestExampleNotebook(t *testing.T) {
	convert := exec.Command(testkit.Program(t, "jupyter-nbconvert"), "--to", "notebook", "--execute", "--stdout",
		filepath.Join(testkit.Root(t), "examples", "leaks.ipynb"))
	// The kernel is started as python3, which has to be the one that nbconvert came with.
	convert.Env = append(os.Environ(), "LEAKSCAN_RESULTS="+twiceScanned(t),
		"PATH="+filepath.Dir(convert.Path)+string(os.PathListSeparator)+os.Getenv("PATH"))
	executed := string(testkit.Output(t, convert))
	contains(t, executed, "AS64548-", "my_prefixes", "event_count", "Re-origination")
	if strings.Count(executed, `"image/png"`) != 2 {
		t.Error("the notebook does not draw two plots")
	}
}
