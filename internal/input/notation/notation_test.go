package notation_test

import (
	"os/exec"
	"slices"
	"testing"
	"time"

	"leakscan/internal/input/notation"
	"leakscan/internal/testkit"
	"leakscan/mrtread"
)

func TestParseASN(t *testing.T) {
	for text, want := range map[string]uint32{"15169": 15169, " as15169 ": 15169, "AS 7": 7, "1.10": 65546,
		"4294967295": 1<<32 - 1} {
		if got, err := notation.ParseASN(text); got != want || err != nil {
			t.Errorf("%q gives %d and %v", text, got, err)
		}
	}
	for _, text := range []string{"", "AS", "-1", "4294967296", "1.65536", "15169.0", "64530.0", "15.169", "1e5"} {
		_, err := notation.ParseASN(text)
		testkit.Refused(t, err, "not an ASN")
	}
}

func TestItems(t *testing.T) {
	for _, list := range []string{"30,AS6939", "30 AS6939", "[30, AS6939]", " 30; AS 6939,"} {
		if got := notation.Items(list); !slices.Equal(got, []string{"30", "AS6939"}) {
			t.Errorf("%q gives %q, want 30 and AS6939", list, got)
		}
	}
}

func TestParseTime(t *testing.T) {
	want := time.Date(2017, 8, 25, 0, 0, 0, 0, time.UTC)
	for _, text := range []string{
		"2017-08-25", "2017-08-25 00:00", "2017-08-25T09:00:00+09:00", "2017-08-25t00:00:00z", "2017-08-25 00",
		"2017-08-25 00:00:00 UTC", "2017-08-25 00:00:00+00", "2017-08-25 00:00:00.000000+00:00",
		"2017-08-25T09:00:00+0900", "2017-08-24 19:00 -05", "2017-08-25 09:00:00 +0900 JST", "2017-08-25 09:00 UTC+09",
		"20170825.0000", "20170825", "2017082500", "201708250000", "20170825000000", "20170825T000000",
		"20170825T000000Z", "1503619200", "1503619200.000000", "AS15169-20170825T000000-v",
		"2017/08/25", "2017/08/25 09:00 +09:00",
	} {
		if got, err := notation.ParseTime(text); !got.Equal(want) || err != nil {
			t.Errorf("%q gives %v and %v, want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"08/09/2017", "2017", "201708", "20171325", "1503619200000", "2017-08-25 09:00 JST"} {
		_, err := notation.ParseTime(text)
		testkit.Refused(t, err, "not a time")
	}
}

func TestParsePath(t *testing.T) {
	for text, want := range map[string]string{"701 AS15169, 1.10": "701 15169 65546",
		"(1 2) [3,4] 5 {6,7}": "(1 2) [3,4] 5 {6,7}", "": ""} {
		if wire, err := notation.ParsePath(text); mrtread.Path(wire).String() != want || err != nil {
			t.Errorf("%q gives %s and %v", text, mrtread.Path(wire), err)
		}
	}
	_, err := notation.ParsePath("701 {}")
	testkit.Refused(t, err, "{}")
}

func TestTextStaysText(t *testing.T) {
	if got := notation.Printable("Zürich\x1b[2J\n\u202e"); got != `Zürich\x1b[2J\n\u202e` {
		t.Errorf("printed as %s", got)
	}
	const word = `it's "$(exit 1)" *`
	if got, err := exec.Command(testkit.Program(t, "sh"), "-c",
		notation.ShellWords("printf", "%s", word)).Output(); string(got) != word {
		t.Errorf("the shell read %q, %v", got, err)
	}
}
