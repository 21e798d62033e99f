package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
	"example.com/ebit/sim/notation"
	"example.com/ebit/sim/study"
	"example.com/ebit/sim/validate"
)

// claimFlags give validate the user's own claims.
type claimFlags struct {
	cmd            *cobra.Command
	claims         validate.Claims
	file, encoding string
	resolution     float64
}

func addClaimFlags(cmd *cobra.Command) *claimFlags {
	f := &claimFlags{cmd: cmd, claims: validate.Claims{}, resolution: 1e-3}
	flags := cmd.Flags()
	flags.Var(&listValue{item: "claim", read: f.add}, "expect", "your own `claims` about the limit: a yield, or as in infidelity=0.0155,success=0.51,rate=120")
	flags.StringVar(&f.file, "expect-file", "", "a `file` with a table of states, and a column for each claim")
	flags.StringVar(&f.encoding, "encoding", "", "the code `page` of that file, if it is not Unicode")
	flags.Var((*chance)(&f.resolution), "resolution", "sample until an error of this size in a claim would be caught; for a rate, times the raw pairs used in a second")
	return f
}

// add reads the text of one --expect.
func (f *claimFlags) add(list string) ([]string, error) {
	items := strings.Split(list, ",")
	for _, item := range items {
		name, text, named := strings.Cut(item, "=")
		if !named && len(items) > 1 {
			return nil, errors.New("name each of several claims, as in yield=0.38,infidelity=0.16, and write decimals with a point. For several states, use --expect-file")
		} else if !named {
			name, text = string(validate.Yield), item
		}
		q := validate.Quantity(strings.ToLower(strings.TrimSpace(name)))
		x, err := notation.Number().Parse(strings.TrimSpace(text))
		if err != nil {
			return nil, fmt.Errorf("the %.40s: %w", q, err)
		}
		if _, twice := f.claims[q]; twice {
			return nil, fmt.Errorf("the %.40s is claimed twice", q)
		}
		f.claims[q] = x
	}
	return items, nil
}

// given reports whether there are claims, or flags that make sense only beside some.
func (f *claimFlags) given() bool {
	return slices.ContainsFunc([]string{"expect", "expect-file", "resolution", "encoding"}, f.cmd.Flags().Changed)
}

func readClaims(cmd *cobra.Command, path, encoding string) ([]study.Claim, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, badInput(err)
	}
	rows, notices, err := study.ReadClaims(file, encoding)
	if err = errors.Join(err, file.Close()); err != nil {
		return nil, badInputf("%s: %w", path, err)
	}
	printNotices(cmd, path+": ", notices)
	return rows, nil
}

// cases returns each input with its claims.
func (f *claimFlags) cases(given *configFlags) ([]validate.Case, error) {
	flags := f.cmd.Flags()
	base, stateErr := given.config()
	if !flags.Changed("pairs") {
		base.Pairs = 0
	}
	switch fromFile := flags.Changed("expect-file"); {
	case fromFile && flags.Changed("expect"):
		return nil, badInputf("give either --expect or --expect-file: a table may have a column for each claim")
	case !fromFile && flags.Changed("encoding"):
		return nil, badInputf("--encoding is for --expect-file: leave it out")
	case !fromFile:
		return []validate.Case{{Config: base, Claims: f.claims}}, stateErr
	}
	rows, err := readClaims(f.cmd, f.file, f.encoding)
	if err != nil {
		return nil, err
	}
	if hasStates := rows[0].State.Weights != (bell.State{}); hasStates && given.given() {
		return nil, badInputf("%s gives the states: leave out --fidelity, --state and --state-file", f.file)
	} else if !hasStates && stateErr != nil {
		return nil, fmt.Errorf("%s has no column for the state, such as fidelity: %w", f.file, stateErr)
	}
	for _, name := range slices.Sorted(maps.Keys(rows[0].Settings)) {
		if s, _ := sim.FindSetting(name); s.Role == sim.Sampling {
			return nil, badInputf("%s has a column for --%s, but claims are about the limit of many pairs: delete it, or draw the table with ebit plot --theory", f.file, name)
		} else if flags.Changed(name) {
			return nil, badInputf("%s has a column for --%s: leave out either that or the flag", f.file, name)
		}
	}
	cases := make([]validate.Case, len(rows))
	for i, row := range rows {
		c := validate.Case{Config: base, Claims: validate.Claims{}, Source: fmt.Sprintf("%s: line %d", f.file, row.Line)}
		if err := row.Fill(&c.Config); err != nil {
			return nil, badInputf("%s: %w", f.file, err)
		}
		if c.Config.HasTarget() && !flags.Changed("protocol") && row.Settings["protocol"] == "" {
			c.Config.Protocol = targetProtocol(c.Config.State, c.Config.Partner)
		}
		for name, x := range row.Values {
			c.Claims[validate.Quantity(name)] = x
		}
		cases[i] = c
	}
	return cases, nil
}

// check runs validate on the claims.
func (f *claimFlags) check(given *configFlags, suite validate.Options, asJSON bool) error {
	cases, err := f.cases(given)
	if err != nil {
		return err
	}
	if f.resolution == 0 {
		return badInputf("--resolution 0 would take for ever: give the error that must be caught, such as 0.001")
	}
	o := validate.CheckOptions{Seed: cases[0].Config.Seed, FalseAlarm: suite.FalseAlarm, Resolution: f.resolution, Workers: suite.Workers}
	if f.cmd.Flags().Changed("trials") {
		o.MaxTrials = suite.Trials
	}
	const steps = 1000
	var bar progressBar
	shown := 0
	o.Progress = func(done float64) {
		if now := int(done * (steps - 1)); now > shown {
			bar.add(now - shown)
			shown = now
		}
	}
	bar.start(steps, "")
	verdict, err := validate.Check(f.cmd.Context(), cases, o)
	bar.stop()
	switch {
	case errors.Is(err, context.Canceled):
		err = errors.New("interrupted before all claims were resolved")
	case errors.As(err, new(validate.RefusedError)) && !errors.As(err, new(*protocols.OutOfReachError)):
		err = badInput(err)
	case err == nil && len(verdict.Findings) == 1 && verdict.Mismatches == 1:
		err = errors.New("the claim does not match")
	case err == nil && verdict.Mismatches > 0:
		err = fmt.Errorf("%d of %d claims do not match", verdict.Mismatches, len(verdict.Findings))
	}
	if len(verdict.Findings) == 0 {
		return err
	}
	return errors.Join(err, writeAnswer(f.cmd.OutOrStdout(), asJSON, verdict, func(w io.Writer) error { return writeVerdict(w, verdict) }))
}

// footnotes numbers texts in the order of their first use.
type footnotes []string

func (n *footnotes) mark(text string) string {
	if !slices.Contains(*n, text) {
		*n = append(*n, text)
	}
	return fmt.Sprintf("[%d]", slices.Index(*n, text)+1)
}

func writeVerdict(w io.Writer, v validate.Verdict) error {
	fmt.Fprintf(w, "%-12s %11s %-10s %11s %7s %11s\n", "", "counted", "", "expected", "z", "resolution")
	var notes footnotes
	for i, f := range v.Findings {
		if i == 0 || f.Case != v.Findings[i-1].Case {
			fmt.Fprintln(w, f.Setting)
		}
		bar, marks := "± "+sixPlaces(f.StdErr), notes.mark("Taken to the limit: "+f.Method+".")
		if f.StdErr == 0 {
			bar = "no spread"
		}
		for note := range strings.Lines(f.Notes) {
			marks += notes.mark(strings.TrimSpace(note))
		}
		if !f.OK {
			marks += "  MISMATCH"
		} else if !f.Resolved {
			marks += "  COARSE" + notes.mark(fmt.Sprintf("The resolution of %g was not reached, so a larger error may have passed. "+
				"More --pairs leave less to finite size, and more --trials less to chance.", v.Target))
		}
		fmt.Fprintf(w, "  %-10s %11s %-10s %11s %+7.2f %11.2g  %s\n", f.Quantity, sixPlaces(f.Counted), bar, sixPlaces(f.Expected), f.Z, roundedUp(f.Resolution), marks)
	}
	fmt.Fprintln(w)
	for i, note := range notes {
		fmt.Fprintln(w, wrapRemark(fmt.Sprintf("[%d] %s", i+1, note)))
	}
	_, err := fmt.Fprintf(w, "\n%s\n", wrapRemark(fmt.Sprintf("%d of %d claims match, with seed %d. A claim fails beyond |z| = %.2f, so the chance of any false alarm "+
		"is at most %g. z leaves out an allowance for finite size and for the claim's rounding. An error as large as the resolution is caught at least %.0f times in 100.",
		len(v.Findings)-v.Mismatches, len(v.Findings), v.Seed, v.Limit, v.FalseAlarm, 100*v.Power)))
	return err
}

// roundedUp keeps two digits of a positive number, and never promises more than it.
func roundedUp(x float64) float64 {
	if x <= 0 {
		return 0
	}
	unit := math.Pow(10, math.Floor(math.Log10(x))-1)
	return math.Ceil(x/unit) * unit
}
