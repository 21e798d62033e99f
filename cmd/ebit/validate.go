package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"example.com/ebit/sim"
	"example.com/ebit/sim/validate"
)

func init() { commands = append(commands, newValidateCommand) }

func newValidateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "validate",
		Short: "Check the simulation against the formulas, or against yours",
		Long: `Check what the simulator counts against the formulas, with a z-score for each
quantity. The exit status is 1 on a mismatch. With a state, it checks only the
yield and the output of --protocol on that state. With --no-pool, it checks that
no ebit is borrowed, and that the limit and the failure budget hold.
In its rows, AEM is appended ebit measurement, and BPM bilateral Pauli measurement.

With --expect or --expect-file, it checks your own claims about the limit of
many pairs. It samples until an error of --resolution would show, and says how
it took the counts to the limit.`,
		Example: `  ebit validate
  ebit validate --protocol recurrence+adaptive:q=4 --fidelity 0.75
  ebit validate --protocol vv --fidelity 0.9 --expect 0.410535
  ebit validate --protocol dejmps --fidelity 0.8 --expect infidelity=0.16185,success=0.76889
  ebit validate --protocol adaptive --expect-file theory.csv`,
		Args: cobra.NoArgs,
	}
	o := validate.Options{FalseAlarm: 1e-3, Trials: 16}
	described := slices.Concat(withRoles(sim.Hardware, sim.Demand), named("failure"))
	given := addConfigFlags(cmd, sim.Config{Pairs: 1 << 20}, slices.Concat(described, named("pairs", "seed")))
	flags := cmd.Flags()
	flags.Lookup("pairs").Usage = "raw pairs in a trial; the formulas are limits, so keep it large"
	flags.Var((*chance)(&o.FalseAlarm), "false-alarm", "chance that a correct simulator fails the whole suite")
	flags.Var((*count)(&o.Trials), "trials", "trials for each comparison; with claims, the most to take, and by default as many as they need")
	claims := addClaimFlags(cmd)
	addWorkersFlag(cmd, &o.Workers)
	asJSON := flags.Bool("json", false, "print the report as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if o.FalseAlarm == 0 {
			return badInputf("--false-alarm 0 is a check that cannot fail: give a small chance, such as 1e-6")
		}
		if claims.given() {
			return claims.check(given, o, *asJSON)
		}
		c, err := given.config()
		o.Pairs, o.Seed, o.Others.NoPool = c.Pairs, c.Seed, c.NoPool
		if flags.Changed("protocol") || given.given() || slices.ContainsFunc(described, func(s sim.Setting) bool { return s.Name != "no-pool" && s.Text(&c) != s.Default }) {
			if err != nil {
				return err
			}
			o.Protocol, o.State, o.Noise, o.Partner, o.Others = c.Protocol, c.State, c.Noise, c.Partner, c
		}
		var bar progressBar
		o.Progress = bar.add
		suite, err := validate.Prepare(o)
		if err != nil {
			return preparationError(err)
		}
		bar.start(suite.Groups(), "checks")
		report, err := suite.Run(cmd.Context())
		bar.stop()
		if errors.Is(err, context.Canceled) {
			err = errors.New("interrupted before all checks had run")
		} else if err == nil && report.Mismatches > 0 {
			err = fmt.Errorf("%d of %d checks do not match", report.Mismatches, len(report.Rows))
		}
		return errors.Join(err, writeAnswer(cmd.OutOrStdout(), *asJSON, report, func(w io.Writer) error { return writeValidation(w, report) }))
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
		expected, bar, verdict := sixPlaces(row.Expected), "± "+sixPlaces(row.StdErr), ""
		if row.StdErr == 0 {
			bar = "no spread"
		} else if row.Simulated == 0 { // no event was seen, and the error is half the 95% limit
			bar = fmt.Sprintf("(< %.2g)", 2*row.StdErr)
		}
		if row.AtMost {
			expected = "≤ " + expected
		}
		if row.ExpectedStdErr > 0 {
			verdict = "  against an estimate, ± " + sixPlaces(row.ExpectedStdErr)
		}
		if !row.OK {
			verdict += "  MISMATCH"
		}
		fmt.Fprintf(w, "  %-25s %11s %-10s %12s %+7.2f%s\n", row.Quantity, sixPlaces(row.Simulated), bar, expected, row.Z, verdict)
	}
	_, err := fmt.Fprintf(w, "\n%d of %d checks match, with seed %d. A check fails beyond |z| = %.2f, so a\ncorrect simulator fails the suite with a chance of at most %g.\n",
		len(report.Rows)-report.Mismatches, len(report.Rows), report.Seed, report.Limit, report.FalseAlarm)
	return err
}

// sixPlaces never rounds a small number to 0.
func sixPlaces(x float64) string {
	if x != 0 && max(x, -x) < 1e-5 {
		return fmt.Sprintf("%.2e", x)
	}
	return fmt.Sprintf("%.6f", x)
}
