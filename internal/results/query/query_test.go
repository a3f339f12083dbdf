package query_test

import (
	"cmp"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"leakscan/analyzer"
	"leakscan/internal/results"
	"leakscan/internal/results/query"
	"leakscan/internal/testkit"
	"leakscan/internal/testkit/folder"
)

var over = folder.Over

// twoDays has an event that goes on into the second day, whose scan lowers it.
func twoDays(t *testing.T, released bool) query.Study {
	first := folder.Folder{
		Day: 1, Released: released, ASes: []results.AS{{ASN: 1, Name: "Old"}, {ASN: 3, Name: "Three"}},
	}
	first.Leak("AS10-a", analyzer.High, 80,
		over("10.0.0.0/24", 20, 10, 1), over("10.0.1.0/24", 20, 10, 1), over("2001:db8::/32", 21, 10, 5, 2),
	).To = []uint32{20, 21}
	start := first.Leak("AS11-cut", analyzer.High, 70, over("11.0.0.0/16", 20, 11, 3)).Start
	second := folder.Folder{Day: 2, Released: released, ASes: []results.AS{{ASN: 1, Name: "New"}}}
	second.Leak("AS10-b", analyzer.Medium, 40, over("12.0.0.0/24", 22, 10, 1)).LeakerCountry = "IS"
	hijack := second.Leak("AS100-o", analyzer.Medium, 35, over("13.0.0.0/24", 20, 100))
	hijack.Type = 5
	hijack.Owners = []uint32{4}
	hijack.Victims[0].ASN = 4
	cut := second.Leak("AS11-cut", analyzer.Low, 9, over("11.0.0.0/16", 20, 11, 3), over("14.0.0.0/16", 20, 11, 6))
	cut.Start = start
	root := t.TempDir()
	study, err := query.Open(second.Save(t, root, "a"), first.Save(t, root, "b"))
	testkit.Must(t, err)
	return study
}

func ids(events []*query.Event) string {
	var list []string
	for _, e := range events {
		list = append(list, e.ID)
	}
	return strings.Join(list, " ")
}

func prefixes(text string) []netip.Prefix { return []netip.Prefix{netip.MustParsePrefix(text)} }

func inBothReleases(t *testing.T, test func(t *testing.T, study query.Study)) {
	t.Run("present", func(t *testing.T) { test(t, twoDays(t, false)) })
	t.Run("first release", func(t *testing.T) { test(t, twoDays(t, true)) })
}

func TestFind(t *testing.T) {
	type asns = []uint32
	cases := map[string]struct {
		query.Filter
		want string
	}{
		"everything":                   {query.Filter{}, "AS10-a AS10-b AS100-o"},
		"either of two leakers":        {query.Filter{Leakers: asns{100, 11}}, "AS100-o"},
		"a victim":                     {query.Filter{Victims: asns{1}}, "AS10-a AS10-b"},
		"a victim outside the example": {query.Filter{Victims: asns{2}}, "AS10-a"},
		"the usual origin":             {query.Filter{Victims: asns{4}}, "AS100-o"},
		"a false origin is no victim":  {query.Filter{Victims: asns{100}}, ""},
		"an accepting network":         {query.Filter{Via: asns{21}}, "AS10-a"},
		"any role":                     {query.Filter{ASNs: asns{2, 22, 100}}, "AS10-a AS10-b AS100-o"},
		"only on the path":             {query.Filter{ASNs: asns{5}}, ""},
		"two conditions":               {query.Filter{Victims: asns{1}, ASNs: asns{2}}, "AS10-a"},
		"an address":                   {query.Filter{Prefixes: prefixes("10.0.1.7/32")}, "AS10-a"},
		"a covering prefix":            {query.Filter{Prefixes: prefixes("12.0.0.0/7")}, "AS10-b AS100-o"},
		"an IPv6 more-specific":        {query.Filter{Prefixes: prefixes("2001:db8:1::/48")}, "AS10-a"},
		"a type":                       {query.Filter{Types: []int{5}}, "AS100-o"},
		"a country":                    {query.Filter{Countries: []string{"IS"}}, "AS10-b"},
		"a window that an event is in": {query.Filter{From: folder.Day(1).Add(750 * time.Minute), To: folder.Day(2)},
			"AS10-a"},
		"the last scan decides a match": {query.Filter{Victims: asns{3}}, ""},
	}
	inBothReleases(t, func(t *testing.T, study query.Study) {
		for name, c := range cases {
			c.MinConfidence = analyzer.Medium
			answer, err := study.Find(&c.Filter)
			testkit.Must(t, err)
			if got := ids(answer.Events); got != c.want || answer.Searched != 4 {
				t.Errorf("%s: got %q of %d events, want %q of 4", name, got, answer.Searched, c.want)
			}
		}
	})
}

func TestFindSaysWhatItLeavesOut(t *testing.T) {
	for name, c := range map[string]struct {
		released bool
		query.Filter
		want string
	}{
		"a lower confidence":       {false, query.Filter{Victims: []uint32{6}, MinConfidence: "high"}, "1 0 0 0"},
		"victims that are missing": {true, query.Filter{Victims: []uint32{6}, MinConfidence: "high"}, "0 0 1 0"},
		"unstored prefixes":        {false, query.Filter{Prefixes: prefixes("14.0.0.0/8")}, "0 1 0 0"},
		"unknown countries": {false, query.Filter{Countries: []string{"FR"}, MinConfidence: "medium"},
			"0 0 0 2"},
	} {
		a, err := twoDays(t, c.released).Find(&c.Filter)
		testkit.Must(t, err)
		if got := fmt.Sprint(a.Below[analyzer.Low], a.Unsure, a.UnsureBelow, a.NoCountry); got != c.want {
			t.Errorf("%s: low, unsure, unsure below and without a country are %s, want %s", name, got, c.want)
		}
	}
}

func TestLowerRowSupersedesAlsoWhereLowerEventsAreSkipped(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // the search then reads two scans ahead
	study := twoDays(t, false)
	for day := 3; day < 8; day++ {
		later := folder.Folder{Day: day}
		later.Leak(fmt.Sprint("AS11-", day), analyzer.High, 60, over("11.0.0.0/16", 20, 11, 3))
		opened, err := query.Open(later.Save(t, t.TempDir(), "later"))
		testkit.Must(t, err)
		study = append(study, opened...)
	}
	answer, err := study.Find(&query.Filter{Leakers: []uint32{11}, MinConfidence: analyzer.Medium})
	testkit.Must(t, err)
	if got, want := ids(answer.Events), "AS11-7 AS11-6 AS11-5 AS11-4 AS11-3"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestCountTellsTypesOfADayAndDaysOfALeaker(t *testing.T) {
	study := twoDays(t, false)
	count := func(key query.Key) []query.Group {
		groups, _, err := study.Count(&query.Filter{}, key)
		testkit.Must(t, err)
		return groups
	}
	if got, want := count(query.Day)[1].Types, [6]int64{1, 0, 0, 0, 1, 0}; got != want {
		t.Errorf("the second day has the types %v, want %v", got, want)
	}
	if leakers := count(query.Leaker); leakers[0].Days != 2 || leakers[1].Days != 1 {
		t.Errorf("got %+v, want two days of AS10 and one of the next", leakers)
	}
}

func TestCount(t *testing.T) {
	inBothReleases(t, func(t *testing.T, study query.Study) {
		for key, want := range map[query.Key]string{
			query.Day: "2024-01-01:1/3 2024-01-02:2/2", query.Type: "1:2/4 5:1/1", query.Leaker: "10:2/4 100:1/1",
			query.Victim: "1:2/3 2:1/1 4:1/1", query.Via: "20:2/3 21:1/1 22:1/1", query.Country: "0:2/4 IS:1/1",
		} {
			counted, _, err := study.Count(&query.Filter{MinConfidence: analyzer.Medium}, key)
			testkit.Must(t, err)
			var groups []string
			for _, g := range counted {
				groups = append(groups,
					fmt.Sprintf("%s:%d/%d", cmp.Or(g.Text, fmt.Sprint(g.Number)), g.Events, g.Prefixes))
			}
			if got := strings.Join(groups, " "); got != want {
				t.Errorf("by %s: got %s, want %s", key, got, want)
			}
		}
	})
}

func TestLookup(t *testing.T) {
	study := twoDays(t, false)
	for text, want := range map[string]string{
		"AS10-b": "AS10-b", "as10-B": "AS10-b", "10": "AS10-a", "0.10": "AS10-a", "AS 10": "AS10-a", "11-c": "AS11-cut",
		"AS10-c": "? AS10-a AS10-b", "AS2": "? AS10-a", "AS7": "? ", "nonsense": "? ", "": "? ",
	} {
		meant, others, err := study.Lookup(text)
		testkit.Must(t, err)
		got := "? " + ids(others)
		if meant != nil {
			got = meant.ID
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestHolders(t *testing.T) {
	study := twoDays(t, false)
	for name, c := range map[string]struct {
		hops   []uint32
		prefix netip.Prefix
		want   string
	}{
		"a whole path":               {hops: []uint32{20, 10, 1}, want: "AS10-a 2 true;"},
		"for one prefix":             {[]uint32{20, 10, 1}, prefixes("10.0.1.0/24")[0], "AS10-a 1 true;"},
		"the part that has the leak": {hops: []uint32{21, 10, 5}, want: "AS10-a 1 false;"},
		"the part before the leak":   {hops: []uint32{10, 5, 2}},
		"the part after the leak":    {hops: []uint32{21, 10}},
		"another neighbour":          {hops: []uint32{23, 10, 1}},
		"the example of a low event": {hops: []uint32{20, 11, 3}, want: "AS11-cut 0 false;"},
		"a false origin":             {hops: []uint32{20, 100}, want: "AS100-o 1 true;"},
	} {
		holders, err := study.Holders(c.hops, c.prefix)
		testkit.Must(t, err)
		got := ""
		for _, h := range holders {
			got += fmt.Sprintf("%s %d %t;", h.ID, h.Rows, h.Route != nil)
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestNamesComeFromTheLatestScanThatHasThem(t *testing.T) {
	study := twoDays(t, false)
	wanted := query.Wanted{}
	wanted.In(study[0]).Add(3, 9)
	wanted.In(study[1]).Add(1)
	names, err := study.Names(wanted)
	testkit.Must(t, err)
	if got := names.Label(1) + ", " + names.Label(3) + ", " + names.Label(9); got != "AS1 New, AS3 Three, AS9" {
		t.Errorf("got %s", got)
	}
}

func TestOpen(t *testing.T) {
	root := t.TempDir()
	day := (&folder.Folder{Day: 1}).Save(t, root, "2024", "01")
	(&folder.Folder{Day: 2}).Save(t, root, "2024", "02")
	(&folder.Folder{Day: 3}).Save(t, root, ".unfinished")
	link := filepath.Join(t.TempDir(), "link")
	testkit.Must(t, os.Symlink(day, link))
	study, err := query.Open(root, day, link)
	testkit.Must(t, err)
	if start, end := study.Span(); len(study) != 2 || !start.Equal(folder.Day(1)) || !end.Equal(folder.Day(3)) {
		t.Errorf("got %d scans from %s to %s, want the two days once each", len(study), start, end)
	}
	empty := t.TempDir()
	_, err = query.Open(day, empty)
	testkit.Refused(t, err, empty, "no finished scan")
	for summary, want := range map[string]string{
		`{"format_version": 99}`: "format version 99", `{"format_version": 1, "argu`: "summary.json",
		"": "summary.json",
	} {
		_, err = query.Open(filepath.Dir(testkit.File(t, "summary.json", summary)))
		testkit.Refused(t, err, want)
	}
}
