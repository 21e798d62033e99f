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

	for _, wide := range []bool{false, true} {
		timesPassed(wide)
		timesCandidates(wide)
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
	TEXT(name, NOSPLIT, "func(dst []float32, random []uint64, mean float32)")
	dst, random, mean := base("dst"), base("random"), spreadParameter("mean", w.vector())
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
	odd, split, fraction, top := all(w.whole(1)), all(w.whole(sqrtHalf)), all(w.whole(1<<fractionBits-1)), all(w.whole(31))
	unit, ln2, terms := all(w.float(1)), all(w.float(math.Ln2)), [][]Op{all(w.float(2)), all(w.float(2.0 / 3)), all(w.float(2.0 / 5)), all(w.float(2.0 / 7))}
	left := length("dst")
	SHRQ(U8(1), left)
	sweep("group", vectors*int(w), left, []Mem{dst, random}, func() {
		var words []Op
		for i := range vectors {
			words = append(words, random.Offset(i*int(w)*wordBytes))
		}
		raw := do(VPSUBD, split, do(VCVTDQ2PS, do(VORPS, odd, do(VPSRLD, by(1), do(VMOVUPS, words)))))
		m := do(VPADDD, split, do(VANDPS, fraction, raw))
		s := do(VDIVPS, do(VADDPS, m, unit), do(VSUBPS, m, unit))
		t := do(VMULPS, s, s)
		pair := func(i int) []Op { return do(VADDPS, terms[i], do(VMULPS, t, terms[i+1])) }
		series := do(VADDPS, pair(0), do(VMULPS, do(VMULPS, t, t), pair(2)))
		halvings := do(VCVTDQ2PS, do(VPSUBD, do(VPSRAD, by(fractionBits), raw), top))
		for i, v := range do(VMULPS, all(mean), do(VADDPS, do(VMULPS, ln2, halvings), do(VMULPS, s, series))) {
			VMOVUPS(v, dst.Offset(i*int(w)*wordBytes))
		}
	})
	leave()
}

// A line is sixteen times, in one vector of AVX-512 or two of AVX2. Its masks are in scalar registers.
type line []VecVirtual

// A lineKernel emits the operations on lines.
type lineKernel struct {
	width
	tables Mem // times.byteTables, for AVX2
}

func beginLineKernel(name string, wide bool, parameters, results string) lineKernel {
	if wide {
		TEXT(name+"AVX512", NOSPLIT, "func("+parameters+") "+results)
		return lineKernel{width: lineWords}
	}
	TEXT(name+"AVX2", NOSPLIT, "func("+parameters+", tables *[256][2][8]uint32) "+results)
	return lineKernel{vectorWords, pointer("tables")}
}

func (k lineKernel) each(part func(i int) VecVirtual) (l line) {
	for i := range lineWords / int(k.width) {
		l = append(l, part(i))
	}
	return l
}

// entry returns that of byte i of a mask.
func (k lineKernel) entry(mask GPVirtual, i int) Mem {
	at := copyScalar(mask)
	if i == 0 {
		SHLQ(U8(6), at)
	} else {
		SHRQ(U8(2), at)
	}
	ANDQ(U32(0xff<<6), at)
	return k.tables.Idx(at, 1)
}

func opmask(mask GPVirtual) OpmaskVirtual {
	under := K()
	KMOVW(mask.As32(), under)
	return under
}

// addUnder adds to the times of l that are under the mask. A nil part of more adds nothing.
func (k lineKernel) addUnder(mask GPVirtual, l line, more func(i int) VecVirtual) {
	for i, v := range l {
		switch addend := more(i); {
		case addend == nil:
		case len(l) == 1:
			VADDPS(addend, v, opmask(mask), v)
		default:
			VADDPS(apply(VANDPS, k.entry(mask, i).Offset(vectorBytes), addend), v, v)
		}
	}
}

// keep appends the times under a mask of sixteen bits to dst.
func (k lineKernel) keep(mask GPVirtual, l line, dst Mem, kept GPVirtual) {
	for i, v := range l {
		ones := copyScalar(mask)
		if len(l) == 1 {
			VCOMPRESSPS(v, opmask(mask), v)
		} else {
			v = apply(VPERMPS, v, loadVector(k.entry(mask, i)))
			ANDQ(U32(0xff<<(8*i)), ones)
		}
		VMOVUPS(v, dst.Idx(kept, 4))
		POPCNTQ(ones, ones)
		ADDQ(ones, kept)
	}
}

// eachLine emits a loop over the lines of src, and over sixteen bits of the mask for each.
func eachLine(src, mask Mem, body func()) {
	words := length("src")
	SHRQ(U8(1), words)
	sweep("line", lineWords, words, []Mem{src}, func() {
		body()
		ADDQ(U8(2), mask.Base)
	})
}

func timesPassed(wide bool) {
	k := beginLineKernel("passed", wide, "dst, src []float32, mask []uint64, invert, carries uint64, late float32", "(kept int, carried float32)")
	dst, src, mask, invert, carries, kept := base("dst"), base("src"), base("mask"), scalar("invert"), scalar("carries"), zeroScalar()
	late, carried := spreadParameter("late", k.vector()), k.whole(0)
	var back [3]VecVirtual // the lane that is 1, 2 and 4 before each
	for i := range back {
		var lanes []uint64
		for lane := range uint64(lineWords) {
			lanes = append(lanes, (2*lane-1<<i)%16|(2*lane+1-1<<i)%16<<32)
		}
		back[i] = k.do(VMOVUPS, constant(fmt.Sprint("back", i, "of", k.width), lanes...))
	}
	middle, last := k.whole(7), k.whole(15)
	eachLine(src, mask, func() {
		passed := GP64()
		MOVWQZX(mask, passed)
		XORW(invert.(GPVirtual).As16(), passed.As16())
		failed := copyScalar(passed)
		NOTQ(failed)
		ANDQ(carries, failed)
		l := k.each(func(i int) VecVirtual { return k.do(VADDPS, src.Offset(i*vectorBytes), late) })
		after := GP64()
		LEAQ(Mem{Base: failed, Index: failed, Scale: 1}, after)
		ANDQ(U32(0xfefe), after)
		for step := range back {
			if step > 0 {
				further := copyScalar(after)
				SHLQ(U8(1<<(step-1)), further)
				ANDQ(further, after)
			}
			k.addUnder(after, l, func(i int) VecVirtual { return k.do(VPERMPS, l[i], back[step]) })
		}
		run, end := copyScalar(failed), GP64()
		ANDQ(I32(-0x80), run)
		LEAQ(Mem{Base: run, Disp: 0x80}, end)
		NOTQ(end)
		ANDQ(end, run)
		ADDQ(run, run)
		k.addUnder(run, l, func(i int) VecVirtual {
			if i < len(l)-1 {
				return nil
			}
			return k.do(VPERMPS, l[0], middle)
		})
		left, first := k.do(VPERMPS, l[len(l)-1], last), copyScalar(passed)
		NEGQ(first)
		ANDQ(passed, first)
		k.addUnder(first, l, func(int) VecVirtual { return carried })
		k.keep(passed, l, dst, kept)
		TESTQ(passed, passed)
		JNZ(LabelRef("some_passed"))
		VADDPS(carried, left, left)
		Label("some_passed")
		SHLQ(U8(48), failed)
		SARQ(U8(63), failed)
		if wide {
			VMOVAPS_Z(left, opmask(failed), carried)
		} else {
			VANDPS(k.entry(failed, 0).Offset(vectorBytes), left, carried)
		}
	})
	Store(kept, ReturnIndex(0))
	VZEROUPPER()
	Store(carried.AsX(), ReturnIndex(1))
	RET()
}

func timesCandidates(wide bool) {
	const atMost = 2
	k := beginLineKernel("candidates", wide, "dst, src []float32, mask, random []uint64, scale float32", "int")
	dst, src, mask, random, scale, kept := base("dst"), base("src"), base("mask"), base("random"), spreadParameter("scale", k.vector()), zeroScalar()
	eachLine(src, mask, func() {
		l, reached := k.each(func(i int) VecVirtual { return k.do(VMOVUPS, src.Offset(i*vectorBytes)) }), GP64()
		for i, t := range l {
			u, bound := k.do(VCVTDQ2PS, k.do(VPMOVZXWD, random.Offset(i*vectorBytes/2))), k.do(VMULPS, t, scale)
			switch under, high := K(), GP64(); {
			case wide:
				VCMPPS(U8(atMost), bound, u, under)
				KMOVW(under, reached.As32())
			case i == 0:
				VMOVMSKPS(apply(VCMPPS, U8(atMost), bound, u), reached.As32())
			default:
				VMOVMSKPS(apply(VCMPPS, U8(atMost), bound, u), high.As32())
				SHLQ(U8(8), high)
				ORQ(high, reached)
			}
		}
		MOVW(reached.As16(), mask)
		k.keep(reached, l, dst, kept)
		ADDQ(U8(vectorBytes), random.Base)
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
