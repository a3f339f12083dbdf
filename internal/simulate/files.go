package simulate

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"leakscan/internal/results"
	"leakscan/internal/results/table"
)

// The names in a simulation's folder.
const (
	archiveDir      = "archive"
	publishedFile   = "as-rel.txt"
	trueFile        = "true-as-rel.txt"
	siblingsFile    = "as-org2info.txt"
	communitiesFile = "communities.txt"
	rpkiFile        = "rpki.json"
	// ArgumentsFile has the arguments with which to scan from inside the folder, one a line.
	ArgumentsFile = "arguments.txt"
)

// OwnNames are what a simulation replaces in its folder.
var OwnNames = []string{
	archiveDir, publishedFile, trueFile, siblingsFile, communitiesFile, rpkiFile, ArgumentsFile,
	table.CSV.File(Answers.Name),
}

// CheckReplaceable refuses a folder in which something of a name is not a simulation's to replace.
func CheckReplaceable(dir, name string) error {
	if _, err := os.Stat(filepath.Join(dir, name)); err != nil {
		return nil
	}
	if _, err := os.Stat(filepath.Join(dir, table.CSV.File(Answers.Name))); err != nil {
		return fmt.Errorf("%s holds an archive that is no simulation's; choose another folder", dir)
	}
	return nil
}

func (w *world) write(ctx context.Context, dir string) ([]string, error) {
	if err := CheckReplaceable(dir, archiveDir); err != nil {
		return nil, err
	}
	truth, published := w.relationships()
	files := map[string][]byte{
		trueFile:        truth,
		publishedFile:   published,
		siblingsFile:    w.organisations(),
		communitiesFile: w.communities(),
		rpkiFile:        w.rpki(),
	}
	arguments := []string{archiveDir, "--relationships", publishedFile, "--siblings", siblingsFile}
	if files[communitiesFile] != nil {
		arguments = append(arguments, "--communities", communitiesFile)
	}
	if files[rpkiFile] != nil {
		arguments = append(arguments, "--rpki", rpkiFile)
	}
	codes := map[Signal]string{
		DownOnly: fmt.Sprint(downOnlyClass, ":", downOnlySubclass), RLP: fmt.Sprint(rlpCode),
		CRLP: fmt.Sprint(crlpCode), RLPAttribute: fmt.Sprint(perHopCode),
	}
	for _, signal := range Signals {
		if codes[signal] != "" && w.Deployed[signal] > 0 {
			arguments = append(arguments, "--"+string(signal), codes[signal])
		}
	}
	files[ArgumentsFile] = []byte(strings.Join(arguments, "\n") + "\n")
	return InFolder(dir, arguments), results.Replace(ctx, dir, OwnNames, func(staging string) (err error) {
		for name, content := range files {
			if content != nil {
				err = errors.Join(err, os.WriteFile(filepath.Join(staging, name), content, 0o666))
			}
		}
		return errors.Join(err, w.writeArchive(ctx, filepath.Join(staging, archiveDir)),
			leakAnswers.Save(staging, Answers.Name, []table.Format{table.CSV}, table.Rows(w.answers), nil))
	})
}

// InFolder makes the files among a simulation's arguments paths inside its folder.
func InFolder(dir string, arguments []string) (placed []string) {
	for _, argument := range arguments {
		if argument == archiveDir || filepath.Ext(argument) != "" {
			argument = filepath.Join(dir, argument)
		}
		placed = append(placed, argument)
	}
	return placed
}

// relationships is the truth, and what is published of it: without some peerings and
// half of the backups, with some transit called peering and the reverse, and with
// siblings called peers.
func (w *world) relationships() (truth, published []byte) {
	add := func(a, b *as, kind int, hidden bool) {
		truth = fmt.Appendf(truth, "%d|%d|%d\n", a.asn, b.asn, kind)
		atTop := len(a.providers)+len(b.providers) == 0
		if a.sibling == b || !atTop && w.chance(w.Mislabelled) {
			kind = -1 - kind
		}
		if !hidden || atTop {
			published = fmt.Appendf(published, "%d|%d|%d\n", a.asn, b.asn, kind)
		}
	}
	for _, a := range w.ases {
		for _, provider := range a.providers {
			add(provider, a, -1, false)
		}
		if a.backup != nil {
			add(a.backup, a, -1, w.Hidden > 0 && w.chance(0.5))
		}
		for _, other := range a.peers {
			if a.asn < other.asn {
				add(a, other, 0, w.chance(w.Hidden))
			}
		}
	}
	return truth, published
}

func (w *world) organisations() []byte {
	text := []byte("# format:aut|changed|aut_name|org_id|source\n")
	for _, a := range w.ases {
		owner := a.asn
		kind := "Stub"
		if a.sibling != nil {
			owner = min(owner, a.sibling.asn)
		}
		if len(a.providers) == 0 {
			kind = "Backbone"
		} else if len(a.customers) > 0 {
			kind = "Transit"
		}
		text = fmt.Appendf(text, "%d||Simulated %s|ORG-%d|SIM\n", a.asn, kind, owner)
	}
	return text
}

func (w *world) communities() (text []byte) {
	for _, a := range w.ases {
		for from := fromCustomer; from <= fromProvider && a.deploys[Communities]; from++ {
			text = fmt.Appendf(text, "%d:%d %d\n", a.asn, tagValues[from], int(fromPeer)-int(from))
		}
	}
	return text
}

func (w *world) rpki() []byte {
	var roas, aspas [][]byte
	for _, a := range w.ases {
		for i := 0; i < len(a.prefixes) && a.deploys[ROA]; i++ {
			p := a.prefixes[i]
			roas = append(roas, fmt.Appendf(nil, `{"asn":%d,"prefix":"%s","maxLength":%d}`, a.asn, p, p.Bits()))
		}
		if a.deploys[ASPA] {
			providers := strings.ReplaceAll(fmt.Sprint(a.allProviders()), " ", ",")
			aspas = append(aspas, fmt.Appendf(nil, `{"customer_asid":%d,"providers":%s}`, a.asn, providers))
		}
	}
	if len(roas)+len(aspas) == 0 {
		return nil
	}
	comma := []byte(",\n")
	return fmt.Appendf(nil, "{\"roas\":[\n%s],\n\"aspas\":[\n%s]}\n", bytes.Join(roas, comma), bytes.Join(aspas, comma))
}
