package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"leakscan/internal/results"
	"leakscan/internal/testkit"
	"leakscan/internal/testkit/archive"
)

func TestDemoShowsEveryTypeAndSignal(t *testing.T) {
	dir := demoResults(t, "--format", "csv")
	seen := ""
	for _, e := range readCSV(t, dir, "events") {
		if e["confidence"] != "low" {
			seen += " type" + e["leak_type"] + " " + e["evidence"] + " "
		}
	}
	contains(t, seen, "type1", "type2", "type3", "type4", "type5", "type6", " otc ", " down_only ", " rlp ",
		" rlp_attribute ", " community ", " aspa ")
	for _, column := range []string{"rov", "rov_signalled"} {
		if !slices.ContainsFunc(readCSV(t, dir, "leaks"),
			func(row map[string]string) bool { return row[column] != "" }) {
			t.Errorf("no leak has %s", column)
		}
	}
}

func TestExitCodes(t *testing.T) {
	dir := t.TempDir()
	whole := leaky().File(t, "whole")
	page := testkit.File(t, "page.gz", "<html>")
	cut := testkit.File(t, "cut", leaky().Bytes()[:leaky().Len()-9])
	damaged := testkit.File(t, "damaged", slices.Concat(leaky().Bytes(), []byte("some stray bytes"), leaky().Bytes()))
	for _, c := range []struct {
		code  int
		named string
		args  []string
	}{
		{0, damaged, []string{damaged}}, {3, damaged, []string{damaged, "--strict"}}, {3, cut, []string{cut}},
		{3, page, []string{whole, page}},
		{1, page, []string{page}}, {1, "missing", []string{whole, "missing"}},
	} {
		for _, command := range [][]string{{"scan", "-o", dir}, {"dump"}, {"infer", "-o", "-"},
			{"paths", "--prefix", archive.Prefix.String()}} {
			_, stderr := leakscan(t, c.code, append(command, c.args...)...)
			contains(t, stderr, c.named)
		}
	}
	var summary results.Summary
	testkit.Must(t, json.Unmarshal([]byte(testkit.Read(t, dir, "summary.json")), &summary))
	if summary.Complete || summary.RIBEntries != 20 || summary.Announcements != 40 || len(summary.Inputs) != 2 {
		t.Errorf("the last results that were written have %+v", summary)
	}
}

func TestResultsAreReplacedWhole(t *testing.T) {
	dir := filepath.Dir(testkit.File(t, "notes.txt", "mine"))
	file := leaky().File(t, "updates")
	succeed(t, "scan", file, "-o", dir, "--format", "parquet,arrow", "--all-routes")
	succeed(t, "whatif", dir)
	contains(t, succeed(t, "scan", file, "-o", dir, "--format", "csv", "--relationships", links(t), "--collector",
		"=1+1"), "AS12-20240115T001000-v")
	const want = "ases.csv events.csv features.csv leaks.csv notes.txt peers.csv prefixes.csv relationships.csv " +
		"report.html signals.csv spread.csv summary.json timeline.csv victims.csv"
	before := testkit.Read(t, dir, "summary.json")
	_, stderr := leakscan(t, 1, "scan", file, "-o", dir, "--relationships", testkit.File(t, "bad", "1|2|0\n1|x|0\n"))
	if contains(t, stderr, "bad, line 2"); names(t, dir) != want || testkit.Read(t, dir, "summary.json") != before {
		t.Errorf("the folder holds %s", names(t, dir))
	}
	if got := readCSV(t, dir, "leaks")[0]["collector"]; got != "'=1+1" {
		t.Errorf("the collector's name is written as %s", got)
	}
	_, stderr = leakscan(t, 1, "scan", file, "-o", filepath.Join(dir, "notes.txt", "out"))
	contains(t, stderr, "cannot write")
}

func TestFullDiskKeepsEarlierResults(t *testing.T) {
	dir := t.TempDir()
	out := testkit.Output(t, testkit.Isolated(t, "full-disk.sh", process(t).Path, dir))
	contains(t, string(out), "no space left", "exit code 1", "unchanged")
}

func TestStandardInputAndInterrupt(t *testing.T) {
	scratch := t.TempDir()
	dir := filepath.Join(t.TempDir(), "out")
	waiting := process(t, "scan", "-", "-o", dir, "--temp-dir", scratch)
	_, err := waiting.StdinPipe()
	testkit.Must(t, errors.Join(err, waiting.Start()))
	testkit.Await(t, "the spool", func() bool { return names(t, scratch) != "" })
	testkit.Must(t, waiting.Process.Signal(os.Interrupt))
	if _ = waiting.Wait(); waiting.ProcessState.ExitCode() != exitInterrupted ||
		names(t, scratch)+names(t, filepath.Dir(dir)) != "" {
		t.Errorf("%s, leaving %q", waiting.ProcessState, names(t, scratch))
	}
	fed := process(t, "scan", "-", "-o", dir, "--temp-dir", scratch, "--relationships", links(t))
	fed.Stdin = bytes.NewReader(leaky().Bytes())
	if contains(t, string(testkit.Output(t, fed)), "AS12-"); names(t, scratch) != "" {
		t.Errorf("it leaves %s", names(t, scratch))
	}
}

func TestPaths(t *testing.T) {
	file := leaky().After(60).Withdraw(2, archive.Prefix).Send(archive.Path(13, 200, 100, 1)).File(t, "updates")
	for at, want := range map[string]string{"2024-01-14": "", "2024-01-15 00:09": "2 200 100 1",
		"2024-01-15 00:10": "2 200 12 100 1", "2024-01-16": "13 200 100 1"} {
		got := ""
		for _, row := range parseCSV(t,
			succeed(t, "paths", file, "--prefix", archive.Prefix.String(), "--at", at, "--format", "csv")) {
			got += row["as_path"]
		}
		if got != want {
			t.Errorf("at %s: got %q, want %q", at, got, want)
		}
	}
	if got := succeed(t, "paths", file, "--prefix", archive.Prefix.String()); strings.Count(got, "\n") != 1 ||
		!strings.HasSuffix(got, "13 200 100 1\n") {
		t.Errorf("at the end: %s", got)
	}
}

func TestPathsOfAnAddress(t *testing.T) {
	wide := netip.MustParsePrefix("44.0.0.0/16")
	file := leaky().Send(archive.Path(13, 200, 100, 11), wide).After(60).Withdraw(2, archive.Prefix).File(t, "updates")
	for flags, want := range map[string]string{
		"--prefix 44.0.0.9 --at 2024-01-15T00:05": "44.0.0.0/24", "--prefix 44.0.0.9": "44.0.0.0/16",
		"--prefix 44.0.200.9": "44.0.0.0/16", "--prefix 44.0.0.9/32": "", "--prefix 44.1.0.9": "",
	} {
		var row struct{ Prefix string }
		line := succeed(t, append([]string{"paths", file, "--format", "jsonl"}, strings.Fields(flags)...)...)
		if err := json.Unmarshal([]byte(cmp.Or(line, "{}")), &row); err != nil || row.Prefix != want {
			t.Errorf("%s: got %s, want one route of %q", flags, line, want)
		}
	}
}

func TestPathsHistory(t *testing.T) {
	file := leaky().After(60).Withdraw(2, archive.Prefix).File(t, "updates")
	flags := []string{"--relationships", links(t), "--no-infer", "--names", asNames(t), "--format"}
	dir := t.TempDir()
	succeed(t, slices.Concat([]string{"scan", file, "-o", dir}, flags, []string{"csv"})...)
	event := readCSV(t, dir, "events")[0]
	got := succeed(t,
		slices.Concat([]string{"paths", file, "--prefix", "44.0.0.1", "--history"}, flags, []string{"text"})...)
	const peer = "-  198.18.0.2  AS2 Feeder  2024-01-15T00:"
	want := peer + "00:00Z  2 200 100 1\n" +
		peer + "10:00Z  2 200 12 100 1  (type 1 leak by AS12 Leaky, " + event["confidence"] + " confidence: " +
		event["event_id"] + ")\n" +
		peer + "20:00Z  2 200 100 1\n" +
		peer + "21:00Z  withdrawn\n"
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestInferredFileIsAccepted(t *testing.T) {
	file := filepath.Join(t.TempDir(), "as-rel.txt")
	contains(t, succeed(t, "infer", demoArchive(t), "-o", file, "--compare",
		filepath.Join(demoArchive(t), "..", "true-as-rel.txt")), "Agreement of best guesses: 9", "p2p")
	decided := testkit.Read(t, file)
	if contains(t, decided,
		"# inferred clique: 645"); len(succeed(t, "infer", demoArchive(t), "-o", "-", "--min-probability",
		"0")) <= len(decided) {
		t.Error("the best guesses are no more than the decided links")
	}
	contains(t, succeed(t, "scan", demoArchive(t), "-o", t.TempDir(), "--relationships", file, "--no-infer"),
		"AS64548-")
}

func TestSimulateMakesTheDemo(t *testing.T) {
	source := filepath.Join(testkit.Root(t), "internal", "simulate", "demo")
	_, line, _ := strings.Cut(testkit.Read(t, source, "demo.go"), "//go:generate simulate ")
	line, _, _ = strings.Cut(line, "\n")
	dir := t.TempDir()
	contains(t, succeed(t, append([]string{"simulate", "-o", dir}, strings.Fields(line)...)...), "Made 6 leaks")
	if succeed(t, "dump", filepath.Join(dir, "archive")) != succeed(t, "dump", demoArchive(t)) ||
		testkit.Read(t, dir, "as-rel.txt") != testkit.Read(t, source, "data", "as-rel.txt") {
		t.Error("the demo's files are out of date: run go generate ./...")
	}
	contains(t, succeed(t, "simulate", "-o", dir, "--score", demoResults(t)), "Found 6 of 6 leaks; 6 of 6")
}

func TestBIRDsOwnMarksNameTheLeaker(t *testing.T) {
	testkit.Program(t, "bird")
	dir := t.TempDir()
	testkit.Output(t, testkit.Isolated(t, "bird.sh", dir))
	succeed(t, "scan", filepath.Join(dir, "collector.mrt"), "-o", dir, "--format", "csv", "--min-confidence", "low",
		"--no-infer", "--relationships", testkit.File(t, "links", "64503|64502|-1\n"))
	leaks := readCSV(t, dir, "leaks")
	roles := ""
	if len(leaks) != 1 || leaks[0]["otc"] != "leak" || leaks[0]["valley"] != "unknown" ||
		leaks[0]["leaker_asn"] != "64502" {
		t.Errorf("leaks: %v", leaks)
	}
	for _, peer := range readCSV(t, dir, "peers") {
		roles += " " + peer["peer_asn"] + "=" + peer["role_announced"] + "/" + peer["role"]
	}
	contains(t, roles, "64501=peer/peer", "64503=provider/provider")
}

func TestDumpIntoClosedPipeIsQuiet(t *testing.T) {
	command := exec.Command(testkit.Program(t, "sh"), "-c", `{ "$0" dump "$1"; echo "exit $?" >&2; } | head -n 1`,
		process(t).Path, demoArchive(t))
	if out, err := command.CombinedOutput(); err != nil || strings.Count(string(out), "\n") != 2 ||
		!strings.Contains(string(out), "exit 0") {
		t.Errorf("%s, %v", out, err)
	}
}
