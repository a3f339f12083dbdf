package policy

import (
	"os"
	"path/filepath"
	"testing"

	"leakscan/internal/testkit"
)

func TestMeaningOfDescriptions(t *testing.T) {
	for want, descriptions := range map[Learned][]string{
		FromCustomer: {"Customer route", "Oslo (Customer)", "Learnt from a transit customer",
			"Own and customer routes"},
		FromPeer:     {"Peer route", "Received via PNI", "From IXP", "Learned from a route server"},
		FromProvider: {"Learned from upstream in Paris", "Origin: Transit"},
		untagged: {
			"Do not announce to peers", "Prepend once towards customers", "Local-pref of a customer", "NO_EXPORT_PEERS",
			"Learned from a non-customer", "From a peer or an upstream", "Learned from peer AS$0", "From an eBGP peer",
			"Learned in Oslo", "Oslo - EX-IX", "Partial transit customer", "Invalid route from a customer", "",
		},
	} {
		for _, description := range descriptions {
			if got := meaningOf(description, false); got != want {
				t.Errorf("%q means %d, want %d", description, got, want)
			}
		}
	}
}

func TestFolderOfDictionaries(t *testing.T) {
	folder := t.TempDir()
	for name, content := range map[string]string{
		"README.md": "These are dictionaries.\n",
		"as7.txt": "7:100-199,Customer route\n7:150,Blackhole\n7:2xx,Peer route, Paris\n7:9nnn,From upstream\n" +
			"7:5:nnn,From downstream AS$0\n7:6nnn1:1-3,Peer route\nsoo 7:1,Peer route\n6500x:7,Prepend\n" +
			"65000:1,Peer route\n7:1,Peer route\n7:1,Customer route\n" +
			"# Prepend x times\n7:301,Paris peers\n7:310,Learned from a peer\n" +
			"# Information\n7:320,Paris peers\n7:33x,Oslo peers\n",
	} {
		testkit.Must(t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o666))
	}
	tags, err := LoadTags(folder)
	testkit.Must(t, err)
	for name, c := range map[string]struct {
		community []uint32
		want      Learned
	}{
		"in a range":                  {[]uint32{7, 199}, FromCustomer},
		"an action inside a range":    {[]uint32{7, 150}, untagged},
		"any digit":                   {[]uint32{7, 234}, FromPeer},
		"a digit too many":            {[]uint32{7, 2345}, untagged},
		"any number":                  {[]uint32{7, 9001}, FromProvider},
		"no number":                   {[]uint32{7, 9}, untagged},
		"large":                       {[]uint32{7, 5, 4200000000}, FromCustomer},
		"large with a number inside":  {[]uint32{7, 60001, 3}, FromPeer},
		"large outside its range":     {[]uint32{7, 60001, 4}, untagged},
		"under another ASN":           {[]uint32{65000, 1}, untagged},
		"described in two ways":       {[]uint32{7, 1}, untagged},
		"the target of an action":     {[]uint32{7, 301}, untagged},
		"a target and a count":        {[]uint32{7, 331}, untagged},
		"plain words among actions":   {[]uint32{7, 310}, FromPeer},
		"under the following heading": {[]uint32{7, 320}, FromPeer},
	} {
		got, known := tags.Regular(uint16(c.community[0]), uint16(c.community[1]))
		if len(c.community) == 3 {
			got, known = tags.Large(c.community[0], c.community[1], c.community[2])
		}
		if !known {
			got = untagged
		}
		if got != c.want {
			t.Errorf("%s: %v means %d, want %d", name, c.community, got, c.want)
		}
	}
}

func TestSavedFormsOfADictionary(t *testing.T) {
	for name, content := range map[string]string{
		"from a terminal":     "7:1,\x1b[32mCustomer\x1b[0m route\n",
		"description first":   "Description,Community\nCustomer route,7:1\n",
		"with another column": "community;description;remarks\n7:1;Customer route;not checked\n",
	} {
		tags, err := LoadTags(testkit.File(t, "tags", content))
		testkit.Must(t, err)
		if got, known := tags.Regular(7, 1); !known || got != FromCustomer {
			t.Errorf("%s: 7:1 means %d, want a customer's route", name, got)
		}
	}
}
