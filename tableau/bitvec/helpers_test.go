package bitvec

import (
	"math/rand/v2"
	"testing"
)

// onEveryPath runs test on each path, with the same random numbers.
func onEveryPath(t *testing.T, test func(*testing.T, *rand.Rand)) {
	for _, p := range Paths() {
		t.Run(p.String(), func(t *testing.T) {
			defer UsePath(p)()
			test(t, rand.New(rand.NewPCG(1, 2)))
		})
	}
}

const (
	guardWord  = 0xdeadbeefcafef00d
	guardWords = 8
)

// guarded returns n random words between guard words, at a random alignment.
// The test fails at its end if a guard has changed.
func guarded(t *testing.T, rng *rand.Rand, n int) []uint64 {
	start := guardWords + rng.IntN(8)
	all := make([]uint64, start+n+guardWords)
	for i := range all {
		all[i] = guardWord
	}
	words := all[start : start+n : start+n]
	for i := range words {
		words[i] = rng.Uint64()
	}
	t.Cleanup(func() {
		for i, w := range all {
			if (i < start || i >= start+n) && w != guardWord {
				t.Errorf("word %d of a slice of %d was overwritten", i-start, n)
			}
		}
	})
	return words
}

// guardedVector returns n bits that are 1 with probability p, with room for
// capacity bits between its guards. The spare words hold rubbish.
func guardedVector(t *testing.T, rng *rand.Rand, n, capacity int, p float64) Vector {
	v := Vector{guarded(t, rng, wordsFor(capacity))[:wordsFor(n)], n}
	v.Clear()
	for i := range n {
		v.Set(i, rng.Float64() < p)
	}
	return v
}

// expectBits also checks that the tail of v is zero.
func expectBits(t *testing.T, what string, v Vector, want string) {
	t.Helper()
	parsed, err := Parse(want)
	if err != nil {
		t.Fatal(err)
	}
	if !v.Equal(parsed) {
		t.Fatalf("%s gave %d bits %x, want %d bits %x", what, v.n, v.words, parsed.n, parsed.words)
	}
}

// lengths returns every length up to two words and a bit, and some longer ones.
func lengths() []int {
	all := []int{191, 192, 193, 511, 512, 513, 1000, 2048, 6209}
	for n := range 131 {
		all = append(all, n)
	}
	return all
}
