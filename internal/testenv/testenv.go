// Package testenv finds what tests need from outside the repository. What is
// missing skips a test, or fails it where LEAKSCAN_NO_SKIP is set.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Missing ends a test that lacks something.
func Missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("LEAKSCAN_NO_SKIP") != "" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

// Corpus returns the files under LEAKSCAN_CORPUS that match the glob.
func Corpus(t testing.TB, glob string) []string {
	t.Helper()
	dir := os.Getenv("LEAKSCAN_CORPUS")
	if dir == "" {
		Missing(t, "needs real archives: set LEAKSCAN_CORPUS")
	}
	paths, err := filepath.Glob(filepath.Join(dir, glob))
	if err != nil || len(paths) == 0 {
		t.Fatalf("nothing in %s matches %s", dir, glob)
	}
	return paths
}

// Program returns the path of an outside program.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, "needs "+name+" on PATH")
	}
	return path
}

// Root returns the folder that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	for err == nil && dir != filepath.Dir(dir) {
		if _, missing := os.Stat(filepath.Join(dir, "go.mod")); missing == nil {
			return dir
		}
		dir = filepath.Dir(dir)
	}
	t.Fatal("no go.mod above the working directory")
	return ""
}
