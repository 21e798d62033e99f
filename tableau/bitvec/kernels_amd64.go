//go:build !noasm

package bitvec

// The kernels check no bounds: their callers do. Each takes any length and any
// alignment, and is documented at its plain Go twin.

//go:noescape
func xorAVX2(dst, src []uint64)

//go:noescape
func andAVX2(dst, src []uint64)

//go:noescape
func andNotAVX2(dst, src []uint64)

//go:noescape
func orAVX2(dst, src []uint64)

//go:noescape
func notAVX2(dst []uint64)

//go:noescape
func countAVX2(a []uint64) int

//go:noescape
func dotAVX2(a, b []uint64) uint64

//go:noescape
func mulPauliAVX2(x1, z1, x2, z2 []uint64) int

//go:noescape
func mulXZAVX2(dst []uint64, factors [][]uint64) uint64

//go:noescape
func extractBMI2(dst, src, mask []uint64, invert uint64)

//go:noescape
func depositBMI2(dst, src, mask []uint64, invert, keep uint64, end int)

func splitBMI2(word, mask uint64) (ones, rest uint64)

func mergeBMI2(ones, rest, mask uint64) uint64

// transposeStripAVX2 transposes the 64 × 256 bits at src, whose rows are
// stride words apart.
//
//go:noescape
func transposeStripAVX2(dst *strip, src *uint64, stride int)

// storeStrip writes a strip to the 256 rows at dst, which are stride words apart.
//
//go:noescape
func storeStrip(dst *uint64, stride int, src *strip)

// storeTileAVX2 writes four strips side by side to the rows at dst, which are
// stride words apart: 128 rows for each of one or two halves.
//
//go:noescape
func storeTileAVX2(dst *uint64, stride int, src *tile, halves int)

//go:noescape
func countAVX512(a []uint64) int

// transposePatchAVX512 transposes 512 × 512 bits, by way of a buffer of as many.
//
//go:noescape
func transposePatchAVX512(dst *uint64, dstStride int, src *uint64, srcStride int, between *uint64)
