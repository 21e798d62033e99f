package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// These are the layouts of package variable.
const (
	highWords  = 4096 * wordBytes // of a matrix, after its low ones
	mostPairs  = 1024
	shelfSlots = 8
	shelfShift = 7 // a shelf has a line of low words, and one of high words
)

// variableKernels writes the kernels of package variable, for syndromes of one word and of two.
func variableKernels() {
	nibbleCounts := constant("nibbleCounts", 0x0302020102010100, 0x0403030203020201, 0x0302020102010100, 0x0403030203020201)
	lowNibbles := repeated("lowNibbles", 0x0f0f0f0f0f0f0f0f)
	for i, name := range []string{"", "Wide"} {
		words := []string{"lo", "hi"}[:i+1]
		eliminateKernel("eliminate"+name+"AVX2", len(words), sweepColumns)
		eliminateKernel("eliminate"+name+"AVX512", len(words), sweepColumnsWide)
		fileKernel("file"+name+"AMD64", len(words))
		firstLightKernel("firstLight"+name+"AVX2", words, nibbleCounts, lowNibbles)
		firstLightWideKernel("firstLight"+name+"AVX512", words)
	}
}

func fileKernel(name string, words int) {
	TEXT(name, NOSPLIT, "func(shelves *uint64, faults *uint16, ends *uint32, links *uint16, first, second *uint64, pairs []uint16, letters, mask, used int) int")
	shelves, faults, ends, first, second := pointer("shelves"), pointer("faults"), pointer("ends"), pointer("first"), pointer("second")
	pairs, left, letters := base("pairs"), length("pairs"), scalar("letters")
	used, fault, pair, key, place, word := parameter("used"), GP64(), GP64(), GP64(), GP64(), GP64()
	label := func(kind string, letter int) string { return fmt.Sprint(kind, letter) }
	sums := [][]Mem{{first}, {second}, {first, second}}
	Label("pair")
	MOVWQZX(pairs, pair)
	for letter, columns := range sums {
		sum := func(k int) {
			if MOVQ(columns[0].Offset(k*highWords).Idx(pair, wordBytes), word); len(columns) > 1 {
				XORQ(columns[1].Offset(k*highWords).Idx(pair, wordBytes), word)
			}
		}
		TESTQ(U32(1<<letter), letters)
		JZ(LabelRef(label("filed", letter)))
		sum(0)
		MOVQ(word, key)
		ANDQ(parameter("mask"), key)
		MOVL(ends.Idx(key, 4), place.As32())
		TESTB(U8(shelfSlots), place.As8())
		JNZ(LabelRef(label("full", letter)))
		Label(label("put", letter))
		INCQ(place)
		MOVL(place.As32(), ends.Idx(key, 4))
		for k := range words {
			if k > 0 {
				sum(k)
			}
			MOVQ(word, shelves.Offset(k*lineBytes-wordBytes).Idx(place, wordBytes))
		}
		LEAQ(Mem{Base: pair, Disp: letter * mostPairs}, fault)
		MOVW(fault.As16(), faults.Offset(-2).Idx(place, 2))
		Label(label("filed", letter))
	}
	ADDQ(U8(2), pairs.Base)
	DECQ(left)
	JNZ(LabelRef("pair"))
	Store(copyScalar(used), ReturnIndex(0))
	RET()

	for letter := range sums {
		Label(label("full", letter))
		shelf := copyScalar(used)
		link := pointer("links").Idx(shelf, 4)
		SHRQ(U8(4), place)
		MOVW(key.As16(), link)
		MOVW(place.As16(), link.Offset(2))
		IMUL3Q(U8(2*shelfSlots), shelf, place)
		INCQ(used)
		JMP(LabelRef(label("put", letter)))
	}
}

// eachMeeting begins a kernel firstLight. It returns a function that emits the loop, whose
// body puts the mask of two shelves in a register.
func eachMeeting(name string) func(body func(a, b, most Mem, mask GPVirtual)) {
	TEXT(name, NOSPLIT, "func(shelves *uint64, meetings []uint64, lo, hi uint64) (index int, mask uint8)")
	return func(body func(a, b, most Mem, mask GPVirtual)) {
		shelves, meetings, n, index, mask := scalar("shelves"), base("meetings"), length("meetings"), zeroScalar(), zeroScalar()
		Label("meeting")
		CMPQ(index, n)
		JAE(LabelRef("done"))
		var both [2]Mem
		for k := range both {
			at := GP64()
			MOVWQZX(meetings.Offset(2*k).Idx(index, wordBytes), at)
			SHLQ(U8(shelfShift), at)
			ADDQ(shelves, at)
			both[k] = Mem{Base: at}
		}
		body(both[0], both[1], meetings.Offset(4).Idx(index, wordBytes), mask)
		TESTL(mask.As32(), mask.As32())
		JNZ(LabelRef("done"))
		INCQ(index)
		JMP(LabelRef("meeting"))
		Label("done")
		Store(index, Return("index"))
		Store(mask.As8(), Return("mask"))
		leave()
	}
}

// parameter addresses a parameter of one word.
func parameter(name string) Mem {
	p, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return p.Addr
}

func firstLightKernel(name string, words []string, countsAt, nibblesAt Mem) {
	loop := eachMeeting(name)
	counts, nibbles, zero := loadVector(countsAt), loadVector(nibblesAt), zeroVector()
	loop(func(a, b, most Mem, mask GPVirtual) {
		for half := range 2 {
			var rest []VecVirtual
			for k, word := range words {
				rest = append(rest, xor(a.Offset(k*lineBytes+half*vectorBytes), apply(VPBROADCASTQ, parameter(word))))
			}
			var least VecVirtual
			for slot := range shelfSlots {
				var bytes VecVirtual
				for k, r := range rest {
					sum := xor(r, apply(VPBROADCASTQ, b.Offset(k*lineBytes+slot*wordBytes)))
					low, high := apply(VPSHUFB, and(nibbles, sum), counts), apply(VPSHUFB, and(nibbles, apply(VPSRLQ, U8(4), sum)), counts)
					if VPADDB(high, low, low); k > 0 {
						VPADDB(bytes, low, low)
					}
					bytes = low
				}
				if VPSADBW(zero, bytes, bytes); slot > 0 {
					VPMINUD(least, bytes, bytes)
				}
				least = bytes
			}
			heavy := GP64()
			VMOVMSKPD(apply(VPCMPGTQ, apply(VPBROADCASTD, most), apply(VPSHUFD, U8(0xa0), least)), heavy.As32())
			XORL(U8(15), heavy.As32())
			SHLL(U8(half*vectorWords), heavy.As32())
			ORL(heavy.As32(), mask.As32())
		}
	})
}

func firstLightWideKernel(name string, words []string) {
	loop := eachMeeting(name)
	var target []VecVirtual
	for _, word := range words {
		target = append(target, applyWide(VPBROADCASTQ, parameter(word)))
	}
	loop(func(a, b, most Mem, mask GPVirtual) {
		var rest, weights []VecVirtual
		for k, t := range target {
			rest = append(rest, applyWide(VPXORQ, a.Offset(k*lineBytes), t))
		}
		for slot := range shelfSlots {
			var weight VecVirtual
			for k, r := range rest {
				count := applyWide(VPOPCNTQ, applyWide(VPXORQ_BCST, b.Offset(k*lineBytes+slot*wordBytes), r))
				if k > 0 {
					VPADDQ(weight, count, count)
				}
				weight = count
			}
			weights = append(weights, weight)
		}
		for ; len(weights) > 1; weights = weights[2:] {
			weights = append(weights, applyWide(VPMINUD, weights[0], weights[1]))
		}
		light := K()
		VPCMPQ(U8(2), applyWide(VPBROADCASTD, most), applyWide(VPSHUFD, U8(0xa0), weights[0]), light) // at most, with both halves of a word alike
		KMOVB(light, mask.As32())
	})
}
