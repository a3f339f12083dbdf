package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"leakscan/internal/testkit"
	"leakscan/internal/testkit/archive"
)

func TestDumpKeepsItsInputs(t *testing.T) {
	input := archive.New().Send(archive.Path(1, 5)).File(t, "updates")
	before := testkit.Read(t, input)
	link := filepath.Join(t.TempDir(), "link")
	testkit.Must(t, os.Symlink(input, link))
	for name, args := range map[string][]string{
		"by its name":    {input, "-o", input},
		"in a folder":    {filepath.Dir(input), "-o", input},
		"through a link": {input, "-o", link},
	} {
		_, stderr := leakscan(t, exitUsage, append([]string{"dump"}, args...)...)
		contains(t, stderr, input, "overwritten")
		if testkit.Read(t, input) != before {
			t.Fatalf("%s: the input was changed", name)
		}
	}
}

func TestDumpReadsItsOwnLinesAmongStrays(t *testing.T) {
	a := archive.New().Dump(archive.Prefixes(0, 2), archive.Path(1, 5)).After(1).Send(archive.Path(2, 6))
	lines := succeed(t, "dump", a.Tick().File(t, "updates"))
	dir := filepath.Dir(testkit.File(t, "first.txt", lines))
	for name, content := range map[string]string{"second.txt": lines, "README": "Routes", "MD5SUMS": "d41d8cd9"} {
		testkit.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666))
	}
	stdout, stderr := leakscan(t, 0, "dump", dir, "--strict")
	sameLines(t, "its own lines", stdout, lines+lines)
	contains(t, stderr, "README", "MD5SUMS", "OTC")
	if notes := strings.Count(stderr, "\n"); notes != 2 {
		t.Errorf("%d notes, want one on the strays and one on the form:\n%s", notes, stderr)
	}
}

func TestSideFilesAmongTheInputsAreNotPassedOver(t *testing.T) {
	dir := filepath.Dir(leaky().File(t, "updates"))
	for name, content := range map[string]string{"20240101.as-rel.txt": testkit.Read(t, links(t)), "README": "Data"} {
		testkit.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666))
	}
	_, stderr := leakscan(t, 0, "scan", dir, "--side-files", dir, "-o", t.TempDir())
	if !strings.Contains(stderr, "README") || strings.Contains(stderr, "as-rel") {
		t.Errorf("got %q, want a note on the README alone", stderr)
	}
}

func TestSimulateKeepsItsInputs(t *testing.T) {
	dir := t.TempDir()
	topology := filepath.Join(dir, "as-rel.txt")
	planted := filepath.Join(dir, "planted", "updates")
	testkit.Must(t, os.Mkdir(filepath.Dir(planted), 0o777))
	testkit.Must(t, os.WriteFile(topology, []byte(testkit.Read(t, links(t))), 0o666))
	testkit.Must(t, os.WriteFile(planted, leaky().Bytes(), 0o666))
	for flag, input := range map[string]string{"--topology": topology, "--into": filepath.Dir(planted)} {
		_, stderr := leakscan(t, exitUsage, "simulate", flag, input, "-o", dir)
		contains(t, stderr, input, "overwritten")
	}
}

func TestRolesAsTyped(t *testing.T) {
	for list, want := range map[string]string{
		"1=peer": "1=peer ", "AS1, AS 2 = customer": "1=customer 2=customer ", "1,2=rs;3=peer": "1=rs 2=rs 3=peer ",
		"": "", "1": "", "1=peer,2": "", "1=friend": "", "=peer": "",
	} {
		var f scanFlags
		got := ""
		if err := f.addRoles(list); err == nil {
			for _, role := range f.Roles {
				got += fmt.Sprintf("%d=%s ", role.Peer.ASN, role.Name)
			}
		}
		if got != want {
			t.Errorf("--role %q gives %q, want %q", list, got, want)
		}
	}
}

func TestFiltersAsTyped(t *testing.T) {
	input := archive.New().Send(archive.Path(1, 5)).Send(archive.Path(2, 6)).Send(archive.Path(3, 7)).File(t, "updates")
	if lines := strings.Count(succeed(t, "dump", input, "--asn", "AS5, 7"), "\n"); lines != 2 {
		t.Errorf("a list of two ASNs selects %d routes, want 2", lines)
	}
	_, stderr := leakscan(t, 0, "dump", input, "--from", "2025011500")
	contains(t, stderr, "select nothing")
	_, stderr = leakscan(t, 0, "dump", input, "--from", "2024-01-15", "--to", "2024-01-15")
	contains(t, stderr, "only that instant")
}
