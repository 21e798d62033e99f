package main

import (
	"fmt"
	"math"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// timesKernels follow the loops of package times operation by operation, on many times
// at once. They must not fuse or reorder any that rounds.
func timesKernels() {
	timesExponentials("exponentialsAVX2", vectorWords, 1)
	timesExponentials("exponentialsAVX512", lineWords, 4)

	TEXT("sumAVX2", NOSPLIT, "func(lanes *[32]float32, src []float32)")
	src, left, sums := base("src"), length("src"), []VecVirtual{zeroVector(), zeroVector(), zeroVector(), zeroVector()}
	SHRQ(U8(1), left)
	sweep("groups", len(sums)*vectorWords, left, []Mem{src}, func() {
		for i, sum := range sums {
			VADDPS(src.Offset(i*vectorBytes), sum, sum)
		}
	})
	lanes := pointer("lanes")
	for i, sum := range sums {
		VMOVUPS(sum, lanes.Offset(i*vectorBytes))
	}
	leave()

	TEXT("addAVX2", NOSPLIT, "func(dst, src []float32)")
	dst, src := base("dst"), base("src")
	eachGroup("dst", []Mem{dst, src}, func() { VMOVUPS(apply(VADDPS, src, loadVector(dst)), dst) })
	leave()

	TEXT("delayAVX2", NOSPLIT, "func(dst, src []float32, by float32)")
	dst, src, by := base("dst"), base("src"), spreadParameter("by", YMM())
	eachGroup("dst", []Mem{dst, src}, func() { VMOVUPS(apply(VADDPS, src, by), dst) })
	leave()

	for _, w := range []width{vectorWords, lineWords} {
		timesPassed(w)
		timesCandidates(w)
	}
	timesFaults()
}

// eachGroup emits a loop over the groups of eight in a slice of float32.
func eachGroup(slice string, pointers []Mem, body func()) {
	words := length(slice)
	SHRQ(U8(1), words)
	sweep("group", vectorWords, words, pointers, body)
}

func spreadParameter(name string, v VecVirtual) VecVirtual {
	VBROADCASTSS(Load(Param(name), XMM()), v)
	return v
}

func toFloats(whole VecVirtual) VecVirtual {
	VCVTDQ2PS(whole, whole)
	return whole
}

// A width emits instructions on vectors of so many words.
type width int

func (w width) vector() VecVirtual {
	if w == lineWords {
		return ZMM()
	}
	return YMM()
}

func (w width) do(instruction func(...Op), operands ...Op) VecVirtual {
	return into(w.vector(), instruction, operands...)
}

func (w width) whole(bits uint32) VecVirtual {
	r, v := GP32(), XMM()
	MOVL(U32(bits), r)
	VMOVD(r, v)
	return w.do(VPBROADCASTD, v)
}

func (w width) float(f float32) VecVirtual { return w.whole(math.Float32bits(f)) }

// timesExponentials takes each step for several vectors in turn, since each waits for the step before.
func timesExponentials(name string, w width, vectors int) {
	const fractionBits, sqrtHalf = 23, 0x3f3504f3
	TEXT(name, NOSPLIT, "func(dst []float32, random []uint64, terms *[4]float32)")
	dst, random, given := base("dst"), base("random"), pointer("terms")
	all := func(v VecVirtual) []Op { return slices.Repeat([]Op{v}, vectors) }
	do := func(instruction func(...Op), operands ...[]Op) (results []Op) {
		for i := range vectors {
			var own []Op
			for _, o := range operands {
				own = append(own, o[i])
			}
			results = append(results, w.do(instruction, own...))
		}
		return results
	}
	by := func(bits int) []Op { return slices.Repeat([]Op{U8(bits)}, vectors) }
	odd, split, exponent, unit := all(w.whole(1)), all(w.whole(sqrtHalf+31<<fractionBits)), all(w.whole(1<<32-1<<fractionBits)), all(w.float(1<<31))
	var terms [4][]Op
	for i := range terms {
		terms[i] = all(w.do(VBROADCASTSS, given.Offset(4*i)))
	}
	left := length("dst")
	SHRQ(U8(1), left)
	sweep("group", vectors*int(w), left, []Mem{dst, random}, func() {
		var words []Op
		for i := range vectors {
			words = append(words, random.Offset(i*int(w)*wordBytes))
		}
		raw := do(VCVTDQ2PS, do(VORPS, odd, do(VPSRLD, by(1), do(VMOVUPS, words))))
		e := do(VANDPS, exponent, do(VPSUBD, split, raw))
		m := do(VPSUBD, e, raw)
		s := do(VDIVPS, do(VADDPS, m, unit), do(VSUBPS, m, unit))
		t := do(VMULPS, s, s)
		series := do(VADDPS, terms[0], do(VMULPS, t, do(VADDPS, terms[1], do(VMULPS, t, terms[2]))))
		for i, v := range do(VADDPS, do(VMULPS, terms[3], do(VCVTDQ2PS, e)), do(VMULPS, s, series)) {
			VMOVUPS(v, dst.Offset(i*int(w)*wordBytes))
		}
	})
	leave()
}

// A maskedKernel has a bit of a mask for each time. A turn of its loop takes a word of the mask and
// four vectors of AVX-512, whose steps overlap, or sixteen bits and two vectors of AVX2.
type maskedKernel struct {
	width
	wide   bool
	parts  int // vectors in a turn
	tables Mem // times.byteTables, for AVX2
}

func beginMaskedKernel(name string, w width, parameters, results string) maskedKernel {
	if w == lineWords {
		TEXT(name+"AVX512", NOSPLIT, "func("+parameters+") "+results)
		return maskedKernel{width: w, wide: true, parts: 4}
	}
	TEXT(name+"AVX2", NOSPLIT, "func("+parameters+", tables *[256][2][8]uint32) "+results)
	return maskedKernel{width: w, parts: 2, tables: pointer("tables")}
}

// bytes and lanes return the size of a vector.
func (w width) bytes() int { return int(w) * wordBytes }
func (w width) lanes() int { return 2 * int(w) }

func (k maskedKernel) eachTurn(mask Mem, times []Mem, body func()) {
	words := length("src")
	SHRQ(U8(1), words)
	sweep("turn", k.parts*int(k.width), words, times, func() {
		body()
		ADDQ(U8(k.parts*k.lanes()/8), mask.Base)
	})
}

// part returns the bits of a mask for vector i.
func (k maskedKernel) part(mask GPVirtual, i int) GPVirtual {
	bits := copyScalar(mask)
	if i > 0 {
		SHRQ(U8(i*k.lanes()), bits)
	}
	ANDQ(U32(1<<k.lanes()-1), bits)
	return bits
}

// entry returns that of the tables for vector i of a mask: its list of ones, and then its lanes.
func (k maskedKernel) entry(mask GPVirtual, i int) Mem {
	at := k.part(mask, i)
	SHLQ(U8(6), at)
	return k.tables.Idx(at, 1)
}

// opmask returns the register of AVX-512 for vector i of a mask.
func opmask(mask GPVirtual, i int) OpmaskVirtual {
	if i > 0 {
		mask = copyScalar(mask)
		SHRQ(U8(16*i), mask)
	}
	under := K()
	KMOVW(mask.As32(), under)
	return under
}

// addUnder adds to the times of vector i that are under the mask.
func (k maskedKernel) addUnder(mask GPVirtual, i int, addend, v VecVirtual) {
	if k.wide {
		VADDPS(addend, v, opmask(mask, i), v)
	} else {
		VADDPS(apply(VANDPS, k.entry(mask, i).Offset(vectorBytes), addend), v, v)
	}
}

// compress moves the times of vector i that are under the mask to its front.
func (k maskedKernel) compress(mask GPVirtual, i int, v VecVirtual) {
	if k.wide {
		VCOMPRESSPS(v, opmask(mask, i), v)
	} else {
		VPERMPS(v, loadVector(k.entry(mask, i)), v)
	}
}

// keep appends as many times to dst as the bits have ones.
func keep(v VecVirtual, bits GPVirtual, dst Mem, kept GPVirtual) {
	VMOVUPS(v, dst.Idx(kept, 4))
	POPCNTQ(bits, bits)
	ADDQ(bits, kept)
}

func timesPassed(w width) {
	k := beginMaskedKernel("passed", w, "dst, src, more []float32, mask []uint64, invert, carries uint64, late float32", "(kept int, carried float32)")
	dst, src, more, mask, kept := base("dst"), base("src"), base("more"), base("mask"), zeroScalar()
	invert, carries, late, carried := scalar("invert"), scalar("carries"), spreadParameter("late", k.vector()), k.whole(0)
	var back [3]VecVirtual // the lane that is 1, 2 and 4 before each
	for i := range back {
		var lanes []uint64
		for lane := range uint64(w) {
			lanes = append(lanes, (2*lane-1<<i)%16|(2*lane+1-1<<i)%16<<32)
		}
		back[i] = k.do(VMOVUPS, constant(fmt.Sprint("back", i, "of", w), lanes...))
	}
	middle, last := k.whole(7), k.whole(15)
	inEachLine := func(bits uint64) GPVirtual { return copyScalar(U64(bits * 0x0001_0001_0001_0001)) }
	k.eachTurn(mask, []Mem{src, more}, func() {
		passed, after, times := GP64(), GP64(), make([]VecVirtual, k.parts)
		if k.wide {
			MOVQ(mask, passed)
		} else {
			MOVWQZX(mask, passed)
		}
		XORQ(invert, passed)
		failed := copyScalar(passed)
		NOTQ(failed)
		ANDQ(carries, failed)
		for i := range times {
			times[i] = k.do(VADDPS, late, k.do(VADDPS, more.Offset(i*k.bytes()), k.do(VMOVUPS, src.Offset(i*k.bytes()))))
		}
		LEAQ(Mem{Base: failed, Index: failed, Scale: 1}, after)
		ANDQ(inEachLine(0xfefe), after)
		for step := range back {
			if step > 0 {
				further := copyScalar(after)
				SHLQ(U8(1<<(step-1)), further)
				ANDQ(further, after)
			}
			for i, v := range times {
				k.addUnder(after, i, k.do(VPERMPS, v, back[step]), v)
			}
		}
		run, end := inEachLine(0x7f80), inEachLine(0x80) // the failures that follow the middle of each line
		ANDQ(failed, run)
		ADDQ(run, end)
		NOTQ(end)
		ANDQ(end, run)
		ADDQ(run, run)
		// carry keeps what is left of a line. If none passed, that comes on top of what was carried.
		carry := func(left VecVirtual, passed GPVirtual, line int) {
			label := fmt.Sprint("some_passed", line)
			TESTW(passed.As16(), passed.As16())
			JNZ(LabelRef(label))
			VADDPS(carried, left, left)
			Label(label)
			VMOVAPS(left, carried)
		}
		if !k.wide { // carried is in every lane
			k.addUnder(run, 1, apply(VPERMPS, times[0], middle), times[1])
			SHLQ(U8(48), failed)
			SARQ(U8(63), failed)
			left, first := apply(VANDPS, k.entry(failed, 0).Offset(vectorBytes), apply(VPERMPS, times[1], last)), copyScalar(passed)
			NEGQ(first)
			ANDQ(passed, first)
			for i, v := range times {
				k.addUnder(first, i, carried, v)
				k.compress(passed, i, v)
				keep(v, k.part(passed, i), dst, kept)
			}
			carry(left, passed, 0)
			return
		}
		for i, v := range times {
			k.addUnder(run, i, applyWide(VPERMPS, v, middle), v)
		}
		SHRQ(U8(15), failed)
		ANDQ(inEachLine(1), failed)
		for i, v := range times { // carried is in the first lane
			left := ZMM()
			VPERMPS_Z(v, last, opmask(failed, i), left)
			k.compress(passed, i, v)
			bits := k.part(passed, i)
			keep(applyWide(VADDPS, carried, v), bits, dst, kept)
			carry(left, bits, i)
		}
	})
	Store(kept, ReturnIndex(0))
	VZEROUPPER()
	Store(carried.AsX(), ReturnIndex(1))
	RET()
}

func timesCandidates(w width) {
	const atMost = 2
	k := beginMaskedKernel("candidates", w, "dst, src []float32, mask, random []uint64, scale float32", "int")
	dst, src, mask, random, scale, kept := base("dst"), base("src"), base("mask"), base("random"), spreadParameter("scale", k.vector()), zeroScalar()
	k.eachTurn(mask, []Mem{src}, func() {
		times, reached := make([]VecVirtual, k.parts), make([]GPVirtual, k.parts)
		for i := range times {
			t, bits := k.do(VMOVUPS, src.Offset(i*k.bytes())), GP64()
			u, bound := k.do(VCVTDQ2PS, k.do(VPMOVZXWD, random.Offset(i*k.bytes()/2))), k.do(VMULPS, t, scale)
			if times[i], reached[i] = t, bits; k.wide {
				under := K()
				VCMPPS(U8(atMost), bound, u, under)
				VCOMPRESSPS(t, under, t)
				KMOVW(under, bits.As32())
				MOVW(bits.As16(), mask.Offset(2*i))
			} else {
				VMOVMSKPS(apply(VCMPPS, U8(atMost), bound, u), bits.As32())
				k.compress(bits, 0, t)
				MOVB(bits.As8(), mask.Offset(i))
			}
		}
		for i, t := range times {
			keep(t, reached[i], dst, kept)
		}
		ADDQ(U32(k.parts*k.bytes()/2), random.Base)
	})
	Store(kept, ReturnIndex(0))
	leave()
}

func timesFaults() {
	const below = 1
	TEXT("faultsAVX2", NOSPLIT, "func(x, z []uint64, src []float32, random []uint64, scale, t1, t2 float32)")
	x, z, src, random := base("x"), base("z"), base("src"), base("random")
	scale, t1, t2 := spreadParameter("scale", YMM()), spreadParameter("t1", YMM()), spreadParameter("t2", YMM())
	known := map[float32]Mem{}
	number := func(f float32) Mem {
		if _, ok := known[f]; !ok {
			known[f] = repeated(fmt.Sprintf("float%x", math.Float32bits(f)), uint64(math.Float32bits(f))*(1<<32+1))
		}
		return known[f]
	}
	decayed := func(exponent VecVirtual) VecVirtual {
		y := apply(VMULPS, number(0.125), apply(VMINPS, number(20), exponent))
		square := apply(VMULPS, y, y)
		odd := apply(VMULPS, y, apply(VADDPS, number(60), square))
		d := apply(VDIVPS, apply(VADDPS, odd, apply(VADDPS, number(120), apply(VMULPS, number(12), square))), apply(VADDPS, odd, odd))
		for range 3 {
			d = apply(VMULPS, d, apply(VSUBPS, d, loadVector(number(2))))
		}
		return d
	}
	eachGroup("src", []Mem{src, random}, func() {
		t := loadVector(src)
		odds := apply(VADDPS, number(1), toFloats(apply(VCVTTPS2DQ, apply(VMINPS, number(1<<16-1), apply(VMULPS, t, scale)))))
		u := apply(VMULPS, odds, apply(VADDPS, number(0.5), toFloats(apply(VPSRLD, U8(1), loadVector(random)))))
		flip, phase := apply(VMULPS, number(1<<45), decayed(apply(VMULPS, t, t1))), apply(VMULPS, number(1<<46), decayed(apply(VMULPS, t, t2)))
		under := func(bound VecVirtual) VecVirtual { return apply(VCMPPS, U8(below), bound, u) }
		store := func(faults VecVirtual, dst Mem) {
			bits := GP32()
			VMOVMSKPS(faults, bits)
			MOVB(bits.As8(), dst)
			INCQ(dst.Base)
		}
		store(under(apply(VADDPS, flip, flip)), x)
		store(apply(VANDNPS, under(apply(VADDPS, flip, phase)), under(flip)), z)
	})
	leave()
}
