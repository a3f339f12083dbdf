package dump_test

import (
	"bytes"
	"net/netip"
	"strings"
	"testing"

	"leakscan/internal/dump"
	"leakscan/internal/input/filter"
	"leakscan/internal/testkit"
	"leakscan/internal/testkit/archive"
	"leakscan/mrtread"
)

var other = netip.MustParsePrefix("45.0.0.0/24")

func updates(t *testing.T) string {
	a := archive.New().Send(archive.Path(1, 2), archive.Prefix, other).Send(archive.Path(3, 4))
	return a.After(1).Withdraw(1, other).File(t, "updates.mrt")
}

func write(t *testing.T, o dump.Options, paths ...string) (string, dump.Outcome, error) {
	var inputs []mrtread.Input
	for _, path := range paths {
		inputs = append(inputs, mrtread.Input{Path: path})
	}
	o.Progress = func(int64, int64) {}
	var out bytes.Buffer
	outcome, err := dump.Write(t.Context(), &out, inputs, o)
	return out.String(), outcome, err
}

// routesIn has the letter, the peer's ASN and the prefix of each line of bgpdump -m.
func routesIn(text string) string {
	var routes []string
	for line := range strings.Lines(text) {
		fields := strings.Split(strings.TrimSpace(line), "|")
		routes = append(routes, fields[2]+" "+fields[4]+" "+fields[5])
	}
	return strings.Join(routes, ", ")
}

func TestFilters(t *testing.T) {
	cases := map[string]struct {
		options dump.Options
		want    string
	}{
		"none": {want: "A 1 44.0.0.0/24, A 1 45.0.0.0/24, A 3 44.0.0.0/24, W 1 45.0.0.0/24"},
		"a prefix cuts an update down": {
			dump.Options{Filter: filter.Filter{Prefixes: []netip.Prefix{other}}}, "A 1 45.0.0.0/24, W 1 45.0.0.0/24",
		},
		"an AS leaves no withdrawal": {
			dump.Options{Filter: filter.Filter{ASNs: []uint32{2}}}, "A 1 44.0.0.0/24, A 1 45.0.0.0/24",
		},
		"an excluded peer": {dump.Options{Exclude: []mrtread.Peer{{ASN: 1}}}, "A 3 44.0.0.0/24"},
	}
	path := updates(t)
	for name, c := range cases {
		c.options.Format = "bgpdump"
		text, _, err := write(t, c.options, path)
		testkit.Must(t, err)
		if got := routesIn(text); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
		c.options.Format = "mrt"
		wire, _, err := write(t, c.options, path)
		testkit.Must(t, err)
		again, _, err := write(t, dump.Options{Format: "bgpdump"}, testkit.File(t, "again.mrt", []byte(wire)))
		if err != nil || again != text {
			t.Errorf("%s: through MRT got %q and error %v, want %q", name, again, err, text)
		}
	}
}

func TestOutcomes(t *testing.T) {
	good := updates(t)
	whole := testkit.Read(t, good)
	cut := testkit.File(t, "cut.mrt", []byte(whole[:len(whole)-2]))
	page := testkit.File(t, "page.mrt", []byte("<html>Not found</html>"))
	cases := map[string]struct {
		paths      []string
		filter     filter.Filter
		incomplete bool
		says       string // in the error, or else in a warning
	}{
		"a cut file":               {paths: []string{cut}, incomplete: true, says: "cut.mrt: not read to its end"},
		"a bad file beside a good": {paths: []string{page, good}, incomplete: true, says: "page.mrt: not read"},
		"only a bad file":          {paths: []string{page}, says: "no usable input"},
		"no route fits":            {paths: []string{good}, filter: filter.Filter{ASNs: []uint32{9}}, says: "nothing"},
	}
	for name, c := range cases {
		_, outcome, err := write(t, dump.Options{Format: "bgpdump", Filter: c.filter}, c.paths...)
		said := strings.Join(outcome.Warnings, "; ")
		if err != nil {
			said = err.Error()
		}
		if outcome.Incomplete != c.incomplete || !strings.Contains(said, c.says) {
			t.Errorf("%s: incomplete is %t with %q, want %t with %q", name, outcome.Incomplete, said, c.incomplete,
				c.says)
		}
	}
}
