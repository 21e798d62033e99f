package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
	"example.com/ebit/sim"
	"example.com/ebit/sim/notation"
)

func init() { commands = append(commands, newFormulaCommand) }

func newFormulaCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "formula",
		Short: "Give a protocol's yield in the limit of many pairs",
		Long: `Give a protocol's yield and output state in the limit of many pairs, with the
upper bound 1 − h(F) on the yield of any protocol.`,
		Example: `  ebit formula --protocol adaptive --fidelity 0.85
  ebit formula --protocol vv --fidelity 0.8:0.95:0.05
  ebit formula --fidelity 0.9 --pairs 2^10 --failure 1e-6
  ebit formula --protocol adaptive:q=4 --threshold
  ebit formula --protocol dejmps:rounds=2 --fidelity 0.9 --t2 1s --pair-rate 100 --distance 20km
  ebit formula --protocol pump:rounds=3 --fidelity 0.9 --partner 0.7 --memory-noise 0.001
  ebit formula --protocol dejmps --fidelity 0.8 --gate-noise 0.001 --target-fidelity 0.99`,
		Args: cobra.NoArgs,
	}
	flags := addConfigFlags(cmd, sim.Config{}, slices.Concat(withRoles(sim.Hardware, sim.Demand), named("pairs", "failure")))
	cmd.Flags().Lookup("pairs").Usage = "also give the bounds on the yield from this many pairs, at the budget --failure; on a link, the ensemble to wait for"
	threshold := cmd.Flags().Bool("threshold", false, "give the Werner fidelity at which the yield crosses zero")
	asJSON := cmd.Flags().Bool("json", false, "print the result as JSON")
	answerForLists(cmd, asJSON, func() (formulaAnswer, error) {
		c, err := flags.config()
		switch {
		case *threshold && (flags.given() || c.Partner != bell.State{} || c.Pairs > 0):
			return nil, badInputf("--threshold tries every Werner state in the limit: leave out --fidelity and --state, and --partner and --pairs")
		case *threshold && c.Noise.PairRate > 0 && c.Noise.Decays():
			return nil, badInputf("--threshold is for the limit of many pairs, which on a link all decay while they wait for the last: leave out --pair-rate, or sweep over --fidelity at a size")
		case *threshold:
		case err != nil:
			return nil, err
		case c.Pairs > 0 && c.Partner != bell.State{} && c.Noise.PairRate == 0:
			return nil, badInputf("the bounds for --pairs are for equal pairs: leave out either it or --partner")
		case c.Pairs > 0 && c.FilterSuccess > 0 && c.MaxRounds == 0 && c.Noise.PairRate == 0:
			return nil, badInputf("the bounds for --pairs need a fixed number of pairs, and filters pass a random one: leave out either it, or --filter and --prepare")
		case c.Pairs > 0:
			if err := c.Validate(); err != nil {
				return nil, badInput(err)
			}
		case cmd.Flags().Changed("failure"):
			return nil, badInputf("no formula in the limit depends on --failure: add --pairs for the bounds that do, or leave it out")
		}
		pipeline, err := protocols.Parse(c.Protocol)
		if err != nil {
			return nil, badInput(err)
		}
		return unlessInterrupted(cmd.Context(), func() (formulaAnswer, error) {
			if *threshold {
				return findThreshold(pipeline, c.Input())
			}
			return predictYield(cmd.Context(), c, flags.bounds(&c))
		})
	})
	return cmd
}

// A yieldAnswer has nil for what no formula gives.
type yieldAnswer struct {
	Protocol         string            `json:"protocol"`
	Name             string            `json:"name,omitempty"`
	State            bell.State        `json:"state"`
	Partner          bell.State        `json:"partner,omitzero"`
	Noise            protocols.Noise   `json:"noise,omitzero"`
	Yield            *float64          `json:"yield"`
	Rate             *float64          `json:"rate,omitempty"`
	YieldStdErr      float64           `json:"yield_stderr,omitzero"`
	Formula          protocols.Formula `json:"formula,omitempty"`
	PairsPerOutput   float64           `json:"pairs_per_output,omitzero"`
	OutputState      bell.State        `json:"output_state"`
	OutputInfidelity *float64          `json:"output_infidelity"`
	Bound            bool              `json:"bound"`
	Approximate      bool              `json:"approximate,omitzero"`
	Success          float64           `json:"success,omitzero"`
	BlockFidelity    float64           `json:"block_fidelity,omitzero"`
	Memory           int               `json:"memory,omitzero"`
	Pure             bool              `json:"pure"`
	upperBounds
	*finiteBounds
	Target           float64 `json:"target_fidelity,omitzero"`
	TargetInfidelity float64 `json:"target_infidelity,omitzero"`
	OutOfReach       bool    `json:"out_of_reach,omitzero"`
	Perfect          string  `json:"assumes_perfect_operations,omitempty"`
	WaitLeftOut      bool    `json:"wait_for_pairs_left_out,omitzero"`
	Notes            string  `json:"notes,omitempty"`
	// size is the pairs that were named, if any. The yield is a limit all the same.
	size int
}

// finiteBounds are those on the yield of a fixed number of pure pairs.
type finiteBounds struct {
	Pairs         int     `json:"pairs"`
	Budget        float64 `json:"failure_budget"`
	Converse      float64 `json:"converse"`
	RandomHashing float64 `json:"random_hashing"`
}

// predictYield answers a target that is out of reach with both the closest
// protocol and an error.
func predictYield(ctx context.Context, c sim.Config, bounds upperBounds) (yieldAnswer, error) {
	var stop func()
	asked := c
	asked.Choosing, stop = watchChoice()
	// Only what fits a cap, waits for a link, or is the best for a target depends on the size.
	if c.MaxRounds == 0 && c.Noise.PairRate == 0 && (!c.HasTarget() || !strings.HasSuffix(strings.ToLower(c.Protocol), "best")) {
		asked.Pairs, asked.Failure = 0, 0
	}
	protocol, err := sim.Choose(ctx, asked)
	stop()
	var missed *protocols.OutOfReachError
	if errors.As(err, &missed) {
		protocol = missed.Closest
	}
	p := protocol.Refined()
	a := yieldAnswer{
		Protocol: protocol.String(), Name: c.Name, State: c.State, Partner: c.Partner, Noise: c.Noise.WithDefaults(),
		Formula: p.Formula, OutputState: p.Output, Bound: p.Bound && !p.Approximate, Approximate: p.Approximate, Pure: p.Pure,
		Success: p.Success, BlockFidelity: p.BlockFidelity, Memory: p.Memory,
		upperBounds: bounds, size: c.Pairs,
		Target: c.Target, TargetInfidelity: c.TargetInfidelity, OutOfReach: missed != nil, Perfect: p.Perfect, Notes: p.Notes,
		WaitLeftOut: c.Noise.LeavesOutWait(),
	}
	if p.Formula != protocols.NoFormula {
		a.Yield, a.YieldStdErr = new(p.Yield), p.YieldStdErr
	}
	if c.Noise.PairRate > 0 && p.Formula != protocols.NoFormula && (p.Rate != 0 || p.Yield == 0) {
		a.Rate = new(p.Rate)
	}
	if p.Output != (bell.State{}) {
		a.OutputInfidelity = new(p.Output.X + p.Output.Y + p.Output.Z)
	}
	const leastYield = 1e-300 // so that its inverse is finite
	if !p.Pure && p.Formula == protocols.Exact && p.Yield > leastYield {
		a.PairsPerOutput = 1 / p.Yield
	}
	if aged := c.Noise.PairRate > 0 && c.Noise.Decays(); c.Pairs > 0 && c.FilterSuccess == 0 && c.Partner == (bell.State{}) && !aged {
		a.finiteBounds = &finiteBounds{c.Pairs, c.Failure, formula.Converse(c.State, c.Pairs, c.Failure), formula.RandomHashing(c.State, c.Pairs, c.Failure)}
	}
	return a, preparationError(err)
}

// exactOrEstimate spells a limit out, and says if no closed formula gives it.
func exactOrEstimate(yield, stdErr float64) string {
	if stdErr > 0 {
		return notation.WithError(yield, stdErr) + " (a seeded estimate)"
	}
	return fmt.Sprintf("%.9g", yield)
}

func (a yieldAnswer) sheet() *sheet {
	s := new(sheet)
	s.rowf("protocol", "%s", a.Protocol)
	s.stateRows(a.input(a.Name, a.State))
	s.hardwareRows(a.Partner, a.Noise)
	caveats := sim.Result{Perfect: a.Perfect, Notes: a.Notes, Checked: a.Checked, Noise: a.Noise}
	label := yieldLabel(a.size)
	switch {
	case a.Yield == nil:
		s.yieldRow("yield", "no formula gives it: count it with ebit run", caveats)
	case a.Formula == protocols.Noiseless:
		s.yieldRow(label, exactOrEstimate(*a.Yield, a.YieldStdErr)+" is the noiseless limit", caveats)
		s.remark(wrapRemark("No formula allows for noise in a stage that ends in pure pairs, and under it they are not pure. Count the yield and the infidelity with ebit run."))
	case a.Pure:
		s.yieldRow(label, exactOrEstimate(*a.Yield, a.YieldStdErr), caveats)
	case a.PairsPerOutput == 0:
		s.yieldRow("yield", "0: no pair survives", caveats)
	default:
		s.yieldRow(label, fmt.Sprintf("%.9g, in noisy pairs", *a.Yield), caveats)
		a.outputRows(s)
	}
	if a.size > 0 && a.Pure && a.Yield != nil {
		command := "ebit run"
		if strings.HasSuffix(a.Protocol, "best") {
			command += ", which may find another protocol best at that size"
		}
		s.remark(finiteRemark(a.size, command))
	}
	a.rateRow(s, marked("", caveats))
	a.targetRow(s)
	a.row(s, 9, "in pure pairs by any protocol")
	if a.finiteBounds != nil {
		pairs := fmt.Sprint(a.Pairs)
		if a.Of != "" {
			pairs += " twirled ones"
		}
		s.rowf("converse", "%.6g, for a fixed number of pure pairs from %s, at the budget %g", a.Converse, pairs, a.Budget)
		s.rowf("random hashing", "%.6g, reached there with a perfect decoder", a.RandomHashing)
		s.remark(wrapRemark(formula.ConverseCaveat))
		if !formula.EvenErrors(a.State) {
			s.remark(wrapRemark(formula.UnevenCaveat))
		}
	}
	switch {
	case !a.Pure || a.Yield == nil || *a.Yield > 0:
	case a.Noise.PairRate > 0 && a.Noise.Decays():
		s.remark(agingAdvice)
	default:
		s.remark(limitAdvice(a.Protocol, a.State, a.Partner, a.Of != ""))
	}
	return s
}

// yieldLabel names a yield in the limit of many pairs, beside some number of them or none.
func yieldLabel(pairs int) string {
	if pairs > 0 {
		return "yield as n → ∞"
	}
	return "yield"
}

// finiteRemark says which command counts the yield at a size.
func finiteRemark(pairs int, command string) string {
	return wrapRemark(fmt.Sprintf("That yield is a limit, and not what to expect from %s. Count that with %s.", plural(int64(pairs), "pair"), command))
}

func (a yieldAnswer) outputRows(s *sheet) {
	s.rowf("output state", "%s", stateText(a.OutputState))
	if infidelity := a.OutputState.X + a.OutputState.Y + a.OutputState.Z; a.Bound {
		s.rowf("infidelity", "at most %.9g: the output state is a bound", infidelity)
	} else if a.Approximate {
		s.rowf("infidelity", "%.9g, if every stage gets independent pairs", infidelity)
	} else {
		s.rowf("infidelity", "%.9g", infidelity)
	}
	if a.Success > 0 {
		s.rowf("success", "%.9g for a block, whose outputs are then all Φ+ with %s", a.Success, notation.Fidelity(bell.Werner(a.BlockFidelity)))
	}
	s.costRow(a.PairsPerOutput, 9)
	if a.Memory > 0 {
		s.rowf("memory", "%s at once, if blocks are made one after another", plural(int64(a.Memory), "pair"))
	}
}

func (a yieldAnswer) rateRow(s *sheet, marks string) {
	switch {
	case a.Rate == nil:
	case a.Pure || a.Formula == protocols.Noiseless:
		rate := fmt.Sprintf("%.9g", *a.Rate)
		if a.YieldStdErr > 0 && *a.Yield != 0 {
			rate = notation.WithError(*a.Rate, *a.Rate / *a.Yield * a.YieldStdErr)
		}
		s.rowf("rate", "%s outputs in a second at that yield, if the last stage's rounds took no time: ebit run counts both%s", rate, marks)
	default:
		s.rowf("rate", "%.9g outputs in a second%s", *a.Rate, marks)
	}
}

func (a yieldAnswer) targetRow(s *sheet) {
	out := a.OutputState
	target, best, reached := fmt.Sprint(a.Target), "highest", "fidelity "+notation.Fidelity(out)
	if a.TargetInfidelity > 0 {
		target, best, reached = fmt.Sprint("infidelity ", a.TargetInfidelity), "lowest", fmt.Sprintf("infidelity %.6g", out.X+out.Y+out.Z)
	}
	switch {
	case a.OutOfReach:
		s.rowf("target", "%s is OUT OF REACH: the %s %s", target, best, strings.Replace(reached, " ", " is ", 1))
		if a.Of != "" {
			s.rowf("", "%s", notation.OnlyAfterTwirl)
		}
	case a.Target+a.TargetInfidelity > 0:
		s.rowf("target", "%s is reached, with the %s", target, reached)
	}
}

type thresholdAnswer struct {
	Protocol  string            `json:"protocol"`
	Noise     protocols.Noise   `json:"noise,omitzero"`
	Threshold float64           `json:"threshold"`
	Formula   protocols.Formula `json:"formula,omitempty"`
	Perfect   string            `json:"assumes_perfect_operations,omitempty"`
}

func findThreshold(pipeline protocols.Pipeline, in protocols.Input) (thresholdAnswer, error) {
	threshold, err := pipeline.Threshold(in)
	if err != nil {
		return thresholdAnswer{}, badInput(err)
	}
	in.State = bell.Werner(1)
	protocol, err := pipeline.Prepare(in)
	return thresholdAnswer{pipeline.String(), in.Noise, threshold, protocol.Predict().Formula, protocol.Predict().Perfect}, err
}

func (a thresholdAnswer) sheet() *sheet {
	s := new(sheet)
	s.rowf("protocol", "%s", a.Protocol)
	s.hardwareRows(bell.State{}, a.Noise)
	s.yieldRow("threshold", fmt.Sprintf("%.6f: the yield is positive for Werner states above this fidelity", a.Threshold), sim.Result{Formula: a.Formula, Perfect: a.Perfect, Noise: a.Noise})
	return s
}
