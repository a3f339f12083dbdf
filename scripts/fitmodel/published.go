package main

import (
	"context"
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"leakscan/mrtread"
	"leakscan/relations"
)

const published = "published cases"

// addPublished adds the cases that Cho, Fontugne, Cho, Dainotti and Gill collected and labelled ("BGP hijacking
// classification", TMA 2019). Each is ten hours of one prefix at all collectors, with table dumps. Their names,
// unlike those of the other cases in the list, have an underscore.
func (s *sampler) addPublished(ctx context.Context) error {
	file, err := os.Open(filepath.Join(s.corpus, "published", "cases.csv"))
	if err != nil {
		return err
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		return err
	}
	for _, row := range rows[1:] {
		if name, date, culprits := row[0], row[1], row[3]; strings.Contains(name, "_") {
			if err := s.addCase(ctx, name, date, strings.Fields(culprits)[0]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *sampler) addCase(ctx context.Context, name, date, culprit string) error {
	day, err := time.Parse(time.DateOnly, date)
	if err != nil {
		return err
	}
	asn, err := strconv.ParseUint(culprit, 10, 32)
	if err != nil {
		return err
	}
	t := trial{name: published, culprit: uint32(asn), weights: weights{1, 1}}
	t.options.Known.Relationships = []string{s.relationshipsNear(day)}
	if t.truth, err = relations.Load(t.options.Known); err != nil {
		return err
	}
	if t.inputs, err = mrtread.Find(filepath.Join(s.corpus, "published", name)); err != nil {
		return err
	}
	return s.scanBothWays(ctx, t)
}

// relationshipsNear is the CAIDA file whose date is nearest to a day.
func (s *sampler) relationshipsNear(day time.Time) (nearest string) {
	paths, _ := filepath.Glob(filepath.Join(s.corpus, "relationships", "????????.as-rel*"))
	var least time.Duration
	for _, path := range paths {
		date, _ := time.Parse("20060102", filepath.Base(path)[:8])
		if distance := date.Sub(day).Abs(); nearest == "" || distance < least {
			nearest = path
			least = distance
		}
	}
	return nearest
}
