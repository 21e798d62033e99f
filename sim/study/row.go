package study

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
)

// A format is a version of the results file. docs/reference/studies.md describes them.
type format int

const (
	format1 format = 1
	// format2 adds the columns settings and sums, which take any further ones by name.
	format2 format = 2
	// format3 has the same columns. It marks the rows that a reader of format 2 would misread,
	// or lose sums of: those on a link, and those whose limit is an estimate.
	format3 format = 3
)

// A row has the columns of its heading, then those of its sums, then "sums" and "check".
var (
	headingColumns = [...]string{
		"format", "name", "requested_protocol", "protocol", "state", "fidelity", "pairs",
		"gate_noise", "readout_noise", "memory_noise", "no_pool", "decoder", "backend", "failure_budget", "settings", "seed",
		"asymptotic_yield", "details", "release",
	}
	sumColumns = [...]string{
		"first_trial", "trials", "failures", "delivered", "aem", "bpm", "rounds",
		"output_i", "output_x", "output_y", "output_z", "net_squared",
	}
	columns = slices.Concat(headingColumns[:], sumColumns[:], []string{"sums", "check"})
)

// layout returns the format whose columns a row of this one has.
func (f format) layout() format { return min(f, format2) }

// has reports whether a file of that format has a column.
func (f format) has(column string) bool {
	return f >= format2 || column != "settings" && column != "sums"
}

func (f format) columns() []string {
	return slices.DeleteFunc(slices.Clone(columns), func(column string) bool { return !f.has(column) })
}

func (f format) header() string { return strings.Join(f.columns(), ",") + "\n" }

// A row holds the sums over the trials from first on.
type row struct {
	*heading
	first int64
	tally sim.Tally
	place place
}

// A place says where a row was read.
type place struct {
	path string
	line int
}

func (p place) String() string { return fmt.Sprintf("%s, line %d", p.path, p.line) }

func (r *row) end() int64 { return r.first + r.tally.Trials }

// sums returns the numbers of sumColumns, but for the last.
func (r *row) sums() [len(sumColumns) - 1]*int64 {
	t := &r.tally
	return [...]*int64{
		&r.first, &t.Trials, &t.Failures, &t.Delivered, &t.AEM, &t.BPM, &t.Rounds,
		&t.Output[bell.I], &t.Output[bell.X], &t.Output[bell.Y], &t.Output[bell.Z],
	}
}

// appendSums appends the row from its sums to its check, for a file of the given format.
func (r *row) appendSums(b []byte, file format) []byte {
	start := len(b)
	for _, n := range r.sums() {
		b = append(strconv.AppendInt(b, *n, 10), ',')
	}
	b = append(r.tally.NetSquared.Append(b, 10), ',')
	if r.format >= format2 {
		if r.tally.Complete() {
			b = append(b, `"`+strings.ReplaceAll(r.tally.More.String(), `"`, `""`)+`"`...)
		}
		b = append(b, ',')
	}
	check := crc32.Update(r.check, crc32.IEEETable, b[start:])
	if r.format < file {
		b = append(b, ',')
	}
	// The letter keeps a spreadsheet from reading the check as a number.
	return fmt.Appendf(b, "c%08x", check)
}

func (r *row) appendLine(b []byte, file format) []byte {
	return append(r.appendSums(append(b, r.text[file]...), file), '\n')
}

// maxTotal bounds pairs × trials, as package sim does.
const maxTotal = 1 << 56

// parseSums reads fields in the order of sumColumns, then the further sums and the check.
func (r *row) parseSums(fields []string) error {
	sums := r.sums()
	for i, n := range sums {
		value, ok := parseWhole(fields[i])
		if *n = int64(value); !ok || value > 1<<61 {
			return fmt.Errorf("%s is %.40q", sumColumns[i], fields[i])
		}
	}
	var ok bool
	square := fields[len(sums)]
	if r.tally.NetSquared, ok = new(big.Int).SetString(plainDigits(square[:min(len(square), 80)]), 10); !ok {
		return fmt.Errorf("net_squared is %.40q", square)
	}
	if r.tally.Trials < 1 || r.end() > maxTotal/int64(r.Pairs) || r.tally.Failures > r.tally.Trials {
		return errors.New("its numbers of trials are impossible")
	}
	if more := fields[len(sumColumns)]; more != "" {
		var err error
		if r.format == format1 {
			return fmt.Errorf("sums is %.40q", more)
		} else if r.tally.More, err = sim.ParseSums(more, r.tally.Trials); err != nil {
			return err
		}
		r.tally.KeptBPM = r.tally.More.KeptBPM
	}
	var buffer [256]byte
	text := r.appendSums(buffer[:0], r.format)
	if string(text[bytes.LastIndexByte(text, ',')+1:]) != fields[len(sumColumns)+1] {
		return errors.New("its values do not match its check")
	}
	return nil
}

// sameTally reports whether two tallies agree in all that both have.
func sameTally(t, u sim.Tally) bool {
	if t.Complete() && u.Complete() && !t.More.Agrees(u.More) {
		return false
	}
	a, b := t.NetSquared, u.NetSquared
	t.NetSquared, u.NetSquared, t.More, u.More = nil, nil, sim.Sums{}, sim.Sums{}
	return t == u && a.Cmp(b) == 0
}

func parseWhole(text string) (uint64, bool) {
	n, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		n, err = strconv.ParseUint(plainDigits(text), 10, 64)
	}
	return n, err == nil
}

// plainDigits undoes what spreadsheets and data frames do to a whole number, as
// in 1,024 or 1024.0. A wrong guess cannot pass the row's check.
func plainDigits(text string) string {
	for _, zeros := range []string{".0", ",0", ".00", ",00"} {
		text = strings.TrimSuffix(text, zeros)
	}
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(",.'’ \u00a0\u202f", r) {
			return -1
		}
		return r
	}, text)
}
