package bell

// A Rotation is a one-qubit Clifford gate that Alice applies while Bob applies
// its complex conjugate. By Eq. (1) of the paper it leaves Φ+ alone and
// permutes the other three Bell states, so there are six.
type Rotation uint8

// The six rotations.
const (
	Identity Rotation = iota
	SwapXZ            // the gate H
	SwapXY            // the gate S
	SwapYZ            // the gate √X
	CycleXYZ          // X → Y → Z → X: √X, then S
	CycleXZY          // X → Z → Y → X: S, then √X
)

var rotations = [...]struct {
	name    string
	image   [4]Label
	inverse Rotation
}{
	Identity: {"identity", [4]Label{X: X, Y: Y, Z: Z}, Identity},
	SwapXZ:   {"X↔Z", [4]Label{X: Z, Y: Y, Z: X}, SwapXZ},
	SwapXY:   {"X↔Y", [4]Label{X: Y, Y: X, Z: Z}, SwapXY},
	SwapYZ:   {"Y↔Z", [4]Label{X: X, Y: Z, Z: Y}, SwapYZ},
	CycleXYZ: {"X→Y→Z", [4]Label{X: Y, Y: Z, Z: X}, CycleXZY},
	CycleXZY: {"X→Z→Y", [4]Label{X: Z, Y: X, Z: Y}, CycleXYZ},
}

// Rotations returns all six, the identity first.
func Rotations() [6]Rotation {
	return [6]Rotation{Identity, SwapXZ, SwapXY, SwapYZ, CycleXYZ, CycleXZY}
}

// Apply returns the Bell state that r makes of l.
func (r Rotation) Apply(l Label) Label { return rotations[r].image[l] }

// Inverse returns the rotation that undoes r.
func (r Rotation) Inverse() Rotation { return rotations[r].inverse }

// String shows how r permutes the labels.
func (r Rotation) String() string { return rotations[r].name }

// Rotate returns the state that r makes of s.
func (s State) Rotate(r Rotation) State { return s.permute(r.Apply) }

// Shift returns the state that s becomes when Bob applies the Pauli gate l.
func (s State) Shift(l Label) State {
	return s.permute(func(from Label) Label { return from ^ l })
}

func (s State) permute(image func(Label) Label) State {
	var w [4]float64
	for l, weight := range s.Weights() {
		w[image(Label(l))] = weight
	}
	return State{I: w[I], X: w[X], Y: w[Y], Z: w[Z]}
}

// Likeliest returns the label of the largest weight; the lowest, if several tie.
func (s State) Likeliest() Label {
	w, best := s.Weights(), I
	for l := range Label(4) {
		if w[l] > w[best] {
			best = l
		}
	}
	return best
}
