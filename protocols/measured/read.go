package measured

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"example.com/ebit/tableau/plaintext"
)

// MaxSize bounds the bytes of a file. A state takes about a hundredth of that.
const MaxSize = 128 << 10

// Load reads the state in a file, as [Read] does.
func Load(path string) (State, error) {
	f, err := os.Open(path)
	if err != nil {
		return State{}, err
	}
	data, err := io.ReadAll(io.LimitReader(f, MaxSize+1))
	if err = errors.Join(err, f.Close()); err != nil {
		return State{}, err
	}
	s, err := Read(data)
	if err != nil {
		return State{}, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

// Read returns the state that data hold, in a form that it finds by itself:
//
//   - a 4 × 4 matrix, as .npy or JSON, or as NumPy, QuTiP, MATLAB, Mathematica,
//     Julia, LaTeX or a spreadsheet saves or prints it;
//   - counts of the nine Pauli settings, or of projectors such as HV and DR, to
//     which it fits the likeliest state;
//   - named numbers: 15 Pauli expectations, nine or three correlators, the
//     error rates qber_x, qber_y and qber_z, Bell weights, or populations
//     with a parity contrast.
//
// Data that are slightly unphysical give the nearest state, with a notice. A word or
// sign that could change the meaning of the numbers is applied, or named in the error.
// Any other remark on them that is not understood is quoted in a notice.
//
// # Matrices
//
// Entries may be complex cells, fractions, [re, im] or {"re": …, "im": …}, or a real and an
// imaginary block above or beside each other. In Mathematica, apply N to roots.
//
//   - Four labels of two letters give the basis, in any order: HV, ge, el, sl, ↑↓, up-down,
//     or mixed as in ↑H. The first of each of these is 0. The Bell basis, other labels and
//     Bob's qubit first are refused.
//   - Signs and factors are applied, as in A - 1j*B, (A + i B)/2, \frac{1}{2} and MATLAB's
//     scale for each block. Refused are -Im or Im × 10^-3 as a title, a sign by itself in a
//     row, a later line such as rho = A - 1j*B, and magnitudes with phases as two blocks.
//   - Functions that only make a matrix pass, such as array and Qobj. Any other is refused,
//     as are .T, ', H = 1, an unknown "convention", and words such as "transposed",
//     "swapped", "reversed", "wrong sign" and "VV before VH".
//   - Of a matrix beside other data, the matrix is read. A pure one is refused if the file
//     speaks of a target or an ideal.
//
// # Counts
//
// The outcome 0 or + is the eigenvalue +1, and one that is left out never came. In
// {"XZ": {"01": 30}}, as in a table, the first letter goes with the left bit. With the keys
// ('X', 'Z') of Ignis, or the m_idx of Qiskit Experiments, it goes with the right one. If only
// the other way fits, it is taken, with a notice. The other hand for R gives the same weights,
// but other rotations.
//
// A column that varies and is not understood is refused unless its title starts with "note".
// So are, for projectors, unequal shots and times with units. Rates and shares are fitted too,
// but get no error bars. A notice tells if counts scatter by more than shot noise.
//
// # Named numbers
//
// Error rates are also Qx or e_x, and % may follow a value or its header. Error bars such as
// 0.83(2) are passed over. Among several columns of numbers, the header must call one "value"
// or "expectation". A sign before a name is refused, and so is any other unit. Without a
// contrast, p00 to p11 are the paper's Bell weights, unless they have a capital P or
// [MayBePopulations].
func Read(data []byte) (State, error) {
	if len(data) > MaxSize {
		return State{}, errors.New("this is larger than 128 KiB, which is too much for one state")
	}
	if bytes.HasPrefix(data, []byte(npyMagic)) {
		m, err := readNPY(data)
		if err != nil {
			return State{}, err
		}
		return FromMatrix(m)
	}
	if err := refuseBinary(string(data)); err != nil {
		return State{}, err
	}
	text, err := plaintext.Decode(data, "")
	if err != nil {
		return State{}, err
	}
	text = fromLaTeX(strings.NewReplacer("−", "-", "–", "-", "⟨", "<", "⟩", ">", "\u00a0", " ").Replace(text))
	cells, err := scan(twoRegisters().ReplaceAllString(text, `"$1$2":`))
	if err != nil {
		return State{}, err
	}
	if len(cells) == 0 {
		return State{}, errors.New("there is nothing in it: " + whatToGive)
	}
	s, err := readCells(cells, text)
	if err != nil {
		return State{}, err
	}
	notice, err := weighWording(text, s.form)
	if err != nil {
		return State{}, err
	} else if notice != "" {
		s.Notices = append(s.Notices, notice)
	}
	if qiskitForm().MatchString(text) && !slices.Contains(s.Notices, qiskitNotice) {
		s.noticef(qiskitNotice)
	}
	return s, nil
}

// twoRegisters matches a key of Qiskit's counts whose bits are in a register each.
var twoRegisters = lazyPattern(`["']([01]) ([01])["']:`)

const whatToGive = "give a 4 × 4 density matrix, counts, or named values such as XX=0.9, YY=-0.9, ZZ=0.95"

func refuseBinary(data string) error {
	for _, format := range [][2]string{
		{"PK\x03\x04", "this is a workbook or a .npz archive: save the sheet as CSV, or the array with numpy.save"},
		{"MATLAB 5.0 MAT", "this is a MAT-file: save the matrix with writematrix(rho, 'rho.csv')"},
		{"MATLAB 7.3 MAT", "this is a MAT-file: save the matrix with writematrix(rho, 'rho.csv')"},
		{"\x89HDF", "this is an HDF5 file: save the matrix as text or with numpy.save"},
		{"\x80", "this is a Python pickle: save the matrix with numpy.save, or pass it to the Python package"},
	} {
		if strings.HasPrefix(data, format[0]) {
			return errors.New(format[1])
		}
	}
	return nil
}

// readCells finds out which form the text has.
func readCells(cells []cell, text string) (State, error) {
	if grids, err := bracketedGrids(cells); err == nil && len(grids) > 0 && strings.Contains(text, "tomo_input") {
		return readTomoInput(slices.MaxFunc(grids, func(a, b grid) int { return len(a.rows) - len(b.rows) }), text)
	}
	s, err := readValues(cells, text)
	lines := records(cells)
	r := findCounts(cells, lines)
	switch {
	case err != nil && r != nil:
		return r.state(text)
	case err != nil:
		return State{}, err
	}
	// A matrix or expectations that stand beside their counts are the author's own fit, or else the aim.
	beside := r != nil || s.form == ofMatrix && countNames(lines) >= 3
	if at := aim().FindStringIndex(text); beside && at != nil && s.Matrix.mul(s.Matrix).trace() > 1-printedError {
		return State{}, notUnderstood(text, at[0], at[1], "a pure state stands beside other data, so keep only what was measured")
	}
	if r != nil {
		s.noticef("The text also holds counts, which are not used. For error bars, give them alone.")
	}
	return s, nil
}

var aim = lazyPattern(`(?i)ideal|target|theor(?:y|etical)|expected`)

// readValues reads a matrix, or named values.
func readValues(cells []cell, text string) (State, error) {
	lines := records(cells)
	grids, err := bracketedGrids(cells)
	whole := err == nil && len(grids) > 0 && len(grids[0].rows) == 4 && len(grids[0].rows[0].values) == 4
	switch {
	case !whole && countNames(lines) >= 2:
		return readNamed(lines, text)
	case err != nil:
		return State{}, err
	case len(grids) > 0:
		summed, err := applyFactors(cells, grids, 1)
		if err := cmp.Or(refuseFunctions(text), err); err != nil {
			return State{}, err
		}
		grids[0].summed = summed
		return readGrids(grids, lines, text)
	}
	g, err := gridOfLines(lines)
	switch {
	case len(g.rows) < 3 && hasBellNames(lines):
		return readNamed(lines, text)
	case err != nil:
		return State{}, err
	case len(g.rows) == 0 && mentions(lines, "hh vv gg ee"):
		return State{}, errors.New("there is no state in it, and numbers in one basis do not fix one: " + whatToGive)
	case len(g.rows) == 0:
		for _, c := range slices.Concat(lines...) {
			if c.says("nan") { // as a fit leaves them that has failed
				return State{}, notANumber(c)
			}
		}
		return State{}, errors.New("there is no state in it: " + whatToGive)
	}
	return readGrids([]grid{g}, lines, text)
}
