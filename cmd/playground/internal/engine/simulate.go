package engine

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"strings"

	"example.com/ebit/cmd/playground/internal/picture"
	"example.com/ebit/protocols"
	"example.com/ebit/sim"
	"example.com/ebit/sim/lab"
	"example.com/ebit/sim/notation"
)

type caveat struct {
	Mark string `json:"mark"`
	Text string `json:"text"`
	// Grave is set if the yield is not one of pure pairs, though it claims to be.
	Grave bool `json:"grave"`
}

// asControls names the page's controls in place of flags.
var asControls = strings.NewReplacer("add --noise-in all", "set “noise in” to all", "add its rate, as in --pair-rate 100Hz", "set “pair rate”, as to 100Hz")

func caveatsOf(r sim.Result) (list []caveat) {
	for _, c := range r.Caveats() {
		list = append(list, caveat{c.Mark, asControls.Replace(c.Text), c.Name == "over_budget"})
	}
	return list
}

// onYieldChart reports whether a protocol ends in a stage that makes pure pairs,
// even if noise keeps it from that.
func onYieldChart(pure bool, kind protocols.Formula) bool { return pure || kind == protocols.Noiseless }

// A limit is what "ebit formula" gives. A number is nil where no formula does.
type limit struct {
	Pure     bool     `json:"pure"`
	Yield    *float64 `json:"yield"`
	Fidelity *float64 `json:"fidelity"`
	// Rate is there on a link, if it is exact.
	Rate    *float64 `json:"rate,omitempty"`
	Text    string   `json:"text"`
	Caveats []caveat `json:"caveats"`
	// Noiseless is set if the last stage suffers noise that Yield leaves out.
	Noiseless bool `json:"noiseless"`
}

func findLimit(f flags) (limit, error) {
	c, err := f.config()
	if err != nil {
		return limit{}, err
	}
	protocol, err := sim.Choose(context.Background(), c)
	if err != nil {
		return limit{}, err
	}
	p := protocol.Predict()
	r := sim.Result{AsymptoticYield: p.Yield, AsymptoticStdErr: p.YieldStdErr, Formula: p.Formula, Perfect: p.Perfect, Noise: c.Noise}
	l := limit{Pure: onYieldChart(p.Pure, p.Formula), Text: r.LimitText(), Caveats: caveatsOf(r)}
	if p.Formula != protocols.NoFormula {
		l.Yield = &p.Yield
	}
	if p.Formula == protocols.Exact && p.Yield > 0 {
		l.Fidelity = &p.Output.I
	}
	if p.Rate > 0 && !l.Pure {
		l.Rate = &p.Rate
	}
	if l.Pure && c.Noise.PairRate > 0 && c.Noise.Decays() {
		l.Caveats = append(l.Caveats, caveat{Mark: "aged", Text: "On a link, the formula is the limit for pairs that have waited for an ensemble of this size."})
	}
	if l.Noiseless = p.Formula == protocols.Noiseless; l.Noiseless {
		l.Caveats = append(l.Caveats, caveat{Mark: "noiseless limit", Text: "The dotted line leaves out the noise of the last stage, which no formula allows for. " +
			"The solid line joins the counted points, and leaves the chart where they fall below zero."})
	}
	if p.Approximate {
		l.Caveats = append(l.Caveats, caveat{Mark: "estimate", Text: "The formula takes correlated pairs to be independent, so it need not hold on few."})
	} else if p.Bound && !l.Pure {
		l.Caveats = append(l.Caveats, caveat{Mark: "bound", Text: "The formula gives only a lower bound on the fidelity."})
	}
	return l, nil
}

// A span is a counted value, and the ends of its bar.
type span struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// A count is what "ebit run" gives.
type count struct {
	Pure bool `json:"pure"`
	// Yield has a bar of one standard error, and Fidelity its 95% interval. The
	// latter is nil if no pair was delivered.
	Yield    span  `json:"yield"`
	Fidelity *span `json:"fidelity"`
	// Rate has a bar of one standard error. It is there on a link, with RateText.
	Rate     *span  `json:"rate,omitempty"`
	RateText string `json:"rateText,omitempty"`
	// Chosen is the protocol with every option as it ran.
	Chosen  string   `json:"chosen"`
	Text    string   `json:"text"`
	Output  string   `json:"output"`
	Rounds  string   `json:"rounds"`
	Caveats []caveat `json:"caveats"`
	// Result is the JSON of the command, without its timing.
	Result sim.Result `json:"result"`
}

func countTrials(f flags) (count, error) {
	c, err := f.config()
	if err != nil {
		return count{}, err
	}
	r, err := sim.Run(context.Background(), c)
	if err != nil {
		return count{}, err
	}
	r.Timing = sim.Timing{}
	y := r.Yield
	n := count{
		Pure: onYieldChart(r.Pure, r.Formula), Yield: span{y.Mean, y.Mean - y.StdErr, y.Mean + y.StdErr}, Chosen: r.Protocol,
		Text: r.YieldText(), Output: outputText(r), Rounds: notation.FormatNumber(math.Round(10*r.Rounds) / 10), Caveats: caveatsOf(r), Result: r,
	}
	if rate := r.Rate; r.Noise.PairRate > 0 {
		n.Rate, n.RateText = &span{rate.Mean, rate.Mean - rate.StdErr, rate.Mean + rate.StdErr}, r.RateText()+" in a second"
	}
	if good := r.OutputInfidelity.Complement(); r.OutputInfidelity.High > 0 {
		n.Fidelity = &span{good.Mean, good.Low, good.High}
	} else if r.Delivered > 0 {
		n.Fidelity = &span{good.Mean, good.Mean, good.Mean} // one trial gives no interval
	}
	return n, nil
}

func outputText(r sim.Result) (text string) {
	switch {
	case r.Delivered == 0:
		text = "no pair"
	case r.Pure:
		text = fmt.Sprintf("%d of %d trials failed", r.Failures, r.Trials)
	default:
		text = fmt.Sprint("infidelity ", r.OutputInfidelity)
	}
	if r.Aborted > 0 {
		text += fmt.Sprintf("; %d aborted", r.Aborted)
	}
	return text
}

// A trial is what "ebit trace" gives, as a picture.
type trial struct {
	*picture.Picture
	Caveats  []caveat  `json:"caveats"`
	Commands []command `json:"commands"`
}

// drawTrial takes the flags of "ebit trace".
func drawTrial(f flags) (trial, error) {
	index, err := notation.ParseNatural(f["trial"])
	if err != nil || index > math.MaxInt32 {
		return trial{}, fmt.Errorf("trial: give a whole number from 0 to %d", math.MaxInt32)
	}
	delete(f, "trial")
	c, err := f.config()
	if err != nil {
		return trial{}, err
	}
	if c.Pairs > picture.MaxPairs {
		return trial{}, fmt.Errorf("a picture has room for %d pairs: give fewer, or use ebit trace in a terminal", picture.MaxPairs)
	}
	s, err := sim.Prepare(c)
	if err != nil {
		return trial{}, err
	}
	var trace bytes.Buffer
	if _, err := s.Trace(context.Background(), &trace, sim.TraceOptions{Index: int(index), Format: lab.JSONLines}); err != nil {
		return trial{}, err
	}
	p, err := picture.Read(&trace)
	line := commandLine("trace", c, fmt.Sprint("--trial ", index), "--operations")
	return trial{p, caveatsOf(s.Result(sim.Tally{})), []command{{"This trial, with every gate. There a check is written on the pairs as the gates have left them.", line}}}, err
}
