package results

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// square is the side of the blocks that bitvec transposes fastest.
const (
	square      = 256
	squareWords = square / 64
)

// packTable is [Writer.Table] for b8, the format for speed.
func (w *Writer) packTable(planes []uint64, stride, shots int) {
	n := int(w.length)
	size, rowBytes := (n+7)/8, (n+63)/64*8
	for first := 0; first < shots && n > 0; w.spill() {
		if n <= 64 && shots-first >= square {
			first += w.packShort(planes[first/64:], stride, (shots-first)/square)
			continue
		}
		count := min(tileShots(n), shots-first)
		for row := range slices.Chunk(littleEndian(w.transpose(planes[first/64:], stride, n, count)), rowBytes) {
			w.buf = append(w.buf, row[:size]...)
			w.spill()
		}
		first += count
	}
}

// packShort writes up to that many runs of 256 shots of at most 64 results, and
// returns the number of shots. Such shots would leave most of a square empty,
// so it stacks several runs in one.
func (w *Writer) packShort(planes []uint64, stride, runs int) int {
	n := int(w.length)
	height := max(8, 1<<bits.Len(uint(n-1))) // so that no shot straddles two words
	runs = min(runs, square/height)
	if w.stacked == nil {
		w.stacked = make([]uint64, square*squareWords) // the rows that pad a run stay zero
	}
	for run := range runs {
		for i := range n {
			row := [squareWords]uint64(planes[i*stride+squareWords*run:])
			*(*[squareWords]uint64)(w.stacked[(height*run+i)*squareWords:]) = row
		}
	}
	tile := (*[square * squareWords]uint64)(w.transpose(w.stacked, squareWords, square, square))
	for run := range runs {
		w.buf = appendRun(w.buf, tile, uint(height*run), uint(n+7)/8)
	}
	return runs * square
}

// appendRun appends size bytes of each row of tile, from the given bit on. They
// move as whole words, and the next row overwrites the excess. The masks change
// nothing, but spare the compiler's checks.
func appendRun(buf []byte, tile *[square * squareWords]uint64, bit, size uint) []byte {
	const most = 8 * square
	buf = slices.Grow(buf, most+8)
	out := (*[most + 8]byte)(buf[len(buf) : len(buf)+most+8])
	shift := bit % 64
	for i, at := bit/64%squareWords, uint(0); i < uint(len(tile)); i, at = i+squareWords, at+size {
		binary.LittleEndian.PutUint64((*[8]byte)(out[at%most:])[:], tile[i]>>shift)
	}
	return buf[:len(buf)+square*int(size)]
}

// littleEndian returns the bytes of words, lowest first. It may spoil words.
func littleEndian(words []uint64) []byte {
	if cpu.IsBigEndian {
		for i, w := range words {
			words[i] = bits.ReverseBytes64(w)
		}
	}
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 8*len(words))
}
