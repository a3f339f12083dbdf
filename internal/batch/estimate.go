package batch

import (
	"cmp"
	"context"
	"math"
	"slices"

	"leakscan/mrtread"
)

// An Estimate is what a plan may need, in bytes.
type Estimate struct {
	Routes  int64 // announcements, withdrawals and table entries
	Scratch int64 // at any one time
	// The memory of a task: in the stages that have many, and in those that merge their work.
	Memory, MergingMemory int64
}

// What a study costs, in bytes. They are the figures of docs/batch.md, with room to spare.
const (
	scratchPerRoute, scratchPerKeptRoute = 20, 60

	baseMemory, mergingBaseMemory = 512 << 20, 1 << 30 // mostly for side files and the topology
	memoryPerFile                 = 4 << 10
	memoryPerMonth                = 64 << 20 // of relationships
	memoryPerTableRoute           = 4
	mergingMemoryPerTableRoute    = 8
	memoryPerRoute                = 1
	mergingMemoryPerRoute         = 6
)

// So many inputs are sampled, and so much of each. Sizes alone say little: a route takes
// from one byte to fifty, by its kind and packing.
const samples, sampleBytes = 8, 1 << 20

// A load is the size of a study, or of a period.
type load struct {
	files, bytes, routes int64
	table                int64 // the routes of the study's largest file
	months               int64 // that have relationships of their own
	scratchPerRoute      int64
}

// load reads the start of a few inputs, and scales up what it finds.
func (p *Plan) load(ctx context.Context) load {
	l := load{files: int64(len(p.Inputs)), scratchPerRoute: scratchPerRoute}
	if p.Options.AllRoutes {
		l.scratchPerRoute += scratchPerKeptRoute
	}
	for _, input := range p.Inputs {
		l.bytes += input.Size
	}
	var routes float64
	var times []int64
	var before, taken int64
	for _, input := range p.Inputs {
		// Each sample stands for an equal share of all bytes.
		before += input.Size
		if shares := (samples*before+l.bytes/2)/max(l.bytes, 1) - taken; shares > 0 {
			density, time := sample(ctx, input)
			routes += density * float64(shares*l.bytes) / samples
			taken += shares
			times = append(times, time)
		}
	}
	l.routes = int64(math.Round(routes))
	largest := slices.MaxFunc(p.Inputs, func(a, b Input) int { return cmp.Compare(a.Size, b.Size) })
	density, _ := sample(ctx, largest)
	l.table = int64(density * float64(largest.Size))

	times = slices.DeleteFunc(times, func(time int64) bool { return time == 0 })
	if len(times) > 0 && (p.Options.Monthly || p.Options.SideFiles != "") {
		const month = 30 * 24 * 3600 * 1_000_000
		l.months = 2 + (slices.Max(times)-slices.Min(times))/month
	}
	return l
}

// share is the load of some of a study's files.
func (l load) share(spans []span) load {
	part := l
	part.files = int64(len(spans))
	part.bytes = 0
	for i := range spans {
		part.bytes += spans[i].Size
	}
	fraction := float64(part.bytes) / float64(max(l.bytes, 1))
	part.routes = int64(math.Round(fraction * float64(l.routes)))
	part.months = min(l.months, 2+int64(fraction*float64(l.months)))
	return part
}

func (l load) estimate() Estimate {
	shared := l.files*memoryPerFile + l.months*memoryPerMonth
	return Estimate{
		Routes:        l.routes,
		Scratch:       l.routes * l.scratchPerRoute,
		Memory:        baseMemory + shared + l.table*memoryPerTableRoute + int64(float64(l.routes)*memoryPerRoute),
		MergingMemory: mergingBaseMemory + shared + l.table*mergingMemoryPerTableRoute + l.routes*mergingMemoryPerRoute,
	}
}

// sample finds the routes for each byte at the start of an input, and a time in it. An
// input that cannot be read has none; its task will say why.
func sample(ctx context.Context, input Input) (density float64, time int64) {
	routes := 0
	eachRecord(ctx, input, sampleBytes, func(record *mrtread.Record) bool {
		routes += len(record.Announced) + len(record.Withdrawn)
		time = record.Time
		return ctx.Err() == nil
	})
	return float64(routes) / float64(min(max(input.Size, 1), sampleBytes)), time
}
