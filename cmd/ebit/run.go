package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
	"example.com/ebit/sim/notation"
	"example.com/ebit/sim/study"
)

func init() { commands = append(commands, newRunCommand) }

func newRunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Execute a protocol on sampled pairs, and count its yield",
		Long: `Execute a protocol check by check on sampled pairs, and print the counted yield
beside the asymptotic one. Ctrl-C prints the result so far.

A check is an appended ebit measurement (AEM), which costs an ebit from a borrowed
pool, or a bilateral Pauli measurement (BPM), which costs one of the pairs. The
yield is the pairs delivered, less the ebits borrowed, for each raw pair.`,
		Example: `  ebit run --protocol adaptive --fidelity 0.85 --pairs 2^20 --trials 20
  ebit run --protocol recurrence:rounds=auto+adaptive --state I=0.7,X=0.15,Y=0.1,Z=0.05 --json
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
		if result.Trials == 0 {
			return err
		}
		if advice := runAdvice(result); advice != "" && *asJSON {
			cmd.PrintErrln(advice)
		}
		return errors.Join(err, writeAnswer(cmd.OutOrStdout(), *asJSON, result, runSheet(result).write))
	}
	return cmd
}

func runSheet(r sim.Result) *sheet {
	s := new(sheet)
	s.rowf("protocol", "%s", r.Protocol)
	s.stateRows(study.StateOf(&r))
	s.hardwareRows(r.Partner, r.Noise)
	s.rowf("ensemble", "%s of %s, seed %d", plural(r.Trials, "trial"), plural(int64(r.Pairs), "pair"), r.Seed)
	if r.Decoder == sim.Ideal {
		s.rowf("decoder", "IDEAL: it sees the errors, so this is a yardstick and not a protocol")
	}
	yield := r.YieldText()
	if r.Trials == 1 {
		yield += ", with no error bar from one trial"
	}
	s.yieldRow("yield", yield+"   ("+limitText(r.Formula, r.AsymptoticYield, r.AsymptoticStdErr)+")", r)
	if r.Trials > 1 {
		s.rowf("spread", "%s", spreadText(r))
	}
	s.linkRows(r)
	s.outputRows(r)
	if r.Aborted > 0 {
		s.rowf("aborted", "%d of %d gave up, and count in the yield with no output", r.Aborted, r.Trials)
	}
	s.rowf("delivered", "%.1f pairs per trial", r.Delivered)
	if r.AEM > 0 {
		s.rowf("AEM", "%.1f appended ebit measurements per trial, each on a borrowed ebit", r.AEM)
	} else {
		s.rowf("AEM", "0 appended ebit measurements: no ebit is borrowed")
	}
	s.rowf("BPM", "%.1f bilateral Pauli measurements per trial, each at the cost of a pair", r.BPM)
	if r.KeptBPM > 0 {
		s.rowf("kept BPM", "%.1f checks per trial, which cost no pair and no ebit", r.KeptBPM)
	}
	s.rowf("gates", "%.1f two-qubit gates per trial, on each side", r.Gates)
	s.rowf("rounds", "%.1f of two-way messages per trial, and %d in the longest", r.Rounds, r.MostRounds)
	if t := r.Timing; t.Workers > 0 {
		s.rowf("time", "%s s with %s, %s ns per pair", roughly(t.Seconds), plural(int64(t.Workers), "worker"), roughly(t.NanosecondsPerPair))
	}
	s.remark(runAdvice(r))
	return s
}

// limitText says what the formulas give for a yield.
func limitText(kind protocols.Formula, yield, stdErr float64) string {
	text := formatYield(yield)
	if stdErr > 0 {
		text = notation.WithError(yield, stdErr) + ", an estimate"
	}
	switch kind {
	case protocols.NoFormula:
		return "no formula"
	case protocols.Noiseless:
		return "noiseless limit " + text
	}
	return "asymptotic " + text
}

// spreadText gives the percentiles that have a trial at or below them.
func spreadText(r sim.Result) string {
	spread := r.YieldSpread
	if spread.StdDev == 0 {
		return fmt.Sprintf("none seen (95%%: under %.2g%% of trials would differ)", 100*sim.Rate(0, r.Trials).High)
	}
	digits := max(3, min(8, 1-int(math.Floor(math.Log10(spread.StdDev)))))
	text := fmt.Sprintf("sd %.2g; least %.*f", spread.StdDev, digits, spread.Min)
	for _, q := range []struct {
		name   string
		yield  float64
		trials int64
	}{{"1%", spread.P1, 100}, {"5%", spread.P5, 20}, {"25%", spread.P25, 4}, {"median", spread.Median, 2}} {
		if r.Trials > q.trials {
			text += fmt.Sprintf(", %s %.*f", q.name, digits, q.yield)
		}
	}
	return text
}

// linkRows say how fast the outputs came.
func (s *sheet) linkRows(r sim.Result) {
	if r.Noise.PairRate == 0 {
		return
	}
	text := r.RateText() + " outputs in a second"
	if r.AEM > 0 {
		text += ", net of borrowed ebits"
	}
	if r.Formula == protocols.Exact && !r.Pure && r.AsymptoticRate > 0 {
		text += fmt.Sprintf("   (asymptotic %.6g)", r.AsymptoticRate)
	}
	s.rowf("rate", "%s", marked(text, r))
	if w := r.Wait; w.Sample > 0 {
		what := "an output"
		if r.Cluster != 1 {
			what = "outputs that come together"
		}
		s.rowf("wait", "%.3g s for %s: sd %.3g, median %.3g, 90%% within %.3g, 99%% within %.3g, of %d waits", w.Mean, what, w.StdDev, w.Median, w.P90, w.P99, w.Sample)
	}
}

// outputRows say how good the delivered pairs were.
func (s *sheet) outputRows(r sim.Result) {
	counted, limit := r.OutputInfidelity, r.AsymptoticOutput
	switch {
	case r.Delivered == 0:
		s.rowf("output state", "none: no pair survived")
		return
	case r.Pure:
		s.rowf("failures", "%d of %d   (budget %g per trial)", r.Failures, r.Trials, r.Budget)
		if r.Failures > 0 {
			s.rowf("infidelity", "%v", counted)
		}
		return
	}
	beside := func(relation, value string) string {
		switch {
		case limit == bell.State{}:
			return ""
		case r.Approximate:
			return "   (asymptotic about " + value + ", which need not hold at this size)"
		case !r.Bound:
			relation = ""
		}
		return "   (asymptotic " + relation + value + ")"
	}
	if counted.Count > 0 {
		s.rowf("output state", "%s", stateText(r.OutputState))
	}
	if counted.Mean >= 1e-4 {
		s.rowf("fidelity", "%v%s", counted.Complement(), beside("at least ", notation.Fidelity(limit)))
	}
	s.rowf("infidelity", "%v%s", counted, beside("at most ", fmt.Sprintf("%.6g", limit.X+limit.Y+limit.Z)))
	if r.Formula == protocols.Noiseless {
		s.rowf("failures", "%d of %d trials delivered a pair that is not Φ+", r.Failures, r.Trials)
	}
	if r.PairsPerOutput > 0 {
		s.costRow(r.PairsPerOutput, 6)
	}
}

// roughly gives three digits, or a large number whole.
func roughly(x float64) string {
	if x >= 100 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.3g", x)
}

func formatYield(y float64) string { return fmt.Sprintf("%.6g", y) }

func plural(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
