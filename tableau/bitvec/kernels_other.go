//go:build !amd64 || noasm

package bitvec

func fastestPath() Path { return Go }
func hasFastPEXT() bool { return false }

// No other path can become active in this build, so nothing calls these.

const noAssembly = "bitvec: built without assembly"

func xorAVX2(_, _ []uint64)                                              { panic(noAssembly) }
func andAVX2(_, _ []uint64)                                              { panic(noAssembly) }
func andNotAVX2(_, _ []uint64)                                           { panic(noAssembly) }
func orAVX2(_, _ []uint64)                                               { panic(noAssembly) }
func notAVX2([]uint64)                                                   { panic(noAssembly) }
func countAVX2([]uint64) int                                             { panic(noAssembly) }
func dotAVX2(_, _ []uint64) uint64                                       { panic(noAssembly) }
func mulPauliAVX2(_, _, _, _ []uint64) int                               { panic(noAssembly) }
func mulXZAVX2([]uint64, [][]uint64) uint64                              { panic(noAssembly) }
func extractBMI2(_, _, _ []uint64, _ uint64)                             { panic(noAssembly) }
func depositBMI2(_, _, _ []uint64, _, _ uint64, _ int)                   { panic(noAssembly) }
func splitBMI2(_, _ uint64) (_, _ uint64)                                { panic(noAssembly) }
func mergeBMI2(_, _, _ uint64) uint64                                    { panic(noAssembly) }
func transposeStripAVX2(*strip, *uint64, int)                            { panic(noAssembly) }
func storeStrip(*uint64, int, *strip)                                    { panic(noAssembly) }
func storeTileAVX2(*uint64, int, *tile, int)                             { panic(noAssembly) }
func countAVX512([]uint64) int                                           { panic(noAssembly) }
func transposePatchAVX512(_ *uint64, _ int, _ *uint64, _ int, _ *uint64) { panic(noAssembly) }
