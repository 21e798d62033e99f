package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
)

// hardwareFlags describe a laboratory: its noise, its pairs and what it needs.
type hardwareFlags struct {
	cmd     *cobra.Command
	noise   protocols.Noise
	noPool  bool
	partner stateValue
	target  float64
}

// addInputFlags adds the flags that describe the noise and the pairs.
func addInputFlags(cmd *cobra.Command) *hardwareFlags {
	f := &hardwareFlags{cmd: cmd}
	flags := cmd.Flags()
	flags.Var((*decimal)(&f.noise.Gate), "gate-noise", "chance of two-qubit depolarizing after a CNOT, on each side")
	flags.Var((*decimal)(&f.noise.Readout), "readout-noise", "chance that the measurement of one qubit is misread")
	flags.Var((*decimal)(&f.noise.Memory), "memory-noise", "chance that a qubit depolarizes in one round of messages")
	flags.Var(&f.partner, "partner", "unequal inputs: the pairs of a block after the first, as 0.7 or I=0.7,X=0.2,Z=0.1")
	return f
}

// addHardwareFlags adds those too that say what the laboratory needs.
func addHardwareFlags(cmd *cobra.Command) *hardwareFlags {
	f, flags := addInputFlags(cmd), cmd.Flags()
	flags.BoolVar(&f.noPool, "no-pool", false, "borrow no ebits: distil those for AEM from the input")
	flags.Var((*decimal)(&f.target), "target-fidelity", "take the fewest rounds that reach this fidelity (by dejmps, unless --protocol is given)")
	return f
}

// input returns all that the flags say about a protocol's input. A target
// fidelity changes the default of protocol.
func (f *hardwareFlags) input(protocol *string) (protocols.Input, error) {
	if flags := f.cmd.Flags(); flags.Changed("target-fidelity") {
		if f.target == 0 {
			return protocols.Input{}, badInputf("--target-fidelity 0 asks for nothing: give a number below 1, such as 0.99")
		}
		if !flags.Changed("protocol") {
			*protocol = "dejmps"
		}
	}
	return protocols.Input{Noise: f.noise, NoPool: f.noPool, Partner: bell.State(f.partner), Target: f.target}, nil
}

// preparationError marks err as the user's mistake, unless it is a target out
// of reach, which is an answer to a fair question.
func preparationError(err error) error {
	if errors.As(err, new(*protocols.OutOfReachError)) {
		return err
	}
	return badInput(err)
}

// A stateValue is a flag for a state, typed as a Werner fidelity or as named weights.
type stateValue bell.State

func (s *stateValue) Type() string { return "state" }

func (s *stateValue) String() string {
	if *s == (stateValue{}) {
		return ""
	}
	return bell.State(*s).String()
}

func (s *stateValue) Set(text string) error {
	if strings.Contains(text, "=") {
		state, err := bell.Parse(text, "")
		*s = stateValue(state)
		return err
	}
	var fidelity decimal
	if fidelity.Set(text) != nil || fidelity < 0 || fidelity > 1 {
		return errors.New("give a Werner fidelity from 0 to 1, such as 0.7, or named weights, such as I=0.7,X=0.2,Z=0.1")
	}
	*s = stateValue(bell.Werner(float64(fidelity)))
	return nil
}

// hardwareRows adds a row for each part of the laboratory that is not ideal.
func (s *sheet) hardwareRows(partner bell.State, noise protocols.Noise) {
	if partner != (bell.State{}) {
		s.rowf("partner", "%v", partner)
	}
	if noise != (protocols.Noise{}) {
		s.rowf("noise", "gate %g, readout %g, memory %g", noise.Gate, noise.Readout, noise.Memory)
	}
}

// caveats adds the remarks of a [protocols.Prediction].
func (s *sheet) caveats(perfect, notes string) {
	if perfect != "" {
		s.remark("The stage " + perfect + " assumes perfect operations: the noise acts only in recurrence and code stages.")
	}
	for note := range strings.Lines(notes) {
		s.remark(wrapRemark(note))
	}
}

// wrapRemark breaks a paragraph into lines that fit a terminal.
func wrapRemark(text string) string {
	const width = 88
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}
