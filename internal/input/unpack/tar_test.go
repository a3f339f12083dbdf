package unpack

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"io"
	"testing"

	"leakscan/internal/testkit"
)

func tarOf(t testing.TB, name, content string) string {
	var packed bytes.Buffer
	w := tar.NewWriter(&packed)
	errHeader := w.WriteHeader(&tar.Header{Name: name, Size: int64(len(content))})
	_, errContent := io.WriteString(w, content)
	testkit.Must(t, errors.Join(errHeader, errContent, w.Close()))
	return packed.String()
}

func listFiles(packed string, jobs int) (list string) {
	for file := range Files(bytes.NewBufferString(packed), jobs) {
		content, err := io.ReadAll(io.LimitReader(file, 1<<20))
		list += fmt.Sprintf("%s=%s %v; ", file.Name, content, err)
	}
	return list
}

func TestFiles(t *testing.T) {
	one := tarOf(t, "a", "routes")
	for name, c := range map[string]struct{ packed, want string }{
		"no tar file":        {"routes", "=routes <nil>; "},
		"joined with cat":    {one + tarOf(t, "b", "more"), "a=routes <nil>; b=more <nil>; "},
		"one inside another": {tarOf(t, "b", one), "b/a=routes <nil>; "},
		"cut in a header":    {one + one[:100], "a=routes <nil>; = the tar file is cut short; "},
		"nested too deeply": {
			tarOf(t, "d", tarOf(t, "c", tarOf(t, "b", one))), "d/c/b= too many tar files inside one another; ",
		},
	} {
		if got := listFiles(c.packed, 1); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func FuzzFiles(f *testing.F) {
	f.Add(tarOf(f, "b", tarOf(f, "a", "routes")))
	f.Fuzz(func(t *testing.T, packed string) {
		if one, two := listFiles(packed, 1), listFiles(packed, 2); one != two {
			t.Errorf("one job gives %q, and two give %q", one, two)
		}
	})
}

func TestTarWithoutMagic(t *testing.T) {
	const checksumAt, magicAt = 148, 257
	packed := []byte(tarOf(t, "old", "routes"))
	clear(packed[magicAt:TarBlock])
	copy(packed[checksumAt:], "        ")
	sum := 0
	for _, b := range packed[:TarBlock] {
		sum += int(b)
	}
	copy(packed[checksumAt:], fmt.Sprintf("%06o\x00", sum))
	if got, want := listFiles(string(packed), 1), "old=routes <nil>; "; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if IsTar(make([]byte, TarBlock)) {
		t.Error("a block of zeros is taken for a tar file")
	}
}
