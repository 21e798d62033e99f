package main

import (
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
  ebit formula --protocol adaptive:q=4 --threshold`,
		Args: cobra.NoArgs,
	}
	var text string
	states := addStateFlags(cmd)
	addProtocolFlag(cmd, &text)
	threshold := cmd.Flags().Bool("threshold", false, "give the Werner fidelity at which the yield crosses zero")
	asJSON := cmd.Flags().Bool("json", false, "print the result as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		pipeline, err := protocols.Parse(text)
		if err != nil {
			return badInput(err)
		}
		var answer interface{ sheet() *sheet }
		switch {
		case !*threshold:
			answer, err = predictYield(pipeline, states)
		case states.given():
			err = badInputf("--threshold tries every Werner state: leave out --fidelity and --state")
		default:
			answer, err = findThreshold(pipeline)
		}
		if err != nil {
			return err
		}
		if *asJSON {
			return writeJSON(cmd.OutOrStdout(), answer)
		}
		return answer.sheet().write(cmd.OutOrStdout())
	}
	return cmd
}

type yieldAnswer struct {
	Protocol    string     `json:"protocol"`
	State       bell.State `json:"state"`
	Yield       float64    `json:"yield"`
	OutputState bell.State `json:"output_state"`
	Pure        bool       `json:"pure"`
	UpperBound  float64    `json:"upper_bound"`
}

func predictYield(pipeline protocols.Pipeline, states *stateFlags) (yieldAnswer, error) {
	state, err := states.state()
	if err != nil {
		return yieldAnswer{}, err
	}
	protocol, err := pipeline.Prepare(protocols.Input{State: state})
	p := protocol.Predict()
	return yieldAnswer{protocol.String(), state, p.Yield, p.Output, p.Pure, formula.UpperBound(state)}, badInput(err)
}

func (a yieldAnswer) sheet() *sheet {
	s := new(sheet)
	s.rowf("protocol", "%s", a.Protocol)
	s.rowf("state", "%v", a.State)
	if a.Pure {
		s.rowf("yield", "%.9g", a.Yield)
	} else {
		s.rowf("yield", "%.9g, in noisy pairs", a.Yield)
		s.rowf("output state", "%v", a.OutputState)
	}
	s.rowf("upper bound", "%.9g, in pure pairs by any protocol", a.UpperBound)
	if a.Yield <= 0 {
		s.remark(thresholdAdvice(a.State))
	}
	return s
}

type thresholdAnswer struct {
	Protocol  string  `json:"protocol"`
	Threshold float64 `json:"threshold"`
}

func findThreshold(pipeline protocols.Pipeline) (thresholdAnswer, error) {
	threshold, err := pipeline.Threshold(protocols.Input{})
	return thresholdAnswer{pipeline.String(), threshold}, badInput(err)
}

func (a thresholdAnswer) sheet() *sheet {
	s := new(sheet)
	s.rowf("protocol", "%s", a.Protocol)
	s.rowf("threshold", "%.6f: the yield is positive for Werner states above this fidelity", a.Threshold)
	return s
}
