package bitvec

// A Matrix is a table of bits whose rows lie one after another in memory.
// Like a [Vector], it is a small value whose copies share storage.
type Matrix struct {
	words      []uint64
	rows, cols int
}

// NewMatrix returns a matrix of zeros.
func NewMatrix(rows, cols int) Matrix {
	if rows < 0 {
		panic("bitvec: negative length")
	}
	return Matrix{make([]uint64, rows*wordsFor(cols)), rows, cols}
}

// Rows returns the number of rows.
func (m Matrix) Rows() int { return m.rows }

// Cols returns the number of columns.
func (m Matrix) Cols() int { return m.cols }

// Stride returns the number of words in a row.
func (m Matrix) Stride() int { return wordsFor(m.cols) }

// Words returns the storage of m, in which row i starts at word i*Stride. A
// caller that writes to it must leave the bits past Cols zero in every row.
func (m Matrix) Words() []uint64 { return m.words }

// Row returns row i, which shares the storage of m.
func (m Matrix) Row(i int) Vector {
	stride := m.Stride()
	return Vector{m.words[i*stride : (i+1)*stride : (i+1)*stride], m.cols}
}

// Transpose sets m to the transpose of src. It must have that shape already,
// and storage of its own.
func (m Matrix) Transpose(src Matrix) {
	mustMatch(m.rows, src.cols)
	mustMatch(m.cols, src.rows)
	TransposeWords(m.words, m.Stride(), src.words, src.Stride(), src.rows, src.cols)
}
