package main

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"leakscan/internal/results"
	"leakscan/internal/results/table"
	"leakscan/internal/testkit"
	"leakscan/internal/testkit/archive"
)

// threeDays has a file for every six hours, with a leak that runs from 23:50 to 00:10 on the first night.
func threeDays(t *testing.T) string {
	const hours = 3600
	dir := filepath.Join(t.TempDir(), "rrc00")
	testkit.Must(t, os.Mkdir(dir, 0o777))
	prefixes := archive.Prefixes(0, 20)
	usual := archive.Path(2, 200, 100, 1)
	for i := range uint32(12) {
		a := archive.New().After(6 * hours * i).Tick()
		name := "updates." + time.Unix(int64(a.Now), 0).UTC().Format("20060102.1504")
		switch i {
		case 0:
			a.Dump(prefixes, usual)
		case 3:
			a.After(6*hours-600).Send(archive.Path(2, 200, 12, 100, 1), prefixes...).After(599).Tick()
		case 4:
			a.After(600).Send(usual, prefixes...)
		}
		testkit.Must(t, os.WriteFile(filepath.Join(dir, name), a.Bytes(), 0o666))
	}
	return dir
}

func plannedByDay(t *testing.T, input string, flags ...string) string {
	dir := filepath.Join(t.TempDir(), `it's a "$(study)"`)
	args := []string{"plan", input, "-o", dir, "--tasks", "2", "--period", "1d", "--relationships", links(t)}
	contains(t, succeed(t, append(args, flags...)...), "in 3 periods")
	return dir
}

// sameEventsAsScan compares what a seam could cut.
func sameEventsAsScan(t *testing.T, dir, input string) {
	t.Helper()
	single := t.TempDir()
	succeed(t, "scan", input, "-o", single, "--relationships", links(t))
	describe := func(dir string) (text string) {
		for _, e := range parseCSV(t, succeed(t, "events", dir, "--format", "csv", "--min-confidence", "low")) {
			for _, column := range strings.Fields("event_id start_time end_time ended prefix_count route_count") {
				text += e[column] + " "
			}
		}
		return text
	}
	got, want := describe(dir), describe(single)
	if contains(t, want, "2024-01-15T23:50:00Z 2024-01-16T00:10:00Z true 20"); got != want {
		t.Errorf("the periods give %s, and one scan %s", got, want)
	}
}

func TestPeriodsReadAsOne(t *testing.T) {
	input := threeDays(t)
	saved := filepath.Join(t.TempDir(), "baseline")
	dir := plannedByDay(t, input, "--save-baseline", saved)

	succeed(t, "run", dir, "20240116.0000/decode", "0")
	for _, early := range []string{"20240116.0000/catalog", "20240117.0000/decode"} {
		_, stderr := leakscan(t, 1, "run", dir, early, "0")
		contains(t, stderr, "of 20240115.0000/decode is not done")
	}
	contains(t, succeed(t, "run", dir, "--status"), "decode   1 ", "0 of 3 periods")

	contains(t, succeed(t, "run", dir), "20240117.0000: 0 high", "The tables are in")
	sameEventsAsScan(t, dir, input)
	contains(t, succeed(t, "explain", dir, "12"), "AS12")
	contains(t, succeed(t, "report", dir, "-o", "-"), "<html")
	contains(t, succeed(t, "whatif", dir), "AS12-")
	_, stderr := leakscan(t, 1, "scan", input, "--baseline", saved, "-o", t.TempDir())
	contains(t, stderr, "reaches to 2024-01-17 18:00:00")
}

func TestPeriodsEndWithTheTablesOfAScan(t *testing.T) {
	input := threeDays(t)
	flags := []string{"--format", "parquet,csv", "--all-routes", "--min-confidence", "low"}
	dir := plannedByDay(t, input, flags...)
	succeed(t, "run", dir)
	if got := names(t, dir); strings.Contains(got, "work") {
		t.Errorf("the folder holds %s, want no scratch files", got)
	}
	single := t.TempDir()
	succeed(t, append([]string{"scan", input, "-o", single, "--relationships", links(t)}, flags...)...)
	for name := range strings.FieldsSeq(names(t, single)) {
		if _, err := os.Stat(filepath.Join(dir, name)); err != nil {
			t.Errorf("the plan lacks %s, which a scan has", name)
		}
	}
	for table, columns := range map[string]string{
		"events": "event_id end_time route_count", "victims": "event_id asn prefix_count", "ases": "asn",
		"prefixes": "event_id prefix route_count", "spread": "event_id hops route_count", "features": "event_id",
		"timeline": "event_id time prefix_count", "peers": "peer_ip route_count", "relationships": "asn_a asn_b",
		"leaks": "event_id prefix first_seen last_seen", "routes": "prefix as_path first_seen last_seen held_at_end",
	} {
		got := sortedRows(t, dir, table, columns)
		if want := sortedRows(t, single, table, columns); len(want) == 0 || !slices.Equal(got, want) {
			t.Errorf("%s has %q, and one scan %q", table, got, want)
		}
	}
	leaks, err := table.Collect(results.Leaks.Load(dir))
	if err != nil || len(leaks) != 20 {
		t.Errorf("the parts of leaks.parquet hold %d rows, want 20: %v", len(leaks), err)
	}
	got, errGot := results.ReadSummary(dir)
	want, errWant := results.ReadSummary(single)
	testkit.Must(t, errors.Join(errGot, errWant))
	if got.Counts != want.Counts || len(got.Inputs) != len(want.Inputs) || !maps.Equal(got.Events, want.Events) {
		t.Errorf("the summary is %+v, and that of one scan %+v", got, want)
	}
}

func sortedRows(t *testing.T, dir, table, columns string) (rows []string) {
	for _, row := range parseCSV(t, testkit.Read(t, dir, table+".csv")) {
		text := ""
		for column := range strings.FieldsSeq(columns) {
			text += row[column] + " "
		}
		rows = append(rows, text)
	}
	slices.Sort(rows)
	return rows
}

// runTasks does the tasks one by one, as Slurm does, and calls after with each stage that is done.
func runTasks(t *testing.T, dir string, lastCode int, after func(stage string)) {
	arrays := strings.Split(strings.TrimSpace(succeed(t, "run", dir, "--pending", "100")), "\n")
	for i, array := range arrays {
		fields := strings.Fields(array)
		code := 0
		if i == len(arrays)-1 {
			code = lastCode
		}
		for task := range strings.SplitSeq(fields[2], ",") {
			leakscan(t, code, "run", dir, fields[0], task)
		}
		after(fields[0])
	}
}

func TestFinishedPeriodsLeaveOnlyABaseline(t *testing.T) {
	dir := plannedByDay(t, threeDays(t))
	left := ""
	runTasks(t, dir, 0, func(stage string) {
		if stage == "20240116.0000/finish" {
			left = names(t, filepath.Join(dir, "work"))
			_, stderr := leakscan(t, 0, "events", dir)
			contains(t, stderr, "2 of 3 periods")
		}
	})
	if want := "20240116.0000.baseline 20240117.0000"; left != want {
		t.Errorf("after the second period the scratch files were %q, want %q", left, want)
	}
}

func TestNoPeriodLiesInsideTheBaseline(t *testing.T) {
	input := threeDays(t)
	saved := filepath.Join(t.TempDir(), "baseline")
	succeed(t, "scan", filepath.Join(input, "updates.20240115.*"), "-o", t.TempDir(), "--save-baseline", saved,
		"--relationships", links(t))
	dir := filepath.Join(t.TempDir(), "study")
	contains(t, succeed(t, "plan", input, "-o", dir, "--tasks", "2", "--period", "1d", "--relationships", links(t),
		"--baseline", saved, "--save-baseline", saved), "in 2 periods")
	_, stderr := leakscan(t, 0, "run", dir)
	contains(t, stderr, "already covers")
	sameEventsAsScan(t, dir, input)
	contains(t, succeed(t, "run", dir), "Every task is done")
}

func TestCutFileStopsNoLaterPeriod(t *testing.T) {
	input := threeDays(t)
	testkit.Must(t, os.WriteFile(filepath.Join(input, "updates.20240115.0700"), []byte("<html>"), 0o666))
	dir := plannedByDay(t, input)
	runTasks(t, dir, exitIncomplete, func(string) {})
	leakscan(t, exitIncomplete, "run", dir)
}

func TestMisleadingNameIsWarnedOf(t *testing.T) {
	input := threeDays(t)
	early := archive.New().After(3600).Tick()
	testkit.Must(t, os.WriteFile(filepath.Join(input, "updates.20240116.0700"), early.Bytes(), 0o666))
	_, stderr := leakscan(t, 0, "run", plannedByDay(t, input))
	contains(t, stderr, "updates.20240116.0700 begins 23h0m0s before the end of the period before")
}

func TestChangedListOfInputsIsRefused(t *testing.T) {
	dir := plannedByDay(t, threeDays(t))
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "periods", "20240115.0000", "inputs.json"), []byte("[]"), 0o666))
	_, stderr := leakscan(t, 1, "run", dir)
	contains(t, stderr, "inputs.json was changed")
}

func TestPeriodAndSizeAsTyped(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"7d": 168 * time.Hour, "1.5d": 36 * time.Hour, "90m": 90 * time.Minute, "7": 0, "0d": 0, "-1d": 0, "90s": 0,
	} {
		var f planFlags
		if err := f.setPeriod(text); f.limits.Period != want || (err != nil) != (want == 0) {
			t.Errorf("--period %s gives %v and the error %v, want %v", text, f.limits.Period, err, want)
		}
	}
	for text, want := range map[string]int64{"2T": 2 << 40, "1.5gib": 3 << 29, "500 GB": 500e9, "500": 0, "0G": 0} {
		if got, err := parseSize(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("--scratch %s gives %d and the error %v, want %d", text, got, err, want)
		}
	}
}
