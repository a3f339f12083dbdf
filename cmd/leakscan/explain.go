package main

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"leakscan/analyzer"
	"leakscan/internal/input/notation"
	"leakscan/internal/results"
	"leakscan/internal/results/explain"
	"leakscan/internal/results/query"
)

func newExplainCommand() *cobra.Command {
	var flags pathFlags
	cmd := &cobra.Command{
		Use:   "explain DIR EVENT_ID | explain [DIR] --path PATH",
		Short: "Tell one event in words, or judge one path",
		Long: `Tell one event of a result folder in words: its victims, its path hop by hop, the
evidence and the doubts. The start of an id is enough if only one event has it.
An ASN stands for the highest event of that leaker. DIR may also be a folder of
result folders.

With --path, judge one path instead, by the relationships of DIR or of files, and
name the events of DIR that hold it.`,
		Example: `  leakscan explain out AS15169-20170825T032257-v
  leakscan explain out 15169
  leakscan explain out --path "2497 701 15169 4713"
  leakscan explain --path "701 15169 3356" --relationships as-rel.txt --otc 3356`,
		Args: cobra.MaximumNArgs(2),
	}
	flags.add(cmd.Flags())
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		byPath := cmd.Flags().Changed("path")
		if byPath == (len(args) == 2) {
			return usageError{errors.New("want a result folder and an event's id, or --path")}
		}
		return writeOutput(cmd, "", func(out io.Writer) error {
			if byPath {
				return flags.explain(cmd, out, args)
			}
			return explainEvent(out, args[0], args[1])
		})
	}
	return cmd
}

func explainEvent(out io.Writer, dir, id string) error {
	study, err := query.Open(dir)
	if err != nil {
		return err
	}
	meant, fitting, err := study.Lookup(id)
	switch {
	case err != nil:
		return err
	case meant == nil:
		return noSuchEvent(dir, id, fitting)
	}
	if err := explain.WriteEvent(out, meant, fitting); err != nil {
		return err
	}
	if _, notAnASN := notation.ParseASN(id); notAnASN != nil {
		return nil
	}
	return printOtherRoles(out, study, dir, meant.Leaker)
}

// printOtherRoles keeps a slight event of an AS from hiding that it was hit by a large one.
func printOtherRoles(out io.Writer, study query.Study, dir string, asn uint32) error {
	answer, err := study.Find(&query.Filter{ASNs: []uint32{asn}, MinConfidence: analyzer.Medium}, "leaker_asn")
	if err != nil {
		return err
	}
	others := slices.DeleteFunc(answer.Events, func(e *query.Event) bool { return e.Leaker == asn })
	if len(others) > 0 {
		t := explain.Terminal{Out: out}
		t.Paragraph(fmt.Sprintf("AS%d is also a victim or an accepting network in %s of others; the highest is %s.",
			asn, notation.Count(len(others), "event"), others[0].ID))
		t.Line(fmt.Sprintf("To list them: leakscan events %s --asn %d", notation.ShellWords(dir), asn))
	}
	return nil
}

const suggestedEvents = 10

func noSuchEvent(dir, id string, fitting []*query.Event) error {
	listing := "leakscan events " + notation.ShellWords(dir) + " --min-confidence low"
	if len(fitting) == 0 {
		return fmt.Errorf("%s has no event %q, and none that could be meant. To list them all: %s", dir, id, listing)
	}
	message := fmt.Sprintf("%s has no single event %q. These could be meant:", dir, id)
	if asn, err := notation.ParseASN(id); err == nil {
		message = fmt.Sprintf("%s has no event of the leaker AS%d. It is a victim of these, or accepted them:", dir,
			asn)
		listing += fmt.Sprint(" --asn ", asn)
	}
	shown := fitting[:min(len(fitting), suggestedEvents)]
	if err := query.LoadColumns(shown); err != nil {
		return err
	}
	for _, e := range shown {
		message += "\n  " + eventInBrief(e.Event)
	}
	if len(fitting) > len(shown) {
		message += fmt.Sprintf("\n  and %d more: %s", len(fitting)-len(shown), listing)
	}
	return errors.New(message)
}

func eventInBrief(e *results.Event) string {
	leaker := results.Names{e.Leaker: {Name: e.LeakerName}}.Label(e.Leaker)
	return fmt.Sprintf("%s: type %d by %s, %s confidence", e.ID, e.Type, leaker, e.Confidence)
}
