package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"regexp"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"leakscan/analyzer"
	"leakscan/internal/input/notation"
	"leakscan/internal/results"
	"leakscan/internal/results/explain"
	"leakscan/internal/results/query"
	"leakscan/internal/results/table"
)

const (
	// rowsOfText is how many rows a person is shown, unless --limit says otherwise.
	rowsOfText = 50
	// queryGCPercent collects less often, since a search drops nearly all that it reads.
	queryGCPercent = 400
)

type eventsFlags struct {
	query.Filter
	by     query.Key
	format string
	limit  int
}

func newEventsCommand() *cobra.Command {
	var f eventsFlags
	cmd := &cobra.Command{
		Use:   "events DIR... [--by KEY]",
		Short: "Search and count the events of one or many result folders",
		Long: `List the events of one or many result folders, the highest first, or count them.

A DIR is a result folder, or a folder that has some below it. Each id comes once,
from the scan that ends last. An event must meet every filter; a filter that is
given several values is met by any of them.`,
		Example: `  leakscan events out --victim AS36561
  leakscan events out --prefix 208.65.153.238 --min-confidence low
  leakscan events 2024/* --by via
  leakscan events 2024 --type 1,4 --by day --format csv`,
		Args: cobra.MinimumNArgs(1),
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.Var(listOf(&f.Leakers, "ASN", notation.ParseASN), "leaker", "this AS leaked")
	flags.Var(listOf(&f.Victims, "ASN", notation.ParseASN), "victim", "this AS's routes were leaked")
	flags.Var(listOf(&f.Via, "ASN", notation.ParseASN), "via", "this AS accepted the leak")
	flags.Var(listOf(&f.ASNs, "ASN", notation.ParseASN), "asn", "this AS had any of those three roles")
	flags.Var(listOf(&f.Prefixes, "PREFIX|IP", parsePrefixOrAddress), "prefix",
		"a leaked prefix covers this one or lies inside it")
	flags.Var(listOf(&f.Types, "1-6", parseType), "type", "the event's main RFC 7908 type")
	flags.Var(listOf(&f.Countries, "CC", parseCountry), "country", "the leaker is registered in this country")
	flags.Var(oneOf(&f.From, "TIME", notation.ParseTime), "from", "the event had not ended by this time (UTC)")
	flags.Var(oneOf(&f.To, "TIME", notation.ParseTime), "to", "the event had begun by this time (UTC)")
	flags.Var(choice((*string)(&f.MinConfidence), "medium", "low", "high"), "min-confidence",
		"the least confidence (default medium)")
	flags.Var(choice((*string)(&f.by), query.Keys...), "by", "count the events by this key")
	f.by = ""
	flags.Var(choice(&f.format, "text", "csv", "jsonl"), "format", "csv and jsonl have the columns of events")
	flags.Var(oneOf(&f.limit, "N", parseCount), "limit",
		fmt.Sprintf("print only the first N rows (default: all, but %d as text)", rowsOfText))
	cmd.RunE = f.run
	return cmd
}

// parsePrefixOrAddress reads an address as the prefix that has it alone.
func parsePrefixOrAddress(text string) (netip.Prefix, error) {
	if addr, err := netip.ParseAddr(strings.TrimSpace(text)); err == nil {
		return addr.Unmap().Prefix(addr.Unmap().BitLen())
	}
	return notation.ParsePrefix(text)
}

func parseType(text string) (int, error) {
	number, err := strconv.Atoi(text)
	if err != nil || number < 1 || number >= len(explain.Types) {
		return 0, errors.New("want a type from 1 to 6")
	}
	return number, nil
}

var countryCode = regexp.MustCompile(`^[A-Za-z]{2}$`)

func parseCountry(text string) (string, error) {
	if !countryCode.MatchString(text) {
		return "", errors.New("want a country's two letters, such as BR")
	}
	return strings.ToUpper(text), nil
}

func (f *eventsFlags) run(cmd *cobra.Command, dirs []string) error {
	if err := checkWindow(f.From, f.To); err != nil {
		return err
	}
	defer debug.SetGCPercent(debug.SetGCPercent(queryGCPercent))
	warnOfUnfinished(cmd, dirs...)
	study, err := query.Open(dirs...)
	if err != nil {
		return err
	}
	var answer *query.Answer
	var groups []query.Group
	if f.by == "" {
		answer, err = study.Find(&f.Filter)
	} else {
		groups, answer, err = study.Count(&f.Filter, f.by)
	}
	if err != nil {
		return err
	}
	err = writeOutput(cmd, "", func(out io.Writer) error {
		switch {
		case f.format == "text" && answer.Matches == 0:
			_, err := fmt.Fprintln(out, f.nothingFound(study, answer))
			return err
		case f.by != "":
			return f.printGroups(out, study, groups)
		}
		return f.printEvents(out, answer.Events)
	})
	if f.format != "text" && answer.Matches == 0 {
		fmt.Fprintln(cmd.ErrOrStderr(), f.nothingFound(study, answer))
	}
	warnOfGaps(cmd, study, answer)
	return err
}

func (f *eventsFlags) nothingFound(study query.Study, answer *query.Answer) string {
	text := fmt.Sprintf("No event of %s confidence or better", f.MinConfidence)
	if f.MinConfidence == analyzer.Low {
		text = "No event of any confidence"
	}
	if conditions := f.String(); conditions != "" {
		text += " matches: " + conditions
	}
	text += fmt.Sprintf(".\nSearched %s in %s", notation.Count(answer.Searched, "event"),
		notation.Count(len(study), "folder"))
	if start, end := study.Span(); !start.IsZero() {
		text += fmt.Sprintf(", from %s to %s UTC", start.Format(time.DateTime), end.Format(time.DateTime))
	}
	matches := 0
	for _, lower := range []analyzer.Confidence{analyzer.Medium, analyzer.Low} {
		matches += answer.Below[lower]
		if answer.Below[lower] > 0 {
			text += fmt.Sprintf(".\n--min-confidence %s finds %s", lower, notation.Count(matches, "event"))
		}
	}
	if matches == 0 && f.MinConfidence != analyzer.Low {
		text += ".\nA lower confidence finds none either"
		if answer.UnsureBelow > 0 {
			text += fmt.Sprintf(", but of %s there only the example route is known",
				notation.Count(answer.UnsureBelow, "event"))
		}
	}
	return text + "."
}

// warnOfGaps says what the folders could not tell.
func warnOfGaps(cmd *cobra.Command, study query.Study, answer *query.Answer) {
	if answer.Unsure > 0 {
		warn(cmd, fmt.Sprintf("of %s only the example route is known, since leaks does not have their routes; "+
			"scan with --min-confidence low to keep them all", notation.Count(answer.Unsure, "event")))
	}
	if answer.NoCountry > 0 {
		warn(cmd, fmt.Sprintf("the leaker's country is unknown in %s; scan with --names to record it",
			notation.Count(answer.NoCountry, "event")))
	}
	for _, scan := range study {
		if !scan.Complete {
			warn(cmd, scan.Dir+": the scan could not read all its input, so events may be missing")
		}
	}
}

// shown is how many of some rows to print.
func (f *eventsFlags) shown(rows int) int {
	if f.format == "text" {
		return min(rows, cmp.Or(f.limit, rowsOfText))
	}
	return min(rows, cmp.Or(f.limit, rows))
}

func printRest(t explain.Terminal, shown, all int) {
	if shown < all {
		t.Paragraph(fmt.Sprintf("These are %d of %d rows. --limit %d shows them all.", shown, all, all))
	}
}

func (f *eventsFlags) printEvents(out io.Writer, events []*query.Event) error {
	shown := events[:f.shown(len(events))]
	if err := query.LoadColumns(shown); err != nil {
		return err
	}
	if f.format != "text" {
		rows := make([]*results.Event, len(shown))
		for i, e := range shown {
			rows[i] = e.Event
		}
		return results.Events.Write(table.Pointers(rows), nil, table.Output{
			Format: table.Format(f.format), Writer: out,
		})
	}
	t := explain.Terminal{Out: out}
	t.Events(shown, len(f.Victims) > 0 && len(f.ASNs) == 0)
	printRest(t, len(shown), len(events))
	return nil
}

func (f *eventsFlags) printGroups(out io.Writer, study query.Study, groups []query.Group) error {
	shown := groups[:f.shown(len(groups))]
	if f.format != "text" {
		return f.by.Schema().Write(table.Rows(shown), nil, table.Output{Format: table.Format(f.format), Writer: out})
	}
	wanted := query.Wanted{}
	for _, g := range shown {
		if f.by.IsAS() {
			wanted.In(g.Highest.Scan).Add(g.Number)
		}
	}
	names, err := study.Names(wanted)
	if err != nil {
		return err
	}
	t := explain.Terminal{Out: out, Names: names}
	t.Groups(f.by, shown)
	printRest(t, len(shown), len(groups))
	return nil
}
