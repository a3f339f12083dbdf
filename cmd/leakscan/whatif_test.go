package main

import (
	"regexp"
	"strings"
	"testing"

	"leakscan/internal/results"
	"leakscan/internal/testkit"
)

func TestWhatifDeployments(t *testing.T) {
	dir := scanned(t, "parquet")
	roas := testkit.File(t, "roas", "1,44.0.0.0/6,24\n1,48.0.0.0/4,24\n")
	for flags, want := range map[string]string{
		"otc":                     "all 20",
		"otc:200":                 "200 0",
		"down-only:clique":        "clique 20",
		"rlp:100,12":              "100,12 0",
		"aspa:top:2":              "top:2 20",
		"peerlock:200":            "200 20",
		"roa-cone:200":            "200 20",
		"rov":                     "all 0",
		"otc --best 3":            "12 20",
		"aspa --best 1":           " 0",
		"aspa:100,200,2 --best 2": "100,200 20",
	} {
		args := append([]string{"whatif", dir, "--format", "csv", "--rpki", roas, "--deploy"}, strings.Fields(flags)...)
		contains(t, succeed(t, args...), "all events")
		row := readCSV(t, dir, "whatif")[0]
		if got := row["deployed_at"] + " " + row["stopped_count"]; got != want || row["route_count"] != "20" {
			t.Errorf("%s: got %v, want %s of 20 routes", flags, row, want)
		}
	}
}

func TestWhatifCompare(t *testing.T) {
	dir := scanned(t, "parquet")
	table := regexp.MustCompile(` +`).ReplaceAllString(succeed(t, "whatif", dir, "--compare", "--format", "csv"), " ")
	contains(t, table, "MECHANISM CLIQUE TOP:100 ALL\notc 100.0% 100.0% 100.0%\n", "path-orf")
	if got, want := len(readCSV(t, dir, "whatif")), 7*3; got != want {
		t.Errorf("got %d rows, want %d: seven mechanisms that need no ROAs, at three stages", got, want)
	}
}

func TestShareIsNeverRoundedToNoneOrAll(t *testing.T) {
	for stopped, want := range map[int64]string{
		0: "0.0%", 3: "<0.1%", 50: "0.1%", 99_949: "99.9%", 99_999: ">99.9%", 100_000: "100.0%",
	} {
		if got := stoppedShare(results.Outcome{Routes: 100_000, Stopped: stopped}); got != want {
			t.Errorf("%d of 100,000 routes are %s, want %s", stopped, got, want)
		}
	}
}
