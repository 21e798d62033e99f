//go:build !amd64 || noasm

package planes

func xorPlanes(bits []uint64, words int, xors []xor) { xorPlanesGo(bits, words, xors) }
