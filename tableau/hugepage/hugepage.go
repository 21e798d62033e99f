// Package hugepage asks the operating system for memory in pages of 2 MiB.
//
// The first write to each page stops the program while the kernel supplies it.
// With pages of 4 KiB, above all in a virtual machine, that can take longer
// than a whole simulation. Many Linux systems give huge pages only on request.
// On other systems, and where they are switched off, the requests do nothing.
package hugepage

import "unsafe"

const pageBytes = 2 << 20

// Make returns n zeros, in huge pages if they are enough to repay the request.
// Whatever shares those pages gets them too.
func Make[T any](n int) []T {
	s := make([]T, n)
	if size := uintptr(n) * unsafe.Sizeof(*new(T)); size >= pageBytes/8 {
		advise(page(s, 0), page(s, size-1)+pageBytes)
	}
	return s
}

// page returns the start of the huge page that holds byte i of s.
func page[T any](s []T, i uintptr) uintptr {
	return (uintptr(unsafe.Pointer(unsafe.SliceData(s))) + i) &^ (pageBytes - 1)
}

// filler is a variable of the package so that its blocks come from the heap.
var filler []byte

// MoveHeap makes the next 2 MiB or so of a young heap one huge page. It is for
// the start of a program, before there are other goroutines.
//
// A stretch that has been written to keeps its small pages. So it passes over
// the rest of the current one, with blocks that it never touches.
func MoveHeap() {
	const blockBytes = 64 << 10
	filler = make([]byte, blockBytes)
	first := page(filler, 0)
	for range pageBytes / blockBytes {
		filler = make([]byte, blockBytes)
		if next := page(filler, blockBytes-1); next != first {
			advise(next, next+2*pageBytes)
			break
		}
	}
	filler = nil
}
