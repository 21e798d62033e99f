package measured

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
)

const (
	realWords      = "re real"
	imaginaryWords = "im imag imaginary"
	polarWords     = "abs absolute magnitude modulus amplitude arg angle"
)

// readGrids makes a state of one block of numbers, or of a real and an imaginary one.
func readGrids(grids []grid, lines [][]cell, text string) (State, error) {
	g := grids[0]
	for _, next := range grids[1:] {
		if len(g.rows) != 4 || len(next.rows) != 4 {
			return State{}, fmt.Errorf("line %d: another array begins, and these are not a real and an imaginary part of 4 × 4: give one state", next.rows[0].line)
		}
		g.rows = append(g.rows, next.rows...)
	}
	if err := g.checkRectangular(); err != nil {
		return State{}, err
	}
	if letters := pauliPlaces(rowLabels(g.rows)); letters != nil {
		if err := refuseStatements(text, ofNamed); err != nil {
			return State{}, err
		}
		return g.pauliTable(letters)
	}
	g.takeNumericLabels()
	height, width := len(g.rows), len(g.rows[0].values)
	if height*width != 16 && height*width != 32 || height != 4 && width != 4 {
		return State{}, wrongSize(height, width)
	}
	kind := ofMatrix
	if height == width && !slices.ContainsFunc(g.rows, row.hasPhase) {
		kind |= ofMagnitudes
	}
	var err error
	g.stated, err = statedBasis(text, g.labels() != nil)
	if err := cmp.Or(g.refuseLabels(), refuseStatements(text, kind), err); err != nil {
		return State{}, err
	}
	var s State
	switch {
	case height == width:
		s, err = g.single(mentions(lines, realWords), mentions(lines, imaginaryWords))
	case g.summed && height == 8:
		s, err = FromMatrix(g.block(g.rows[:4], g.header(0), 0, 1).plus(g.block(g.rows[4:], g.header(1), 0, 1)))
	case mentions(lines, polarWords) && !mentions(lines, imaginaryWords):
		return State{}, errors.New("the two blocks seem to be magnitudes and phases: give the real and the imaginary part")
	default:
		s, err = g.twoParts()
	}
	s.describeBasis(g.labels())
	s.form = ofMatrix
	return s, err
}

func (r row) hasPhase() bool {
	return slices.ContainsFunc(r.values, func(c cell) bool { return imag(c.value) != 0 || real(c.value) < 0 })
}

func (g grid) checkRectangular() error {
	// The length that most rows have is taken as the one that was meant.
	rows, usual := make(map[int]int), 4
	for _, r := range g.rows {
		if rows[len(r.values)]++; rows[len(r.values)] > rows[usual] {
			usual = len(r.values)
		}
	}
	for _, r := range g.rows {
		if len(r.values) != usual {
			return fmt.Errorf("line %d: the row has %d numbers, but others have %d", r.line, len(r.values), usual)
		}
	}
	return nil
}

func wrongSize(height, width int) error {
	hint := ""
	switch height * width {
	case 3, 15:
		hint = ". Expectations need their names, as in XX=0.9"
	case 4:
		if height != 2 {
			hint = ". Bell weights need their names, as in I=0.9, and a ket must be made a matrix"
		}
	}
	return fmt.Errorf("the numbers form a %d × %d matrix: the density matrix of two qubits is 4 × 4%s", height, width, hint)
}

// single reads a grid of 4 × 4, whose text may speak of a real or an imaginary part.
func (g grid) single(realPart, imaginaryPart bool) (State, error) {
	m := g.block(g.rows, g.header(0), 0, 1)
	// Entries such as {"re": 0.5, "im": 0} have both parts.
	paired := g.rows[0].values[0].text == "{"
	if imaginaryPart && m.isReal() && !paired {
		return State{}, errors.New("the text speaks of an imaginary part, but holds only one block of real numbers: give both parts")
	}
	s, err := FromMatrix(m)
	if err == nil && realPart && m.isReal() && !paired {
		s.noticef("The text holds only a real part, so the imaginary part is taken to be 0.")
	}
	return s, err
}

func (m Matrix) isReal() bool { return m == m.realPart() }

// twoParts reads a real and an imaginary part that stand above each other, side
// by side or in alternate columns. The numbers tell which, and which part is
// which, since only one reading is Hermitian with the trace 1.
func (g grid) twoParts() (State, error) {
	type part struct {
		rows                []row
		header, first, step int
	}
	readings := [][2]part{{{g.rows, 0, 0, 1}, {g.rows, 1, 4, 1}}, {{g.rows, 0, 0, 2}, {g.rows, 0, 1, 2}}}
	if len(g.rows) == 8 {
		readings = [][2]part{{{g.rows[:4], 0, 0, 1}, {g.rows[4:], 1, 0, 1}}}
	}
	best, least := Matrix{}, math.Inf(1)
	for _, parts := range readings {
		var blocks [2]Matrix
		for k, p := range parts {
			if blocks[k] = g.block(p.rows, g.header(p.header), p.first, p.step); blocks[k].realPart() == (Matrix{}) {
				blocks[k] = matrixOf(func(i, j int) complex128 { return complex(imag(blocks[k][i][j]), 0) }) // the part has its i already
			}
			if !blocks[k].isReal() {
				return State{}, errors.New("there are two matrices, and they are not a real and an imaginary part: give one state")
			}
		}
		for k := range 2 {
			m := matrixOf(func(i, j int) complex128 { return complex(real(blocks[k][i][j]), real(blocks[1-k][i][j])) })
			flaw := math.Abs(m.trace() - 1)
			for i := range 16 {
				flaw += cmplx.Abs(m[i/4][i%4] - cmplx.Conj(m[i%4][i/4]))
			}
			if flaw < least-roundoff || math.IsInf(least, 1) {
				best, least = m, flaw
			}
		}
	}
	s, err := FromMatrix(best)
	if err != nil {
		return State{}, fmt.Errorf("with its %d × %d numbers as a real and an imaginary part, %w", len(g.rows), len(g.rows[0].values), err)
	}
	return s, nil
}

// pauliTable reads expectations from a table with Alice's letter on each row,
// and Bob's on each column.
func (g grid) pauliTable(alice []int) (State, error) {
	bob := pauliPlaces(g.header(0))
	if len(bob) != len(g.rows[0].values) {
		return State{}, fmt.Errorf("line %d: the rows have Pauli letters, so each column needs one above it", g.rows[0].line)
	}
	var e expectations
	for i, r := range g.rows {
		for j, c := range r.values {
			if imag(c.value) != 0 {
				return State{}, fmt.Errorf("line %d: the expectation %s is not real", c.line, c.text)
			}
			e.set(alice[i], bob[j], real(c.value))
		}
	}
	return e.state()
}
