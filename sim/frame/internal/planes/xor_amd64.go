//go:build !noasm

package planes

import "example.com/ebit/tableau/bitvec"

func xorPlanes(bits []uint64, words int, xors []xor) {
	if words%8 == 0 && len(xors) > 0 && bitvec.ActivePath() != bitvec.Go {
		xorPlanesAVX2(bits, words, xors)
		return
	}
	xorPlanesGo(bits, words, xors)
}

// xorPlanesAVX2 is xorPlanesGo for a multiple of 8 words and at least one XOR.
// It runs the whole list, since a call for each XOR would cost more than the XOR.
//
//go:noescape
func xorPlanesAVX2(bits []uint64, words int, xors []xor)
