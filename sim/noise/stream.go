// Package noise draws random bits and Pauli errors, a vector at a time.
//
// A [Stream] is named by a seed and any number of identifiers, such as the
// trial and the purpose. The samplers [Bernoulli], [Pauli] and [Depolarize2]
// turn it into errors, with every probability exact to 2^-50 or better. The
// same calls on the same stream give the same bits on every CPU and on every
// [bitvec.Path].
//
// Samplers are immutable, so goroutines may share them. Their zero values
// draw no errors.
package noise

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"

	exprand "golang.org/x/exp/rand" //nolint:staticcheck // Its PCG is frozen, which keeps seeded results fixed.

	"example.com/ebit/tableau/bitvec"
)

//go:generate go run -C ../../tableau/bitvec/asmgen . -kernels noise -out ../../../sim/noise/kernels_amd64.s

// A Stream is a seeded source of random words: eight interleaved SFC64
// generators. It is a [rand.Source], for one goroutine at a time, and is not
// fit for secrets. The zero value needs a [Stream.Reset] before use.
type Stream struct {
	generator generator

	words     [8 * lanes]uint64 // drawn ahead for Uint64
	wordsLeft int

	waits     [8 * lanes]float64 // exponential variates, drawn ahead
	waitsLeft int
	clock     float64 // what remains of the current one, or 0 for none
}

// NewStream returns the stream named by seed and ids. Streams whose names
// differ in any way, even in length, are independent.
func NewStream(seed uint64, ids ...uint64) *Stream {
	s := new(Stream)
	s.Reset(seed, ids...)
	return s
}

// Reset makes s the stream that [NewStream] would return, without allocating.
func (s *Stream) Reset(seed uint64, ids ...uint64) {
	k0, k1 := hashName(streamDomain, seed, ids)
	g := &s.generator
	for i := range lanes {
		k0, k1 = k0+golden, k1+golden
		g.a[i], g.b[i] = mix(k0), mix(k1)
		g.c[i] = mix(g.a[i] ^ k1)
	}
	g.counter = 1
	s.wordsLeft, s.waitsLeft, s.clock = 0, 0, 0
}

// Uint64 returns 64 random bits.
func (s *Stream) Uint64() uint64 {
	if s.wordsLeft == 0 {
		s.refillWords()
	}
	s.wordsLeft--
	return s.words[s.wordsLeft]
}

// refillWords stays out of line so that Uint64 can be inlined.
//
//go:noinline
func (s *Stream) refillWords() {
	s.generator.fill(s.words[:])
	s.wordsLeft = len(s.words)
}

// Fill overwrites dst with random bits.
func (s *Stream) Fill(dst []uint64) {
	whole := len(dst) - len(dst)%lanes
	if whole > 0 {
		s.generator.fill(dst[:whole])
	}
	for i := whole; i < len(dst); i++ {
		dst[i] = s.Uint64()
	}
}

// Coins returns a PCG source for scalar draws, such as shuffles, named by seed
// and ids. It is independent of the [Stream] of the same name, and is for one
// goroutine at a time.
func Coins(seed uint64, ids ...uint64) rand.Source {
	k0, k1 := hashName(coinsDomain, seed, ids)
	var state [16]byte
	binary.BigEndian.PutUint64(state[:8], k0)
	binary.BigEndian.PutUint64(state[8:], k1)
	source := new(exprand.PCGSource)
	// Seed would set only 64 bits of the state. This fails only on short input.
	_ = source.UnmarshalBinary(state[:])
	return source
}

const (
	streamDomain = iota
	coinsDomain

	golden = 0x9e3779b97f4a7c15 // 2^64 divided by the golden ratio
)

// hashName returns a key of 128 bits, wide enough that no two trials of any
// study share one.
func hashName(domain, seed uint64, ids []uint64) (k0, k1 uint64) {
	absorb := func(word uint64) {
		k0 = mix(k0 ^ word + k1 + golden)
		k1 = mix(k1 + k0 + golden)
	}
	k1 = mix(domain + golden)
	absorb(seed)
	for _, id := range ids {
		absorb(id)
	}
	return k0, k1
}

// mix is the output function of SplitMix64, a bijection.
func mix(w uint64) uint64 {
	w = (w ^ w>>30) * 0xbf58476d1ce4e5b9
	w = (w ^ w>>27) * 0x94d049bb133111eb
	return w ^ w>>31
}

const lanes = 8

// A block is one word of each lane.
type block [lanes]uint64

// A generator is eight copies of Chris Doty-Humphrey's SFC64, in step. The
// assembly depends on its layout.
type generator struct {
	a, b, c block
	counter uint64
}

// sfc64 returns the next state of one lane, and its output.
func sfc64(a, b, c, counter uint64) (_, _, _, random uint64) {
	random = a + counter + b
	return b ^ b>>11, c + c<<3, bits.RotateLeft64(c, 24) + random, random
}

func (g *generator) step(out *block) {
	for i := range lanes {
		g.a[i], g.b[i], g.c[i], out[i] = sfc64(g.a[i], g.b[i], g.c[i], g.counter)
	}
	g.counter++
}

// fill overwrites dst, a whole number of blocks.
func (g *generator) fill(dst []uint64) {
	switch {
	case len(dst) > 8*lanes && bitvec.ActivePath() == bitvec.AVX512:
		fillAVX512(g, dst)
	case vectorized():
		fillAVX2(g, dst)
	default:
		for ; len(dst) > 0; dst = dst[lanes:] {
			g.step((*block)(dst))
		}
	}
}

func vectorized() bool { return bitvec.ActivePath() != bitvec.Go }
