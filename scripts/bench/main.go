//go:build linux

// Bench runs leakscan beside lbzip2, gzip and bgpdump, and prints ratios and peak memory.
//
//	go run ./scripts/bench -day 'UPDATES/updates.20080223.*' -gzip 'rrc*.updates.*' -topology 20250901.as-rel.txt.bz2
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"leakscan/internal/results"
)

var (
	day      = flag.String("day", "", "a glob for a day of bzip2 updates")
	updates  = flag.String("gzip", "", "a glob for some hours of gzip updates")
	topology = flag.String("topology", "", "a CAIDA as-rel file, over which a large table dump is simulated")
	table    = flag.String("table", "", "a gzip table dump, in place of the simulated one")
	days     = flag.Int("days", 0, "run nothing but a plan of so many copies of the day")
	period   = flag.String("period", "", "with -days, the length of the periods, as plan takes it")
	compare  = flag.Bool("compare", false,
		"with -days, also scan the whole study at once, which takes 0.3 GB of temporary space for each day")
	chain  = flag.Int("chain", 0, "run nothing but so many copies of the day, chained by a baseline")
	rounds = flag.Int("rounds", 3, "runs of each command, in turns; the quickest counts")
)

func main() {
	flag.Parse()
	dir, err := os.MkdirTemp("", "leakscan-bench-")
	if err != nil {
		log.Fatal(err)
	}
	b := bench{dir: dir, leakscan: filepath.Join(dir, "leakscan")}
	b.run("go", "build", "-o", b.leakscan, "leakscan/cmd/leakscan")
	switch files, _ := filepath.Glob(*day); {
	case len(files) > 0 && *chain > 0:
		b.chainedDays(files, *chain)
	case len(files) > 0 && *days > 0:
		b.longStudy(files)
	case len(files) > 0:
		b.updates(files)
	case *topology+*table+*updates == "" || *day != "":
		b.err = errors.New("give -day or -gzip with a glob that matches, or -topology or -table")
	}
	if *updates != "" {
		b.gzipUpdates(*updates)
	}
	if *topology+*table != "" && *days == 0 && *chain == 0 {
		b.tableDump()
	}
	if err := errors.Join(b.err, os.RemoveAll(dir)); err != nil {
		log.Fatal(err)
	}
}

// A bench does nothing more once a command has failed.
type bench struct {
	dir, leakscan string
	err           error
}

type cost struct{ wall, cpu, mebibytes float64 }

func (b *bench) run(args ...string) cost {
	if b.err != nil {
		return cost{}
	}
	var problems strings.Builder
	command := exec.Command(args[0], args[1:]...)
	start := time.Now()
	command.Stderr = &problems
	if err := command.Run(); err != nil {
		b.err = fmt.Errorf("%.200s: %w\n%s", command, err, &problems)
		return cost{}
	}
	state := command.ProcessState
	return cost{time.Since(start).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(),
		float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1024}
}

func (b *bench) race(commands ...[]string) []cost {
	best := make([]cost, len(commands))
	for round := range *rounds {
		for i, command := range commands {
			if c := b.run(command...); round == 0 || c.wall < best[i].wall {
				best[i] = c
			}
		}
	}
	return best
}

func (b *bench) report(work, format string, figures ...float64) {
	if b.err != nil {
		return
	}
	for _, figure := range figures {
		format = strings.Replace(format, "#", fmt.Sprintf("%.*f", map[bool]int{true: 2}[figure < 100], figure), 1)
	}
	fmt.Printf("%-28s %s\n", work, format)
}

func (b *bench) scan(args ...string) []string {
	return append([]string{b.leakscan, "scan", "-o", filepath.Join(b.dir, "out")}, args...)
}

// routes counts those of a result folder.
func (b *bench) routes(folder string) float64 {
	summary, err := results.ReadSummary(filepath.Join(b.dir, folder))
	b.err = cmp.Or(b.err, err)
	return float64(summary.RIBEntries + summary.Announcements + summary.Withdrawals)
}

func (b *bench) updates(files []string) {
	c := b.race(b.scan(append(files, "--jobs", "2")...), append([]string{"lbzip2", "-n2", "-dc"}, files...),
		append([]string{"taskset", "-c", "0"}, b.scan(files...)...))
	b.report("scan of the day", "# times lbzip2 -n2 (# s against # s); # MiB", c[0].wall/c[1].wall, c[0].wall,
		c[1].wall, c[0].mebibytes)
	b.report("two cores against one", "# times as fast", c[2].wall/c[0].wall)
	b.eightTasks("8 tasks on the day", c[0], files...)

	plain := filepath.Join(b.dir, "updates.mrt")
	b.run(slices.Concat([]string{"sh", "-c", `lbzip2 -dc "$@" >"$0"`, plain}, files[:(len(files)+2)/3])...)
	c = b.race([]string{b.leakscan, "dump", plain}, []string{"bgpdump", "-m", plain})
	b.report("dump of a third, unpacked", "# times as fast as bgpdump -m (# s against # s)", c[1].wall/c[0].wall,
		c[0].wall, c[1].wall)

	text := filepath.Join(b.dir, "updates.txt")
	b.run(append([]string{b.leakscan, "dump", "-o", text}, files...)...)
	c = b.race(b.scan(text))
	b.report("scan of the day as text", "# M lines a second (# s); # MiB", b.routes("out")/1e6/c[0].wall, c[0].wall,
		c[0].mebibytes)

	if copies := b.repeat(plain, 10, 9*time.Hour, unpacked); b.err == nil {
		c = b.race(b.scan(copies[0]), b.scan(copies...))
		b.report("ten times those updates", "# times the time, # times the memory (# to # MiB)", c[1].wall/c[0].wall,
			c[1].mebibytes/c[0].mebibytes, c[0].mebibytes, c[1].mebibytes)
	}
}

func (b *bench) gzipUpdates(glob string) {
	files, _ := filepath.Glob(glob)
	if len(files) == 0 {
		b.err = cmp.Or(b.err, fmt.Errorf("no file matches %s", glob))
	}
	c := b.race(b.scan(append(files, "--jobs", "2")...), append([]string{"gzip", "-dc"}, files...))
	b.report("scan of the gzip updates", "# times gzip -dc (# s against # s); # MiB", c[0].wall/c[1].wall, c[0].wall,
		c[1].wall, c[0].mebibytes)
	routes := b.routes("out")
	plan := b.plan(append(files, "--tasks", "4")...)
	b.report("4 tasks on them", "# bytes of scratch space a route; # times the CPU time", plan.scratch/routes,
		plan.cpu/c[0].cpu)
}

// findTable names the table dump, and makes it unless one was given.
func (b *bench) findTable() []string {
	if *table != "" {
		return []string{*table}
	}
	dir := filepath.Join(b.dir, "simulated")
	b.run(b.leakscan, "simulate", "-o", dir, "--topology", *topology, "--collectors", "1", "--peers", "30",
		"--partial-feeds", "0",
		"--prefixes", "14", "--duration", "0", "--noise", "0")
	dump, _ := filepath.Glob(filepath.Join(dir, "archive", "*", "*", "bview.*"))
	return dump
}

func (b *bench) tableDump() {
	dump := b.findTable()
	c := b.race(b.scan(append(dump, "--jobs", "2")...), append([]string{"gzip", "-dc"}, dump...),
		append([]string{"taskset", "-c", "0"}, b.scan(dump...)...))
	routes := b.routes("out")
	b.report("scan of the table", "# times gzip -dc (# s against # s); # M routes, # bytes of memory each",
		c[0].wall/c[1].wall, c[0].wall, c[1].wall, routes/1e6, c[0].mebibytes*(1<<20)/routes)
	b.report("two cores against one", "# times as fast", c[2].wall/c[0].wall)
	b.eightTasks("8 tasks on the table", c[0], dump...)
}
