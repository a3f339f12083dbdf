// Package demo holds a small made-up archive with leaks of every type and every signal.
package demo

import (
	"embed"
	"io/fs"
	"os"
	"strings"

	"leakscan/internal/simulate"
)

//go:generate -command simulate go run ../../../cmd/leakscan simulate -o data
//go:generate simulate --seed 5 --ases 120 --prefixes 4 --peers 12 --duration 2h --leaks 6 --noise 40 --deploy all=0.3

//go:embed data
var files embed.FS

// Extract writes the archive and its side files into an empty folder, and returns
// the arguments with which to scan them.
func Extract(dir string) ([]string, error) {
	data, err := fs.Sub(files, "data")
	if err != nil {
		return nil, err
	}
	arguments, err := fs.ReadFile(data, simulate.ArgumentsFile)
	if err != nil {
		return nil, err
	}
	return simulate.InFolder(dir, strings.Fields(string(arguments))), os.CopyFS(dir, data)
}
