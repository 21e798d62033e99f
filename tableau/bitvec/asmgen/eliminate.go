package main

import (
	"fmt"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// A rowOperation holds the words of a row, and of the others that it is added to.
type rowOperation struct{ row, others []Mem }

// A syndrome is one or two words in registers.
type syndrome []GPVirtual

// and returns the bits that two syndromes share.
func (s syndrome) and(t syndrome) (both syndrome) {
	for k := range s {
		both = append(both, copyScalar(s[k]))
		ANDQ(t[k], both[k])
	}
	return both
}

// any returns the OR of the words. The flags say whether that is 0 only if there are two.
func (s syndrome) any() GPVirtual {
	if len(s) == 1 {
		return s[0]
	}
	either := copyScalar(s[0])
	ORQ(s[1], either)
	return either
}

// lowest keeps only the lowest bit that is set, and sets the flags to whether there is none.
func (s syndrome) lowest() (bit syndrome) {
	for _, word := range s {
		bit = append(bit, GP64())
		BLSIQ(word, bit[len(bit)-1])
	}
	if len(s) > 1 {
		zero := zeroScalar()
		TESTQ(bit[0], bit[0])
		CMOVQNE(zero, bit[1])
		bit.any()
	}
	return bit
}

func (s syndrome) store(to []Mem) {
	for k, word := range s {
		MOVQ(word, to[k])
	}
}

// apply adds the others of an operation, if its row is set.
func (s syndrome) apply(o rowOperation) {
	if len(s) == 1 {
		sum := copyScalar(s[0])
		XORQ(o.others[0], sum)
		TESTQ(s[0], o.row[0])
		CMOVQNE(sum, s[0])
		return
	}
	low, high := copyScalar(s[0]), copyScalar(s[1])
	ANDQ(o.row[0], low)
	ANDQ(o.row[1], high)
	ORQ(high, low)
	NEGQ(low)
	SBBQ(low, low)
	for k := range s {
		MOVQ(o.others[k], high)
		ANDQ(low, high)
		XORQ(high, s[k])
	}
}

// eliminateKernel writes the twin of basis.keep and basis.eliminate in package variable.
func eliminateKernel(name string, words int, sweep func(matrix Mem, left Register, ops []pass)) {
	TEXT(name, NOSPLIT, "func(lo *uint64, used int, first, second []uint16, pairs int, entering *uint16, free *uint64, window uint64) (spares int)")
	matrix, next := pointer("lo"), pointer("entering")
	var free syndrome
	ops := make([]rowOperation, 4)
	for k := range words {
		free = append(free, copyScalar(pointer("free").Offset(k*wordBytes)))
		for i := range ops {
			ops[i] = rowOperation{append(ops[i].row, AllocLocal(wordBytes)), append(ops[i].others, AllocLocal(wordBytes))}
		}
	}
	column := func(at Register) (c syndrome) {
		for k := range words {
			c = append(c, copyScalar(matrix.Offset(k*highWords).Idx(at, wordBytes)))
		}
		return c
	}
	take := func(row syndrome) {
		for k := range row {
			XORQ(row[k], free[k])
		}
	}

	n := zeroScalar()
	for i, list := range []string{"first", "second"} {
		pairs, left, at := base(list), length(list), GP64()
		TESTQ(left, left)
		JZ(LabelRef(list + "_done"))
		Label(list + "_pair")
		if MOVWQZX(pairs, at); i > 0 {
			ADDQ(parameter("pairs"), at)
		}
		MOVW(at.As16(), next.Idx(n, 2))
		c, count := column(at), GP64()
		if POPCNTQ(c[0], count); words > 1 {
			POPCNTQ(c[1], at)
			ADDQ(at, count)
		}
		CMPQ(count, U8(2))
		SBBQ(count, count) // all ones for a column with at most one row
		for k := range c {
			ANDQ(count, c[k])
			ANDQ(free[k], c[k])
		}
		take(c)
		CMPQ(c.any(), U8(1))
		ADCQ(U8(0), n)
		ADDQ(U8(2), pairs.Base)
		DECQ(left)
		JNZ(LabelRef(list + "_pair"))
		Label(list + "_done")
	}

	end, spares := GP64(), AllocLocal(wordBytes)
	LEAQ(next.Idx(n, 2), end)
	MOVQ(U32(0), spares)
	label := func(kind string, i int) string { return fmt.Sprint(kind, i) }
	var rare []func()
	for i, op := range ops {
		Label(label("operation", i))
		CMPQ(next.Base, end)
		JAE(LabelRef(label("clear", i)))
		at := GP64()
		MOVWQZX(next, at)
		c := column(at)
		for _, before := range ops[:i] {
			c.apply(before)
		}
		row := c.and(free).lowest()
		JZ(LabelRef(label("nopivot", i)))
		take(row)
		row.store(op.row)
		for k := range row {
			XORQ(c[k], row[k])
		}
		row.store(op.others)
		ADDQ(U8(2), next.Base)
		rare = append(rare, func() {
			Label(label("nopivot", i))
			TESTQ(c[0], parameter("window"))
			JZ(LabelRef(label("spare", i)))
			c.lowest().store(op.row)
			free.lowest().store(op.others)
			JMP(LabelRef(label("operation", i+1)))
			Label(label("spare", i))
			spare := GP64()
			MOVWQZX(next, spare)
			MOVW(spare.As16(), pointer("entering").Idx(copyScalar(spares), 2))
			INCQ(spares)
			ADDQ(U8(2), next.Base)
			JMP(LabelRef(label("operation", i)))
		})
	}
	Label(label("operation", len(ops)))
	columns := Mem{Base: copyScalar(matrix.Base)}
	sweep(columns, scalar("used"), compose(columns, ops))
	JMP(LabelRef(label("operation", 0)))
	for _, emit := range rare {
		emit()
	}
	for i := 1; i < len(ops); i++ { // these do nothing
		Label(label("clear", i))
		for _, word := range slices.Concat(ops[i].row, ops[i].others) {
			MOVQ(U32(0), word)
		}
	}
	JMP(LabelRef(label("operation", len(ops))))
	Label(label("clear", 0))
	result := pointer("free")
	free.store([]Mem{result, result.Offset(wordBytes)})
	Store(copyScalar(spares), Return("spares"))
	leave()
}

// A pass is an operation that reads its row from the columns as they were before all of them.
type pass struct {
	plane  Mem // the words of the columns that have the row
	row    Mem
	others []Mem
}

// compose applies the later operations to the others of each, so that none has to wait for the one before.
func compose(columns Mem, ops []rowOperation) (passes []pass) {
	for i, op := range ops {
		var others syndrome
		for _, word := range op.others {
			others = append(others, copyScalar(word))
		}
		for _, later := range ops[i+1:] {
			others.apply(later)
		}
		others.store(op.others)
		passes = append(passes, pass{columns, op.row[0], op.others})
	}
	for i, op := range ops {
		if len(op.row) > 1 {
			row, plane := copyScalar(op.row[1]), copyScalar(op.row[1])
			NEGQ(plane)
			SBBQ(plane, plane)
			ANDQ(U32(highWords), plane)
			ORQ(row, op.row[0])
			passes[i].plane = columns.Idx(plane, 1)
		}
	}
	return passes
}

// eachColumn emits a loop over the columns of a matrix, so many at a time, up to left or a few more.
func eachColumn(matrix Mem, left Register, step int, body func()) {
	Label("columns")
	body()
	ADDQ(U32(step*wordBytes), matrix.Base)
	SUBQ(U32(step), left)
	JG(LabelRef("columns"))
}

// spread broadcasts the row and the others of each pass.
func spread(passes []pass, apply func(func(...Op), ...Op) VecVirtual) (rows []VecVirtual, others [2][]VecVirtual) {
	for _, p := range passes {
		rows = append(rows, apply(VPBROADCASTQ, p.row))
		for k, word := range p.others {
			others[k] = append(others[k], apply(VPBROADCASTQ, word))
		}
	}
	return rows, others
}

func sweepColumns(matrix Mem, left Register, passes []pass) {
	rows, others := spread(passes, apply)
	eachColumn(matrix, left, vectorWords, func() {
		var column []VecVirtual
		for k := range passes[0].others {
			column = append(column, loadVector(matrix.Offset(k*highWords)))
		}
		for i, p := range passes {
			set := and(p.plane, rows[i])
			VPCMPEQQ(rows[i], set, set)
			for k, c := range column {
				VPXOR(and(others[k][i], set), c, c)
			}
		}
		for k, c := range column {
			VMOVDQU(c, matrix.Offset(k*highWords))
		}
	})
}

func sweepColumnsWide(matrix Mem, left Register, passes []pass) {
	rows, others := spread(passes, applyWide)
	eachColumn(matrix, left, 2*lineWords, func() {
		for _, line := range []int{0, lineBytes} {
			var column []VecVirtual
			for k := range passes[0].others {
				column = append(column, applyWide(VMOVDQU64, matrix.Offset(line+k*highWords)))
			}
			var sets []OpmaskVirtual
			for i, p := range passes {
				var words Op = column[0]
				if sets = append(sets, K()); len(column) > 1 {
					words = p.plane.Offset(line)
				}
				VPTESTMQ(words, rows[i], sets[i])
			}
			for k, c := range column {
				for i, set := range sets {
					VPXORQ(others[k][i], c, set, c)
				}
				VMOVDQU64(c, matrix.Offset(line+k*highWords))
			}
		}
	})
}
