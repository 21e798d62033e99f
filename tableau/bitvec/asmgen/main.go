// Asmgen writes the amd64 assembly of ebit's kernels, a package at a time. It
// is a module of its own, so that users of ebit do not depend on avo. Run it with
// "go generate ./..." from the top of the repository.
//
// The Go declarations of the kernels are written by hand, and go vet checks
// them against the assembly.
package main

import (
	"flag"
	"log"
	"maps"
	"slices"
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const (
	wordBytes   = 8
	vectorWords = 4
	vectorBytes = vectorWords * wordBytes
	lineWords   = 8 // an AVX-512 vector is a cache line
	lineBytes   = lineWords * wordBytes
)

// kernels lists those of each package.
var kernels = map[string][]func(){
	"bitvec": {
		wordKernels, mulXZKernel, countKernel, extractKernel, depositKernel, oneWordKernels,
		transposeStripKernel, storeStripKernel, storeTileKernel, countWideKernel, transposePatchKernel, cpuidKernel,
	},
	"noise":    {noiseKernels},
	"waits":    {exponentialsKernels},
	"times":    {timesKernels},
	"faults":   {advanceKernel, advanceWideKernel},
	"ldpc":     {beliefKernel},
	"polar":    {polarKernels},
	"planes":   {xorPlanesKernel},
	"variable": {variableKernels},
}

func main() {
	names := strings.Join(slices.Sorted(maps.Keys(kernels)), ", ")
	name := flag.String("kernels", "", "the package to write for: one of "+names)
	if flag.Parse(); kernels[*name] == nil {
		log.Fatalf("-kernels is %q: use one of %s", *name, names)
	}
	ConstraintExpr("!noasm")
	for _, write := range kernels[*name] {
		write()
	}
	Generate()
}

// leave ends a kernel that has used vectors.
func leave() {
	VZEROUPPER()
	RET()
}

// scalar loads a parameter of one word.
func scalar(name string) Register { return Load(Param(name), GP64()) }

// pointer loads a pointer parameter.
func pointer(name string) Mem { return Mem{Base: scalar(name)} }

// base loads the address of a slice parameter.
func base(name string) Mem { return Mem{Base: Load(Param(name).Base(), GP64())} }

// length loads the length of a slice parameter.
func length(name string) Register { return Load(Param(name).Len(), GP64()) }

func zeroScalar() GPVirtual {
	r := GP64()
	XORL(r.As32(), r.As32())
	return r
}

func copyScalar(src Op) GPVirtual {
	r := GP64()
	MOVQ(src, r)
	return r
}

func zeroVector() VecVirtual {
	v := YMM()
	VPXOR(v, v, v)
	return v
}

func onesVector() VecVirtual {
	v := YMM()
	VPCMPEQD(v, v, v)
	return v
}

func loadVector(m Mem) VecVirtual {
	v := YMM()
	VMOVDQU(m, v)
	return v
}

// into emits an instruction with v for its result.
func into(v VecVirtual, instruction func(...Op), operands ...Op) VecVirtual {
	instruction(append(operands, v)...)
	return v
}

// apply and applyWide emit one with a new register of 256 or 512 bits for its result.
func apply(op func(...Op), operands ...Op) VecVirtual     { return into(YMM(), op, operands...) }
func applyWide(op func(...Op), operands ...Op) VecVirtual { return into(ZMM(), op, operands...) }

// vexOnly adapts an instruction that has no masked forms to apply.
func vexOnly(instruction func(a, b, dst Op)) func(...Op) {
	return func(ops ...Op) { instruction(ops[0], ops[1], ops[2]) }
}

func xor(a, b Op) VecVirtual { return apply(vexOnly(VPXOR), a, b) }
func and(a, b Op) VecVirtual { return apply(vexOnly(VPAND), a, b) }

// constant declares read-only words.
func constant(name string, words ...uint64) Mem {
	m := GLOBL(name, RODATA|NOPTR)
	for i, w := range words {
		DATA(i*wordBytes, U64(w))
	}
	return m
}

// repeated declares a read-only vector of four equal words.
func repeated(name string, w uint64) Mem { return constant(name, w, w, w, w) }

// countdown emits a loop that runs body n times, for n of at least 1.
func countdown(label string, n int, body func()) {
	left := copyScalar(U32(n))
	Label(label)
	body()
	DECQ(left)
	JNZ(LabelRef(label))
}

// sweep emits a loop that, for as long as left holds at least step words, runs
// body and moves the pointers on.
func sweep(label string, step int, left Register, pointers []Mem, body func()) {
	CMPQ(left, U32(step))
	JB(LabelRef(label + "_done"))
	Label(label)
	body()
	for _, p := range pointers {
		ADDQ(U32(step*wordBytes), p.Base)
	}
	SUBQ(U32(step), left)
	CMPQ(left, U32(step))
	JAE(LabelRef(label))
	Label(label + "_done")
}

// eightApart returns a function that addresses eight places, stride bytes apart.
func eightApart(stride Register) func(first Mem, i int) Mem {
	var times [8]Register
	times[1] = stride
	for _, k := range []int{3, 5, 7} {
		times[k] = GP64()
		IMUL3Q(U8(k), stride, times[k])
	}
	return func(first Mem, i int) Mem {
		if i == 0 {
			return first
		}
		return first.Idx(times[i/(i&-i)], uint8(i&-i))
	}
}
