// Command package builds a release into a folder: static binaries, a .deb for each Linux one
// with the manual pages and shell completion, and their checksums. It needs dpkg-deb.
//
//	go run ./scripts/package [-o dist] [-version 1.2.3] [-targets linux/amd64,...]
package main

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"leakscan/internal/buildinfo"
)

func main() {
	dir := flag.String("o", "dist", "the folder for the release")
	version := flag.String("version", buildinfo.Version, "the release's version")
	targets := flag.String("targets", "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64",
		"systems and architectures")
	flag.Parse()
	if err := release(*dir, *version, strings.Split(*targets, ",")); err != nil {
		log.Fatal(err)
	}
}

func output(environment []string, name string, args ...string) ([]byte, error) {
	command := exec.Command(name, args...)
	command.Env = append(os.Environ(), environment...)
	command.Stderr = os.Stderr
	return command.Output()
}

func release(dir, version string, targets []string) error {
	var names []string
	for _, target := range targets {
		system, arch, _ := strings.Cut(target, "/")
		name := fmt.Sprintf("leakscan_%s_%s_%s", version, system, arch)
		if system == "windows" {
			name += ".exe"
		}
		_, err := output([]string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + arch}, "go", "build", "-trimpath",
			"-ldflags=-s -w -X leakscan/internal/buildinfo.Version="+version, "-o", filepath.Join(dir, name),
			"leakscan/cmd/leakscan")
		if names = append(names, name); err == nil && system == "linux" {
			names = append(names, fmt.Sprintf("leakscan_%s_%s.deb", version, arch))
			err = buildDeb(filepath.Join(dir, names[len(names)-1]), filepath.Join(dir, name), version, arch)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
	}
	var sums []byte
	for _, name := range names {
		content, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(content), name)
	}
	return os.WriteFile(filepath.Join(dir, "SHA256SUMS"), sums, 0o644)
}

const control = `Package: leakscan
Version: %s
Architecture: %s
Maintainer: The leakscan authors
Section: net
Priority: optional
Description: find BGP route leaks in RouteViews and RIPE RIS archives
 Reads MRT files, infers AS relationships, judges every route, and writes
 the leaks as Parquet, Arrow or CSV, with a report.
`

const copyright = "Licensed under the Apache License 2.0: see /usr/share/common-licenses/Apache-2.0\n"

func buildDeb(path, binary, version, arch string) error {
	program, err := os.ReadFile(binary)
	if err != nil {
		return err
	}
	files := map[string][]byte{
		"DEBIAN/control":                   fmt.Appendf(nil, control, version, arch),
		"usr/bin/leakscan":                 program,
		"usr/share/doc/leakscan/copyright": []byte(copyright),
	}
	for name, args := range map[string]string{
		"usr/share/bash-completion/completions/leakscan":    "completion bash",
		"usr/share/zsh/vendor-completions/_leakscan":        "completion zsh",
		"usr/share/fish/vendor_completions.d/leakscan.fish": "completion fish",
		manual: "man",
	} {
		if files[name],
			err = output(nil, "go",
			append([]string{"run", "leakscan/cmd/leakscan"}, strings.Fields(args)...)...); err != nil {
			return err
		}
	}
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err = packer.Write(files[manual])
	root, errRoot := os.MkdirTemp("", "leakscan-deb-")
	if err := errors.Join(err, packer.Close(), errRoot); err != nil {
		return err
	}
	defer os.RemoveAll(root)
	files[manual] = packed.Bytes()
	for name, content := range files {
		name = filepath.Join(root, name)
		err = errors.Join(err, os.MkdirAll(filepath.Dir(name), 0o755), os.WriteFile(name, content, 0o644))
	}
	if err = errors.Join(err, os.Chmod(root, 0o755),
		os.Chmod(filepath.Join(root, "usr/bin/leakscan"), 0o755)); err == nil {
		_, err = output(nil, "dpkg-deb", "--build", "--root-owner-group", "-Zgzip", root, path)
	}
	return err
}

const manual = "usr/share/man/man1/leakscan.1.gz"
