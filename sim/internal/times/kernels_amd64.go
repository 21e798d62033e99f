//go:build !noasm

package times

import (
	"math"
	"math/bits"
	"sync"

	"example.com/ebit/tableau/bitvec"
)

// whole returns how many of n times the vector kernels take. Each function below returns that.
func whole(n int) int {
	if bitvec.ActivePath() == bitvec.Go {
		return 0
	}
	return n &^ (group - 1)
}

func exponentialsVector(dst []float32, random []uint64, terms *[4]float32) (n int) {
	if bitvec.ActivePath() == bitvec.AVX512 {
		if n = len(dst) &^ (4*line - 1); n > 0 {
			exponentialsAVX512(dst[:n], random, terms)
		}
	}
	if all := whole(len(dst)); all > n {
		exponentialsAVX2(dst[n:all], random[n/2:], terms)
		return all
	}
	return n
}

func sumVector(lanes *[sumLanes]float32, src []float32) (n int) {
	if n = whole(len(src)) &^ (sumLanes - 1); n > 0 {
		sumAVX2(lanes, src[:n])
	}
	return n
}

func addVector(dst, src []float32) (n int) {
	if n = whole(len(dst)); n > 0 {
		addAVX2(dst[:n], src)
	}
	return n
}

func delayVector(dst, src []float32, by float32) (n int) {
	if n = whole(len(dst)); n > 0 {
		delayAVX2(dst[:n], src, by)
	}
	return n
}

// wholeTurns is whole for the kernels with masks.
func wholeTurns(n int) int {
	if bitvec.ActivePath() == bitvec.AVX512 {
		return n &^ (4*line - 1)
	}
	return whole(n) &^ (line - 1)
}

func passedVector(dst, src, more []float32, mask []uint64, s *Selection) (n, kept int, carried float32) {
	if n = wholeTurns(len(src)); n == 0 {
		return 0, 0, 0
	}
	if len(dst) < n {
		picked := bitvec.FromWords(mask, len(src)).Count()
		if s.Invert != 0 {
			picked = len(src) - picked
		}
		if len(dst) < picked+Slack {
			panic("times: Pick has no room")
		}
	}
	if bitvec.ActivePath() == bitvec.AVX512 {
		kept, carried = passedAVX512(dst, src[:n], more, mask, s.Invert, s.Carries, s.Late)
	} else {
		kept, carried = passedAVX2(dst, src[:n], more, mask, s.Invert, s.Carries, s.Late, byteTables())
	}
	return n, kept, carried
}

func (d *Decay) thinVector(waits []float32) (n, kept int) {
	switch n = wholeTurns(len(waits)); {
	case n == 0:
	case bitvec.ActivePath() == bitvec.AVX512:
		kept = candidatesAVX512(d.candidates[:], waits[:n], d.mask[:], d.random[:], d.scale)
	default:
		kept = candidatesAVX2(d.candidates[:], waits[:n], d.mask[:], d.random[:], d.scale, byteTables())
	}
	return n, kept
}

func (d *Decay) decideVector(waits []float32) (n int) {
	if n = whole(len(waits)); n > 0 {
		faultsAVX2(d.x[:], d.z[:], waits[:n], d.random[:], d.scale, d.t1, d.t2)
	}
	return n
}

// byteTables has, for each byte, the list of its ones, and its bits as lanes of ones or zeros.
var byteTables = sync.OnceValue(func() *[256][2][group]uint32 {
	tables := new([256][2][group]uint32)
	for b := range tables {
		for i, rest := 0, uint8(b); rest != 0; i, rest = i+1, rest&(rest-1) {
			one := bits.TrailingZeros8(rest)
			tables[b][0][i], tables[b][1][one] = uint32(one), math.MaxUint32
		}
	}
	return tables
})

//go:noescape
func exponentialsAVX512(dst []float32, random []uint64, terms *[4]float32)

//go:noescape
func exponentialsAVX2(dst []float32, random []uint64, terms *[4]float32)

//go:noescape
func sumAVX2(lanes *[sumLanes]float32, src []float32)

//go:noescape
func addAVX2(dst, src []float32)

//go:noescape
func delayAVX2(dst, src []float32, by float32)

//go:noescape
func passedAVX512(dst, src, more []float32, mask []uint64, invert, carries uint64, late float32) (kept int, carried float32)

//go:noescape
func passedAVX2(dst, src, more []float32, mask []uint64, invert, carries uint64, late float32, tables *[256][2][group]uint32) (kept int, carried float32)

//go:noescape
func candidatesAVX512(dst, src []float32, mask, random []uint64, scale float32) int

//go:noescape
func candidatesAVX2(dst, src []float32, mask, random []uint64, scale float32, tables *[256][2][group]uint32) int

//go:noescape
func faultsAVX2(x, z []uint64, src []float32, random []uint64, scale, t1, t2 float32)
