package main

import (
	"errors"

	"github.com/spf13/cobra"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
)

func init() { commands = append(commands, newFormulaCommand) }

func newFormulaCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "formula",
		Short: "Give a protocol's yield in the limit of many pairs",
		Long: `Give a protocol's yield and output state in the limit of many pairs, with the
upper bound 1 − h(F) on the yield of any protocol.`,
		Example: `  ebit formula --protocol adaptive --fidelity 0.85
  ebit formula --protocol adaptive:q=4 --threshold
  ebit formula --protocol pump:rounds=3 --fidelity 0.9 --partner 0.7 --memory-noise 0.001
  ebit formula --protocol dejmps --fidelity 0.8 --gate-noise 0.001 --target-fidelity 0.99`,
		Args: cobra.NoArgs,
	}
	var text string
	states, hardware := addStateFlags(cmd), addHardwareFlags(cmd)
	addProtocolFlag(cmd, &text)
	threshold := cmd.Flags().Bool("threshold", false, "give the Werner fidelity at which the yield crosses zero")
	asJSON := cmd.Flags().Bool("json", false, "print the result as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		in, err := hardware.input(&text)
		if err != nil {
			return err
		}
		pipeline, err := protocols.Parse(text)
		if err != nil {
			return badInput(err)
		}
		if *threshold && (states.given() || in.Partner != (bell.State{})) {
			return badInputf("--threshold tries every Werner state: leave out --fidelity and --state, and --partner")
		}
		answer, err := unlessInterrupted(cmd.Context(), func() (interface{ sheet() *sheet }, error) {
			if *threshold {
				return findThreshold(pipeline, in)
			}
			return predictYield(pipeline, states, in)
		})
		switch {
		case answer == nil || errors.As(err, new(inputError)):
			return err
		case *asJSON:
			return errors.Join(err, writeJSON(cmd.OutOrStdout(), answer))
		}
		return errors.Join(err, answer.sheet().write(cmd.OutOrStdout()))
	}
	return cmd
}

type yieldAnswer struct {
	Protocol       string          `json:"protocol"`
	State          bell.State      `json:"state"`
	Partner        bell.State      `json:"partner,omitzero"`
	Noise          protocols.Noise `json:"noise,omitzero"`
	Yield          float64         `json:"yield"`
	PairsPerOutput float64         `json:"pairs_per_output,omitzero"`
	OutputState    bell.State      `json:"output_state"`
	Pure           bool            `json:"pure"`
	UpperBound     float64         `json:"upper_bound"`
	Target         float64         `json:"target_fidelity,omitzero"`
	OutOfReach     bool            `json:"out_of_reach,omitzero"`
	Perfect        string          `json:"assumes_perfect_operations,omitempty"`
	Notes          string          `json:"notes,omitempty"`
}

// predictYield answers a target that is out of reach with both the closest
// protocol and an error.
func predictYield(pipeline protocols.Pipeline, states *stateFlags, in protocols.Input) (_ yieldAnswer, err error) {
	if in.State, err = states.state(); err != nil {
		return yieldAnswer{}, err
	}
	protocol, err := pipeline.Prepare(in)
	var missed *protocols.OutOfReachError
	if errors.As(err, &missed) {
		protocol = missed.Closest
	}
	p := protocol.Predict()
	a := yieldAnswer{
		Protocol: protocol.String(), State: in.State, Partner: in.Partner, Noise: in.Noise,
		Yield: p.Yield, OutputState: p.Output, Pure: p.Pure,
		UpperBound: max(formula.UpperBound(in.State), formula.UpperBound(in.Partner)),
		Target:     in.Target, OutOfReach: missed != nil, Perfect: p.Perfect, Notes: p.Notes,
	}
	const leastYield = 1e-300 // so that its inverse is finite
	if !p.Pure && p.Yield > leastYield {
		a.PairsPerOutput = 1 / p.Yield
	}
	return a, preparationError(err)
}

func (a yieldAnswer) sheet() *sheet {
	s := new(sheet)
	s.rowf("protocol", "%s", a.Protocol)
	s.rowf("state", "%v", a.State)
	s.hardwareRows(a.Partner, a.Noise)
	switch {
	case a.Pure:
		s.rowf("yield", "%.9g", a.Yield)
	case a.PairsPerOutput == 0:
		s.rowf("yield", "0: no pair survives")
	default:
		s.rowf("yield", "%.9g, in noisy pairs", a.Yield)
		s.rowf("output state", "%v", a.OutputState)
		s.rowf("cost", "%.9g pairs for each output", a.PairsPerOutput)
	}
	switch {
	case a.OutOfReach:
		s.rowf("target", "%v is OUT OF REACH: the highest fidelity is %.9g", a.Target, a.OutputState.I)
	case a.Target > 0:
		s.rowf("target", "%v is reached, with the fidelity %.9g", a.Target, a.OutputState.I)
	}
	s.rowf("upper bound", "%.9g, in pure pairs by any protocol", a.UpperBound)
	s.caveats(a.Perfect, a.Notes)
	if a.Pure && a.Yield <= 0 {
		s.remark(limitAdvice(a.Protocol, a.State, a.Partner))
	}
	return s
}

type thresholdAnswer struct {
	Protocol  string          `json:"protocol"`
	Noise     protocols.Noise `json:"noise,omitzero"`
	Threshold float64         `json:"threshold"`
	Perfect   string          `json:"assumes_perfect_operations,omitempty"`
}

func findThreshold(pipeline protocols.Pipeline, in protocols.Input) (thresholdAnswer, error) {
	threshold, err := pipeline.Threshold(in)
	if err != nil {
		return thresholdAnswer{}, badInput(err)
	}
	in.State = bell.Werner(1)
	protocol, err := pipeline.Prepare(in)
	return thresholdAnswer{pipeline.String(), in.Noise, threshold, protocol.Predict().Perfect}, err
}

func (a thresholdAnswer) sheet() *sheet {
	s := new(sheet)
	s.rowf("protocol", "%s", a.Protocol)
	s.hardwareRows(bell.State{}, a.Noise)
	s.rowf("threshold", "%.6f: the yield is positive for Werner states above this fidelity", a.Threshold)
	s.caveats(a.Perfect, "")
	return s
}
