package bitvec

// TransposeWords transposes the rows × cols bits of src into dst. Row i of src
// starts at word i*srcStride, and row j of dst at word j*dstStride. It ignores
// the bits of src past cols, and writes ⌈rows/64⌉ words to each of the cols
// rows of dst, with zeros past the last bit. The two must not overlap.
func TransposeWords(dst []uint64, dstStride int, src []uint64, srcStride, rows, cols int) {
	for r := 0; r < rows; r += wordBits {
		for c := 0; c < cols; c += wordBits {
			var block [wordBits]uint64
			for i := range min(wordBits, rows-r) {
				block[i] = src[(r+i)*srcStride+c/wordBits]
			}
			mask := uint64(1<<32 - 1)
			for s := 32; s > 0; s, mask = s/2, mask^mask<<(s/2) {
				for i := 0; i < wordBits; i = (i + s + 1) &^ s {
					t := (block[i]>>s ^ block[i+s]) & mask
					block[i] ^= t << s
					block[i+s] ^= t
				}
			}
			for j := range min(wordBits, cols-c) {
				dst[(c+j)*dstStride+r/wordBits] = block[j]
			}
		}
	}
}
