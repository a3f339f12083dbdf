// Fitmodel fits the model that gives events their probability, and measures it.
//
//	go run ./scripts/fitmodel -corpus DIR -work DIR -o internal/scan/event/weights.go
//	go run ./scripts/fitmodel -corpus DIR -work DIR -measure
//
// It plants leaks and look-alikes into real archives, and scans each with its relationship file and
// without. The first form fits to the archives of fitted, and cross-validates on them. The second measures
// the weights that are built in, on those of heldOut. docs/detection.md has the method and the figures.
package main

import (
	"context"
	"flag"
	"log"
	"os"
	"slices"
)

var (
	corpus  = flag.String("corpus", "", "the folder of real archives and CAIDA files")
	work    = flag.String("work", "", "a folder in which what was planted is kept for later runs")
	output  = flag.String("o", "", "the Go file for the weights")
	measure = flag.Bool("measure", false, "measure on the held-out archives instead")
)

// simulations is how many made-up Internets are fitted to, and measured on.
const simulations = 12

func main() {
	flag.Parse()
	if *corpus == "" || *work == "" || *measure == (*output != "") {
		log.Fatal("want -corpus, -work, and one of -o and -measure")
	}
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	short, err := singles(*corpus)
	if err != nil {
		return err
	}
	archives, firstSeed := slices.Concat(fitted, short), uint64(1)
	if *measure {
		archives, firstSeed = heldOut, 2001
	}
	s := sampler{corpus: *corpus, work: *work}
	for _, a := range archives {
		log.Print(a.name)
		if err := s.addReal(ctx, a); err != nil {
			return err
		}
	}
	if !*measure {
		if err := s.addPublished(ctx); err != nil {
			return err
		}
	}
	for seed := firstSeed; seed < firstSeed+simulations; seed++ {
		if err := s.addSimulated(ctx, seed); err != nil {
			return err
		}
	}
	s.refuteByHindsight()
	if *measure {
		report(os.Stdout, s.examples)
		return nil
	}
	source, err := weightsFile(s.examples)
	if err != nil {
		return err
	}
	if err := os.WriteFile(*output, source, 0o666); err != nil {
		return err
	}
	crossValidate(os.Stdout, s.examples)
	return nil
}
