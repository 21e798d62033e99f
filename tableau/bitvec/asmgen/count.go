package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// countKernel shares the words between the vector units, which run a
// Harley–Seal tree of carry-save adders, and the scalar units, which run
// POPCNT at the same time.
func countKernel() {
	const (
		depth       = 4 // a step adds 2^depth vectors
		scalarShare = 4 // words for POPCNT beside each two vectors
		pieceBytes  = 2*vectorBytes + scalarShare*wordBytes
		pieces      = 1 << (depth - 1)
		step        = pieces * pieceBytes / wordBytes

		// One stream of reads cannot keep the memory busy, so a step takes its
		// pieces from several parts of the slice.
		streams     = 4
		streamBytes = pieces / streams * pieceBytes
	)
	nibbleCounts := constant("nibbleCounts", 0x0302020102010100, 0x0403030203020201, 0x0302020102010100, 0x0403030203020201)
	lowNibbles := repeated("lowNibbles", 0x0f0f0f0f0f0f0f0f)

	TEXT("countAVX2", NOSPLIT, "func(a []uint64) int")
	a, left := base("a"), length("a")
	totals := [...]GPVirtual{zeroScalar(), zeroScalar()}
	countWords := func(at Mem, words int) {
		for i := range words {
			count := copyScalar(at.Offset(i * wordBytes))
			POPCNTQ(count, count)
			ADDQ(count, totals[i%len(totals)])
		}
	}
	CMPQ(left, U32(step))
	JB(LabelRef("short"))

	MOVQ(left, RAX)
	XORL(EDX, EDX)
	DIVQ(copyScalar(U32(step)))
	steps, span := copyScalar(RAX), GP64()
	MOVQ(RDX, left)
	IMUL3Q(U32(streamBytes), steps, span)
	var parts [streams]Mem
	for i := range parts {
		parts[i] = Mem{Base: copyScalar(a.Base)}
		ADDQ(span, a.Base)
	}

	table, low, zero := loadVector(nibbleCounts), loadVector(lowNibbles), zeroVector()
	countLanes := func(v VecVirtual) VecVirtual {
		lows, highs := and(low, v), and(low, apply(VPSRLQ, U8(4), v))
		return apply(vexOnly(VPSADBW), zero, apply(VPADDB, apply(VPSHUFB, lows, table), apply(VPSHUFB, highs, table)))
	}
	// digits[k] holds binary digit k of a counter for each of 256 positions.
	var digits [depth]VecVirtual
	for k := range digits {
		digits[k] = zeroVector()
	}
	// carry adds the next 2^(k+1) vectors, and returns the carry out of digit k.
	piece := 0
	var carry func(k int) VecVirtual
	carry = func(k int) VecVirtual {
		var p, q VecVirtual
		if k > 0 {
			p, q = carry(k-1), carry(k-1)
		} else {
			next := parts[piece%streams].Offset(piece / streams * pieceBytes)
			piece++
			p, q = loadVector(next), loadVector(next.Offset(vectorBytes))
			countWords(next.Offset(2*vectorBytes), scalarShare)
		}
		odd := xor(p, q)
		out := apply(vexOnly(VPOR), and(p, q), and(odd, digits[k]))
		VPXOR(odd, digits[k], digits[k])
		return out
	}
	sum := zeroVector()
	Label("tree")
	VPADDQ(countLanes(carry(depth-1)), sum, sum)
	for _, part := range parts {
		ADDQ(U32(streamBytes), part.Base)
	}
	DECQ(steps)
	JNZ(LabelRef("tree"))
	for k := depth - 1; k >= 0; k-- {
		VPADDQ(sum, sum, sum)
		VPADDQ(countLanes(digits[k]), sum, sum)
	}
	ADDQ(fold(VPADDQ, sum), totals[0])
	VZEROUPPER()

	Label("short")
	sweep("unrolled", 8, left, []Mem{a}, func() { countWords(a, 8) })
	sweep("words", 1, left, []Mem{a}, func() { countWords(a, 1) })
	ADDQ(totals[1], totals[0])
	Store(totals[0], ReturnIndex(0))
	RET()
}
