package codefile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block/check"
	"example.com/ebit/protocols/internal/wording"
)

// A reading is what has been learned of a document.
type reading struct {
	remarks, signs []remark
	asides         []remark // the title, the footer and the fields
	sizes          []size
	tallies        []tally
	leftOut        []string // the names of operators that are no checks
	unused         []block  // other fields
	mayBeHalf      bool
	warning        string
	unheeded       wording.Unheeded
}

// A version is the checks in one form. A file may give its code in several.
type version struct {
	checks []check.Check
	rows   []placed
	how    string // completes "The file is read as"
	place  string
}

func (d document) code() (Code, error) {
	r := reading{remarks: d.remarks, signs: d.signs, sizes: d.sizes}
	blocks, err := r.checkBlocks(d)
	if err != nil {
		return Code{}, err
	}
	r.asides = append(r.asides, blocks[0].rows[0].above, d.footer)
	r.statedSizes()
	var first version
	var all []version
	for i, group := range byVersion(blocks) {
		v, err := r.version(group)
		if err != nil {
			return Code{}, err
		}
		if all = append(all, v); i == 0 {
			first = v
		} else if !sameGroup(first.checks, v.checks) {
			return Code{}, fmt.Errorf("%s and %s begin the checks in two forms, which are not the same code: keep one", first.place, v.place)
		}
	}
	n := len(first.checks[0])
	if err := cmp.Or(r.compareSizes(n, n-len(first.checks)), r.compareTallies(all), r.heedRemarks(first.checks), r.understandRemarks(blocks)); err != nil {
		return Code{}, err
	}
	if i := slices.IndexFunc(r.unused, func(b block) bool { return !b.isField() }); i >= 0 && r.mayBeHalf {
		return Code{}, r.unused[i].errorf(notUnderstood) // it may be the other half
	}
	return Code{first.checks, r.note(first)}, nil
}

// byVersion groups the blocks by their form. A matrix with a name such as H is apart from Hx and Hz.
func byVersion(blocks []block) (groups [][]block) {
	sided := slices.ContainsFunc(blocks, func(b block) bool { return b.side != bell.I && b.form() == binary && !b.barred() })
	index := map[form]int{}
	for i, b := range blocks {
		f := b.form()
		if f == binary && sided && b.side == bell.I && (b.text != "" || b.barred()) {
			f++
		} else if i > 0 && b.text == "" && !b.firm && f != binary && blocks[0].form() != binary {
			f = blocks[0].form()
		}
		if _, known := index[f]; !known {
			index[f], groups = len(groups), append(groups, nil)
		}
		groups[index[f]] = append(groups[index[f]], b)
	}
	return groups
}

func sameGroup(a, b []check.Check) bool {
	if len(a) != len(b) || len(a[0]) != len(b[0]) {
		return false
	}
	var both []placed
	for _, c := range slices.Concat(a, b) {
		both = append(both, placed{Check: c})
	}
	all, err := independent(both)
	return err == nil && len(all) == len(a)
}

func rowsOf(blocks []block) (rows []row) {
	for _, b := range blocks {
		rows = append(rows, b.rows...)
	}
	return rows
}

func (r *reading) version(blocks []block) (v version, err error) {
	rows := rowsOf(blocks)
	if len(rows) > maxRows {
		return v, fmt.Errorf("%s: a file has at most %d checks", rows[maxRows].place, maxRows)
	}
	v.place, v.how = rows[0].place, "Pauli strings"
	var list []placed
	switch blocks[0].form() {
	case letters:
		list, err = pauliStrings(rows)
	case factors:
		list, err = sparseStrings(rows, r.statedPairs())
	default:
		if err = r.binaryIsPlain(blocks); err == nil {
			list, v.how, err = r.matrices(blocks)
		}
	}
	if err != nil {
		return v, err
	}
	v.rows = list
	if v.checks, err = independent(list); err != nil && blocks[0].form() == binary {
		err = fmt.Errorf("%w (the file is read as %s)", err, v.how)
		if r.mayBeHalf && blocks[0].side == bell.I {
			err = fmt.Errorf("%w. If it is half of a CSS code, %s. For columns in the order x1 z1 x2 z2, add a comment with the word interleaved", err, giveBoth)
		}
	}
	return v, err
}

// matrices reads one matrix for all the checks, or the two of a CSS code.
func (r *reading) matrices(blocks []block) (list []placed, how string, err error) {
	sided := slices.ContainsFunc(blocks, func(b block) bool { return b.side != bell.I })
	rowByRow := len(blocks) > 2 && !slices.ContainsFunc(blocks, func(b block) bool { return len(b.rows) > 1 || b.afterBlank })
	if blocks[0].barred() || !sided && (len(blocks) == 1 || rowByRow) {
		return r.oneMatrix(blocks)
	}
	if blocks, how, err = withSides(blocks); err != nil {
		return nil, "", err
	}
	if !sided && !sameRows(blocks[0], blocks[1]) {
		if err := r.orderAllows(); err != nil {
			return nil, "", err
		}
	}
	if blocks[0].half {
		return halves(blocks)
	}
	if rows := asFactors(blocks); rows != nil && sided {
		list, err = sparseStrings(rows, r.statedPairs())
		return list, "the numbers of the pairs in each check of " + how, err
	}
	fitTogether(blocks)
	for _, b := range blocks {
		more, err := binaryRows(b.rows, func(text string) (check.Check, error) { return bitsOf(text, b.side) })
		if err != nil {
			return nil, "", err
		}
		list = append(list, more...)
	}
	if len(blocks) == 2 && !blocks[0].firm && len(blocks[0].rows) == len(blocks[1].rows) && mayBeHalves(list) {
		return nil, "", blocks[0].or(blocks[0].rows[0]).errorf("may begin Hx and Hz, or the halves of one matrix (X|Z): head them with Hx and Hz, or with x_part and z_part")
	}
	r.mayBeHalf = !slices.ContainsFunc(blocks, func(b block) bool { return b.side != blocks[0].side })
	if !r.mayBeHalf && isPadded(list) && r.statedPairs() != len(list[0].Check) {
		list, err = binaryRows(rowsOf(blocks), xFirst.row)
		return list, "the X rows and the Z rows of one matrix (X|Z)", err
	}
	return list, how, nil
}

func (r *reading) oneMatrix(blocks []block) (list []placed, how string, err error) {
	b := blocks[0]
	stated, err := r.layout(b.barred())
	if stated == "" && err == nil && (!b.barred() || len(blocks) == 1 && len(sidesIn(b.rows[0].above.text)) > 1) {
		err = commentsAllow(b, []bell.Label{bell.X, bell.Z})
	}
	if stated == "" && err == nil && len(blocks) == 1 {
		if b.side == bell.Z { // as in "Z part first"
			r.asides = append(r.asides, b.remark)
		}
		err = r.orderAllows()
	}
	if err != nil {
		return nil, "", err
	}
	r.mayBeHalf = stated == "" && !b.barred()
	l := cmp.Or(stated, xFirst)
	list, err = binaryRows(rowsOf(blocks), l.row)
	return list, "one matrix " + string(l), err
}

// mayBeHalves reports whether two matrices of one height have a row of zeros, as only the half
// of a matrix (X|Z) needs, and would make other checks if they were joined row by row.
func mayBeHalves(list []placed) (may bool) {
	empty := func(c placed) bool {
		return !slices.ContainsFunc(c.Check, func(l bell.Label) bool { return l != bell.I })
	}
	for i, c := range list[:len(list)/2] {
		may = may || !empty(c) && !empty(list[len(list)/2+i])
	}
	return may && slices.ContainsFunc(list, empty)
}

// isPadded reports whether the X checks are all on the left half, and the Z checks on the
// right. As a CSS code that would be two codes side by side, which nobody stores as one.
func isPadded(list []placed) bool {
	const least = 6
	return !slices.ContainsFunc(list, func(c placed) bool {
		n := len(c.Check)
		return n < least || n%2 == 1 || slices.Contains(c.Check[:n/2], bell.Z) || slices.Contains(c.Check[n/2:], bell.X)
	})
}

// withSides says of each matrix of a CSS code whether it is Hx or Hz: Hx is first, unless a heading says otherwise.
func withSides(given []block) (blocks []block, how string, _ error) {
	blocks = slices.Clone(given)
	var first [4]*block
	for i := range blocks {
		b := &blocks[i]
		if other := first[b.side]; b.side != bell.I && other != nil && b.text != "" && !slices.Equal(b.stem, other.stem) {
			return nil, "", b.errorf("is a second matrix of %v checks, after that of %s: keep one", b.side, other.rows[0].place)
		}
		first[b.side] = cmp.Or(first[b.side], b)
	}
	switch {
	case first[bell.I] == nil && first[bell.X] != nil && first[bell.Z] != nil:
		return blocks, fmt.Sprintf("Hx, from %s, and Hz, from %s", first[bell.X].rows[0].place, first[bell.Z].rows[0].place), nil
	case first[bell.I] == nil:
		return blocks, "H" + strings.ToLower(blocks[0].side.String()) + " alone", nil
	case len(blocks) > 2:
		return nil, "", fmt.Errorf("%s begins a third matrix: give one for (X|Z), or two for Hx and Hz", blocks[2].rows[0].place)
	}
	a, b := &blocks[0], &blocks[1]
	equal := sameRows(*a, *b)
	if a.side == b.side && b.text != "" && !equal {
		return nil, "", b.errorf("does not say whether these are X or Z checks: head the matrices with Hx and Hz")
	}
	side := bell.X
	if a.side == bell.Z || b.side == bell.X {
		side = bell.Z
	}
	for i, ways := range [2][][]bell.Label{{{side}, {side, side ^ bell.Y}}, {{side ^ bell.Y}}} {
		if err := commentsAllow(blocks[i], ways...); err != nil && blocks[i].side == bell.I && !equal {
			return nil, "", err
		}
	}
	a.side, b.side = side, side^bell.Y
	return blocks, fmt.Sprintf("H%s and then H%s, whose second matrix begins in %s", strings.ToLower(a.side.String()), strings.ToLower(b.side.String()), b.rows[0].place), nil
}

func sameRows(a, b block) bool {
	return slices.EqualFunc(a.rows, b.rows, func(a, b row) bool { return slices.Equal(fieldsOf(a.text), fieldsOf(b.text)) })
}

// halves joins the two halves of a matrix (X|Z), row by row.
func halves(blocks []block) (list []placed, how string, err error) {
	if len(blocks) != 2 || !blocks[1].half || blocks[0].side == blocks[1].side || len(blocks[0].rows) != len(blocks[1].rows) {
		return nil, "", blocks[0].or(blocks[0].rows[0]).errorf("is half of a matrix (X|Z), and needs one other half with as many rows: or head the matrices with Hx and Hz")
	}
	l := xFirst
	if blocks[0].side == bell.Z {
		l = zFirst
	}
	rows := slices.Clone(blocks[0].rows)
	for i, r := range blocks[1].rows {
		rows[i].text += "|" + r.text
	}
	list, err = binaryRows(rows, l.row)
	return list, "the two halves of one matrix (X|Z)", err
}

// note says what was read.
func (r *reading) note(v version) string {
	n := len(v.checks[0])
	sentences := []string{fmt.Sprintf("The code is [[%d, %d]], read as %s.", n, n-len(v.checks), strings.Replace(v.how, "whose second matrix begins in", "from", 1)), r.warning}
	if r.mayBeHalf {
		sentences = append(sentences, "That may be only half of a CSS code: if so, "+giveBoth+".")
	}
	if dropped := len(v.rows) - len(v.checks); dropped > 0 {
		sentences = append(sentences, fmt.Sprintf("Of %d rows, the %d independent ones are measured.", len(v.rows), len(v.checks)))
	}
	var unused []string
	for _, b := range r.unused {
		unused = append(unused, b.text)
	}
	sentences = append(sentences, listing("Left out as no checks", r.leftOut), listing("Not used", unused), r.unheeded.Notice())
	return strings.Join(strings.Fields(strings.Join(sentences, " ")), " ")
}

func listing(title string, names []string) string {
	const most = 8
	var shown []string
	for _, name := range names {
		if quoted := fmt.Sprintf("%.30q", name); name != "" && !slices.Contains(shown, quoted) {
			if len(shown) == most {
				shown = append(shown, "and more")
				break
			}
			shown = append(shown, quoted)
		}
	}
	if shown == nil {
		return ""
	}
	return title + ": " + strings.Join(shown, ", ") + "."
}
