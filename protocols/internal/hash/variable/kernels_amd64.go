//go:build !noasm

package variable

// The kernels check no bounds. Each is documented at its plain Go twin.

//go:noescape
func applyAVX2(lo *uint64, columns int, ops *uint64)

//go:noescape
func applyWideAVX2(lo, hi *uint64, columns int, ops *uint64)

//go:noescape
func applyAVX512(lo *uint64, columns int, ops *uint64)

//go:noescape
func applyWideAVX512(lo, hi *uint64, columns int, ops *uint64)

//go:noescape
func firstLightAVX2(shelves *uint64, meetings []meeting, lo uint64, most int) (index int, mask uint8)

//go:noescape
func firstLightWideAVX2(shelves *uint64, meetings []meeting, lo, hi uint64, most int) (index int, mask uint8)

//go:noescape
func firstLightAVX512(shelves *uint64, meetings []meeting, lo uint64, most int) (index int, mask uint8)

//go:noescape
func firstLightWideAVX512(shelves *uint64, meetings []meeting, lo, hi uint64, most int) (index int, mask uint8)
