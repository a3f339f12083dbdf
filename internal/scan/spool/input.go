package spool

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"net/netip"

	"leakscan/internal/input/unpack"
	"leakscan/internal/scan/signal"
	"leakscan/mrtread"
)

// Options say what of an input is kept.
type Options struct {
	Codes   *signal.Codes
	Exclude []mrtread.Peer
	Jobs    int             // for unpacking
	Alone   bool            // no other input keeps the cores busy, so the jobs also parse ahead
	Past    Past            // what it covers is skipped
	Read    func(bytes int) // optional; told of progress through the input
}

// Decode spools one input as segments: one for each member of a tar file, and for each collector
// that a text names. Faults of the input are told in the segments; the error is for the spool and
// the context.
func (w *Writer) Decode(ctx context.Context, input mrtread.Input, o Options) (segments []*Segment, _ error) {
	file, err := input.Open()
	if err != nil {
		problem := cmp.Or(errors.Unwrap(err), err).Error()
		return []*Segment{{Input: input, Problem: problem, Unusable: true, Passing: isPassing(err)}}, nil
	}
	defer file.Close()
	for member, reader := range input.Readers(unpack.Metered(ctx, file, o.Read), o.Jobs) {
		more, err := w.addFile(ctx, member, reader, o)
		if err != nil {
			return nil, err
		}
		segments = append(segments, more...)
	}
	if len(segments) == 0 {
		return []*Segment{{Input: input, Stray: true, Unusable: true, Problem: "a tar file without files"}}, nil
	}
	return segments, nil
}

func (w *Writer) addFile(ctx context.Context, file mrtread.Input, r *mrtread.Reader, o Options) ([]*Segment, error) {
	f := fileDecoder{w: w, file: file, options: o, byCollector: map[string]*decoder{}}
	count := 0
	jobs := 1
	if o.Alone {
		jobs = o.Jobs
	}
	r.Condense()
	for record, lost := range r.All(jobs) {
		if count%4096 == 0 && (ctx.Err() != nil || w.store.Err() != nil) {
			break
		}
		f.add(record, lost)
		count++
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return f.finish(r)
}

// A fileDecoder deals the records of a file to a decoder for each collector.
type fileDecoder struct {
	w           *Writer
	file        mrtread.Input
	options     Options
	decoders    []*decoder // in order of appearance
	byCollector map[string]*decoder
	current     *decoder
}

func (f *fileDecoder) add(record *mrtread.Record, lost []netip.Prefix) {
	if f.current == nil || record.Collector != f.current.segment.Input.Collector {
		f.turnTo(record.Collector)
	}
	f.noteLosses(lost)
	f.current.segment.Stats.Records++
	f.current.clock.add(record)
}

func (f *fileDecoder) turnTo(collector string) {
	f.current = f.byCollector[collector]
	if f.current == nil {
		input := f.file
		input.Collector = collector
		f.current = newDecoder(f.w.newSegment(), input, f.options)
		f.byCollector[collector] = f.current
		f.decoders = append(f.decoders, f.current)
	}
}

// noteLosses tells every decoder, since a record that was lost names no collector.
func (f *fileDecoder) noteLosses(lost []netip.Prefix) {
	for _, prefix := range lost {
		for _, d := range f.decoders {
			d.lose(prefix)
		}
	}
}

// finish gives the file's damage, and its records that named no collector, to the first segment.
func (f *fileDecoder) finish(r *mrtread.Reader) (segments []*Segment, _ error) {
	if f.current == nil {
		f.turnTo(f.file.Collector)
	}
	f.noteLosses(r.Lost())
	stats := r.Stats()
	for _, d := range f.decoders[1:] {
		stats.Records -= d.segment.Stats.Records
		d.segment.Stats.Form = stats.Form
	}
	first := f.decoders[0].segment
	first.Stats = stats
	if err := r.Err(); err != nil {
		first.Problem = err.Error()
		first.Passing = isPassing(err)
		first.Stray = errors.Is(err, mrtread.ErrStray)
	}
	for _, d := range f.decoders {
		if err := d.finish(r.Err() != nil); err != nil {
			return nil, err
		}
		segments = append(segments, d.segment)
	}
	return segments, nil
}

func isPassing(err error) bool {
	return errors.As(err, new(*fs.PathError)) && !errors.Is(err, fs.ErrPermission)
}
