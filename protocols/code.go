package protocols

import (
	"cmp"
	"fmt"
	"strings"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block"
	"example.com/ebit/tableau/bitvec"
)

// namedCodes are the checks that have a name.
var namedCodes = map[string]string{
	// Fujii and Yamamoto, arXiv:0811.2639.
	"double-selection": "ZZZ,IXX",
	// Bennett et al., quant-ph/9604024, and Laflamme et al., quant-ph/9602019.
	"five-qubit": "XZZXI,IXZZX,XIXZZ,ZXIXZ",
}

var codeOptions = []option{
	{
		OptionInfo: OptionInfo{Name: "checks", Values: "commuting checks such as XXXX,ZZZZ, or double-selection or five-qubit"},
		canonical:  canonicalChecks,
	},
	wordOption("mode", "select", "correct"),
	autoOption(roundsOption.Name, 1, 0, 8),
}

func canonicalChecks(text string) (string, error) {
	if name := strings.ToLower(text); namedCodes[name] != "" {
		return name, nil
	}
	checks, err := block.ParseChecks(text)
	if err != nil && strings.Trim(strings.ToUpper(text), "IXYZ_, -") != "" {
		return "", fmt.Errorf("%w, or name a code: double-selection or five-qubit", err)
	}
	spelled := make([]string, len(checks))
	for i, check := range checks {
		spelled[i] = check.String()
	}
	return strings.Join(spelled, ","), err
}

// code measures the stabilizers of a code on each block of pairs, by BPM. It
// keeps the blocks where all agree, or keeps every block and corrects it.
type code struct {
	circuit    block.Circuit
	noise      Noise
	rounds     []codeRound
	prediction Prediction
}

// A codeRound is one pass of a code over all the pairs.
type codeRound struct {
	rotation bell.Rotation // comes first
	// fixes holds the correction of each kept slot for each syndrome. It is nil
	// if the round post-selects.
	fixes   [][]bell.Label
	output  bell.State // the mean over the kept slots, before they wait
	success float64
}

func newCode(v values, in Input) (Stage, error) {
	checks, err := block.ParseChecks(cmp.Or(namedCodes[v["checks"]], v["checks"]))
	if err != nil {
		return nil, err
	}
	c := code{circuit: block.Compile(checks), noise: in.Noise, prediction: Prediction{Yield: 1, Output: in.State}}
	var models []block.Model
	for _, slot := range c.circuit.Kept {
		models = append(models, c.circuit.Model(block.Faults{Gate: in.Noise.gateScramble(), Readout: in.Noise.readoutScramble()}, slot))
	}
	correcting, p := v["mode"] == "correct", &c.prediction
	for i := range v.integer(roundsOption.Name) {
		var round codeRound
		if i == 0 {
			round = predictCodeRound(models, correcting, in.State, in.partner())
		} else {
			round = bestCodeRound(models, correcting, p.Output)
		}
		c.rounds = append(c.rounds, round)
		p.Output = in.Noise.waited(round.output)
		p.Yield *= round.success * float64(len(models)) / float64(c.circuit.Slots)
	}
	if p.correlated = len(models) > 1 && len(c.rounds) > 0; p.correlated {
		p.Notes = fmt.Sprintf("The %d outputs of each block of the code are correlated. They are shuffled apart: "+
			"later stages treat them as independent pairs in the mean of their states.", len(models))
	}
	return c, nil
}

// bestCodeRound first rotates the state to where the code purifies it best.
// Otherwise the errors that a code misses would pile up from round to round.
func bestCodeRound(models []block.Model, correcting bool, s bell.State) (best codeRound) {
	odds := func(r codeRound, other codeRound) float64 {
		return float64(r.output.I * (other.output.X + other.output.Y + other.output.Z))
	}
	for i, rotation := range bell.Rotations() {
		round := predictCodeRound(models, correcting, s.Rotate(rotation), s.Rotate(rotation))
		if round.rotation = rotation; i == 0 || beats(odds(round, best), odds(best, round)) {
			best = round
		}
	}
	return best
}

// predictCodeRound takes the model of each kept slot. A round that corrects gives
// each pair the likeliest correction for the syndrome, faults allowed for.
func predictCodeRound(models []block.Model, correcting bool, first, rest bell.State) codeRound {
	var round codeRound
	var output [4]float64
	for _, model := range models {
		chances := model.Distribution(first, rest)
		syndromes := len(chances) / 4
		fixes := []bell.Label{bell.I} // only the syndrome 0 survives
		if correcting {
			fixes = make([]bell.Label, syndromes)
			round.fixes = append(round.fixes, fixes)
		}
		for syndrome := range fixes {
			chance := func(l bell.Label) float64 { return chances[int(l)*syndromes+syndrome] }
			for l := range bell.Label(4) {
				if correcting && beats(chance(l), chance(fixes[syndrome])) {
					fixes[syndrome] = l
				}
			}
			for l := range bell.Label(4) {
				output[l^fixes[syndrome]] += chance(l)
			}
		}
	}
	round.output, round.success = bell.FromWeights(output), 1
	if !correcting {
		round.success = (output[0] + output[1] + output[2] + output[3]) / float64(len(models))
	}
	return round
}

func (c code) Predict() Prediction { return c.prediction }

func (c code) leaders(pairs int) int {
	if len(c.rounds) == 0 {
		return pairs
	}
	return pairs / c.circuit.Slots
}

func (c code) Run(t *Trial, r Register) (Register, error) {
	lab, hardware := t.Lab, t.hardware(c.noise)
	for i, round := range c.rounds {
		lab.Rotate(r, round.rotation)
		blocks, err := t.check(hardware, c.circuit, r)
		if err != nil {
			return r, err
		}
		all := blocks.len(lab)
		if round.fixes == nil {
			blocks.postselect(lab)
			t.sayf("round %d, BPM of the checks: all even in %d of %d blocks", i+1, blocks.len(lab), all)
		} else {
			round.correct(lab, blocks)
			t.sayf("round %d, BPM of the checks: %d blocks corrected by their syndromes", i+1, all)
		}
		r = blocks.shuffle(t)
		hardware.Wait(r)
	}
	return r, nil
}

func (round codeRound) correct(lab Lab, blocks checked) {
	syndromes := blocks.records(lab)
	for slot, r := range blocks.kept {
		x, z := bitvec.New(len(syndromes)), bitvec.New(len(syndromes))
		for i, syndrome := range syndromes {
			fix := round.fixes[slot][syndrome]
			x.Set(i, fix&bell.X != 0)
			z.Set(i, fix&bell.Z != 0)
		}
		lab.Correct(r, x, z)
	}
}
