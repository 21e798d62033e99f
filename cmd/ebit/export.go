package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
	"example.com/ebit/sim/notation"
)

func init() { commands = append(commands, newExportCommand) }

var exportFormats = []string{"stim", "qasm", "text", "svg"}

func newExportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Write a circuit, a code or recurrence for Stim or OpenQASM, or draw it",
		Long: `Write one attempt of a protocol, from raw pairs to outputs, in one of these formats:

  stim  both sides with their noise, a detector for each check, and two
        observables for each output
  qasm  both sides in OpenQASM 3, without noise
  text  a picture of Alice's half, for the terminal
  svg   the same as an image

It takes circuits, codes, chains and recurrence, and pipelines of them. A code that
corrects comes with its table from syndrome to correction. Only stim needs a state.
The others assume Werner pairs, unless one is given. For other stages, see control.`,
		Example: `  ebit export --protocol circuit:file=c.stim --fidelity 0.9 --gate-noise 0.01 --format stim
  ebit export --protocol dejmps:rounds=2 --format qasm
  ebit export --protocol expedient --format text
  ebit export --protocol code:checks=five-qubit --out five.svg`,
		Args: cobra.NoArgs,
	}
	flags := addConfigFlags(cmd, sim.Config{}, slices.Concat(withRoles(sim.Hardware), named("target-fidelity", "target-infidelity")))
	cmd.Flags().Lookup("protocol").DefValue = ""
	format := cmd.Flags().String("format", "", "stim, qasm, text or svg (default: by the ending of --out, or else stim)")
	completeWith(cmd, "format", exportFormats...)
	out := cmd.Flags().String("out", "", "write to this `file` (default: standard output)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if ending := filepath.Ext(*out); formatOf(*out) == "" && (*format == "" || slices.Contains(pictureEndings, strings.ToLower(ending))) {
			return badInputf("--out %s: export cannot write %s: give a file that ends in .stim, .qasm or .txt, or in .svg for an image", *out, ending)
		}
		guessed := *format == ""
		if guessed {
			*format = formatOf(*out)
		}
		c, err := flags.config()
		switch *format = strings.ToLower(*format); {
		case !slices.Contains(exportFormats, *format):
			return badInputf("--format %q: use stim, qasm, text or svg", *format)
		case !cmd.Flags().Changed("protocol") && !c.HasTarget():
			return badInputf("no protocol is given: add one, as in --protocol circuit:file=c.stim or --protocol dejmps:rounds=2")
		case !flags.given() && *format != "stim" && !c.HasTarget():
			c.State = bell.Werner(0.9)
		case err != nil:
			return err
		}
		text, err := exportText(cmd.Context(), c.Protocol, c.Input(), *format)
		switch {
		case cmd.Context().Err() != nil:
			return errInterrupted
		case (c.Twirled || c.FilterSuccess > 0) && errors.As(err, new(*protocols.OutOfReachError)):
			return fmt.Errorf("%w; %s", err, notation.OnlyAfterTwirl)
		case err != nil:
			return preparationError(err)
		case *out != "":
			if err = saveFile(*out, []byte(text)); err == nil && guessed && !strings.HasPrefix(strings.ToLower(filepath.Ext(*out)), "."+*format) {
				cmd.PrintErrf("notice: %s is written in the format %s: choose stim, qasm, text or svg with --format\n", *out, *format)
			}
			return err
		}
		_, err = io.WriteString(cmd.OutOrStdout(), text)
		return err
	}
	return cmd
}

// The endings that promise a format which export does not write.
var (
	pictureEndings = []string{".pdf", ".png", ".jpg", ".jpeg", ".gif", ".webp", ".tif", ".tiff", ".bmp", ".eps", ".ps", ".svgz", ".emf", ".docx", ".pptx", ".xlsx"}
	otherEndings   = []string{".tex", ".tikz", ".html", ".htm", ".md", ".json", ".jsonl", ".csv", ".yaml", ".yml", ".py", ".ipynb", ".jl", ".qs", ".quil", ".qpy", ".qir", ".ll", ".dem", ".npy", ".gz", ".zip"}
)

// formatOf returns the format that the ending of a path suggests, or "" if that is none of export's.
func formatOf(path string) string {
	switch ending := strings.ToLower(filepath.Ext(path)); {
	case ending == ".qasm" || ending == ".qasm3":
		return "qasm"
	case ending == ".svg":
		return "svg"
	case ending == ".txt":
		return "text"
	case slices.Contains(pictureEndings, ending) || slices.Contains(otherEndings, ending):
		return ""
	}
	return "stim"
}

func exportText(ctx context.Context, protocol string, in protocols.Input, format string) (string, error) {
	pipeline, err := protocols.Parse(protocol)
	if err != nil {
		return "", err
	}
	columns, _, _ := term.GetSize(int(os.Stdout.Fd())) // 0 if it is no terminal
	return pipeline.Export(ctx, in, protocols.ExportOptions{Format: format, Columns: max(columns, 0)})
}
