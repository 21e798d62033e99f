package protocols

import "example.com/ebit/protocols/internal/tree"

// branching runs a plan: a tree for each kind of block, in which the outcome of
// a small check chooses what happens to the survivors.
type branching struct {
	plan     *tree.Plan
	forecast *tree.Forecast
	// finishes holds the paper's protocol for each routine that is just that.
	finishes   map[int]adaptive
	prediction Prediction
}

func fitPlan(p *tree.Plan, in Input) branching {
	b := branching{plan: p, forecast: p.Forecast(in.State), finishes: map[int]adaptive{}}

	// A run pools into one string the PB of a level and wave, and each layer of breeding.
	type pooled struct{ level, wave int }
	const bred = -1
	var information []float64
	places := map[pooled]int{}
	add := func(s pooled, bits float64) {
		if _, known := places[s]; !known {
			places[s], information = len(information), append(information, 0)
		}
		information[places[s]] += bits
	}

	var shortfall, demand float64 // apart from those strings'
	for i, r := range p.Routines() {
		input := b.forecast.Routines[i]
		if in.Pairs > 0 {
			leftOver := min(input.Flow, float64(r.Copies-1)/2/in.Pairs)
			shortfall += leftOver * max(0, input.Worth)
		}
		if root := p.Root(i); input.Flow > 0 && (root.Do == tree.Adaptive || root.Do == tree.VV) {
			a := adaptive{parity: root.Parity, q: 1}
			if root.Do == tree.Adaptive {
				a.q, a.steps, a.favour = root.Q, tree.ChainSteps, true
			}
			b.finishes[i] = a.fit(input.Worth, Input{State: input.State(), Pairs: in.Pairs * input.Flow, Decoder: in.Decoder})
			shortfall += input.Flow * b.finishes[i].prediction.shortfall
			demand += input.Flow * b.finishes[i].prediction.demand
		}
		for n := range p.Root(i).All() {
			at := b.forecast.Nodes[n.ID]
			blocks := at.Chance * input.Flow / float64(r.Copies)
			if n.Do == tree.PB {
				add(pooled{p.Level(i), n.Wave}, blocks*at.Entropy)
			}
			for layer, bits := range at.Layers {
				add(pooled{bred, layer}, blocks*bits)
			}
		}
	}
	b.prediction = pure(b.forecast.Yield, in, information...)
	b.prediction.demand += demand
	if in.Pairs > 0 {
		// The decoder never asks for more than both errors of each survivor.
		survivors := b.prediction.Yield + b.prediction.demand
		b.prediction.shortfall = min(b.prediction.shortfall, 2*survivors)
	}
	b.prediction.shortfall += shortfall
	return b
}

func (b branching) Predict() Prediction { return b.prediction }
