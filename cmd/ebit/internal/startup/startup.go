// Package startup prepares the heap for a short run, such as one shot of a
// circuit, whose time goes mostly to page faults.
//
// Go initialises a package as soon as its imports are ready. So this one must
// import next to nothing, to come before those that fill the heap with tables.
package startup

import "example.com/ebit/tableau/hugepage"

func init() { hugepage.MoveHeap() }
