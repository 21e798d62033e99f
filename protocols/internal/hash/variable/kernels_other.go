//go:build !amd64 || noasm

package variable

// No vector path can become active in this build, so nothing calls these.

const noAssembly = "variable: built without assembly"

func applyAVX2(*uint64, int, *uint64)                                           { panic(noAssembly) }
func applyWideAVX2(_, _ *uint64, _ int, _ *uint64)                              { panic(noAssembly) }
func applyAVX512(*uint64, int, *uint64)                                         { panic(noAssembly) }
func applyWideAVX512(_, _ *uint64, _ int, _ *uint64)                            { panic(noAssembly) }
func firstLightAVX2(*uint64, []meeting, uint64, int) (int, uint8)               { panic(noAssembly) }
func firstLightWideAVX2(*uint64, []meeting, uint64, uint64, int) (int, uint8)   { panic(noAssembly) }
func firstLightAVX512(*uint64, []meeting, uint64, int) (int, uint8)             { panic(noAssembly) }
func firstLightWideAVX512(*uint64, []meeting, uint64, uint64, int) (int, uint8) { panic(noAssembly) }
