package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
	"example.com/ebit/sim"
)

func init() { commands = append(commands, newRunCommand) }

func newRunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Execute a protocol on sampled pairs, and count its yield",
		Long: `Execute a protocol check by check on sampled pairs, and print the counted yield
beside the asymptotic one. Ctrl-C prints the result so far.`,
		Example: `  ebit run --protocol adaptive --fidelity 0.85 --pairs 2^20 --trials 20
  ebit run --protocol recurrence:rounds=auto+adaptive:q=auto --state I=0.7,X=0.15,Y=0.1,Z=0.05 --json
  ebit run --protocol dejmps --fidelity 0.8 --gate-noise 0.001 --target-fidelity 0.99
  ebit run --protocol adaptive --no-pool --fidelity 0.9 --pairs 2^22`,
		Args: cobra.NoArgs,
	}
	flags := addTrialFlags(cmd, 1<<16, 20)
	asJSON := cmd.Flags().Bool("json", false, "print the result as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		var bar progressBar
		flags.Progress = bar.add
		s, err := flags.prepare()
		if err != nil {
			return err
		}
		bar.start(flags.Trials, "trials")
		result, err := s.Run(cmd.Context())
		bar.stop()
		if errors.Is(err, context.Canceled) {
			err = fmt.Errorf("interrupted after %d of %d trials", result.Trials, flags.Trials)
		}
		switch {
		case result.Trials == 0:
			return err
		case *asJSON:
			if advice := runAdvice(result); advice != "" {
				cmd.PrintErrln(advice)
			}
			return errors.Join(err, writeJSON(cmd.OutOrStdout(), result))
		}
		return errors.Join(err, runSheet(result).write(cmd.OutOrStdout()))
	}
	return cmd
}

func runSheet(r sim.Result) *sheet {
	s := new(sheet)
	s.rowf("protocol", "%s", r.Protocol)
	s.rowf("state", "%v", r.State)
	s.hardwareRows(r.Partner, r.Noise)
	s.rowf("ensemble", "%s of %s, seed %d", plural(r.Trials, "trial"), plural(int64(r.Pairs), "pair"), r.Seed)
	if r.Decoder == sim.Ideal {
		s.rowf("decoder", "IDEAL: it sees the errors, so this is a yardstick and not a protocol")
	}
	s.rowf("yield", "%s   (asymptotic %s)", formatEstimate(r.Yield, r.Trials), formatYield(r.AsymptoticYield))
	switch {
	case r.Delivered == 0:
		s.rowf("output state", "none: no pair survived")
	case r.Pure:
		s.rowf("failures", "%d of %d   (budget %g per trial)", r.Failures, r.Trials, r.Budget)
	default:
		s.rowf("output state", "%v", r.OutputState)
		s.rowf("fidelity", "%s   (asymptotic %.9g)", formatShare(r.OutputState.I, r.Delivered*float64(r.Trials)), r.AsymptoticOutput.I)
		s.rowf("cost", "%.6g pairs for each output", r.PairsPerOutput)
	}
	s.rowf("delivered", "%.1f pairs per trial", r.Delivered)
	if r.AEM > 0 {
		s.rowf("AEM", "%.1f ebits per trial, borrowed from a pool of that size", r.AEM)
	} else {
		s.rowf("AEM", "0: no ebit is borrowed")
	}
	s.rowf("BPM", "%.1f pairs per trial", r.BPM)
	s.rowf("rounds", "%.1f of two-way messages per trial", r.Rounds)
	if t := r.Timing; t.Workers > 0 {
		s.rowf("time", "%.3g s with %s, %.4g ns per pair", t.Seconds, plural(int64(t.Workers), "worker"), t.NanosecondsPerPair)
	}
	s.caveats(r.Perfect, r.Notes)
	s.remark(runAdvice(r))
	return s
}

// runAdvice says what to do about a yield that is not positive.
func runAdvice(r sim.Result) string {
	const recurrenceAlone = "recurrence alone, which needs no ebits: --protocol recurrence:rounds=1"
	switch {
	case r.Yield.Mean > 0:
		return ""
	case !r.Pure && r.AsymptoticYield > 0:
		return fmt.Sprintf("The yield is not positive: no pair survived. An output takes %.4g pairs on average.\n"+
			"Use more pairs, or fewer rounds of recurrence.", 1/r.AsymptoticYield)
	case !r.Pure:
		return "The yield is not positive: no block of these pairs can pass the checks."
	case r.AsymptoticYield == 0 && r.Rounds == 0 && r.Delivered == 0 && formula.UpperBound(r.State) > 0:
		return "The yield is not positive at this size, so nothing was tried. Use more pairs, or\n" + recurrenceAlone
	case r.AsymptoticYield <= 0:
		return limitAdvice(r.Protocol, r.State, r.Partner)
	case strings.Contains(r.Protocol, "hashing"): // more pairs may be beyond its decoder
		return "The yield is not positive at this size, though it is in the limit. For noisy pairs, use\n" + recurrenceAlone
	}
	return "The yield is not positive at this size, though it is in the limit. Use more pairs, or\n" + recurrenceAlone
}

// limitAdvice explains an asymptotic yield that is not positive. The protocol
// has every option spelled out.
func limitAdvice(protocol string, state, partner bell.State) string {
	if formula.UpperBound(partner) > formula.UpperBound(state) {
		state = partner
	}
	if formula.UpperBound(state) > 0 && strings.Contains(protocol, "+") {
		return "The yield is not positive: the earlier stages leave the pairs too noisy for the last.\n" +
			"Try recurrence:rounds=auto for them. If that fails too, it needs better pairs or less noise."
	}
	return thresholdAdvice(state)
}

// thresholdAdvice explains why a single stage has no positive yield on a state.
func thresholdAdvice(s bell.State) string {
	if formula.UpperBound(s) <= 0 {
		return "The yield is not positive. No weight is above 1/2, so this state is not entangled:\n" +
			"no protocol can distil it, not even recurrence."
	}
	return "The yield is not positive: this state is too noisy for this protocol. Put recurrence\n" +
		"first: --protocol recurrence:rounds=auto+adaptive"
}

// formatEstimate shows two digits of the error bar, and the mean to the same place.
func formatEstimate(e sim.Estimate, trials int64) string {
	switch {
	case trials < 2:
		return formatYield(e.Mean) + ", with no error bar from one trial"
	case e.StdErr == 0:
		return formatYield(e.Mean) + " ± 0"
	}
	places := max(1, 1-int(math.Floor(math.Log10(e.StdErr))))
	return fmt.Sprintf("%.*f ± %.*f", places, e.Mean, places, e.StdErr)
}

// formatShare shows a share of that many pairs, with the error bar that it has
// if they are independent.
func formatShare(share, pairs float64) string {
	if share == 0 || share == 1 {
		return fmt.Sprintf("%g in all %.0f pairs", share, pairs)
	}
	return formatEstimate(sim.Estimate{Mean: share, StdErr: math.Sqrt(share * (1 - share) / pairs)}, 2)
}

func formatYield(y float64) string { return fmt.Sprintf("%.6g", y) }

func plural(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
