package explain

import (
	"strings"
	"testing"
	"time"

	"leakscan/analyzer"
	"leakscan/internal/input/notation"
	"leakscan/internal/results"
	"leakscan/internal/testkit"
	"leakscan/relations"
)

func TestSpelling(t *testing.T) {
	lasting := func(d time.Duration, ended bool) string {
		return Lasted(&analyzer.Event{End: time.Time{}.Add(d), Ended: ended})
	}
	for _, pair := range [][2]string{
		{Score(54.99), "54.9"}, {Score(55), "55.0"}, {Score(0.3), "0.3"},
		{Percent(0.999), ">99%"}, {Percent(0.5), "50%"}, {Percent(0), "<1%"},
		{lasting(106*time.Second, true), "106 s"}, {lasting(5*time.Hour, false), "5.0 h+"},
		{notation.Count(1, "prefix"), "1 prefix"}, {notation.Count(2, "prefix"), "2 prefixes"}, {notation.Count(0, "event"), "0 events"},
	} {
		if pair[0] != pair[1] {
			t.Errorf("got %q, want %q", pair[0], pair[1])
		}
	}
}

func TestStepsNameRouteServersAndOneLeak(t *testing.T) {
	graph := relations.New([]relations.Link{
		{A: 1, B: 2, Kind: relations.Provider, Source: relations.File},
		{A: 3, B: 4, Kind: relations.Sibling, Source: relations.Organisation},
	}, relations.Facts{RouteServers: []uint32{9}})
	path, err := notation.ParsePath("5 2 4 3 9 2 1")
	testkit.Must(t, err)
	var labels []string
	for _, step := range ExampleSteps(&analyzer.Event{Leaker: 2, ExampleASPath: path}, graph) {
		labels = append(labels, step.Label+when(step.Leaking, "!"))
	}
	const want = "to customer, to route server, to IXP member, to sibling, unknown, unknown!"
	if got := strings.Join(labels, ", "); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestEmptyLastCellKeepsTheColumnsAligned(t *testing.T) {
	var out strings.Builder
	Terminal{Out: &out}.Table([][]string{{"PEERS", "LEAKER"}, {"45", ""}, {"3", "Name"}})
	if want := "PEERS  LEAKER\n45\n3      Name\n"; out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}

func TestNamesCannotActOnTheTerminal(t *testing.T) {
	var out strings.Builder
	terminal := Terminal{&out, results.Names{1: {Name: "a\x1b[2J\tb\n"}}}
	terminal.Table([][]string{{terminal.Short(1), "x"}})
	terminal.Line(terminal.Names.Label(1))
	if want := "AS1 a\\x1b[2J\\tb  x\nAS1 a\\x1b[2J\\tb\n"; out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}
