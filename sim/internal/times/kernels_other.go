//go:build !amd64 || noasm

package times

func exponentialsVector([]float32, []uint64, *[4]float32) int { return 0 }
func sumVector(*[sumLanes]float32, []float32) int             { return 0 }
func addVector(_, _ []float32) int                            { return 0 }
func delayVector(_, _ []float32, _ float32) int               { return 0 }
func passedVector(_, _, _ []float32, _ []uint64, _ *Selection) (n, kept int, carried float32) {
	return 0, 0, 0
}

func (*Decay) thinVector([]float32) (n, kept int) { return 0, 0 }
func (*Decay) decideVector([]float32) int         { return 0 }
