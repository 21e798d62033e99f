//go:build !amd64 || noasm

package variable

// Only the plain Go path can become active in this build.
var narrowKernels, wideKernels [1]kernels
