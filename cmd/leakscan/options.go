package main

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"leakscan/analyzer"
	"leakscan/internal/input/filter"
	"leakscan/internal/input/notation"
	"leakscan/internal/results"
	"leakscan/internal/scan/event"
	"leakscan/internal/scan/verify"
	"leakscan/mrtread"
)

// scanFlags are the flags of scan, of which other commands take some groups.
type scanFlags struct {
	analyzer.Options
	Collector string
	Strict    bool
	Formats   []string
}

func (f *scanFlags) addSignals(flags *pflag.FlagSet) {
	flags.Var(parsedFlag{"ASN=ROLE", f.addRoles}, "role",
		"what a peer (an ASN or address) is to the collector: provider, customer, peer, rs, rs-client (repeatable)")
	flags.Var(oneOf(&f.Codes.DownOnly, "CLASS:SUB", parseDownOnly), "down-only",
		"read CLASS:SUB:ASN as the Down-Only large community")
	flags.Var(oneOf(&f.Codes.RLP, "CODE", parseCode[uint32]), "rlp",
		"read CODE:NOMINATING:NOMINATED as the RLP large community")
	flags.Var(oneOf(&f.Codes.CRLP, "CODE", parseCode[uint32]), "crlp", "the same for the covering RLP")
	flags.Var(oneOf(&f.Codes.RLPRegular, "CODE", parseCode[uint16]), "rlp-regular",
		"read CODE:NOMINATED as the regular RLP community")
	flags.Var(oneOf(&f.Codes.CRLPRegular, "CODE", parseCode[uint16]), "crlp-regular", "the same for the covering RLP")
	flags.Var(oneOf(&f.Codes.RLPAttribute, "TYPE", parseCode[uint8]), "rlp-attribute",
		"type code of the per-hop RLP attribute")
	flags.StringVar(&f.Peerlock, "peerlock", "", "`FILE` of local RLP sets: an ASN and its providers a line")
}

// addAnalysis adds all that bears on verdicts and events.
func (f *scanFlags) addAnalysis(flags *pflag.FlagSet) {
	f.addReading(flags)
	f.addRelationships(flags)
	f.addSignals(flags)
	flags.BoolVar(&f.NoInfer, "no-infer", false, "know only the links in --relationships")
	flags.BoolVar(&f.Monthly, "monthly", false, "use one set of relationships a month, each file from its date on")
	flags.BoolVar(&f.TrustSignalledROV, "trust-signalled-rov", false,
		"let the validation-state community count on eBGP sessions too")
	flags.Float64Var(&f.MediumScore, "medium-score", event.Defaults.Medium, "the least `SCORE` of a medium event")
	flags.Float64Var(&f.HighScore, "high-score", event.Defaults.High, "the least `SCORE` of a high event")
	flags.DurationVar(&f.StandingAfter, "standing-after", time.Duration(event.Defaults.StandingAfter)*time.Second,
		"a valley that lasts this long is standing")
	f.addBaseline(flags)
	f.addTempDir(flags)
}

func (f *scanFlags) addBaseline(flags *pflag.FlagSet) {
	flags.StringVar(&f.Baseline, "baseline", "",
		"go on from the baseline in `FILE`, and skip the records that it covers")
}

func (f *scanFlags) addSaveBaseline(flags *pflag.FlagSet) {
	flags.StringVar(&f.SaveBaseline, "save-baseline", "", "write what is known at the end to `FILE`, for the next run")
}

func (f *scanFlags) addTempDir(flags *pflag.FlagSet) {
	flags.StringVar(&f.TempDir, "temp-dir", "", "`DIR` for the spool (default: the system's temporary folder)")
}

func (f *scanFlags) addFormats(flags *pflag.FlagSet) {
	flags.StringArrayVar(&f.Formats, "format", nil,
		"`FORMATS` of the tables: any of parquet,csv,arrow,jsonl (default parquet)")
}

// addAll adds every flag of scan but its output.
func (f *scanFlags) addAll(flags *pflag.FlagSet) {
	flags.SortFlags = false
	f.addFormats(flags)
	flags.BoolVar(&f.AllRoutes, "all-routes", false, "also write the table of all routes")
	flags.StringVar((*string)(&f.MinConfidence), "min-confidence", "medium",
		"`LEVEL` of the events whose routes go into leaks: low, medium, high")
	f.addAnalysis(flags)
	f.addSaveBaseline(flags)
	addFilterFlags(flags, (*filter.Filter)(&f.Filter))
}

// outcome prints a result's warnings, and says whether it counts as whole.
func (f *scanFlags) outcome(cmd *cobra.Command, r *analyzer.Result) error {
	for _, warning := range r.Warnings {
		warn(cmd, warning)
	}
	if results.CountsOf(r.Totals()).Partial(f.Strict) {
		return errIncomplete
	}
	return nil
}

// addRoles reads a list such as 1,2=customer,3=peer, in which a role holds for the peers before it.
func (f *scanFlags) addRoles(list string) error {
	var peers []mrtread.Peer
	items := notation.Items(aroundEquals.ReplaceAllString(list, "="))
	for _, item := range items {
		text, name, hasRole := strings.Cut(item, "=")
		peer, err := parsePeer(text)
		if err != nil {
			return err
		}
		peers = append(peers, peer)
		if !hasRole {
			continue
		}
		if _, err := verify.ParseRole(name); err != nil {
			return err
		}
		for _, peer := range peers {
			f.Roles = append(f.Roles, analyzer.Role{Peer: peer, Name: name})
		}
		peers = nil
	}
	if len(items) == 0 || len(peers) > 0 {
		return errors.New("want ASN=ROLE or ADDRESS=ROLE")
	}
	return nil
}

var aroundEquals = regexp.MustCompile(` *= *`)

func parseCode[T uint8 | uint16 | uint32](text string) (*T, error) {
	value, err := notation.ParseASN(text)
	if code := T(value); err == nil && uint32(code) == value {
		return &code, nil
	}
	return nil, fmt.Errorf("want a number up to %d", ^T(0))
}

func parseDownOnly(text string) (*[2]uint32, error) {
	parts, err := notation.ParseASNs(strings.Split(text, ":"))
	if err != nil || len(parts) != 2 {
		return nil, errors.New("want two numbers, as in 65000:1")
	}
	return (*[2]uint32)(parts), nil
}

func parseCount(text string) (int, error) {
	count, err := strconv.Atoi(text)
	if err != nil || count < 1 {
		return 0, errors.New("want a whole number from 1")
	}
	return count, nil
}
