package relations

import (
	"fmt"
	"regexp"
	"strings"

	"leakscan/internal/input/notation"
	"leakscan/internal/input/sidefile"
)

// The layouts of a list of names are told apart by a line in so many bytes at the start of the file.
const layoutBytes = 2 << 10

var (
	organisationsLayout = regexp.MustCompile(
		`(?m)^\s*\{|format: *(org_id|aut)\b|^[^|#\n]+\|[\d ]*(\|[^|\n]*){3}|^[^|\t;,#\n]+[\t;,]"?\d{8}"?[\t;,]`)
	ripeLayout = regexp.MustCompile(`(?m)(^|\r) *(?i:AS)?\d+ +[^\s|;,"]`)
)

// readNames registers the ASes of a list of names, in whichever layout it has.
func (l *loader) readNames(path string) error {
	file, err := sidefile.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	head := file.Head()
	head = head[:min(len(head), layoutBytes)]
	switch {
	case organisationsLayout.Match(head):
		_, err = l.readOrganisations(file)
		return err
	case ripeLayout.Match(head):
		return file.Records(sidefile.Format{Kind: "AS names", Text: true, Lines: true, Record: l.addRIPEName})
	}
	return file.Records(sidefile.Format{
		Kind: "AS names", Text: true, Columns: nameColumns, NeedsHeader: true, Record: l.addNameRow,
	})
}

// addRIPEName reads a line of RIPE NCC's asn.txt: "ASN NAME - ORGANISATION, CC". The dash, the organisation and
// the country may each be missing.
func (l *loader) addRIPEName(line []string) error {
	number, text, _ := strings.Cut(line[0], " ")
	asn, err := notation.ParseASN(number)
	if err != nil {
		return err
	}
	var r Registration
	text, r.Country, err = cutCountry(text)
	if err != nil {
		return err
	}
	r.Name = strings.TrimSpace(text)
	// Without the dash, only a first word such as EXAMPLE-AS can be told from the start of an organisation's name.
	name, holder, _ := strings.Cut(r.Name, " ")
	holder, dashed := strings.CutPrefix(holder, "- ")
	if dashed || strings.ContainsAny(strings.Trim(name, "-"), "-_") {
		r.Name = name
		r.Organisation = strings.TrimSpace(holder)
	}
	l.register(asn, r)
	return nil
}

// A spreadsheet puts its own separator in place of the comma before the country, and more at the end.
const cellSeparators = ",;\t"

var countryAndMore = regexp.MustCompile(`[,;\t] *([A-Z]{2}) *[,;\t|]`)

// cutCountry cuts the country off the end of a line. It refuses a line in which further fields follow
// the country, since they cannot be told from the rest of a name such as "Example, SA, Madrid".
func cutCountry(line string) (rest, country string, _ error) {
	line = strings.TrimRight(line, cellSeparators+" ")
	comma := strings.LastIndexAny(line, cellSeparators)
	if code := strings.TrimSpace(line[comma+1:]); comma >= 0 && twoLetters.MatchString(code) {
		return line[:comma], code, nil
	}
	if match := countryAndMore.FindStringSubmatch(line); match != nil {
		return "", "", fmt.Errorf("more follows the country %s; remove that column, or save a CSV with a header",
			match[1])
	}
	return line, "", nil
}

// twoLetters leaves out the Co of "Example, Co".
var twoLetters = regexp.MustCompile(`^([A-Z]{2}|[a-z]{2})$`)

var nameColumns = []sidefile.Column{
	{Titles: append([]string{"asn", "number"}, sidefile.ASNTitles...)},
	{Titles: []string{"name", "asname", "asnname", "autname", "handle", "description", "orgname", "holder"}},
	{Titles: []string{"organisation", "organization", "orgname", "org", "holder", "description"}, Optional: true},
	{Titles: []string{"cc", "countrycode", "countryiso", "country"}, Optional: true},
}

func (l *loader) addNameRow(fields []string) error {
	asn, err := notation.ParseASN(fields[0])
	if err == nil {
		l.register(asn, Registration{Name: fields[1], Organisation: fields[2], Country: fields[3]})
	}
	return err
}
