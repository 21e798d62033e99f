package noise

import "math/bits"

// Frequent errors are drawn 512 at a time, bit-sliced. Every position walks
// down a list of levels, going on from each with probability 1/2, and takes
// the outcome of the level at which it stops. So level j weighs 2^-(j+1), and
// the last level also takes the weight of all that would follow it. For a
// single bit, the outcomes of the levels are the binary digits of its
// probability.
//
// A level is stored as a toggle, the XOR of its outcome with the one before.
// A position's outcome is then the XOR of the toggles that it has reached.

// sureLevels is how far a block walks before it asks whether any position is
// still going. By then seven blocks in eight are done, so the CPU predicts the
// answer. Changing it changes seeded results.
const sureLevels = 12

// A trail holds, for each level below the first, the positions that reach it.
type trail [64]block

// walk takes a block down until no position is left, or to level depth.
func (t *trail) walk(g *generator, depth int) []block {
	reached := min(depth, sureLevels)
	for lane := range lanes {
		a, b, c := g.a[lane], g.b[lane], g.c[lane]
		alive := ^uint64(0)
		for level := range t[:reached] {
			var random uint64
			a, b, c, random = sfc64(a, b, c, g.counter+uint64(level))
			alive &= random
			t[level][lane] = alive
		}
		g.a[lane], g.b[lane], g.c[lane] = a, b, c
	}
	g.counter += uint64(reached)
	for ; reached < depth && t[reached-1] != (block{}); reached++ {
		g.step(&t[reached])
		t[reached].and(&t[reached-1])
	}
	return t[:reached]
}

// flipInto XORs as much of b into dst as fits.
func (b *block) flipInto(dst []uint64) {
	for i := range min(lanes, len(dst)) {
		dst[i] ^= b[i]
	}
}

func (b *block) and(other *block) {
	for i := range lanes {
		b[i] &= other[i]
	}
}

// A coin is the levels of one biased bit.
type coin struct {
	first   uint64 // the outcome of level 0
	toggles uint64 // bit j leads from level j to level j+1
	depth   int    // the number of the last level
}

// newCoin keeps 64 binary digits of p, which for p ≥ 2^-12 is all of them.
func newCoin(p float64) coin {
	if p == 1 {
		return coin{first: 1}
	}
	digits := bits.Reverse64(uint64(p * 0x1p64))
	return coin{first: digits & 1, toggles: digits ^ digits>>1, depth: bits.Len64(digits)}
}

func (c coin) draw(g *generator, t *trail) (heads block) {
	toggles := c.toggles & (1<<len(t.walk(g, c.depth)) - 1)
	for lane := range lanes {
		word := -c.first
		for rest := toggles; rest != 0; rest &= rest - 1 {
			word ^= t[bits.TrailingZeros64(rest)][lane]
		}
		heads[lane] = word
	}
	return heads
}

// flip XORs a toss into every bit of dst.
func (c coin) flip(g *generator, dst []uint64) {
	if vectorized() {
		bernoulliAVX2(g, c.first, c.toggles, c.depth, dst)
		return
	}
	var t trail
	for at := 0; at < len(dst); at += lanes {
		heads := c.draw(g, &t)
		heads.flipInto(dst[at:])
	}
}

// scramble tosses once for each position, and on heads XORs a fair bit into
// each of the planes, of which there is at least one.
func (c coin) scramble(g *generator, planes ...[]uint64) {
	if vectorized() {
		scrambleAVX2(g, c.first, c.toggles, c.depth, planes)
		return
	}
	var t trail
	for at := 0; at < len(planes[0]); at += lanes {
		heads := c.draw(g, &t)
		for _, plane := range planes {
			var flips block
			g.step(&flips)
			flips.and(&heads)
			flips.flipInto(plane[at:])
		}
	}
}

// dieBits is the number of binary digits in the weights of a die.
const dieBits = 60

// A die is the levels of a one-qubit Pauli error. One outcome for each level
// could not make up four probabilities, so a level has four quarters, each
// with its own outcome, and a position picks its quarter with two fair bits u
// and v. The x and z bits of a level are then polynomials in u and v over
// GF(2), each stored as four bits: the coefficients of 1, u, v and uv.
type die struct {
	toggles [dieBits - 1]uint8 // x in the low four bits, z in the high
	depth   int                // the number of the last level
}

// newDie takes weights that sum to 2^dieBits, indexed by x + 2z.
func newDie(weights [4]uint64) die {
	var (
		d        die
		previous uint8
	)
	for remaining := uint64(1) << dieBits; ; remaining /= 2 {
		// Eight eighths remain, and rounding four weights down loses at most
		// three of them: there are always four to give to this level.
		quarter := remaining / 8
		last := (weights[0]|weights[1]|weights[2]|weights[3])%(remaining/4) == 0
		if last {
			quarter = remaining / 4
		}
		var level uint8
		for q, outcome := 0, uint8(0); q < 4; q++ {
			for weights[outcome] < quarter {
				outcome++
			}
			weights[outcome] -= quarter
			level |= (outcome&1 | outcome>>1<<4) << q
		}
		// From the values at u + 2v to the coefficients.
		level ^= level & 0x55 << 1
		level ^= level & 0x33 << 2
		d.toggles[d.depth], previous = level^previous, level
		if last {
			return d
		}
		d.depth++
	}
}

// flip XORs a roll into every position of x and z.
func (d *die) flip(g *generator, x, z []uint64) {
	if vectorized() {
		pauliAVX2(g, &d.toggles[0], d.depth, x, z)
		return
	}
	var t trail
	for at := 0; at < len(x); at += lanes {
		var us, vs block
		g.step(&us)
		g.step(&vs)
		reached := t.walk(g, d.depth)
		for lane := range min(lanes, len(x)-at) {
			u, v := us[lane], vs[lane]
			uv := u & v
			polynomials := [16]uint64{
				0, ^uint64(0), u, ^u, v, ^v, u ^ v, ^u ^ v,
				uv, ^uv, u ^ uv, ^u ^ uv, v ^ uv, ^v ^ uv, u ^ v ^ uv, ^u ^ v ^ uv,
			}
			xs, zs := polynomials[d.toggles[0]&15], polynomials[d.toggles[0]>>4]
			for level, toggle := range d.toggles[1 : 1+len(reached)] {
				xs ^= reached[level][lane] & polynomials[toggle&15]
				zs ^= reached[level][lane] & polynomials[toggle>>4]
			}
			x[at+lane] ^= xs
			z[at+lane] ^= zs
		}
	}
}
