package bitvec

// A Path is one implementation of the kernels. All give identical results.
type Path uint8

// The paths, slowest first.
const (
	Go   Path = iota // plain Go, on every CPU
	AVX2             // amd64 with AVX2, BMI1, BMI2 and POPCNT
)

var active Path

// String returns the name of p in EBIT_KERNELS.
func (p Path) String() string { return [...]string{"go", "avx2"}[p] }

// Paths returns the paths that this CPU and build can run, slowest first.
func Paths() []Path { return []Path{Go} }

// ActivePath returns the path in use.
func ActivePath() Path { return active }

// UsePath switches the whole process to p, one of [Paths], and returns a
// function that switches back. No kernel may be running meanwhile.
func UsePath(p Path) (restore func()) {
	previous := active
	active = p
	return func() { active = previous }
}
