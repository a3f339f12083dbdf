package relations_test

import (
	"slices"
	"testing"

	"leakscan/internal/testkit"
	"leakscan/relations"
)

func TestNames(t *testing.T) {
	whole := relations.Registration{Name: "EX-1", Organisation: `"Example" Net, Inc.`, Country: "LV"}
	for name, c := range map[string]struct {
		content string
		want    relations.Registration
	}{
		"as-org2info with pipes": {"O|20110131|\"Example\" Net, Inc.|LV|RIPE\n64500||EX-1|O|RIPE\n", whole},
		"as-org2info as JSON": {`{"country":"LV","name":"\"Example\" Net, Inc.","organizationId":"O"}` + "\n" +
			`{"asn":"64500","name":"EX-1","organizationId":"O"}`, whole},
		"asn.txt with a dash":          {"0 -Reserved AS-, ZZ\n64500 EX-1 - \"Example\" Net, Inc., LV\n", whole},
		"asn.txt without a dash":       {"64500 EX-1 \"Example\" Net, Inc., LV\n", whole},
		"asn.txt from a spreadsheet":   {"64500 EX-1 \"Example\" Net, Inc.; LV;;\n", whole},
		"asn.txt in lower case":        {"64500 EX-1 \"Example\" Net, Inc., lv\n", whole},
		"asn.txt without a country":    {"64500 Example, Co\n", relations.Registration{Name: "Example, Co"}},
		"asn.txt with a name in words": {"64500 Example Net, ZZ\n", relations.Registration{Name: "Example Net"}},
		"CSV in any order": {
			"Country,ASN,Org name,AS name\nlv,AS64500,\"\"\"Example\"\" Net, Inc.\",EX-1\n", whole,
		},
		"CSV with a line break in a name": {"asn,name\n64500,\"A\nB\"\n", relations.Registration{Name: "A B"}},
		"CSV in Windows-1252": {
			"asn;name\n64500;T\xe9l\xe9com\n", relations.Registration{Name: "Télécom"},
		},
		"CSV with other separators in a name": {
			"asn,name,class,cc\nAS64500,A|B; #1,Eyeball,JP\n", relations.Registration{Name: "A|B; #1", Country: "JP"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			g, err := relations.Load(relations.Files{Names: testkit.File(t, "names", c.content)})
			testkit.Must(t, err)
			if got := g.Facts().Registrations[64500]; got != c.want {
				t.Errorf("got %+v, want %+v", got, c.want)
			}
			if len(g.Facts().Organisations) > 0 {
				t.Error("a list of names made siblings")
			}
		})
	}
}

func TestWrongListsOfNames(t *testing.T) {
	_, err := relations.Load(relations.Files{Names: testkit.File(t, "links", "1|2|0\n")})
	testkit.Refused(t, err, "links, line 1", "header")
	_, err = relations.Load(relations.Files{Names: testkit.File(t, "cyrillic", "asn,name\n1,\xd1\xe5\xf2\xfc\n")})
	testkit.Refused(t, err, "cyrillic", "save it as UTF-8")
	_, err = relations.Load(relations.Files{Names: testkit.File(t, "noted", "1 EX-1 - Example, LV,checked\n")})
	testkit.Refused(t, err, "noted, line 1", "follows the country LV")
	_, err = relations.Load(relations.Files{Siblings: testkit.File(t, "short", "1|20200101|ORG|RIPE\n")})
	testkit.Refused(t, err, "short, line 1")
	_, err = relations.Load(relations.Files{Siblings: testkit.File(t, "asns", "asn,name,class,cc\nAS10,One,Stub,US\n")})
	testkit.Refused(t, err, "asns, line 2", "--names")
}

func TestLineBreakInAnotherColumnIsNoRecord(t *testing.T) {
	servers := testkit.File(t, "servers", "asn,note\n6695,\"IX #2, once:\n64500\"\n")
	g, err := relations.Load(relations.Files{RouteServers: servers})
	testkit.Must(t, err)
	if got, want := g.Facts().RouteServers, []uint32{6695}; !slices.Equal(got, want) {
		t.Errorf("got the route servers %v, want %v", got, want)
	}
}

func TestCliqueWinsOverHeader(t *testing.T) {
	links := testkit.File(t, "links", "# input clique: 1 2\n1|2|0\n")
	g, err := relations.Load(relations.Files{Relationships: []string{links}, Clique: []uint32{4, 3}})
	testkit.Must(t, err)
	if got, want := g.Clique(), []uint32{3, 4}; !slices.Equal(got, want) {
		t.Errorf("got the clique %v, want %v", got, want)
	}
}
