package sim

import (
	"strconv"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
)

// A Result is what a simulation counted. Its JSON is that of "ebit run --json".
type Result struct {
	// Protocol has every option spelled out, those that were "auto" as chosen.
	Protocol string `json:"protocol"`
	// Requested is Protocol with "auto" left as it was typed.
	Requested string     `json:"requested_protocol"`
	State     bell.State `json:"state"`
	// Partner and Target are zero unless they were configured.
	Partner bell.State `json:"partner,omitzero"`
	Target  float64    `json:"target_fidelity,omitzero"`
	Pairs   int        `json:"pairs"`
	// Trials is the number of trials that finished.
	Trials  int64           `json:"trials"`
	Seed    uint64          `json:"seed"`
	Decoder Decoder         `json:"decoder"`
	Backend Backend         `json:"backend"`
	Noise   protocols.Noise `json:"noise"`
	NoPool  bool            `json:"no_pool"`
	// Budget is the chance of failure that a trial was allowed to risk.
	Budget float64 `json:"failure_budget"`
	// Pure is set if the protocol ends in pure pairs. If not, the budget does
	// not apply, and OutputState is the result to read.
	Pure bool `json:"pure"`
	// Perfect and Notes are those of [protocols.Prediction].
	Perfect string `json:"assumes_perfect_operations,omitempty"`
	Notes   string `json:"notes,omitempty"`

	// Yield is (pairs delivered − ebits spent on AEM) / Pairs, over all trials.
	Yield Estimate `json:"yield"`
	// AsymptoticYield is the formula's limit of Yield, to ten digits.
	AsymptoticYield float64 `json:"asymptotic_yield"`
	// Failures counts the trials in which any delivered pair was not Φ+.
	Failures int64 `json:"failures"`
	// Delivered, AEM, BPM and Rounds (of two-way messages) are means per trial.
	Delivered float64 `json:"delivered"`
	AEM       float64 `json:"aem"`
	BPM       float64 `json:"bpm"`
	Rounds    float64 `json:"rounds"`
	// PairsPerOutput is the input pairs spent for each noisy pair delivered. It
	// is zero if there was none, or if the protocol ends in pure pairs.
	PairsPerOutput float64 `json:"pairs_per_output,omitzero"`
	// OutputState has the share of delivered pairs in each Bell state. It is
	// all zeros if none was delivered.
	OutputState bell.State `json:"output_state"`
	// AsymptoticOutput is the formula's limit of OutputState, to ten digits.
	AsymptoticOutput bell.State `json:"asymptotic_output_state,omitzero"`

	// Timing is the only part that differs between two runs with one seed.
	Timing Timing `json:"timing,omitzero"`
}

// An Estimate is a mean over trials.
type Estimate struct {
	Mean float64 `json:"mean"`
	// StdErr is the standard error of the mean. It is 0 for a single trial.
	StdErr float64 `json:"stderr"`
}

// Timing is the time that a run took by the clock.
type Timing struct {
	Seconds            float64 `json:"seconds"`
	NanosecondsPerPair float64 `json:"ns_per_pair"`
	Workers            int     `json:"workers"`
}

// Result returns the result of the trials in a tally.
func (s *Simulation) Result(t Tally) Result {
	c, prediction := s.config, s.protocol.Predict()
	return Result{
		Protocol: s.protocol.String(), Requested: s.pipeline.String(), State: c.State, Pairs: c.Pairs,
		Seed: c.Seed, Decoder: c.Decoder, Backend: c.Backend, Noise: c.Noise, NoPool: c.NoPool,
		Budget: c.Failure, Pure: prediction.Pure, AsymptoticYield: tenDigits(prediction.Yield),
		Partner: c.Partner, Target: c.Target, Perfect: prediction.Perfect, Notes: prediction.Notes,
		AsymptoticOutput: roundedState(prediction.Output),
	}.WithTally(t)
}

// WithTally returns r with everything that is counted taken from t.
func (r Result) WithTally(t Tally) Result {
	r.Trials, r.Failures = t.Trials, t.Failures
	r.Yield, r.OutputState = t.Yield(r.Pairs), t.outputState()
	r.Delivered, r.AEM, r.BPM, r.Rounds = t.mean(t.Delivered), t.mean(t.AEM), t.mean(t.BPM), t.mean(t.Rounds)
	if r.PairsPerOutput = 0; !r.Pure && t.Delivered > 0 {
		r.PairsPerOutput = float64(r.Pairs) / r.Delivered
	}
	return r
}

func roundedState(s bell.State) bell.State {
	return bell.State{I: tenDigits(s.I), X: tenDigits(s.X), Y: tenDigits(s.Y), Z: tenDigits(s.Z)}
}

// tenDigits rounds away the last bits of a formula, which differ between CPUs.
func tenDigits(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 10, 64), 64)
	return rounded
}
