//go:build !amd64 || noasm

package noise

// The AVX2 path cannot become active in this build, so nothing calls these.

const noAssembly = "noise: built without assembly"

func fillAVX2(*generator, []uint64)                            { panic(noAssembly) }
func fillAVX512(*generator, []uint64)                          { panic(noAssembly) }
func bernoulliAVX2(*generator, uint64, uint64, int, []uint64)  { panic(noAssembly) }
func scrambleAVX2(*generator, uint64, uint64, int, [][]uint64) { panic(noAssembly) }
func pauliAVX2(*generator, *uint8, int, []uint64, []uint64)    { panic(noAssembly) }
