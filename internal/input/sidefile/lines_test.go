package sidefile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"leakscan/internal/input/notation"
	"leakscan/internal/testkit"
)

func readPairs(t testing.TB, content string) (got string, err error) {
	err = Read(testkit.File(t, "pairs.txt", content), Format{Kind: "pairs", Record: func(fields []string) error {
		if len(fields) != 3 || len(fields[2]) > 2 {
			return errors.New("want two ASNs and a code")
		}
		asns, err := notation.ParseASNs(fields[:2])
		if err == nil {
			got += fmt.Sprint(asns, fields[2])
		}
		return err
	}})
	return got, err
}

func TestSavedForms(t *testing.T) {
	const plain = "10|20|-1\n30|40|0\n"
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		text, _ := unicode.UTF16(order, mark).NewEncoder().String(plain)
		return text
	}
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(plain))
	_ = w.Close()
	for _, form := range []string{
		plain, "\uFEFF" + plain, packed.String(), utf16(unicode.LittleEndian, unicode.UseBOM),
		utf16(unicode.BigEndian, unicode.UseBOM),
		utf16(unicode.LittleEndian, unicode.IgnoreBOM), "10|20|-1\r\n30|40|0", "10|20|-1\r30|40|0\r",
		"\n# note\n 10 | 20 | -1 # why\n\n30|40|0\n",
		"Relationships of 2024\nas1,as2,rel\n10,20,-1\n30,40,0\n,,\n", "sep=;\n\"10\";\"20\";\"-1\";\n30;40;0;\n",
		"\x1b[01;31m\x1b[K10\x1b[m|20|-1\x1b[\n30|\x1b[32m40\x1b[0m|0\n",
		"AS10\tas20\t\u22121\nAS 30  40 0\n",
	} {
		if got, err := readPairs(t, form); got != "[10 20]-1[30 40]0" || err != nil {
			t.Errorf("%q gives %s and %v", form, got, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for content, want := range map[string]string{
		"10|20|0\r\n\r\n10|x|0\r\n":            "line 3",
		"ten|20|-1\n10|20|0\n":                 "line 1",
		"x10,one\n10|20|0\n":                   "line 1",
		"10|20|0\n#N/A|20|0\n":                 "line 2: #N/A",
		"10|twenty\n10|20|0\n":                 "line 1",
		"10|20|0\na|b|rel\n":                   "line 2",
		"# only a comment\n":                   "holds no pairs",
		strings.Repeat("some prose\n", 20):     "line 9",
		"1|2|0\n" + strings.Repeat("1", 2<<20): "line 2: longer than",
	} {
		_, err := readPairs(t, content)
		testkit.Refused(t, err, "pairs.txt", want)
	}
	testkit.Refused(t, Read("missing.txt", Format{}), "missing.txt")
}
