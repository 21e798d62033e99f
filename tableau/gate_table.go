package tableau

// The gates that generate all the others. [LookupGate] finds the rest.
const (
	identity Gate = iota
	H             // Hadamard: exchanges X and Z
	S             // phase: takes X to Y
	CX            // controlled NOT, the control first
)

// definitions is the one table of gates, with the names that Stim gives them.
// A gate G is defined by G P G† for P = X and Z, or P = XI, ZI, IX and IZ.
// Everything else about it is derived from that.
var definitions = [...]struct{ names, images string }{
	identity: {"I", "X Z"},
	H:        {"H H_XZ", "Z X"},
	S:        {"S SQRT_Z", "Y Z"},
	CX:       {"CX CNOT ZCX", "XX ZI IX ZZ"},

	// Pauli gates.
	{"X", "X -Z"},
	{"Y", "-X -Z"},
	{"Z", "-X Z"},

	// Quarter turns about an axis.
	{"S_DAG SQRT_Z_DAG", "-Y Z"},
	{"SQRT_X", "X -Y"},
	{"SQRT_X_DAG", "X Y"},
	{"SQRT_Y", "-Z X"},
	{"SQRT_Y_DAG", "Z -X"},

	// Half turns that exchange two axes.
	{"H_XY", "Y -Z"},
	{"H_YZ", "-X Y"},
	{"H_NXY", "-Y -Z"},
	{"H_NXZ", "-Z -X"},
	{"H_NYZ", "-X -Y"},

	// Third turns that cycle the axes.
	{"C_NXYZ", "-Y -X"},
	{"C_NZYX", "-Z -Y"},
	{"C_XNYZ", "-Y X"},
	{"C_XYNZ", "Y -X"},
	{"C_XYZ", "Y X"},
	{"C_ZNYX", "Z -Y"},
	{"C_ZYNX", "-Z Y"},
	{"C_ZYX", "Z Y"},

	// Controlled gates.
	{"CY ZCY", "XY ZI ZX ZZ"},
	{"CZ ZCZ", "XZ ZI ZX IZ"},
	{"XCX", "XI ZX IX XZ"},
	{"XCY", "XI ZY XX XZ"},
	{"XCZ", "XI ZZ XX IZ"},
	{"YCX", "XX ZX IX YZ"},
	{"YCY", "XY ZY YX YZ"},
	{"YCZ", "XZ ZZ YX IZ"},

	// Quarter turns about a two-qubit product.
	{"SQRT_XX", "XI -YX IX -XY"},
	{"SQRT_XX_DAG", "XI YX IX XY"},
	{"SQRT_YY", "-ZY XY -YZ YX"},
	{"SQRT_YY_DAG", "ZY -XY YZ -YX"},
	{"SQRT_ZZ", "YZ ZI ZY IZ"},
	{"SQRT_ZZ_DAG", "-YZ ZI -ZY IZ"},

	// The identity, and gates that exchange their qubits.
	{"II", "XI ZI IX IZ"},
	{"SWAP", "IX IZ XI ZI"},
	{"ISWAP", "ZY IZ YZ ZI"},
	{"ISWAP_DAG", "-ZY IZ -YZ ZI"},
	{"CXSWAP", "XX IZ XI ZZ"},
	{"SWAPCX", "IX ZZ XX ZI"},
	{"CZSWAP SWAPCZ", "ZX IZ XZ ZI"},
}
