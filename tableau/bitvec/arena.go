package bitvec

import "syscall"

// An Arena makes vectors, and cuts the short ones from a common block, where a call
// to the allocator for each would cost more than the work on it. Its vectors last as any
// other, unless it is rewound. The zero value is ready, for one goroutine.
//
// Deprecated: ebit's own machinery. Use [New].
type Arena struct {
	free  []uint64
	first []uint64 // the block that Rewind uses again
}

const blockWords, shortWords = 512, 16

// Room returns an empty vector that can grow to n bits without new memory.
func (a *Arena) Room(n int) Vector {
	words := wordsFor(n)
	if words > len(a.free) {
		if words > shortWords || a.free == nil && noArenas() {
			return Vector{words: make([]uint64, 0, words)}
		}
		if a.free = make([]uint64, blockWords); a.first == nil {
			a.first = a.free
		}
	}
	v := Vector{words: a.free[:0:words]}
	a.free = a.free[words:]
	return v
}

// Rewind ends the life of all the vectors so far, and uses their first block again.
func (a *Arena) Rewind() {
	clear(a.first)
	a.free = a.first
}

// New returns a vector of n zeros.
func (a *Arena) New(n int) Vector {
	v := a.Room(n)
	return Vector{v.words[:cap(v.words)], n}
}

// Clone returns a copy of v that can grow to n bits without new memory.
func (a *Arena) Clone(v Vector, n int) Vector {
	return Vector{append(a.Room(max(n, v.n)).words, v.words...), v.n}
}

// noArenas is asked once by each arena. Package os would log each call under go test.
func noArenas() bool {
	off, _ := syscall.Getenv("EBIT_NO_ARENAS")
	return off != ""
}
