package scratch

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"leakscan/internal/raw"
	"leakscan/internal/testkit"
)

func TestQueuesThatShareAStore(t *testing.T) {
	dir := t.TempDir()
	rapid.Check(t, func(rt *rapid.T) {
		store, err := NewStore(dir, "test")
		testkit.Must(t, err)
		store.Packs = rapid.Bool().Draw(rt, "packs")
		limit := rapid.IntRange(1, 4*leastPacked).Draw(rt, "limit")
		queues := [2]Queue[uint16]{{Store: store, Limit: limit}, {Store: store, Limit: limit}}
		var want [2][]uint16
		for i, values := range rapid.SliceOf(rapid.SliceOf(rapid.Uint16())).Draw(rt, "values") {
			values = slices.Repeat(values, 1+i*i)
			queues[i%2].Add(values...)
			want[i%2] = append(want[i%2], values...)
		}
		drained, err := queues[0].Drain(new([]uint16))
		tape := queues[1].Finish()
		testkit.Must(t, errors.Join(err, store.Close(false)))
		loaded, err := Load[uint16](dir, tape, nil)
		if err != nil || !slices.Equal(drained, want[0]) || !slices.Equal(loaded, want[1]) ||
			queues[0].Len()+queues[1].Len() != 0 {
			rt.Fatalf("got %v and %v, error %v", drained, loaded, err)
		}

		reader, err := Open(dir, tape)
		testkit.Must(t, err)
		defer reader.Close()
		at := rapid.IntRange(0, 2*len(loaded)).Draw(rt, "at")
		window := make([]byte, 50)
		count, err := reader.ReadAt(window, int64(at))
		if rest := raw.Bytes(loaded)[at:]; !slices.Equal(window[:count], rest[:min(len(rest), 50)]) ||
			errors.Is(err, io.EOF) != (len(rest) < 50) {
			rt.Fatalf("read %v, error %v", window[:count], err)
		}
	})
}

func TestCutStoreIsNoEndOfTape(t *testing.T) {
	dir := t.TempDir()
	store, err := NewStore(dir, "test")
	testkit.Must(t, err)
	tape := Save(store, []uint32{1, 2, 3})
	testkit.Must(t, errors.Join(store.Close(true), os.Truncate(filepath.Join(dir, tape.File), 8)))
	if _, err := Load[uint32](dir, tape, nil); err == nil || errors.Is(err, io.EOF) ||
		!strings.Contains(err.Error(), tape.File) {
		t.Errorf("got error %v", err)
	}
}

func TestPackedStoreIsSmallAndNoticesDamage(t *testing.T) {
	dir := t.TempDir()
	store, err := NewStore(dir, "test")
	testkit.Must(t, err)
	store.Packs = true
	tape := Save(store, slices.Repeat([]uint32{1, 2, 3}, 1000))
	testkit.Must(t, store.Close(false))
	stored := testkit.Read(t, dir, tape.File)
	if len(stored) > 100 {
		t.Errorf("12,000 bytes that repeat take %d, want at most 100", len(stored))
	}
	testkit.Must(t, os.WriteFile(filepath.Join(dir, tape.File), make([]byte, len(stored)), 0o600))
	_, err = Load[uint32](dir, tape, nil)
	testkit.Refused(t, err, tape.File, "corrupt")
}
