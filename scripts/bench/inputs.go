//go:build linux

package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"

	"leakscan/internal/flat"
	"leakscan/internal/stored"
)

// repeat writes copies of a plain MRT file, each nine hours after the last. It streams,
// since the peak memory of this process would be counted for its children.
func repeat(path string, count int) (copies []string, err error) {
	for i := 0; i < count && err == nil; i++ {
		copies = append(copies, fmt.Sprint(path, ".", i))
		err = flat.Create(copies[i], func(out io.Writer) error { return shift(path, bufio.NewWriter(out), uint32(i*9*3600)) })
	}
	return copies, err
}

func shift(path string, out *bufio.Writer, seconds uint32) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	in, header := bufio.NewReader(file), make([]byte, 12)
	for err == nil {
		if _, err = io.ReadFull(in, header); err == nil {
			binary.BigEndian.PutUint32(header, binary.BigEndian.Uint32(header)+seconds)
			_, _ = out.Write(header)
			_, err = io.CopyN(out, in, int64(binary.BigEndian.Uint32(header[8:])))
		}
	}
	if errors.Is(err, io.EOF) {
		return out.Flush()
	}
	return err
}

func tableEntries(dir string) (float64, error) {
	summary, err := stored.ReadSummary(dir)
	return float64(summary.RIBEntries), err
}
