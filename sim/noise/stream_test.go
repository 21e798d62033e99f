package noise

import (
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/ebit/tableau/bitvec"
)

func onEveryPath(t *testing.T, test func(*testing.T)) {
	for _, p := range bitvec.Paths() {
		t.Run(p.String(), func(t *testing.T) {
			defer bitvec.UsePath(p)()
			test(t)
		})
	}
}

// The answers are those of PractRand's and NumPy's SFC64, which start a, b and
// c at the seed and the counter at 1, and discard 12 outputs.
func TestKnownAnswers(t *testing.T) {
	known := []struct {
		seed uint64
		want [4]uint64
	}{
		{0, [4]uint64{0x3acfa029e3cc6041, 0xf5b6515bf2ee419c, 0x1259635894a29b61, 0x0b6ae75395f8ebd6}},
		{11, [4]uint64{0xc355446eaea52a10, 0x7d234f60e0fc58ae, 0x56e3ffe0e9426d06, 0xf228f51ddc7e3577}},
		{0x87bc440d3f300ce1, [4]uint64{0x145ad72a58ef02af, 0x794b77692bb3ba6c, 0xb0b276c99fd67b27, 0x818bd0f2b8956c45}},
	}
	onEveryPath(t, func(t *testing.T) {
		s := Stream{generator: generator{counter: 1}}
		for lane := range lanes {
			seed := known[lane%len(known)].seed
			s.generator.a[lane], s.generator.b[lane], s.generator.c[lane] = seed, seed, seed
		}
		s.Fill(make([]uint64, 12*lanes))
		got := make([]uint64, 4*lanes)
		s.Fill(got)
		for i, w := range got {
			if want := known[i%lanes%len(known)].want[i/lanes]; w != want {
				t.Errorf("output %d of lane %d is %#x, want %#x", i/lanes, i%lanes, w, want)
			}
		}
	})
}

func TestNamesGiveDistinctWords(t *testing.T) {
	names := [][]uint64{{0}, {1}, {0, 0}, {0, 0, 0}, {0, 1}, {1, 0}, {0, 0, 1}, {0, 1, 0}, {golden}, {1 << 63}}
	seen := make(map[uint64]bool)
	for _, name := range names {
		for _, source := range []rand.Source{NewStream(name[0], name[1:]...), Coins(name[0], name[1:]...)} {
			for range 100 {
				w := source.Uint64()
				if seen[w] {
					t.Fatalf("%T named %v repeats the word %#x", source, name, w)
				}
				seen[w] = true
			}
		}
	}
}

// digest hashes a mixed sequence of draws.
func digest(s *Stream) string {
	hash := fnv.New64a()
	record := func(words ...uint64) {
		for _, w := range words {
			hash.Write(binary.LittleEndian.AppendUint64(nil, w))
		}
	}
	for _, n := range []int{1, 700, 20011} {
		for _, c := range channels() {
			planes := newPlanes(c.planes(), n)
			c.flip(s, planes)
			for _, plane := range planes {
				record(plane.Words()...)
			}
		}
		words := make([]uint64, n%100)
		s.Fill(words)
		record(words...)
		record(s.Uint64())
	}
	// Gaps this long show every bit of the logarithm.
	gaps, _ := NewGeometric(1e-17)
	for range 10000 {
		record(gaps.Next(s))
	}
	record(Coins(1, 2).Uint64())
	return fmt.Sprintf("%016x", hash.Sum64())
}

// Seeded results are a promise, on every path and architecture.
func TestGoldenStream(t *testing.T) {
	const want = "ed3e96cd2ff900e6"
	onEveryPath(t, func(t *testing.T) {
		s := NewStream(1, 2, 3)
		if got := digest(s); got != want {
			t.Errorf("digest %s, want %s", got, want)
		}
		s.Reset(1, 2, 3)
		if got := digest(s); got != want {
			t.Errorf("digest after Reset %s, want %s", got, want)
		}
	})
}

func TestFillStaysInItsSlice(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		s := NewStream(1)
		for n := range 70 {
			words := make([]uint64, n+2*lanes)
			s.Fill(words[lanes : lanes+n])
			if slices.Contains(words[lanes:lanes+n], 0) || bitvec.CountWords(words[:lanes])+bitvec.CountWords(words[lanes+n:]) != 0 {
				t.Fatalf("filling %d words gave %x", n, words)
			}
		}
	})
}
