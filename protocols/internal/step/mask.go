package step

import (
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// Masks makes the masks of a stage's steps, with few calls to the allocator.
type Masks struct{ bitvec.Arena }

// Without returns the bits of v that are not under the mask.
func (m *Masks) Without(v, mask bitvec.Vector) bitvec.Vector {
	rest := m.Complement(mask)
	rest.Select(v, rest)
	return rest
}

// Complement returns the mask of the places that are not under the given one.
func (m *Masks) Complement(mask bitvec.Vector) bitvec.Vector {
	rest := m.Clone(mask, 0)
	rest.Not()
	return rest
}

// Ones returns the mask of all n places.
func (m *Masks) Ones(n int) bitvec.Vector {
	all := m.New(n)
	all.Not()
	return all
}

// LookUp sets element i of dst to the entry of the table whose three binary digits
// are bit i of the vectors, the lowest first.
func LookUp(dst []float64, table *[8]float64, ones, twos, fours bitvec.Vector) {
	for w, c := range fours.Words() {
		a, b, chunk := ones.Words()[w], twos.Words()[w], dst[64*w:min(64*w+64, len(dst))]
		for i := range chunk {
			chunk[i] = table[a&1|b&1<<1|c&1<<2]
			a, b, c = a>>1, b>>1, c>>1
		}
	}
}

// Bit returns bit i of words as a number, for loops that must not branch on it.
func Bit(words []uint64, i int) uint64 { return words[i>>6] >> (i & 63) & 1 }

// RandomSubset is the function of that name. Up to a word it uses Floyd's method, with
// 32 random bits for each place, and so is uniform to one part in 2^26 for each.
func (m *Masks) RandomSubset(coins stage.Source, n, k int) bitvec.Vector {
	if n > 64 {
		return RandomSubset(coins, n, k)
	}
	var word, random uint64
	for i, top := 0, n-min(k, n-k); top < n; i, top = i+1, top+1 {
		if random >>= 32; i%2 == 0 {
			random = coins.Uint64()
		}
		pick := uint64(uint32(random)) * uint64(top+1) >> 32
		word |= 1<<(pick&63) | word>>(pick&63)&1<<(top&63)
	}
	mask := m.New(n)
	if n > 0 {
		mask.Words()[0] = word
	}
	if 2*k > n {
		mask.Not()
	}
	return mask
}
