//go:build linux

package main

import (
	"cmp"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// A stageCost has the CPU time of a stage's tasks in all periods, and the memory of the largest.
type stageCost struct {
	name string
	cost
}

// A planCost has the CPU time of all stages, and the most bytes that they kept on disk.
type planCost struct {
	stages       []*stageCost
	periods      []stageCost // the memory of the largest task of each
	cpu, scratch float64
}

func (p *planCost) stage(name string) *stageCost {
	if at := slices.IndexFunc(p.stages, func(s *stageCost) bool { return s.name == name }); at >= 0 {
		return p.stages[at]
	}
	p.stages = append(p.stages, &stageCost{name: name})
	return p.stages[len(p.stages)-1]
}

// notePeriod takes the tasks period by period. Those of no period have the name ".".
func (p *planCost) notePeriod(name string, c cost) {
	if name == "." {
		return
	}
	if len(p.periods) == 0 || p.periods[len(p.periods)-1].name != name {
		p.periods = append(p.periods, stageCost{name: name})
	}
	period := &p.periods[len(p.periods)-1]
	period.cpu += c.cpu
	period.mebibytes = max(period.mebibytes, c.mebibytes)
}

// plan runs a plan into the folder "plan" as Slurm would, each task in a process of its own on one core.
func (b *bench) plan(args ...string) (total planCost) {
	dir := filepath.Join(b.dir, "plan")
	b.run("rm", "-rf", dir)
	b.run(append([]string{b.leakscan, "plan", "-o", dir}, args...)...)
	for line := range strings.Lines(b.output("run", dir, "--pending", "1000")) {
		array := strings.Fields(line)
		stage := total.stage(filepath.Base(array[0]))
		for task := range strings.SplitSeq(array[2], ",") {
			c := b.run("taskset", "-c", "0", b.leakscan, "run", dir, array[0], task)
			total.cpu += c.cpu
			stage.cpu += c.cpu
			stage.mebibytes = max(stage.mebibytes, c.mebibytes)
			total.notePeriod(filepath.Dir(array[0]), c)
		}
		total.scratch = max(total.scratch, bytesIn(filepath.Join(dir, "work")))
	}
	return total
}

// output is what a command of leakscan prints.
func (b *bench) output(args ...string) string {
	var text []byte
	if b.err == nil {
		text, b.err = exec.Command(b.leakscan, args...).Output()
	}
	return string(text)
}

// bytesIn is 0 for a folder that is gone.
func bytesIn(dir string) (size float64) {
	_ = filepath.Walk(dir, func(_ string, info fs.FileInfo, err error) error {
		if err == nil {
			size += float64(info.Size())
		}
		return nil
	})
	return size
}

func (b *bench) eightTasks(work string, single cost, inputs ...string) {
	var best planCost
	for round := range *rounds {
		c := b.plan(append(inputs, "--tasks", "8")...)
		if round == 0 || c.cpu < best.cpu {
			best = c
		}
		// The tables differ in the arguments that they note.
		b.run("cmp", filepath.Join(b.dir, "plan", "report.html"), filepath.Join(b.dir, "out", "report.html"))
	}
	if b.err == nil {
		judging := best.stage("judge").mebibytes
		b.report(work, "# times the CPU time of one scan (# s); judging takes # of its memory (# of # MiB)",
			best.cpu/single.cpu, single.cpu, judging/single.mebibytes, judging, single.mebibytes)
	}
}

// longStudy repeats a day, file by file, and runs it as a plan.
func (b *bench) longStudy(files []string) {
	dir := filepath.Join(b.dir, "archive")
	b.run("mkdir", dir)
	for _, file := range files {
		b.repeatDaily(file, dir)
	}
	args := []string{dir, "--monthly", "--tasks", "16"}
	if *period != "" {
		args = append(args, "--period", *period)
	}
	c := b.plan(args...)
	b.report("16 tasks a stage", "# M routes; # s of CPU time; # GB of scratch space and # GB of results",
		b.routes("plan")/1e6, c.cpu, c.scratch/1e9, bytesIn(filepath.Join(b.dir, "plan"))/1e9)
	for _, period := range c.periods {
		b.report("  period "+period.name, "# s; # MiB", period.cpu, period.mebibytes)
	}
	for _, stage := range c.stages {
		b.report("  "+stage.name, "# s; # MiB", stage.cpu, stage.mebibytes)
	}
	if *compare {
		b.compareWithScan(dir)
	}
}

// compareWithScan sets the events of the plan beside those of one scan of its archive.
func (b *bench) compareWithScan(archive string) {
	single := b.run(b.scan(archive, "--monthly")...)
	b.report("scan of the study", "# s of CPU time; # MiB", single.cpu, single.mebibytes)

	planned := b.eventIDs("plan")
	scanned := b.eventIDs("out")
	both := 0
	for id := range planned {
		if scanned[id] {
			both++
		}
	}
	b.report("events at medium or better", "# of the plan, # of the scan, # of both",
		float64(len(planned)), float64(len(scanned)), float64(both))
}

// repeatDaily puts copies of a file of updates into a folder, under the names of their days.
func (b *bench) repeatDaily(file, dir string) {
	const layout = "updates.20060102.1504"
	name := strings.TrimSuffix(filepath.Base(file), ".bz2")
	start, err := time.Parse(layout, name[max(len(name)-len(layout), 0):])
	b.err = cmp.Or(b.err, err)
	plain := filepath.Join(b.dir, "plain")
	b.run("sh", "-c", `lbzip2 -dc "$1" >"$0"`, plain, file)
	for day, path := range b.repeat(plain, *days, 24*time.Hour, asZstd) {
		b.err = cmp.Or(b.err, os.Rename(path, filepath.Join(dir, start.AddDate(0, 0, day).Format(layout)+".zst")))
	}
}

func (b *bench) eventIDs(folder string) map[string]bool {
	ids := map[string]bool{}
	for line := range strings.Lines(b.output("events", filepath.Join(b.dir, folder), "--format", "csv")) {
		id, _, _ := strings.Cut(line, ",")
		ids[id] = true
	}
	delete(ids, "event_id")
	return ids
}
