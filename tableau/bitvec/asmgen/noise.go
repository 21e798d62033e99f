package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// These mirror the constants of the same names in package noise.
const (
	lanes      = 8
	sureLevels = 12
)

const blockBytes = lanes * wordBytes

// A laneWords is one word of each lane.
type laneWords [lanes / vectorWords]VecVirtual

func newLaneWords(vector func() VecVirtual) laneWords { return laneWords{vector(), vector()} }

func (b laneWords) store(m Mem) {
	for h, v := range b {
		VMOVDQU(v, m.Offset(h*vectorBytes))
	}
}

func loadLaneWords(m Mem) laneWords {
	return laneWords{loadVector(m), loadVector(m.Offset(vectorBytes))}
}

// A generator is noise.generator in registers.
type generator struct {
	state   Mem
	a, b, c laneWords
	counter VecVirtual
}

var rotate24, one, zeroAndOnes Mem

func noiseKernels() {
	rotate24 = constant("rotate24", 0x0403020100070605, 0x0c0b0a09080f0e0d, 0x0403020100070605, 0x0c0b0a09080f0e0d)
	one = repeated("one", 1)
	zeroAndOnes = constant("zeroAndOnes", 0, 1<<64-1)
	fillKernel()
	fillWideKernel()
	bernoulliKernel()
	scrambleKernel()
	pauliKernel()
}

func loadGenerator() generator {
	m := pointer("gen")
	g := generator{m, loadLaneWords(m), loadLaneWords(m.Offset(blockBytes)), loadLaneWords(m.Offset(2 * blockBytes)), YMM()}
	VPBROADCASTQ(m.Offset(3*blockBytes), g.counter)
	return g
}

func (g generator) saveAndReturn() {
	g.a.store(g.state)
	g.b.store(g.state.Offset(blockBytes))
	g.c.store(g.state.Offset(2 * blockBytes))
	VMOVQ(g.counter.AsX(), g.state.Offset(3*blockBytes))
	leave()
}

// step emits one step of SFC64, and hands each half of the output to use.
func (g generator) step(use func(h int, random VecVirtual)) {
	for h := range g.a {
		a, b, c := g.a[h], g.b[h], g.c[h]
		random := apply(VPADDQ, b, apply(VPADDQ, g.counter, a))
		VPXOR(apply(VPSRLQ, U8(11), b), b, a)
		VPADDQ(apply(VPSLLQ, U8(3), c), c, b)
		VPADDQ(apply(VPSHUFB, rotate24, c), random, c)
		use(h, random)
	}
	VPADDQ(one, g.counter, g.counter)
}

// descend emits the walk down the levels, for the number of steps that the
// parameter depth gives at most. At each level below the first, visit gets the
// bits that have come so far.
func (g generator) descend(visit func(alive laneWords)) {
	alive, level, depth := newLaneWords(onesVector), zeroScalar(), scalar("depth")
	JMP(LabelRef("next_level"))
	Label("level")
	g.step(func(h int, random VecVirtual) { VPAND(random, alive[h], alive[h]) })
	visit(alive)
	INCQ(level)
	Label("next_level")
	CMPQ(level, depth)
	JAE(LabelRef("decided"))
	CMPQ(level, U8(sureLevels))
	JB(LabelRef("level"))
	either := apply(vexOnly(VPOR), alive[0], alive[1])
	VPTEST(either, either)
	JNZ(LabelRef("level"))
	Label("decided")
}

// A row is the position of a kernel in its destination slices.
type row struct{ done, left Register } // in words

// eachBlock emits a loop over the blocks of a row. The last may be partial.
func eachBlock(words Register, body func(row)) {
	r := row{zeroScalar(), words}
	JMP(LabelRef("next_block"))
	Label("block")
	body(r)
	ADDQ(U8(lanes), r.done)
	SUBQ(U8(lanes), r.left)
	Label("next_block")
	CMPQ(r.left, U8(0))
	JG(LabelRef("block"))
}

// flip XORs as much of b into the slice at dst as the row has room for.
func (r row) flip(label string, dst Mem, b laneWords) {
	at := dst.Idx(r.done, wordBytes)
	whole := func(at Mem, v VecVirtual) { VMOVDQU(xor(at, v), at) }
	CMPQ(r.left, U8(lanes))
	JL(LabelRef(label + "_partial"))
	whole(at, b[0])
	whole(at.Offset(vectorBytes), b[1])
	JMP(LabelRef(label + "_done"))

	Label(label + "_partial")
	next, left := Mem{Base: GP64()}, copyScalar(r.left)
	LEAQ(at, next.Base)
	sweep(label+"_vector", vectorWords, left, []Mem{next}, func() {
		whole(next, b[0])
		VMOVDQA(b[1], b[0])
	})
	sweep(label+"_words", 1, left, []Mem{next}, func() {
		word := GP64()
		VMOVQ(b[0].AsX(), word)
		XORQ(word, next)
		VPERMQ(U8(0b00_11_10_01), b[0], b[0])
	})
	Label(label + "_done")
}

func fillKernel() {
	TEXT("fillAVX2", NOSPLIT, "func(gen *uint64, dst []uint64)")
	g, dst := loadGenerator(), base("dst")
	sweep("block", lanes, length("dst"), []Mem{dst}, func() {
		g.step(func(h int, random VecVirtual) { VMOVDQU(random, dst.Offset(h*vectorBytes)) })
	})
	g.saveAndReturn()
}

// coin emits coin.draw, from the parameters first, toggles and depth.
func (g generator) coin() laneWords {
	masks, toggles := Mem{Base: GP64()}, scalar("toggles")
	LEAQ(zeroAndOnes, masks.Base)
	spread := func(bit Register) VecVirtual {
		v := YMM()
		VPBROADCASTQ(masks.Idx(bit, wordBytes), v)
		return v
	}
	first := scalar("first")
	heads := laneWords{spread(first), spread(first)}
	g.descend(func(alive laneWords) {
		bit := copyScalar(toggles)
		ANDQ(U8(1), bit)
		SHRQ(U8(1), toggles)
		toggle := spread(bit)
		for h := range heads {
			VPXOR(and(toggle, alive[h]), heads[h], heads[h])
		}
	})
	return heads
}

func bernoulliKernel() {
	TEXT("bernoulliAVX2", NOSPLIT, "func(gen *uint64, first, toggles uint64, depth int, dst []uint64)")
	g, dst := loadGenerator(), base("dst")
	eachBlock(length("dst"), func(r row) { r.flip("dst", dst, g.coin()) })
	g.saveAndReturn()
}

func scrambleKernel() {
	const sliceBytes = 3 * wordBytes
	TEXT("scrambleAVX2", NOSPLIT, "func(gen *uint64, first, toggles uint64, depth int, planes [][]uint64)")
	g := loadGenerator()
	eachBlock(copyScalar(base("planes").Offset(wordBytes)), func(r row) {
		hit := g.coin()
		plane, left := base("planes"), length("planes")
		Label("plane")
		var flips laneWords
		g.step(func(h int, random VecVirtual) { flips[h] = and(random, hit[h]) })
		r.flip("plane", Mem{Base: copyScalar(plane)}, flips)
		ADDQ(U8(sliceBytes), plane.Base)
		DECQ(left)
		JNZ(LabelRef("plane"))
	})
	g.saveAndReturn()
}

func pauliKernel() {
	const functions = 16
	TEXT("pauliAVX2", 0, "func(gen *uint64, toggles *uint8, depth int, x, z []uint64)")
	// The table is aligned by hand, as a load that spans two lines costs double.
	table := Mem{Base: GP64()}
	LEAQ(AllocLocal((functions+1)*blockBytes).Offset(blockBytes-1), table.Base)
	ANDQ(I8(-blockBytes), table.Base)
	newLaneWords(zeroVector).store(table)
	entry := func(function, h int) Mem { return table.Offset(function*blockBytes + h*vectorBytes) }

	g := loadGenerator()
	eachBlock(length("x"), func(r row) {
		Comment("Tabulate every function of the two bits that pick a quarter.")
		var u, v laneWords
		g.step(func(h int, random VecVirtual) { u[h] = random })
		g.step(func(h int, random VecVirtual) { v[h] = random })
		for h := range u {
			terms := [...]VecVirtual{onesVector(), u[h], v[h], and(u[h], v[h])}
			// In Gray-code order, each function is one term from the last.
			value := zeroVector()
			for i, previous := 1, 0; i < functions; i++ {
				function := i ^ i>>1
				for k, term := range terms {
					if function^previous == 1<<k {
						VPXOR(term, value, value)
					}
				}
				VMOVDQA(value, entry(function, h))
				previous = function
			}
		}

		toggles := pointer("toggles")
		lookUp := func() (x, z Mem) {
			low, high := GP64(), GP64()
			MOVBQZX(toggles, low)
			INCQ(toggles.Base)
			MOVQ(low, high)
			ANDQ(U8(0x0f), low)
			SHLQ(U8(6), low)
			ANDQ(U32(0xf0), high)
			return table.Idx(low, 1), table.Idx(high, blockBytes/0x10)
		}
		firstX, firstZ := lookUp()
		errs := [...]laneWords{loadLaneWords(firstX), loadLaneWords(firstZ)}
		g.descend(func(alive laneWords) {
			x, z := lookUp()
			for plane, toggle := range [...]Mem{x, z} {
				for h, e := range errs[plane] {
					VPXOR(and(toggle.Offset(h*vectorBytes), alive[h]), e, e)
				}
			}
		})
		for plane, name := range [...]string{"x", "z"} {
			r.flip("flip_"+name, base(name), errs[plane])
		}
	})
	g.saveAndReturn()
}

// fillWideKernel has all the lanes in one vector.
func fillWideKernel() {
	TEXT("fillAVX512", NOSPLIT, "func(gen *uint64, dst []uint64)")
	gen, dst := pointer("gen"), base("dst")
	var state [3]VecVirtual
	for i := range state {
		state[i] = applyWide(VMOVDQU64, gen.Offset(i*blockBytes))
	}
	a, b, c, counter, step := state[0], state[1], state[2], applyWide(VPBROADCASTQ, gen.Offset(3*blockBytes)), applyWide(VPBROADCASTQ, one)
	sweep("block", lanes, length("dst"), []Mem{dst}, func() {
		random := applyWide(VPADDQ, b, applyWide(VPADDQ, counter, a))
		VPXORQ(applyWide(VPSRLQ, U8(11), b), b, a)
		VPADDQ(applyWide(VPSLLQ, U8(3), c), c, b)
		VPADDQ(applyWide(VPROLQ, U8(24), c), random, c)
		VPADDQ(step, counter, counter)
		VMOVDQU64(random, dst)
	})
	for i, v := range state {
		VMOVDQU64(v, gen.Offset(i*blockBytes))
	}
	VMOVQ(counter.AsX(), gen.Offset(3*blockBytes))
	leave()
}
