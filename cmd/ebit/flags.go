package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
)

// stateFlags name the state of the input pairs.
type stateFlags struct {
	cmd            *cobra.Command
	fidelity       float64
	weights, order string
}

func addStateFlags(cmd *cobra.Command) *stateFlags {
	f := &stateFlags{cmd: cmd}
	flags := cmd.Flags()
	flags.Var((*decimal)(&f.fidelity), "fidelity", "a Werner state with this weight on Φ+")
	flags.StringVar(&f.weights, "state", "", "a Bell-diagonal state by its `weights`, as in I=0.85,X=0.08,Y=0.05,Z=0.02")
	flags.StringVar(&f.order, "order", "", "the order of bare weights in --state, as `letters` such as IXYZ")
	return f
}

func (f *stateFlags) given() bool {
	flags := f.cmd.Flags()
	return flags.Changed("fidelity") || flags.Changed("state") || flags.Changed("order")
}

func (f *stateFlags) state() (bell.State, error) {
	werner, general := f.cmd.Flags().Changed("fidelity"), f.cmd.Flags().Changed("state")
	switch {
	case werner && (general || f.order != ""):
		return bell.State{}, badInputf("--fidelity names a Werner state by itself: leave out either it, or --state and --order")
	case werner && !(f.fidelity >= 0 && f.fidelity <= 1):
		return bell.State{}, badInputf("--fidelity %v: give a number from 0 to 1, such as 0.85", f.fidelity)
	case werner:
		return bell.Werner(f.fidelity), nil
	case !general:
		return bell.State{}, badInputf("no state is given: add --fidelity 0.85, or --state I=0.85,X=0.08,Y=0.05,Z=0.02")
	}
	s, err := bell.Parse(f.weights, f.order)
	if err != nil {
		return s, badInputf("--state: %w", err)
	}
	return s, nil
}

// addProtocolFlag adds --protocol, and the list of stages to the help text.
func addProtocolFlag(cmd *cobra.Command, value *string) {
	cmd.Flags().StringVar(value, "protocol", "adaptive", "`stages` joined by +, with options after colons")
	cmd.Long += "\n\n" + stageHelp()
	var names []string
	for _, s := range protocols.Stages() {
		names = append(names, cobra.CompletionWithDesc(s.Name, s.Summary))
	}
	completeWith(cmd, "protocol", names...)
}

func stageHelp() string {
	var b strings.Builder
	b.WriteString("Stages, as in recurrence:rounds=2+adaptive:q=4:")
	for _, s := range protocols.Stages() {
		fmt.Fprintf(&b, "\n  %-14s %s", s.Name, s.Summary)
		for _, o := range s.Options {
			fmt.Fprintf(&b, "\n  %14s   %-12s %s", "", o.Name+"="+o.Default, o.Values)
		}
	}
	return b.String()
}

// completeWith offers the values of a flag to the shell.
func completeWith(cmd *cobra.Command, flag string, values ...string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)))
}

// trialFlags describe a trial, for run, trace and control.
type trialFlags struct {
	*stateFlags
	hardware *hardwareFlags
	sim.Config
}

// addTrialFlags adds the flags of run, with the given default size.
func addTrialFlags(cmd *cobra.Command, pairs, trials int) *trialFlags {
	f := &trialFlags{addStateFlags(cmd), addHardwareFlags(cmd), sim.Config{Pairs: pairs, Trials: trials, Failure: sim.DefaultFailure}}
	addProtocolFlag(cmd, &f.Protocol)
	flags := cmd.Flags()
	flags.Var((*count)(&f.Pairs), "pairs", "input pairs in a trial: 65536, 2^16 or 1e6")
	flags.Var((*count)(&f.Trials), "trials", "number of trials")
	flags.Var(natural(&f.Seed), "seed", "fixes the result (default: one is drawn and printed)")
	flags.Var(natural(&f.Workers), "workers", "trials that run at once (default: one for each core)")
	flags.Var((*decimal)(&f.Failure), "failure", "chance that a trial may deliver any pair that is not Φ+")
	flags.StringVar((*string)(&f.Backend), "backend", string(sim.Frame), "what holds the pairs: frame (error bits) or tableau (qubits)")
	flags.StringVar((*string)(&f.Decoder), "decoder", string(sim.Interactive), "interactive, or ideal: a yardstick that sees the errors")
	completeWith(cmd, "backend", "frame", "tableau")
	completeWith(cmd, "decoder", string(sim.Interactive), string(sim.Ideal))
	return f
}

// prepare checks the flags and fits the protocol to them.
func (f *trialFlags) prepare() (*sim.Simulation, error) {
	var err error
	if f.State, err = f.state(); err != nil {
		return nil, err
	}
	in, err := f.hardware.input(&f.Protocol)
	if err != nil {
		return nil, err
	}
	f.Noise, f.NoPool, f.Partner, f.Target = in.Noise, in.NoPool, in.Partner, in.Target
	if f.Failure == 0 {
		return nil, badInputf("--failure 0 would need a check for every bit: give a small chance, such as 1e-9")
	}
	if !f.cmd.Flags().Changed("seed") {
		f.Seed = drawSeed()
	}
	return unlessInterrupted(f.cmd.Context(), func() (*sim.Simulation, error) {
		s, err := sim.Prepare(f.Config)
		return s, preparationError(err)
	})
}

// drawSeed returns a seed that is short to type, and exact in any JSON reader.
func drawSeed() uint64 { return uint64(rand.Uint32()) }

// A count is a flag for a positive whole number.
type count int

func (c *count) Type() string   { return "count" }
func (c *count) String() string { return strconv.Itoa(int(*c)) }

func (c *count) Set(text string) error {
	n, err := parseCount(text)
	*c = count(n)
	return err
}

// parseCount reads a positive whole number, typed as 65536, 2^16 or 1e6.
func parseCount(text string) (int, error) {
	base, exponent, isPower := strings.Cut(strings.TrimSpace(text), "^")
	x, err := strconv.ParseFloat(base, 64)
	if isPower && err == nil {
		var power uint64
		power, err = strconv.ParseUint(exponent, 10, 32)
		x = math.Pow(x, float64(power))
	}
	switch {
	case x > min(1<<53, math.MaxInt):
		return 0, errors.New("that is more than memory or time can hold: give a smaller number, such as 2^20")
	case err != nil || !(x >= 1) || x != math.Trunc(x):
		return 0, errors.New("give a whole number from 1 up, such as 65536, 2^16 or 1e6")
	}
	return int(x), nil
}

// natural returns a flag for a whole number from 0 up. The flag package's own
// would read the seed 010 of a padded job number as 8, and refuse 008.
func natural[T int | uint64](to *T) naturalValue[T] { return naturalValue[T]{to} }

type naturalValue[T int | uint64] struct{ to *T }

func (v naturalValue[T]) Type() string   { return "int" }
func (v naturalValue[T]) String() string { return fmt.Sprint(*v.to) }

func (v naturalValue[T]) Set(text string) error {
	n, err := strconv.ParseUint(strings.TrimSpace(text), 10, 64)
	switch {
	case errors.Is(err, strconv.ErrSyntax):
		return errors.New("give a whole number from 0 up, in decimal digits")
	case err != nil || T(n) < 0 || uint64(T(n)) != n:
		return errors.New("that is too large: give a smaller number")
	}
	*v.to = T(n)
	return nil
}

// A decimal is a flag for a finite number.
type decimal float64

func (d *decimal) Type() string   { return "number" }
func (d *decimal) String() string { return strconv.FormatFloat(float64(*d), 'g', -1, 64) }

func (d *decimal) Set(text string) error {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return errors.New("give a number with a decimal point, such as 0.85 or 1e-3")
	}
	*d = decimal(x)
	return nil
}
