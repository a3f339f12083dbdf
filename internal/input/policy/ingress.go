// Package policy reads what operators say of their routing policy. Side files come in;
// ingress communities and local RLP sets go out.
package policy

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"leakscan/internal/input/notation"
	"leakscan/internal/input/sidefile"
)

// Learned is the kind of neighbour that a route came from.
type Learned int8

// The codes of the file. Published lists have a few others up to maxCode either
// way, for special cases; those tag nothing.
const (
	FromProvider Learned = -1
	FromPeer     Learned = 0
	FromCustomer Learned = 1

	maxCode          = 3
	untagged Learned = maxCode
)

func (l Learned) known() (Learned, bool) { return l, l >= FromProvider && l <= FromCustomer }

// Tags are the known ingress communities.
type Tags struct {
	regular [1 << 16]*[1 << 16]Learned // by ASN and value
	large   map[uint32][]rule          // the most specific first
}

// A rule says what some communities of one AS mean.
type rule struct {
	asn     uint32
	parts   []pattern // one for each part after the ASN
	learned Learned
}

func (r rule) size() float64 {
	size := 1.0
	for _, part := range r.parts {
		size *= part.size()
	}
	return size
}

// LoadTags reads a file, folder or glob of ingress communities. Each file is a list of communities with their
// codes, or an operator's dictionary. In a folder, a file that names no community is passed over.
func LoadTags(name string) (*Tags, error) {
	paths, err := sidefile.List(name)
	if err != nil {
		return nil, err
	}
	var rules []rule
	for _, path := range paths {
		found, err := readRules(path, path == name)
		if err != nil {
			return nil, err
		}
		rules = append(rules, found...)
	}
	if len(rules) == 0 {
		return nil, fmt.Errorf("%s: holds no ingress communities", name)
	}
	return newTags(rules), nil
}

// These find the lines of the two kinds of file.
var (
	codedLine     = regexp.MustCompile(`(?i):[\dx]+[\s"|;,]+[-−–]?\d+([ "]*([\r\n\t|;,#]|$))`)
	describedLine = regexp.MustCompile(`(?i):[\dxn-]+[ "]*[\t|;,][ "]*\pL`)
	// Under this header the descriptions stand before their communities.
	describedFirst = regexp.MustCompile(`(?i)(^|[\r\n])[^#\r\n]*\bdescription\b[^\r\n]*\bcommunity\b`)
)

var codeColumns = []sidefile.Column{
	{Titles: []string{"community"}},
	{Titles: []string{"code", "rel", "relationship", "relation"}},
}

func readRules(path string, required bool) (rules []rule, err error) {
	file, err := sidefile.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	coded := len(codedLine.FindAllIndex(file.Head(), -1))
	described := len(describedLine.FindAllIndex(file.Head(), -1))
	switch {
	case described > coded, coded == 0 && describedFirst.Match(file.Head()):
		return readDictionary(file)
	case coded == 0 && !required:
		return nil, nil
	}
	format := sidefile.Format{Kind: "ingress communities", Columns: codeColumns, Words: true}
	format.Record = func(fields []string) error {
		r, err := parseCodedRule(fields)
		if err == nil {
			rules = append(rules, r)
		}
		return err
	}
	err = file.Records(format)
	return rules, err
}

func parseCodedRule(fields []string) (rule, error) {
	if len(fields) < 2 {
		return rule{}, errNoCommunity
	}
	r, err := parseCommunity(fields[0])
	if err != nil {
		return r, err
	}
	code, err := strconv.Atoi(fields[1])
	if err != nil || code < -maxCode || code > maxCode {
		return r, fmt.Errorf("%.40q is not 1 (from a customer), 0 (a peer) or -1 (a provider)", fields[1])
	}
	r.learned = Learned(code)
	return r, nil
}

var errNoCommunity = errors.New("want ASN:VALUE, then 1 (from a customer), 0 (a peer) or -1 (a provider)")

func parseCommunity(text string) (r rule, err error) {
	parts := strings.Split(strings.ToLower(text), ":")
	if len(parts) < 2 || len(parts) > 3 {
		return r, errNoCommunity
	}
	r.asn, err = notation.ParseASN(parts[0])
	if err != nil {
		return r, err
	}
	for _, part := range parts[1:] {
		p, ok := parsePattern(part)
		if !ok {
			return r, fmt.Errorf("%.40q is not a community (digits, and x for any digit)", text)
		}
		r.parts = append(r.parts, p)
	}
	return r, nil
}

// newTags lets the narrowest rule win, and of equally narrow ones the later.
func newTags(rules []rule) *Tags {
	tagging := map[uint32]bool{}
	for _, r := range rules {
		if _, known := r.learned.known(); known {
			tagging[r.asn] = true
		}
	}
	slices.SortStableFunc(rules, func(a, b rule) int { return cmp.Compare(b.size(), a.size()) })
	tags := &Tags{large: map[uint32][]rule{}}
	for _, r := range rules {
		switch {
		case !tagging[r.asn]:
		case len(r.parts) == 2:
			tags.large[r.asn] = append(tags.large[r.asn], r)
		case r.asn <= math.MaxUint16:
			tags.addRegular(r)
		}
	}
	for _, rules := range tags.large {
		slices.Reverse(rules)
	}
	return tags
}

// addRegular spells a pattern out, so that a look-up is one step.
func (t *Tags) addRegular(r rule) {
	if t.regular[r.asn] == nil {
		t.regular[r.asn] = (*[1 << 16]Learned)(slices.Repeat([]Learned{untagged}, 1<<16))
	}
	values := r.parts[0]
	for value := values.low; value <= min(values.high, math.MaxUint16); value++ {
		if values.matches(value) {
			t.regular[r.asn][value] = r.learned
		}
	}
}

// Regular looks a regular community up.
func (t *Tags) Regular(asn, value uint16) (Learned, bool) {
	if t.regular[asn] == nil {
		return 0, false
	}
	return t.regular[asn][value].known()
}

// Large looks a large community up.
func (t *Tags) Large(asn, first, second uint32) (Learned, bool) {
	for _, r := range t.large[asn] {
		if r.parts[0].matches(first) && r.parts[1].matches(second) {
			return r.learned.known()
		}
	}
	return 0, false
}
