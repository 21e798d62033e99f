//go:build !noasm

package noise

// The kernels check no bounds: their callers do. Each is documented at its
// plain Go twin.

//go:noescape
func fillAVX2(gen *generator, dst []uint64)

//go:noescape
func fillAVX512(gen *generator, dst []uint64)

//go:noescape
func bernoulliAVX2(gen *generator, first, toggles uint64, depth int, dst []uint64)

//go:noescape
func scrambleAVX2(gen *generator, first, toggles uint64, depth int, planes [][]uint64)

//go:noescape
func pauliAVX2(gen *generator, toggles *uint8, depth int, x, z []uint64)
