package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// extractKernel has no branch that depends on the mask: it stores the pending
// word every time, and moves on by a conditional move.
func extractKernel() {
	TEXT("extractBMI2", NOSPLIT, "func(dst, src, mask []uint64, invert uint64)")
	dst, src, mask, invert := base("dst"), base("src"), base("mask"), scalar("invert")
	i, out, pending, filled := zeroScalar(), zeroScalar(), zeroScalar(), zeroScalar()
	dstLen, srcLen := length("dst"), length("src")

	Label("word")
	CMPQ(out, dstLen)
	JAE(LabelRef("full"))
	CMPQ(i, srcLen)
	JAE(LabelRef("flush"))
	m, packed := copyScalar(mask.Idx(i, wordBytes)), copyScalar(src.Idx(i, wordBytes))
	INCQ(i)
	XORQ(invert, m)
	PEXTQ(m, packed, packed)
	POPCNTQ(m, m)
	shift := GP64()
	SHLXQ(filled, packed, shift)
	ORQ(shift, pending)
	MOVQ(pending, dst.Idx(out, wordBytes))

	Comment("What did not fit: packed >> (64 - filled), which is 0 when filled is.")
	MOVQ(filled, shift)
	NOTQ(shift)
	SHRQ(U8(1), packed)
	SHRXQ(shift, packed, packed)
	ADDQ(m, filled)
	CMPQ(filled, U8(64))
	CMOVQCC(packed, pending)
	SBBQ(I8(-1), out)
	ANDQ(U8(63), filled)
	JMP(LabelRef("word"))

	Label("flush")
	MOVQ(pending, dst.Idx(out, wordBytes))
	Label("full")
	RET()
}

func depositKernel() {
	TEXT("depositBMI2", NOSPLIT, "func(dst, src, mask []uint64, invert, keep uint64, end int)")
	dst, src, mask := base("dst"), base("src"), base("mask")
	invert, keep, end := scalar("invert"), scalar("keep"), scalar("end")
	i, last := length("dst"), length("src")
	DECQ(last)
	JMP(LabelRef("next"))

	Label("word")
	m, low, high := copyScalar(mask.Idx(i, wordBytes)), GP64(), GP64()
	XORQ(invert, m)
	POPCNTQ(m, low)
	SUBQ(low, end)

	Comment("The window of src that starts at bit end.")
	MOVQ(end, low)
	SHRQ(U8(6), low)
	LEAQ(Mem{Base: low, Disp: 1}, high)
	CMPQ(low, last)
	CMOVQCC(last, low)
	CMOVQCC(last, high)
	SHRXQ(end, src.Idx(low, wordBytes), low)
	MOVQ(src.Idx(high, wordBytes), high)
	ADDQ(high, high)
	shift := copyScalar(end)
	NOTQ(shift)
	SHLXQ(shift, high, high)
	ORQ(high, low)

	PDEPQ(m, low, low)
	old := copyScalar(dst.Idx(i, wordBytes))
	ANDQ(keep, old)
	ORQ(old, low)
	MOVQ(low, dst.Idx(i, wordBytes))
	Label("next")
	DECQ(i)
	JGE(LabelRef("word"))
	RET()
}

func cpuidKernel() {
	TEXT("cpuid", NOSPLIT, "func(leaf uint32) (eax, ebx uint32)")
	Load(Param("leaf"), EAX)
	XORL(ECX, ECX)
	CPUID()
	Store(EAX, ReturnIndex(0))
	Store(EBX, ReturnIndex(1))
	RET()
}

func oneWordKernels() {
	TEXT("splitBMI2", NOSPLIT, "func(word, mask uint64) (ones, rest uint64)")
	word, mask, packed := scalar("word"), scalar("mask"), GP64()
	PEXTQ(mask, word, packed)
	Store(packed, Return("ones"))
	NOTQ(mask)
	PEXTQ(mask, word, packed)
	Store(packed, Return("rest"))
	RET()

	TEXT("mergeBMI2", NOSPLIT, "func(ones, rest, mask uint64) uint64")
	ones, rest, mask := scalar("ones"), scalar("rest"), scalar("mask")
	PDEPQ(mask, ones, ones)
	NOTQ(mask)
	PDEPQ(mask, rest, rest)
	ORQ(rest, ones)
	Store(ones, ReturnIndex(0))
	RET()
}
