package batch

import (
	"path/filepath"
	"slices"

	"leakscan/analyzer"
	"leakscan/internal/input/rpki"
	"leakscan/internal/input/sidefile"
)

// SideFilesOf lists the files that the options name as side files, by their absolute paths.
func SideFilesOf(o analyzer.Options) ([]string, error) {
	o.Known.Relationships = slices.Clone(o.Known.Relationships)
	o.RPKI = slices.Clone(o.RPKI)
	return resolveSideFiles(&o)
}

// resolveSideFiles makes the names of all side files in the options absolute, those of folders and globs too, and
// returns the files that they stand for.
func resolveSideFiles(o *analyzer.Options) (paths []string, _ error) {
	type name struct {
		text *string
		list func(name string) ([]string, error)
	}
	itself := func(path string) ([]string, error) { return []string{path}, nil }
	inFolder := func(dir string) ([]string, error) {
		folder, err := sidefile.ListFolder(dir)
		return folder.All(), err
	}
	names := []name{
		{&o.Known.Siblings, itself}, {&o.Known.Names, itself}, {&o.Known.RouteServers, itself},
		{&o.Known.Exceptions, itself}, {&o.Peerlock, itself},
		{&o.Communities, sidefile.List}, {&o.SideFiles, inFolder},
	}
	for i := range o.Known.Relationships {
		names = append(names, name{&o.Known.Relationships[i], itself})
	}
	for i := range o.RPKI {
		names = append(names, name{&o.RPKI[i], rpki.List})
	}
	for _, n := range names {
		if *n.text == "" {
			continue
		}
		absolute, err := filepath.Abs(*n.text)
		if err != nil {
			return nil, err
		}
		*n.text = absolute
		found, err := n.list(absolute)
		if err != nil {
			return nil, err
		}
		paths = append(paths, found...)
	}
	return paths, nil
}
