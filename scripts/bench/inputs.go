//go:build linux

package main

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/klauspost/compress/zstd"

	"leakscan/internal/scratch"
)

// A packing stores a stream in a file.
type packing func(file io.Writer, fill func(io.Writer) error) error

func unpacked(file io.Writer, fill func(io.Writer) error) error { return fill(file) }

func asZstd(file io.Writer, fill func(io.Writer) error) error {
	packer, err := zstd.NewWriter(file, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1),
		zstd.WithWindowSize(1<<20))
	if err != nil {
		return err
	}
	return errors.Join(fill(packer), packer.Close())
}

// repeat writes copies of a plain MRT file, each a step later than the last.
func (b *bench) repeat(path string, count int, step time.Duration, pack packing) (copies []string) {
	for i := 0; i < count && b.err == nil; i++ {
		copies = append(copies, fmt.Sprint(path, ".", i))
		b.copyLater(path, copies[i], time.Duration(i)*step, pack)
	}
	return copies
}

// copyLater copies a plain MRT file with later times. It streams, since the peak memory of this
// process would be counted for its children.
func (b *bench) copyLater(path, target string, by time.Duration, pack packing) {
	fill := func(out io.Writer) error { return shift(path, bufio.NewWriter(out), uint32(by.Seconds())) }
	b.err = cmp.Or(b.err, scratch.Create(target, func(file io.Writer) error { return pack(file, fill) }))
}

func shift(path string, out *bufio.Writer, seconds uint32) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	in := bufio.NewReader(file)
	header := make([]byte, 12)
	var body []byte
	for err == nil {
		if _, err = io.ReadFull(in, header); err == nil {
			binary.BigEndian.PutUint32(header, binary.BigEndian.Uint32(header)+seconds)
			body = append(body[:0], make([]byte, binary.BigEndian.Uint32(header[8:]))...)
			_, err = io.ReadFull(in, body)
			_, _ = out.Write(header)
			_, _ = out.Write(body)
		}
	}
	if errors.Is(err, io.EOF) {
		return out.Flush()
	}
	return err
}
