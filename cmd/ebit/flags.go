package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/ebit/protocols"
	"example.com/ebit/sim"
	"example.com/ebit/sim/notation"
)

// addProtocolFlag adds --protocol, and the list of stages to the help text.
func addProtocolFlag(cmd *cobra.Command, value *string) {
	cmd.Flags().StringVar(value, "protocol", "adaptive", "`stages` joined by +, with options after colons")
	explainStages(cmd)
}

// explainStages lists the stages in the help text, and offers them to the shell.
func explainStages(cmd *cobra.Command) {
	cmd.Long += "\n\n" + stageHelp()
	var names []string
	for _, s := range protocols.Stages() {
		names = append(names, cobra.CompletionWithDesc(s.Name, s.Summary))
	}
	completeWith(cmd, "protocol", names...)
}

// completeWith offers the values of a flag to the shell.
func completeWith(cmd *cobra.Command, flag string, values ...string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)))
}

// checkRepeats keeps a flag that holds one value from dropping another without a
// word. Two values of a setting are refused, since a sweep would run both. For other
// flags the last one counts, so that a script can override its defaults.
func checkRepeats(cmd *cobra.Command, args []string) error {
	flags, first := pflag.NewFlagSet("", pflag.ContinueOnError), map[string]string{}
	flags.AddFlagSet(cmd.Flags())
	var refusal error
	_ = flags.ParseAll(args, func(flag *pflag.Flag, value string) error { // they have been parsed once
		earlier, repeated := first[flag.Name]
		if first[flag.Name] = value; !repeated || earlier == value || isRepeatable(flag) {
			return nil
		}
		if s, err := sim.FindSetting(flag.Name); flag.Name == "fidelity" || err == nil && s.Role != sim.Sampling || flag.Name == "pairs" {
			refusal = badInputf("--%s is given twice, as %q and as %q: give one, or compare both with ebit sweep", flag.Name, earlier, value)
		} else {
			cmd.PrintErrf("notice: --%s is given twice, so %q is dropped for %q\n", flag.Name, earlier, value)
		}
		return nil
	})
	return refusal
}

func isRepeatable(flag *pflag.Flag) bool {
	_, isList := flag.Value.(*listValue)
	_, isSlice := flag.Value.(pflag.SliceValue)
	return isList || isSlice || slices.Contains([]string{"list", "sizes", "names"}, flag.Value.Type())
}

// drawSeed returns a seed that is short to type, and exact in any JSON reader.
func drawSeed() uint64 { return uint64(rand.Uint32()) }

// A count is a flag for a positive whole number.
type count int

func (c *count) Type() string   { return "count" }
func (c *count) String() string { return strconv.Itoa(int(*c)) }

func (c *count) Set(text string) error {
	n, err := notation.ParseCount(text)
	*c = count(n)
	return err
}

// natural returns a flag for a whole number from 0 up.
func natural[T int | uint64](to *T) naturalValue[T] { return naturalValue[T]{to} }

type naturalValue[T int | uint64] struct{ to *T }

func (v naturalValue[T]) Type() string   { return "int" }
func (v naturalValue[T]) String() string { return fmt.Sprint(*v.to) }

func (v naturalValue[T]) Set(text string) error {
	n, err := notation.ParseNatural(text)
	if T(n) < 0 || uint64(T(n)) != n {
		return errors.New("that is too large: give a smaller number")
	}
	*v.to = T(n)
	return err
}

// A decimal is a flag for a finite number.
type decimal float64

func (d *decimal) Type() string   { return "number" }
func (d *decimal) String() string { return notation.FormatNumber(float64(*d)) }

func (d *decimal) Set(text string) error {
	x, err := notation.ParseNumber(text)
	*d = decimal(x)
	return err
}

// A chance is a flag for a finite number, or a percentage.
type chance float64

func (c *chance) Type() string   { return "number" }
func (c *chance) String() string { return notation.FormatNumber(float64(*c)) }

func (c *chance) Set(text string) error {
	x, err := notation.Number().Parse(text)
	*c = chance(x)
	return err
}
