// Package code holds the protocols that measure the stabilizers of a code on each
// block of pairs.
package code

import (
	"errors"
	"fmt"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block/catalog"
	"example.com/ebit/protocols/internal/block/check"
	"example.com/ebit/protocols/internal/block/circuit"
	"example.com/ebit/protocols/internal/block/enumerator"
	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/link"
	"example.com/ebit/protocols/internal/option"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// Options are those of [New].
var Options = []option.Option{
	{
		Name: "checks", Values: "commuting checks such as XXXX,ZZZZ, or double-selection, five-qubit or n-k-d as in 17-9-4",
		Canonical: func(text string) (string, error) {
			_, spelling, err := catalog.Read(text)
			return spelling, err
		},
	},
	option.Word("mode", "select", "correct"),
	option.Auto(option.Rounds, 1, 0, 8),
	fileOption(),
}

// code measures the stabilizers of a code on each block of pairs, by BPM. It
// keeps the blocks where all agree, or keeps every block and corrects it.
type code struct {
	checks  check.Code
	rounds  []codeRound
	outlook contract.Outlook
}

// A codeRound is one pass of a code over all the pairs.
type codeRound struct {
	rotation bell.Rotation    // comes first
	fixes    enumerator.Fixes // nil if the round post-selects
	enumerator.Figures
	executor      *circuit.Executor
	blockFidelity func() (fidelity float64, exact bool)
	source        *link.Source // the round on a link
}

// A predictor gives the round that a code makes of some pairs.
type predictor func(enumerator.Source) (codeRound, error)

// New prepares the stage that measures the user's checks.
func New(v option.Values, in contract.Input) (contract.Stage, error) {
	read, err := named(v)
	if err != nil {
		return nil, err
	}
	c, rounds := code{checks: check.Compile(read.Checks)}, v.Integer(option.Rounds)
	c.outlook.Notes = read.Note
	predict, err := c.predictor(v["mode"] == "correct", rounds, in)
	if err != nil {
		return nil, err
	}
	p := &c.outlook
	p.Yield, p.Output, p.Memory, p.Lanes, p.Rounds = 1, in.State, 1, 1, rounds
	if in.OnLink() {
		p.Source, _ = in.Sources()
	}
	for i := range rounds {
		round := codeRound{source: p.Source}
		try := func(by bell.Rotation) (codeRound, error) {
			return c.predictRound(predict, v["mode"] == "correct", by, in)
		}
		if i == 0 {
			round, err = try(bell.Identity)
		} else if p.Yield > 0 {
			round, err = bestRound(try)
		}
		if err != nil {
			return nil, err
		}
		round.executor = circuit.NewExecutor(circuit.OfCode(c.checks, round.rotation), fmt.Sprintf("round %d, ", i+1))
		c.rounds = append(c.rounds, round)
		p.Output, p.Bound, p.Source = round.Output, round.Bound, round.source
		in.State, in.Partner, in.Source = round.Output, bell.State{}, round.source
		p.Yield *= round.Success * float64(len(c.checks.Kept)) / float64(c.checks.Slots)
		p.Memory, p.Lanes = contract.Stack(p.Memory, p.Lanes, c.checks.Slots, len(c.checks.Kept))
	}
	if c.describe(); in.OnLink() {
		c.describeLink()
	}
	return c, nil
}

// predictRound gives the round that rotates the pairs of an input, and measures the checks.
func (c code) predictRound(predict predictor, correcting bool, by bell.Rotation, in contract.Input) (round codeRound, err error) {
	pairs := enumerator.Source{First: in.State.Rotate(by), Rest: in.Second().Rotate(by)}
	block := enumerator.LinkBlock{Code: c.checks, Rotation: by, Noise: in.Noise}
	if in.OnLink() {
		if block.First, block.Rest = in.Sources(); block.Followed() {
			round.Figures, round.fixes, round.source = block.Evaluate(in.Context, correcting)
			round.blockFidelity = func() (float64, bool) { return block.BlockFidelity(round.Figures, round.fixes) }
			return round, in.Context.Err()
		}
		pairs = block.Mean()
	}
	if round, err = predict(pairs); in.OnLink() {
		round.source = block.Rest.Unrelated(block.Attempt(round.Figures), round.Output)
	}
	round.blockFidelity = func() (float64, bool) {
		return enumerator.BlockFidelity(c.checks, in.Noise, pairs, round.Figures, round.fixes)
	}
	return round, err
}

// predictor refuses what would take too long.
func (c code) predictor(correcting bool, rounds int, in contract.Input) (predictor, error) {
	checks := len(c.checks.Measured)
	switch {
	case correcting && !enumerator.FitsTable(c.checks, in.Noise):
		return nil, fmt.Errorf("mode=correct looks each syndrome up in a table, which for a code of this size takes at most %d checks, and it has %d: use mode=select",
			enumerator.TableChecks(c.checks, in.Noise), checks)
	case correcting:
		table := enumerator.NewTable(c.checks, in.Noise)
		return func(from enumerator.Source) (round codeRound, _ error) {
			round.Figures, round.fixes = table.Correct(from)
			return round, in.Context.Err()
		}, nil
	case rounds > 1 && !enumerator.FitsTable(c.checks, in.Noise):
		return nil, errors.New("the code has too many checks to try every rotation between rounds: give rounds=1, and repeat the stage")
	}
	selected := enumerator.Selector(c.checks, in.Noise)
	return func(from enumerator.Source) (round codeRound, err error) {
		round.Figures, err = selected(in.Context, from)
		return round, err
	}, nil
}

// bestRound first rotates the state to where the code purifies it best.
// Otherwise the errors that a code misses would pile up from round to round.
func bestRound(predict func(bell.Rotation) (codeRound, error)) (best codeRound, err error) {
	odds := func(r, other codeRound) float64 { return float64(r.Output.I * enumerator.Infidelity(other.Output)) }
	for i, rotation := range bell.Rotations() {
		round, err := predict(rotation)
		if err != nil {
			return best, err
		}
		if round.rotation = rotation; i == 0 || contract.Beats(odds(round, best), odds(best, round)) {
			best = round
		}
	}
	return best, nil
}

// describe completes the outlook with the figures of one block, and the notes.
func (c *code) describe() {
	p, outputs := &c.outlook, len(c.checks.Kept)
	if len(c.rounds) == 0 {
		return
	}
	last := c.rounds[len(c.rounds)-1]
	if p.Correlated = outputs > 1; p.Correlated {
		p.Approximate = len(c.rounds) > 1
		p.Notes = contract.Lines(p.Notes, fmt.Sprintf("The %d outputs of each block of the code are correlated. They are shuffled apart: "+
			"later stages treat them as independent pairs in the mean of their states.", outputs))
		if contract.Beats(last.Worst, 1.01*enumerator.Infidelity(last.Output)) && !p.Bound {
			p.Notes += fmt.Sprintf(" The worst has the infidelity %.3g.", last.Worst)
		}
	}
	if p.Bound {
		p.Notes = contract.Lines(p.Notes, "The code has too many checks for exact figures. Its error is a proved upper bound, and its yield, success and block fidelity are lower ones. "+
			"How the error divides among X, Y and Z is not known, so the figures of a later stage are an estimate.")
	}
	if len(c.rounds) > 1 {
		return
	}
	var exact bool
	p.Success = last.Success
	if p.BlockFidelity, exact = last.blockFidelity(); !exact && !p.Bound {
		p.Notes = contract.Lines(p.Notes, "The block's fidelity is a lower bound: there are too many outputs to follow them all together.")
	}
}

// describeLink adds the rate, and says how the blocks are timed.
func (c *code) describeLink() {
	p := &c.outlook
	if p.SetSource(p.Source); p.Correlated && len(c.rounds) > 1 {
		p.Notes = contract.Lines(p.Notes, contract.LanesNote)
	}
}

func (c code) Outlook() contract.Outlook { return c.outlook }

func (c code) Leaders(pairs int) int {
	if len(c.rounds) == 0 {
		return pairs
	}
	return pairs / c.checks.Slots
}

// Levels implements [circuit.Exporter].
func (c code) Levels() (levels []circuit.Circuit, corrects bool, _ error) {
	for _, round := range c.rounds {
		levels, corrects = append(levels, circuit.OfCode(c.checks, round.rotation)), round.fixes != nil
	}
	return levels, corrects, nil
}

func (c code) Run(t *stage.Trial, r stage.Register) (stage.Register, error) {
	for i := range c.rounds {
		round, mode := &c.rounds[i], circuit.Postselect
		if round.fixes != nil {
			mode = circuit.KeepAll
		}
		blocks, err := round.executor.Deal(t, r, mode)
		if err != nil {
			return r, err
		}
		if mode == circuit.KeepAll {
			round.correct(t.Lab, blocks)
			t.Sayf("round %d, BPM of the checks: %d blocks corrected by their syndromes", i+1, blocks.Syndrome[0].Len())
		}
		r = circuit.Shuffle(t, blocks.Kept)
	}
	return r, nil
}

func (round codeRound) correct(lab stage.Lab, blocks circuit.Blocks) {
	syndromes := blocks.Syndromes()
	for slot, r := range blocks.Kept {
		x, z := bitvec.New(len(syndromes)), bitvec.New(len(syndromes))
		for i, syndrome := range syndromes {
			fix := round.fixes[slot][syndrome]
			x.Set(i, fix&bell.X != 0)
			z.Set(i, fix&bell.Z != 0)
		}
		lab.Correct(r, x, z)
	}
}
