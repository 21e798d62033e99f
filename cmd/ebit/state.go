package main

import (
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
	"example.com/ebit/protocols/measured"
	"example.com/ebit/sim/notation"
)

func init() { commands = append(commands, newStateCommand) }

func newStateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "state FILE",
		Short: "Bring a measured state into Bell-diagonal form",
		Long: `Read a measured state, find the local rotations that leave the most weight on Φ+,
and twirl it. Other commands start from the result if you give them --state-file.

FILE, or standard input for -, holds one of these:

  a 4 × 4 density matrix   as .npy or JSON, or as NumPy, QuTiP, MATLAB, Mathematica,
                           Julia, LaTeX or a spreadsheet saves or prints it
  counts                   of the nine Pauli settings, as XZ,470,30,30,470 or Qiskit's
                           dictionaries; or of 16 or 36 projectors, as HV,324
  15 Pauli expectations    IX,0.01 and so on, with Alice's letter first
  three correlators        XX=0.9, YY=-0.9, ZZ=0.95
  three error rates        qber_x=0.05, qber_y=0.05, qber_z=0.025
  populations              P00=0.49, P01=0.01, P10=0.02, P11=0.48, parity contrast=0.95`,
		Example: "  ebit state rho.npy\n  ebit state tomography.csv --prepare auto --json",
		Args:    cobra.ExactArgs(1),
	}
	how := addPrepareFlags(cmd, "first apply the local filters that make the state Bell-diagonal, and lose pairs")
	asJSON := cmd.Flags().Bool("json", false, "print the result as JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		options, err := how.options()
		if err != nil {
			return err
		}
		answer, err := unlessInterrupted(cmd.Context(), func() (stateAnswer, error) {
			s, err := loadState(args[0], cmd.InOrStdin())
			if err != nil {
				return stateAnswer{}, badInput(err)
			}
			return describeState(s, options, true)
		})
		if err != nil {
			return err
		}
		return writeAnswer(cmd.OutOrStdout(), *asJSON, answer, answer.sheet().write)
	}
	return cmd
}

// loadState reads the state in a file, or for "-" in stdin.
func loadState(path string, stdin io.Reader) (measured.State, error) {
	if path != "-" {
		return measured.Load(path)
	}
	data, err := io.ReadAll(io.LimitReader(stdin, measured.MaxSize+1))
	if err != nil {
		return measured.State{}, err
	}
	return measured.Read(data)
}

type stateAnswer struct {
	Source        string                            `json:"source"`
	Basis         string                            `json:"basis"`
	Alice         string                            `json:"alice_has"`
	Partial       bool                              `json:"partial"`
	AsMeasured    bell.State                        `json:"as_measured"`
	State         bell.State                        `json:"state"`
	Rotations     measured.Sides[measured.Rotation] `json:"rotations"`
	BobAlone      measured.Alternative              `json:"bob_alone,omitzero"`
	Check         *measured.Check                   `json:"check,omitempty"`
	Filters       *measured.Sides[measured.Filter]  `json:"filters,omitempty"`
	FilterSuccess float64                           `json:"filter_success,omitzero"`
	Twirl         *twirlLoss                        `json:"twirl,omitempty"`
	Separable     bool                              `json:"separable"`
	Protocol      string                            `json:"protocol"`
	// The yields and bounds are for each measured pair, whether it passes the filters or not.
	Yield        float64  `json:"yield"`
	Unfiltered   *float64 `json:"yield_without_filter,omitempty"`
	HashingYield float64  `json:"hashing_yield"`
	UpperBound   *float64 `json:"upper_bound,omitempty"`
	TwirledBound float64  `json:"twirled_upper_bound"`
	// ErrorBars are set for counts. Tolerance is the value of design's flag that covers them.
	ErrorBars *measured.ErrorBars `json:"error_bars,omitempty"`
	Tolerance float64             `json:"tolerance,omitzero"`
	Notices   []string            `json:"notices,omitempty"`
}

type twirlLoss struct {
	EntropyBefore     float64 `json:"entropy_before"`
	EntropyAfter      float64 `json:"entropy_after"`
	ConcurrenceBefore float64 `json:"concurrence_before"`
	ConcurrenceAfter  float64 `json:"concurrence_after"`
}

// describeState prepares a state. Only for the state command, in full, does it look
// for a better preparation than the one that was asked for.
func describeState(s measured.State, o measured.Options, full bool) (stateAnswer, error) {
	p, err := s.Prepare(o)
	if err != nil {
		return stateAnswer{}, badInputf("--filter: %w", err)
	}
	a := stateAnswer{
		Source: s.Source, Basis: s.Basis, Alice: notation.AliceHas, Partial: s.Partial, AsMeasured: s.Weights(), State: p.State, Rotations: p.Rotations, BobAlone: p.BobAlone, Filters: p.Filters, Check: p.Check,
		Separable: s.Separable(), Protocol: measured.Yardstick, Notices: p.Notices,
		HashingYield: p.Success * formula.Breeding(p.State), TwirledBound: p.Success * formula.UpperBound(p.State),
	}
	if full || o.Filter || o.Auto {
		a.Yield = p.Yield()
	}
	if p.Filters != nil || p.Check != nil {
		a.FilterSuccess = p.Success
	}
	a.ErrorBars = s.Resample(p, measured.ResampleOptions{})
	if infidelity := 1 - p.State.I; a.ErrorBars != nil && a.ErrorBars.Excess < infidelity {
		a.Tolerance = math.Ceil(1000*a.ErrorBars.Excess/infidelity) / 1000
	}
	if s.Partial {
		return a, nil
	}
	a.UpperBound = new(s.UpperBound())
	a.Twirl = &twirlLoss{p.Untwirled.Entropy(), p.State.Entropy(), p.Untwirled.Concurrence(), max(0, 2*p.State.I-1)}
	if o.Filter || o.Auto {
		plain, err := s.Prepare(measured.Options{})
		if a.Unfiltered = new(plain.Yield()); err != nil {
			return a, err
		}
	}
	switch {
	case a.Separable:
		return a, nil
	case o.Auto:
		a.Notices = append(a.Notices, autoVerdict(p, a.Yield, *a.Unfiltered))
		return a, nil
	case o.Filter:
		a.Notices = append(a.Notices, filterVerdict(a.Yield, *a.Unfiltered))
	case !full && p.State.I <= 0.5:
		a.Notices[len(a.Notices)-1] += " Add --prepare auto."
	}
	if !full {
		return a, nil
	}
	best, err := s.Prepare(measured.Options{Auto: true})
	if yield := best.Yield(); yield > 1.01*a.Yield && best.Success < 1 {
		a.Notices = append(a.Notices, fmt.Sprintf("With %s the yield would be %.4g, for each measured pair: use --prepare auto.", stepsOf(best), yield))
	}
	return a, err
}

func stepsOf(p measured.Preparation) string {
	switch {
	case p.Check != nil:
		return "a check on two copies"
	case p.Filters != nil:
		return "filters of the best strength"
	}
	return "rotations alone"
}

// autoVerdict says what was chosen, given the yields with it and with rotations alone.
func autoVerdict(p measured.Preparation, with, without float64) string {
	if p.Check == nil && p.Filters == nil {
		return "Rotations alone are chosen: neither filters nor a check on two copies pay."
	}
	return fmt.Sprintf("With %s, %s yields %.4g for each measured pair, against %.4g with rotations alone.", stepsOf(p), measured.Yardstick, with, without)
}

// filterVerdict compares a protocol's yields for each measured pair.
func filterVerdict(with, without float64) string {
	verdict := "do not pay"
	switch {
	case math.Abs(with-without) <= 1e-9*math.Abs(without):
		return "The filters change nothing for this state."
	case with > without:
		verdict = "pay"
	}
	return fmt.Sprintf("The filters %s: with the pairs that they lose counted, %s yields %.4g, against %.4g without them.", verdict, measured.Yardstick, with, without)
}
