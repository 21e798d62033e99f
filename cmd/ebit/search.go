package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/decode"
	"example.com/ebit/protocols/formula"
	"example.com/ebit/protocols/plan"
	"example.com/ebit/protocols/search"
	"example.com/ebit/sim"
)

func init() { commands = append(commands, newSearchCommand) }

func newSearchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "search",
		Short: "Look for a better protocol",
		Long: `Look for the branching plan with the highest yield on a state, and print it with
its yield in the limit of many pairs. That is exact unless the plan has twins.
With --time, Ctrl-C prints the best plan so far.

A plan asks each check by a bilateral Pauli measurement (BPM), which costs a pair,
or by partial breeding (PB), which costs borrowed ebits.

A saved plan runs as --protocol plan:file=FILE, and "ebit plan" prints it again.`,
		Example: `  ebit search --fidelity 0.8 --time 1m --out plan.json
  ebit search --state I=0.8,X=0.1,Y=0.07,Z=0.03 --effort 1 --pairs 2^16
  ebit search --fidelity 0.85 --effort 1 --pairs 2^16 --max-rounds 10
  ebit run --protocol plan:file=plan.json --fidelity 0.8 --pairs 2^20`,
		Args: cobra.NoArgs,
	}
	states, flags := addStateFlags(cmd), cmd.Flags()
	options := search.Options{Time: 10 * time.Second}
	flags.Var((*timeBudget)(&options.Time), "time", "the most time to search, as in 30s or 5m")
	flags.Var((*decimal)(&options.Effort), "effort", "the work to do in place of --time, in units of about a second; it fixes the result")
	var limits sim.Config
	addSettingFlags(cmd, &limits, named("max-rounds", "pairs"))
	flags.Lookup("pairs").Usage = "leave out the steps that do not pay on this many pairs (default: the limit)"
	noTwins := flags.Bool("no-twins", false, "leave out the twin protocol, for a lab that cannot measure a check and keep its pairs")
	out := flags.String("out", "", "save the plan to this JSON `file`")
	asJSON := flags.Bool("json", false, "print the result as JSON")
	cmd.MarkFlagsMutuallyExclusive("time", "effort")

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c, err := states.state()
		if err != nil {
			return err
		}
		if flags.Changed("effort") {
			if options.Time = 0; options.Effort <= 0 || options.Effort > search.MaxEffort {
				return badInputf("--effort %v: give a number above 0 and at most %d, such as 1", options.Effort, search.MaxEffort)
			}
		}
		options.Pairs, options.Overhead = float64(limits.Pairs)*cmp.Or(c.FilterSuccess, 1), decode.New().Overhead
		options.MaxRounds, options.Twins = limits.MaxRounds, !*noTwins
		if showsProgress() {
			line := yieldLabel(limits.Pairs) + " so far: %.6g\n"
			if wrapped {
				line = "\r" + strings.TrimSpace(line) + "\r" // as a bar, which is no message
			}
			options.Progress = func(r search.Result) {
				fmt.Fprintf(cmd.ErrOrStderr(), line, r.Yield*cmp.Or(c.FilterSuccess, 1))
			}
		}
		found, err := search.Find(cmd.Context(), c.State, options)
		if errors.Is(err, context.Canceled) {
			return errors.New("interrupted before the search had a plan: with --time, it has one within a second")
		}
		if err != nil {
			return err
		}
		answer := answerFor(found.Plan, c, states.bounds(&c))
		answer.Effort, answer.size = found.Effort, limits.Pairs
		return errors.Join(answer.print(cmd, *asJSON), savePlan(*out, found.Plan))
	}
	return cmd
}

func savePlan(path string, p *plan.Plan) error {
	if path == "" {
		return nil
	}
	var text bytes.Buffer
	if err := writeJSON(&text, p); err != nil {
		return err
	}
	return saveFile(path, text.Bytes())
}

// A planAnswer is the output of the commands search and plan.
type planAnswer struct {
	State       bell.State `json:"state"`
	Yield       float64    `json:"yield"`
	YieldStdErr float64    `json:"yield_stderr,omitzero"`
	upperBounds
	Effort float64    `json:"effort,omitempty"`
	Plan   *plan.Plan `json:"plan"`
	// size is the pairs that the plan is for, if any. The yield is a limit all the same.
	size int
}

func answerFor(p *plan.Plan, c sim.Config, bounds upperBounds) planAnswer {
	yield, stdErr := p.Estimate(c.State)
	passed := cmp.Or(c.FilterSuccess, 1)
	return planAnswer{State: c.State, Yield: yield * passed, YieldStdErr: stdErr * passed, upperBounds: bounds, Plan: p}
}

func (a planAnswer) print(cmd *cobra.Command, asJSON bool) error {
	return writeAnswer(cmd.OutOrStdout(), asJSON, a, a.write)
}

func (a planAnswer) write(w io.Writer) error {
	// The totals come last, where a long plan leaves them on the screen.
	if _, err := fmt.Fprintln(w, a.Plan.Describe(a.State)); err != nil {
		return err
	}
	s := new(sheet)
	s.stateRows(a.input("", a.State))
	s.rowf(yieldLabel(a.size), "%s", exactOrEstimate(a.Yield, a.YieldStdErr))
	if a.size > 0 {
		s.remark(finiteRemark(a.size, "--out FILE, and then ebit run --protocol plan:file=FILE"))
	}
	a.row(s, 9, "by any protocol")
	if a.Effort > 0 {
		s.rowf("effort", "%v: --effort %[1]v finds this plan again", a.Effort)
	}
	if formula.UpperBound(a.State) == 0 {
		s.remark(thresholdAdvice(a.State, a.Of != ""))
	}
	return s.write(w)
}

// A timeBudget is a flag for a positive duration. A bare number is in seconds.
type timeBudget time.Duration

func (t *timeBudget) Type() string   { return "duration" }
func (t *timeBudget) String() string { return time.Duration(*t).String() }

func (t *timeBudget) Set(text string) error {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	d, err := time.ParseDuration(text)
	if err != nil || d <= 0 {
		return errors.New("give a positive time, such as 30s, 5m or 2h")
	}
	*t = timeBudget(d)
	return nil
}
