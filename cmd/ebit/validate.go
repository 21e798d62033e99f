package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim/validate"
)

func init() { commands = append(commands, newValidateCommand) }

func newValidateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "validate",
		Short: "Check the simulation against the formulas",
		Long: `Check what the simulator counts against the formulas, with a z-score for each
quantity. The exit status is 1 on a mismatch. With a state, it checks only the
yield and the output of --protocol on that state.`,
		Example: `  ebit validate
  ebit validate --protocol recurrence+adaptive:q=4 --fidelity 0.75`,
		Args: cobra.NoArgs,
	}
	o := validate.Options{FalseAlarm: 1e-3, Pairs: 1 << 20, Trials: 16}
	var protocol string
	states, hardware := addStateFlags(cmd), addInputFlags(cmd)
	addProtocolFlag(cmd, &protocol)
	flags := cmd.Flags()
	flags.Var((*decimal)(&o.FalseAlarm), "false-alarm", "chance that a correct simulator fails the whole suite")
	flags.Var((*count)(&o.Pairs), "pairs", "input pairs in a trial; the formulas are limits, so keep it large")
	flags.Var((*count)(&o.Trials), "trials", "trials for each comparison")
	flags.Var(natural(&o.Seed), "seed", "fixes the result (default: one is drawn and printed)")
	flags.Var(natural(&o.Workers), "workers", "trials that run at once (default: one for each core)")
	asJSON := flags.Bool("json", false, "print the report as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if flags.Changed("protocol") || states.given() || hardware.noise != (protocols.Noise{}) || flags.Changed("partner") {
			if o.State, err = states.state(); err != nil {
				return err
			}
			o.Protocol, o.Noise, o.Partner = protocol, hardware.noise, bell.State(hardware.partner)
		}
		if o.FalseAlarm == 0 {
			return badInputf("--false-alarm 0 is a check that cannot fail: give a small chance, such as 1e-6")
		}
		if !flags.Changed("seed") {
			o.Seed = drawSeed()
		}
		var bar progressBar
		o.Progress = bar.add
		suite, err := validate.Prepare(o)
		if err != nil {
			return badInput(err)
		}
		bar.start(suite.Groups(), "checks")
		report, err := suite.Run(cmd.Context())
		bar.stop()
		if errors.Is(err, context.Canceled) {
			err = errors.New("interrupted before all checks had run")
		} else if err == nil && report.Mismatches > 0 {
			err = fmt.Errorf("%d of %d checks do not match", report.Mismatches, len(report.Rows))
		}
		if *asJSON {
			return errors.Join(err, writeJSON(cmd.OutOrStdout(), report))
		}
		return errors.Join(err, writeValidation(cmd.OutOrStdout(), report))
	}
	return cmd
}

func writeValidation(w io.Writer, report validate.Report) error {
	fmt.Fprintf(w, "%-27s %11s   %-8s %12s %7s\n", "", "simulated", "", "expected", "z")
	setting := ""
	for _, row := range report.Rows {
		if row.Setting != setting {
			setting = row.Setting
			fmt.Fprintln(w, setting)
		}
		expected, verdict := fmt.Sprintf("%.6f", row.Expected), ""
		if row.AtMost {
			expected = "≤ " + expected
		}
		if !row.OK {
			verdict = "  MISMATCH"
		}
		fmt.Fprintf(w, "  %-25s %11.6f ± %.6f %12s %+7.2f%s\n", row.Quantity, row.Simulated, row.StdErr, expected, row.Z, verdict)
	}
	_, err := fmt.Fprintf(w, "\n%d of %d checks match, with seed %d. A check fails beyond |z| = %.2f, so a\ncorrect simulator fails the suite with a chance of at most %g.\n",
		len(report.Rows)-report.Mismatches, len(report.Rows), report.Seed, report.Limit, report.FalseAlarm)
	return err
}
