package notation

// Phrases that several front ends print.
const (
	// AliceHas says whose qubit is whose, for wherever rotations are shown.
	AliceHas = "the first qubit, on the left in |01⟩, which Qiskit calls qubit 1"
	// OnlyAfterTwirl goes with what cannot be done, if the input stands for a measured state.
	OnlyAfterTwirl = "that holds after the twirl; the measured state may allow more"
)
