package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// These are the layouts of package variable.
const (
	rowOperations  = 4
	operationBytes = 4 * wordBytes // two words of a row, and two of the others
	shelfSlots     = 8
	shelfShift     = 7 // a shelf has a line of low words, and one of high words
)

// variableKernels writes the kernels of package variable, for syndromes of one word and of two.
func variableKernels() {
	nibbleCounts := constant("nibbleCounts", 0x0302020102010100, 0x0403030203020201, 0x0302020102010100, 0x0403030203020201)
	lowNibbles := repeated("lowNibbles", 0x0f0f0f0f0f0f0f0f)
	for i, name := range []string{"", "Wide"} {
		words := []string{"lo", "hi"}[:i+1]
		applyKernel("apply"+name+"AVX2", words)
		applyWideKernel("apply"+name+"AVX512", words)
		firstLightKernel("firstLight"+name+"AVX2", words, nibbleCounts, lowNibbles)
		firstLightWideKernel("firstLight"+name+"AVX512", words)
	}
}

func parameters(words []string, kind string) (list string) {
	for _, word := range words {
		list += word + " " + kind + ", "
	}
	return list
}

// eachColumn begins a kernel that applies row operations. It returns a function that emits the
// loop over the columns, so many at a time, and one that addresses word k of operation i.
func eachColumn(name string, words []string) (loop func(step int, body func(planes []Mem)), operand func(i, k int) Mem) {
	TEXT(name, NOSPLIT, fmt.Sprintf("func(%scolumns int, ops *uint64)", parameters(words, "*uint64")))
	var planes []Mem
	for _, word := range words {
		planes = append(planes, pointer(word))
	}
	left, ops := scalar("columns"), pointer("ops")
	return func(step int, body func([]Mem)) {
		Label("columns")
		body(planes)
		for _, p := range planes {
			ADDQ(U32(step*wordBytes), p.Base)
		}
		SUBQ(U32(step), left)
		JG(LabelRef("columns"))
		leave()
	}, func(i, k int) Mem { return ops.Offset(i*operationBytes + k*wordBytes) }
}

func applyKernel(name string, words []string) {
	loop, operand := eachColumn(name, words)
	zero := zeroVector()
	var held [rowOperations][4]VecVirtual
	spread := func(i, k int) VecVirtual {
		if held[i][k] != nil {
			return held[i][k]
		}
		return apply(VPBROADCASTQ, operand(i, k))
	}
	for i := range rowOperations { // the registers hold only the low words
		held[i][0], held[i][2] = spread(i, 0), spread(i, 2)
	}
	loop(vectorWords, func(planes []Mem) {
		var column []VecVirtual
		for _, p := range planes {
			column = append(column, loadVector(p))
		}
		for i := range rowOperations {
			set := and(spread(i, 0), column[0])
			if len(column) > 1 {
				VPOR(and(spread(i, 1), column[1]), set, set)
			}
			VPCMPEQQ(zero, set, set)
			for k, c := range column {
				VPXOR(apply(vexOnly(VPANDN), spread(i, 2+k), set), c, c)
			}
		}
		for k, p := range planes {
			VMOVDQU(column[k], p)
		}
	})
}

func applyWideKernel(name string, words []string) {
	loop, operand := eachColumn(name, words)
	var held [rowOperations][4]VecVirtual
	for i := range held {
		for k := range words {
			held[i][k], held[i][2+k] = applyWide(VPBROADCASTQ, operand(i, k)), applyWide(VPBROADCASTQ, operand(i, 2+k))
		}
	}
	loop(2*lineWords, func(planes []Mem) {
		for _, offset := range []int{0, lineBytes} {
			var column []VecVirtual
			for _, p := range planes {
				column = append(column, applyWide(VMOVDQU64, p.Offset(offset)))
			}
			for _, op := range held {
				set := K()
				if VPTESTMQ(op[0], column[0], set); len(column) > 1 {
					high := K()
					VPTESTMQ(op[1], column[1], high)
					KORB(high, set, set)
				}
				for k, c := range column {
					VPXORQ(op[2+k], c, set, c)
				}
			}
			for k, p := range planes {
				VMOVDQU64(column[k], p.Offset(offset))
			}
		}
	})
}

// eachMeeting begins a kernel firstLight. It returns a function that emits the loop, whose
// body puts the mask of two shelves in a register.
func eachMeeting(name string, words []string) func(body func(a, b Mem, mask GPVirtual)) {
	TEXT(name, NOSPLIT, fmt.Sprintf("func(shelves *uint64, meetings []uint32, %smost int) (index int, mask uint8)", parameters(words, "uint64")))
	return func(body func(a, b Mem, mask GPVirtual)) {
		shelves, meetings, n, index, mask := scalar("shelves"), base("meetings"), length("meetings"), zeroScalar(), zeroScalar()
		Label("meeting")
		CMPQ(index, n)
		JAE(LabelRef("done"))
		var both [2]Mem
		for k := range both {
			at := GP64()
			MOVWQZX(meetings.Offset(2*k).Idx(index, 4), at)
			SHLQ(U8(shelfShift), at)
			ADDQ(shelves, at)
			both[k] = Mem{Base: at}
		}
		body(both[0], both[1], mask)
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
	loop := eachMeeting(name, words)
	counts, nibbles, zero := loadVector(countsAt), loadVector(nibblesAt), zeroVector()
	loop(func(a, b Mem, mask GPVirtual) {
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
			VMOVMSKPD(apply(VPCMPGTQ, apply(VPBROADCASTQ, parameter("most")), least), heavy.As32())
			XORL(U8(15), heavy.As32())
			SHLL(U8(half*vectorWords), heavy.As32())
			ORL(heavy.As32(), mask.As32())
		}
	})
}

func firstLightWideKernel(name string, words []string) {
	loop := eachMeeting(name, words)
	var target []VecVirtual
	for _, word := range words {
		target = append(target, applyWide(VPBROADCASTQ, parameter(word)))
	}
	most := applyWide(VPBROADCASTQ, parameter("most"))
	loop(func(a, b Mem, mask GPVirtual) {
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
		VPCMPQ(U8(2), most, weights[0], light) // at most
		KMOVB(light, mask.As32())
	})
}
