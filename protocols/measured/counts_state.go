package measured

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

func isWhole(c cell) bool { return real(c.value) == math.Floor(real(c.value)) }

var thousands = lazyPattern(`^[1-9]\d{0,2}\.\d{3}$`)

// state fits a state to the counts. The text may say more of what they mean.
func (r *countReader) state(text string) (State, error) {
	if r.notBits { // there may be no count at all
		return State{}, r.flaw
	}
	whole, grouped := true, -1
	for i, c := range r.found {
		if thousands().MatchString(c.value.text) && grouped < 0 {
			grouped = i
		} else if !thousands().MatchString(c.value.text) {
			whole = whole && isWhole(c.value) && !strings.HasSuffix(c.value.text, "%")
		}
		if (c.bases == "") != (r.found[0].bases == "") {
			r.refuse(c.value, "some counts have a setting such as XZ, and some have none")
		}
	}
	if whole && grouped >= 0 {
		r.refuse(r.found[grouped].value, "%s may be a number of thousands: write counts without separators", r.found[grouped].value.text)
	}
	if times := r.times(); len(times) >= 9 && slices.IsSortedFunc(r.found, func(a, b count) int { return cmp.Compare(a.time, b.time) }) {
		r.refuse(r.found[0].value, "the times only rise, as a clock's do: give how long each count took, or start that title with \"note\"")
	}
	if r.found[0].bases == "" { // settings have a rate each
		r.refuseUneven(text)
	}
	whole = whole && !r.rates
	if err := cmp.Or(r.flaw, refuseStatements(text, ofCounts), r.refuseOrder(text)); err != nil {
		return State{}, err
	}
	if r.found[0].bases == "" {
		return r.fromProjectors(text, whole)
	}
	// Programs differ in whether the first letter goes with the first bit. Where the
	// qubits are polarized, only one way fits.
	crossed := r.found[0].byQubit
	s, misfit, err := r.fromSettings(crossed, whole)
	if other, less, failed := r.fromSettings(!crossed, whole); failed == nil && less < misfit/4 && (whole || misfit > 1e-3*r.total()) {
		other.noticef("The counts fit a state only if the first letter of a setting goes with the %s bit of an outcome, so they are read in that way.", sideOf(!crossed))
		s, err = other, nil
	}
	if err == nil && (r.braces || crossed) {
		s.noticef(qiskitNotice)
	}
	return s, err
}

var (
	comment = lazyPattern(`(?:#|%|//).*`)
	seconds = lazyPattern(`\b(\d[\d.]*) ?(s|sec|min)(?:onds?|utes?)?\b`)
)

// refuseUneven names a field or a comment by which some projectors were counted for longer than others.
func (r *countReader) refuseUneven(text string) {
	const advice = "%.40q is not applied, and may mean that some counts took longer than others: give a column \"time\" of plain numbers in one unit, or %s"
	if f := r.uneven; f != nil {
		r.refuse(f.value, advice, cmp.Or(f.name(), f.value.text), "start its title with \"note\"")
	}
	if len(r.times()) > 1 {
		return
	}
	first, number := "", 0
	for line := range strings.Lines(text) {
		number++
		for _, found := range seconds().FindAllStringSubmatch(comment().FindString(line), -1) {
			if time := found[1] + found[2][:1]; first == "" {
				first = time
			} else if time != first {
				r.refuse(cell{line: number}, advice, found[0], "delete it")
				return
			}
		}
	}
}

var outcomeList = lazyPattern(`(?:^|[^\d.+-])(` + strings.Repeat(`([01]{2}|[+-]{2})[^\d\n.+-]{1,10}`, 3) + `([01]{2}|[+-]{2}))(?:[^\d.+-]|$)`)

// refuseOrder names a comment or a field that lists the four outcomes in another order than they are read in.
func (r *countReader) refuseOrder(text string) error {
	if !r.byPlace {
		return nil
	}
	for _, at := range outcomeList().FindAllStringSubmatchIndex(text, -1) {
		var order []string
		for i := range 4 {
			order = append(order, strings.NewReplacer("+", "0", "-", "1").Replace(text[at[4+2*i]:at[5+2*i]]))
		}
		if !slices.Equal(order, bitPairs) && slices.Equal(slices.Sorted(slices.Values(order)), bitPairs) {
			return notUnderstood(text, at[2], at[3], "give the counts in the order 00, 01, 10, 11, or under a header that is no comment, such as basis,00,11,01,10")
		}
	}
	return nil
}

// times returns the different times that the counts took, in order.
func (r *countReader) times() (times []float64) {
	for _, c := range r.found {
		times = append(times, c.time)
	}
	slices.Sort(times)
	return slices.Compact(times)
}

func (r *countReader) total() (sum float64) {
	for _, c := range r.found {
		sum += real(c.value.value)
	}
	return sum
}

func sideOf(crossed bool) string { return map[bool]string{false: "left", true: "right"}[crossed] }

func (r *countReader) fromSettings(crossed, whole bool) (State, float64, error) {
	tallies, seen := map[int]tally{}, map[int]bool{}
	for _, c := range r.found {
		a, b := int(c.bases[0]-'X'), int(c.bases[1]-'X')
		if crossed {
			a, b = b, a
		}
		outcome := slices.Index(bitPairs, strings.NewReplacer("+", "0", "P", "0", "-", "1", "M", "1").Replace(c.marks))
		if outcome < 0 {
			return State{}, 0, fmt.Errorf("line %d: %s is no outcome of %s: give 00, 01, 10 or 11", c.value.line, c.marks, c.bases)
		}
		first := 4 * (3*a + b)
		if seen[first+outcome] {
			return State{}, 0, fmt.Errorf("line %d: %v has a second count: give one state", c.value.line, c.label)
		}
		for i := range 4 { // a dictionary leaves out what never came
			if !seen[first+i] {
				tallies[first+i] = tally{alice: eigenkets[a][i/2], bob: eigenkets[b][i%2], time: c.time}
			}
		}
		t := tallies[first+outcome]
		t.n = real(c.value.value)
		tallies[first+outcome], seen[first+outcome] = t, true
	}
	data := &counts{whole: whole}
	for _, i := range slices.Sorted(maps.Keys(tallies)) {
		data.tallies = append(data.tallies, tallies[i])
	}
	s, misfit, err := data.state()
	if absent := len(tallies) - len(seen); absent > 0 && !r.braces {
		s.noticef("Of the %d outcomes, %d have no count, and are taken never to have come.", len(tallies), absent)
	}
	s.Source = r.source(whole, map[bool]string{false: "nine Pauli settings", true: "XX, YY and ZZ"}[s.Partial])
	s.Basis = fmt.Sprintf("the outcome 0 is the eigenvalue +1, and a setting's first letter goes with the %s bit", sideOf(crossed))
	return s, misfit, err
}

func (r *countReader) source(whole bool, where string) string {
	if times := r.times(); len(times) > 1 {
		where += fmt.Sprintf(", over times from %g to %g", times[0], times[len(times)-1])
	}
	if whole {
		return fmt.Sprintf("%.0f counts in %s", r.total(), where)
	}
	return "rates in " + where
}

var (
	// definedKet matches R = (H - iV)/√2 and D = (|0> + |1>)/√2, and definedPair R = (1, -i)/√2.
	definedKet  = lazyPattern(`\b([DARL])\W{0,2}=[^HV=\n]{0,24}?(H|V|\|[01])\W{0,2}?([-+]) *(1?[ij])?[ *·|]*(?:H|V|\|[01])`)
	definedPair = lazyPattern(`\b([DARL])\W{0,2}=[^=,\n]{0,24}?[(\[] *(1) *, *([-+]?) *(?:(1?[ij])|1) *[)\]]`)
)

// projectors returns the state of each letter: the usual one, unless the text defines it or its opposite.
func projectors(text string) map[byte]ket {
	x, y, z := eigenkets[0], eigenkets[1], eigenkets[2]
	kets := map[byte]ket{'H': z[0], '0': z[0], 'V': z[1], '1': z[1], 'D': x[0], 'P': x[0], '+': x[0], 'A': x[1], 'M': x[1], '-': x[1], 'R': y[0], 'L': y[1]}
	for _, found := range slices.Concat(definedKet().FindAllStringSubmatch(text, -1), definedPair().FindAllStringSubmatch(text, -1)) {
		pair, minus := x, found[3] == "-"
		if found[4] != "" { // V + iH is H − iV, up to a phase
			pair, minus = y, minus != (found[2] == "V" || found[2] == "|1")
		}
		if minus {
			pair[0], pair[1] = pair[1], pair[0]
		}
		letter := found[1][0]
		kets[letter], kets["ADLR"[strings.IndexByte("DARL", letter)]] = pair[0], pair[1]
	}
	return kets
}

func (r *countReader) fromProjectors(text string, whole bool) (State, error) {
	kets := projectors(text)
	maps.Copy(kets, r.kets)
	data, seen := &counts{whole: whole}, map[string]bool{}
	for _, c := range r.found {
		if seen[c.marks] {
			return State{}, fmt.Errorf("line %d: %v has a second count: give one state", c.value.line, c.label)
		}
		seen[c.marks] = true
		data.tallies = append(data.tallies, tally{alice: kets[c.marks[0]], bob: kets[c.marks[1]], n: real(c.value.value), time: c.time})
	}
	s, err := r.fitProjectors(data, text)
	sign := map[bool]string{true: "+", false: "−"}
	s.Basis = fmt.Sprintf("H is 0, D is H %s V, and R is H %s iV", sign[kets['D'].bloch()[0] > 0], sign[kets['R'].bloch()[1] > 0])
	if len(r.kets) > 0 {
		s.Basis = "H is 0, and the projectors are as the file defines them"
	}
	return s, err
}

var accidentals = lazyPattern(`(?i)accidental|background|dark[ _]count`)

func (r *countReader) fitProjectors(data *counts, text string) (State, error) {
	s, _, err := data.state()
	s.Source = r.source(data.whole, fmt.Sprintf("%d projectors", len(data.tallies)))
	if n := len(data.tallies); n != 12 && n != 16 && n != 36 {
		s.noticef("There are %d projectors, where 16 or 36 are usual: check that none is missing.", n)
	}
	if accidentals().MatchString(text) {
		s.noticef("No accidentals or background are taken off the counts, since a protocol would get those pairs too.")
	}
	return s, err
}

// readTomoInput reads the array of the Kwiat group's tomography code. A row has the time, the two
// singles, the coincidences, and the two amplitudes of each side's projector.
func readTomoInput(g grid, text string) (State, error) {
	var r countReader
	data := &counts{whole: true}
	for _, row := range g.rows {
		if len(row.values) != 8 {
			return State{}, fmt.Errorf("line %d: the row of tomo_input has %d numbers: give the 8 of two qubits with one detector each", row.line, len(row.values))
		}
		alice, isKet := ketOf(row.values[4:])
		bob, isKetToo := ketOf(row.values[6:])
		n, time := row.values[3], real(row.values[0].value)
		if !isKet || !isKetToo || !(time > 1e-15 && time < 1e15) {
			r.refuse(n, "the row needs a positive time, and two states")
		}
		r.add(label{marks: "the row"}, n, time)
		data.tallies, data.whole = append(data.tallies, tally{alice: alice, bob: bob, n: real(n.value), time: time}), data.whole && isWhole(n)
	}
	if r.flaw != nil {
		return State{}, r.flaw
	}
	s, err := r.fitProjectors(data, "")
	s.Basis = "the projectors are as the rows give them, in the basis 0, 1"
	if strings.Contains(text, "conf") || strings.Contains(text, "intensity") {
		s.noticef("Only tomo_input is read, so there is no correction for accidentals, drift or crosstalk.")
	}
	return s, err
}
