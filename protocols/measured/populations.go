package measured

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/ebit/protocols/bell"
)

var populationName = lazyPattern(`(?i)^p_?[01][01]$`)

// fromPaperNames reads p00 to p11, which the paper uses for Bell weights, and laboratories for populations.
func fromPaperNames(w bell.State, lines [][]cell) (State, error) {
	if mentions(lines, "contrast parity") {
		contrast, err := findContrast(lines)
		if err != nil {
			return State{}, err
		}
		return fromPopulations([4]float64{w.I, w.X, w.Z, w.Y}, contrast)
	}
	capital := slices.ContainsFunc(slices.Concat(lines...), func(c cell) bool { return populationName().MatchString(c.text) && c.text[0] == 'P' })
	if mentions(lines, "population populations coherence visibility") || (capital || MayBePopulations(w.I, w.X, w.Z, w.Y)) && !mentions(lines, "weight weights") {
		return State{}, errors.New("P00 to P11 seem to be populations, which do not fix a state: add the line \"parity contrast = …\". " +
			"If they are Bell weights, name them phi+, psi+, phi- and psi-")
	}
	s, err := fromWeights(w)
	s.noticef("p00, p01, p10 and p11 are read as the weights of Φ+, Ψ+, Φ− and Ψ−. If they are populations, add the line \"parity contrast = …\".")
	return s, err
}

// findContrast returns the number after the word, or below it.
func findContrast(lines [][]cell) (float64, error) {
	var found []cell
	for i, line := range lines {
		at := slices.IndexFunc(line, func(c cell) bool { return c.says("contrast") })
		switch {
		case at < 0:
		case at+1 < len(line) && line[at+1].kind == number:
			found = append(found, line[at+1])
		case i+1 < len(lines) && len(only(line, number)) == 0 && len(only(lines[i+1], number)) > 4:
			found = append(found, inColumn(lines[i+1], line[at].column)...)
		}
	}
	if len(found) != 1 || found[0].kind != number || imag(found[0].value) != 0 || !(math.Abs(real(found[0].value)) <= 1) {
		return 0, errors.New("populations need one contrast of the parity, from 0 to 1: give it as in \"parity contrast = 0.95\"")
	}
	return math.Abs(real(found[0].value)), nil
}

// fromPopulations returns the twirled state with these populations of 00, 01, 10 and 11. The
// contrast is the amplitude of the parity as the phase of an analysis is scanned: twice the
// coherence between the two likelier states (Sackett et al., 2000).
func fromPopulations(p [4]float64, contrast float64) (State, error) {
	const slack = 0.02
	even, odd := p[0]+p[3], p[1]+p[2]
	switch most := 2 * math.Sqrt(max(p[0]*p[3], p[1]*p[2])); {
	case slices.Min(p[:]) < 0 || !(math.Abs(even+odd-1) <= slack):
		return State{}, fmt.Errorf("the populations sum to %.6g: give all four, from 0 to 1", even+odd)
	case contrast > most+slack:
		return State{}, fmt.Errorf("the parity contrast is %g, but these populations allow at most %.3g", contrast, most)
	}
	even, odd = even/(even+odd), odd/(even+odd)
	w, between := bell.State{I: (even + min(even, contrast)) / 2, Z: max(0, even-contrast) / 2, X: odd / 2, Y: odd / 2}, "00 and 11"
	if odd > even {
		w, between = bell.State{X: (odd + min(odd, contrast)) / 2, Y: max(0, odd-contrast) / 2, I: even / 2, Z: even / 2}, "01 and 10"
	}
	s, err := fromWeights(w)
	s.Source, s.Basis = "populations and a parity contrast", "the populations are those of "+strings.Join(bitPairs, ", ")
	s.noticef("The contrast is taken as twice the coherence between %s, and the other coherence as 0. The data hold no phase, so the rotations assume that it has been tuned to 0.", between)
	return s, err
}

// MayBePopulations reports whether four numbers named p00 to p11, as the paper names its Bell
// weights, look more like the populations of 00 to 11: an entangled state has much of both
// 00 and 11, or of both 01 and 10.
func MayBePopulations(p00, p01, p10, p11 float64) bool {
	return min(p00, p11) >= 0.15 || min(p01, p10) >= 0.15
}
