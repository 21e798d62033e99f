//go:build !noasm

package variable

import "example.com/ebit/tableau/bitvec"

var narrowKernels = [...]kernels{
	bitvec.AVX2:   {eliminateAVX2, fileAMD64, firstLightAVX2},
	bitvec.AVX512: {eliminateAVX512, fileAMD64, firstLightAVX512},
}

var wideKernels = [...]kernels{
	bitvec.AVX2:   {eliminateWideAVX2, fileWideAMD64, firstLightWideAVX2},
	bitvec.AVX512: {eliminateWideAVX512, fileWideAMD64, firstLightWideAVX512},
}

//go:noescape
func eliminateAVX2(lo *uint64, used int, first, second []uint16, pairs int, entering *uint16, free *uint64, window uint64) (spares int)

//go:noescape
func eliminateWideAVX2(lo *uint64, used int, first, second []uint16, pairs int, entering *uint16, free *uint64, window uint64) (spares int)

//go:noescape
func eliminateAVX512(lo *uint64, used int, first, second []uint16, pairs int, entering *uint16, free *uint64, window uint64) (spares int)

//go:noescape
func eliminateWideAVX512(lo *uint64, used int, first, second []uint16, pairs int, entering *uint16, free *uint64, window uint64) (spares int)

//go:noescape
func fileAMD64(shelves *uint64, faults *fault, ends *uint32, links *uint16, first, second *uint64, pairs []uint16, letters, mask, used int) int

//go:noescape
func fileWideAMD64(shelves *uint64, faults *fault, ends *uint32, links *uint16, first, second *uint64, pairs []uint16, letters, mask, used int) int

//go:noescape
func firstLightAVX2(shelves *uint64, meetings []meeting, lo, hi uint64) (index int, mask uint8)

//go:noescape
func firstLightWideAVX2(shelves *uint64, meetings []meeting, lo, hi uint64) (index int, mask uint8)

//go:noescape
func firstLightAVX512(shelves *uint64, meetings []meeting, lo, hi uint64) (index int, mask uint8)

//go:noescape
func firstLightWideAVX512(shelves *uint64, meetings []meeting, lo, hi uint64) (index int, mask uint8)
