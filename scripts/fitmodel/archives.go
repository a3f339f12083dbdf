package main

import (
	"path"
	"path/filepath"
)

// An archive is real updates, with the CAIDA files of their time. Paths are within the corpus.
type archive struct {
	name          string
	glob          string
	relationships string
	siblings      string
	hours         float64 // summed over its collectors
	runs          int     // with different planted leaks
	leaks         int     // in each run, beside as many look-alikes
}

// leaksPerHour is how many planted leaks count for an hour of one collector, and how many look-alikes. A short
// archive gets more of them, so that there are enough, but must not seem to have more leaks for that.
const leaksPerHour = 6

// recentWeight is what an archive counts for beside those of 2008, which are far longer but show another Internet.
const recentWeight = 2

func (a archive) weights() weights {
	w := weights{all: recentWeight, planted: leaksPerHour * a.hours / float64(a.leaks)}
	if path.Dir(a.glob) == path.Dir(days2008) {
		w.all = 1
	}
	return w
}

const days2008 = "incidents/route-views2-2008-02/*.2008022"

func in2008(name, files string, hours float64, runs, leaks int) archive {
	return archive{"route-views2 2008-02-2" + name, days2008 + files, "20080101", "20080402", hours, runs, leaks}
}

// fitted are the archives that the features were chosen on and the weights fitted to.
var fitted = []archive{
	in2008("3 and 24", "*", 48, 1, 300),
	in2008("3, 6 hours", "3.0[0-5]*", 6, 2, 60),
	in2008("4, 4 hours", "4.0[4-7]*", 4, 2, 48),
	in2008("3, 2 hours", "3.1[45]*", 2, 2, 36),
	in2008("4, 1 hour", "4.12*", 1, 2, 24),
	in2008("3, 1 hour", "3.20*", 1, 2, 24),
	in2008("4, 30 minutes", "4.21[0-2]*", 0.5, 2, 12),
	{"rrc12 2021-01-01 05:20", "modern/rrc12*.052?.*", "20230101", "20211001", 0.17, 1, 12},
	{"rrc12 2021-01-01 06:00", "modern/rrc12*.060?.*", "20230101", "20211001", 0.17, 1, 12},
	{"rrc12 2021-01-01 06:40", "modern/rrc12*.064?.*", "20230101", "20211001", 0.17, 1, 12},
	{"rrc04 and rrc12 2021-01-01", "modern/*", "20230101", "20211001", 5.2, 3, 96},
	{"rrc04 2021-01-01", "modern/rrc04*", "20230101", "20211001", 2.6, 2, 48},
	{"route-views.eqix and sg 2017-07-06", "ordinary/*.201707*", "20170101", "20110131", 0.75, 3, 24},
	{"rrc06 2017-08-25", "incidents/google-2017/*", "20170101", "20110131", 1, 1, 12},
	{"route-views.linx 2015-12-22", "ordinary/*linx*", "20160101", "20110131", 0.25, 1, 24},
	{"route-views2 2024-10-28", "ordinary/*20241028*", "20250901", "20211001", 0.25, 2, 24},
}

// singles are fitted to as well: every so many files of an archive, each alone. Minutes of updates make
// mistakes of their own.
func singles(corpus string) (archives []archive, err error) {
	const every = 6
	all := in2008("", "*", 0.25, 1, 6)
	paths, err := filepath.Glob(filepath.Join(corpus, all.glob))
	for i := 0; i < len(paths); i += every {
		one := all
		one.name = filepath.Base(paths[i])
		one.glob = path.Join(path.Dir(all.glob), one.name)
		archives = append(archives, one)
	}
	return archives, err
}

// heldOut are the archives that the model is measured on.
var heldOut = []archive{
	{"rrc01 2024-10-01", "ordinary/rrc01*", "20250901", "20211001", 0.08, 6, 24},
	{"route-views2 2026-02-22", "ordinary/*2026*", "20260401", "20211001", 0.25, 6, 24},
	{"rrc01 2010-08-27", "formats/old/rrc01*2010*", "20080101", "20110131", 0.08, 6, 24},
}

// An incident is a real leak in the fitted archives. Those of Google and Pakistan Telecom are
// public record, and the others are model-labelled from their paths.
type incident struct {
	leaker uint32
	start  string
	origin bool // it is of type 5 or 6
}

var incidents = []incident{
	{15169, "2017-08-25 03:22:57", false},
	{17557, "2008-02-24 18:47:57", true},
	{19151, "2008-02-24 04:16:07", false},
	{5714, "2008-02-24 06:12:39", false},
	{2711, "2008-02-23 05:29:35", false},
}
