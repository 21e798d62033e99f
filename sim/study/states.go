package study

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim/study/internal/table"
	"example.com/ebit/tableau/plaintext"
)

// Limits of a states file.
const (
	maxStatesBytes = 64 << 20
	maxStates      = 1_000_000
	maxName        = 200 // characters
)

// A State is an input state, perhaps with a name for tables and plots.
type State struct {
	Name    string
	Weights bell.State
	// Twirled, FilterSuccess and Checked are set for a measured state, as in [sim.Config].
	Twirled       bool
	FilterSuccess float64
	Checked       bool
}

// tidy checks s, and puts its name on one line in Unicode's composed form.
func (s *State) tidy() error {
	words := strings.FieldsFunc(strings.ToValidUTF8(s.Name, "\ufffd"), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r) || r == 0xfffe || r == 0xffff
	})
	s.Name = norm.NFC.String(table.Trim(strings.Join(words, " ")))
	if n := utf8.RuneCountInString(s.Name); n > maxName {
		return fmt.Errorf("the name %.20q… has %d characters: give at most %d", s.Name, n, maxName)
	}
	w := &s.Weights
	err := w.Validate()
	w.I, w.X, w.Y, w.Z = math.Abs(w.I), math.Abs(w.X), math.Abs(w.Y), math.Abs(w.Z) // never −0
	return err
}

const western = "windows-1252"

// greekPages are the code pages to try on a file that is not Unicode. The first
// stands for the Western one. Each of the others is taken only if it shows more of Φ+, Ψ+,
// Ψ− and Φ− in the header.
var greekPages = []string{"", "windows-1253", "shift_jis", "gbk", "big5", "euc-kr"}

// ReadStates reads a table with a header and a row for each state. Its columns
// are the weights, named as for [bell.ParseLabel], or the correlators XX, YY and
// ZZ, or the error rates qber_x, qber_y and qber_z, or "fidelity" for Werner
// states, and perhaps "name". The notices tell of every guess and correction, and
// name every column that is not read.
//
// # Columns
//
// Titles may have any case and spacing, and a unit (%). Weights are also psi_plus, psi_p,
// p_X, P(Ψ+), p01 or $\Psi^+$, and one with no column is 0. Correlators are also <XX>, X⊗X
// or C_xx, error rates e_x, Qx or "X error rate", and the fidelity F, fid or "Bell fidelity".
//
// A row is read in the first of the four forms that it fills in. A fidelity beside a fuller
// form must agree with it, and beside the three other weights it is that of Φ+. Weights that
// miss a sum of 1 by what their last digits explain, up to 0.01, are scaled. Slightly
// unphysical correlators or error rates give the nearest state.
//
// Names come from the first of name, label, link, state, channel, source, sample, device
// and id that the header has, or else from a first column of words.
//
// # The file
//
// Fields are parted by commas, semicolons, tabs, bars or runs of spaces. Numbers are 0.85,
// 0,85, 8.5E-1 or 85 %. A title of up to 200 lines, empty rows, a repeated header and rows
// that start with "# " are skipped.
//
// If encoding is empty, the text is UTF-8, UTF-16, UTF-32 with a byte-order mark, the code
// page that shows a Greek header, or else Windows-1252. Only names depend on that guess.
// Otherwise it names a page as Windows, Python or the web do: cp932, mac_roman,
// windows-1251. A byte-order mark overrules it.
//
// # What is refused
//
//   - Ignored columns that make up the missing weights in most rows, or whose title is
//     nearly that of a missing weight, unless it starts with "note".
//   - A unit in doubt: "fidelity (%)" over 0.87, or qber_x over 2.1.
//   - Titles that may mean something else: populations P00 to P11, or |YY|.
//   - Any other sum, a negative or empty weight, a row that does not fit the header, and a
//     last row named Total or Sum.
func ReadStates(r io.Reader, encoding string) (states []State, notices []string, err error) {
	var f statesFile
	if err = f.open(r, encoding); err == nil {
		states, err = f.read()
	}
	if err != nil {
		return nil, nil, inputError{err}
	}
	return states, f.notices, nil
}

type statesFile struct {
	rows    *table.Reader
	columns stateColumns
	records []record
	guessed string // the code page, if it is a guess
	unit    string // one that the lines above the header state
	line    int    // the one that is being read
	notices []string
	told    []string // the kinds of notice that have been given, of those given once

	ofClaims bool // it is read by [ReadClaims]
}

// A record is a row as it stands in the file.
type record struct {
	line   int
	fields []string
}

func (f *statesFile) notef(format string, args ...any) {
	f.notices = append(f.notices, fmt.Sprintf("line %d: ", f.line)+fmt.Sprintf(format, args...))
}

func (f *statesFile) noteOnce(kind, format string, args ...any) {
	if !slices.Contains(f.told, kind) {
		f.told = append(f.told, kind)
		f.notef(format, args...)
	}
}

func (f *statesFile) open(r io.Reader, encoding string) error {
	raw, err := io.ReadAll(io.LimitReader(r, maxStatesBytes+1))
	pages := []string{encoding}
	switch {
	case err != nil:
		return err
	case len(raw) > maxStatesBytes:
		return fmt.Errorf("the file has more than %d MiB: give a table of states", maxStatesBytes>>20)
	case encoding == "" && !plaintext.IsUnicode(raw):
		pages = greekPages
	}
	for i, page := range pages {
		text, err := plaintext.Decode(raw, page)
		if err != nil && i > 0 {
			continue
		} else if err != nil {
			return err
		}
		rows, err := table.Open(strings.NewReader(text), func(fields []string) int {
			columns := findStateColumns(fields)
			if f.ofClaims {
				return len(columns.numbers()) + len(claimColumns(columns.all))
			}
			return len(columns.numbers())
		})
		if err != nil && !errors.Is(err, table.ErrNoHeader) {
			return err
		}
		if err == nil && (f.rows == nil || rows.Score > f.rows.Score) {
			f.unit = unitAbove(text, rows.Line)
			if f.rows = rows; len(pages) > 1 {
				f.guessed = cmp.Or(page, western)
			}
		}
	}
	if f.rows == nil && f.ofClaims {
		return errNoClaimsHeader
	} else if f.rows == nil {
		return errors.New("line 1: no header names the columns. Start with a line such as name,fidelity or name,I,X,Y,Z or name,phi+,psi+,psi-,phi-" +
			" (a program that saves Φ+ as ?+ needs the last)")
	}
	f.line, f.columns = f.rows.Line, findStateColumns(f.rows.Header)
	if encoding != "" && utf8.Valid(raw) {
		if named, _ := plaintext.Decode(raw, encoding); utf8.RuneCountInString(named) > utf8.RuneCount(raw) {
			f.notef("the file is read as %s, but it looks like UTF-8: if names come out wrong, leave out --encoding", encoding)
		}
	}
	if f.ofClaims && len(f.columns.numbers()) == 0 {
		return nil // the states are given elsewhere
	}
	if err := f.columns.settle(); err != nil {
		return f.locate(err)
	}
	return nil
}

func (f *statesFile) locate(err error) error { return fmt.Errorf("line %d: %w", f.line, err) }

func (f *statesFile) read() ([]State, error) {
	header := f.line
	if err := f.readRecords(); err != nil {
		return nil, err
	}
	if f.line = header; len(f.records) == 0 {
		return nil, f.locate(errors.New("no state follows the header"))
	}
	if err := f.accountForColumns(); err != nil {
		return nil, f.locate(err)
	}
	states := make([]State, len(f.records))
	for i, r := range f.records {
		f.line = r.line
		var err error
		if states[i], err = f.state(r.fields); err != nil {
			return nil, f.locate(err)
		}
	}
	return states, nil
}

func (f *statesFile) readRecords() error {
	for {
		fields, err := f.rows.Next()
		switch f.line = f.rows.Line; {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case fields[0] == "#" || strings.HasPrefix(fields[0], "# "):
			if len(fields) > 1 {
				f.notef("left out as a comment")
			}
			continue
		case len(f.records) == maxStates:
			return f.locate(fmt.Errorf("a file may have %d states: split it", maxStates))
		}
		if err := f.checkShape(fields); err != nil {
			return f.locate(err)
		}
		f.records = append(f.records, record{f.line, slices.Clone(fields)})
	}
}

func (f *statesFile) state(fields []string) (s State, err error) {
	s.Name = table.Restore(f.columns.name.text(fields))
	if err := f.checkName(s.Name); err != nil {
		return s, err
	}
	// A sum of error rates looks like any other three.
	if last := f.records[len(f.records)-1]; f.line == last.line && len(f.records) > 2 && slices.Contains([]string{"total", "sum"}, strings.ToLower(s.Name)) {
		return s, fmt.Errorf("the row %s looks like a sum of the others: delete it, or rename it", s.Name)
	}
	if s.Weights, s.Twirled, err = f.rowState(fields); err != nil {
		return s, err
	}
	return s, s.tidy()
}

// checkName tells of the first name that hangs on a guessed code page, and refuses
// one that shows the guess to be wrong. In Western words accents come alone or in
// twos, and other scripts come out as runs of accents and signs.
func (f *statesFile) checkName(name string) error {
	runs := strings.FieldsFunc(name, func(r rune) bool { return r < utf8.RuneSelf })
	if f.guessed == "" || len(runs) == 0 {
		return nil
	}
	for _, run := range runs {
		n, signs := utf8.RuneCountInString(run), strings.ContainsFunc(run, func(r rune) bool { return !unicode.IsLetter(r) })
		if f.guessed == western && (n > 2 || n == 2 && signs) || strings.ContainsRune(run, utf8.RuneError) {
			return fmt.Errorf("the file is not Unicode, and read as %s this name is %q: save it as UTF-8, or name its code page, as in --encoding windows-1251", f.guessed, name)
		}
	}
	f.noteOnce("page", "the file is not Unicode. Read as %s, this name is %q: if that is wrong, give --encoding", f.guessed, name)
	return nil
}

// checkShape refuses a row whose fields may have slipped out of their columns.
func (f *statesFile) checkShape(fields []string) error {
	want := len(f.rows.Header)
	for f.rows.Header[want-1] == "" && f.rows.Separator == ',' {
		want--
	}
	excess := len(fields) > want && slices.ContainsFunc(fields[want:], func(field string) bool { return field != "" })
	if c := f.columns.fidelity; c != nil && len(f.columns.numbers()) == 1 && f.rows.Separator == ',' && c.index+1 < len(fields) {
		next := fields[c.index+1]
		excess = excess || fields[c.index] == "0" && next != "" && strings.Trim(next, "0123456789") == ""
	}
	switch {
	case excess && f.rows.Separator == ',':
		return errors.New("the row does not fit the header's columns. If it has decimal commas or a comma in a name, put quotes around those, or separate the columns by semicolons")
	case excess || f.rows.Separator == ' ' && len(fields) != want:
		return fmt.Errorf("the row has %d fields, and the header has %d", len(fields), want)
	}
	return nil
}
