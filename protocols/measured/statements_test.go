package measured

import (
	"math"
	"strings"
	"testing"
)

// These spell one state with the phase +90°, and its parts.
const (
	realBlock = "[[0.47,0,0,0],[0,0.03,0,0],[0,0,0.03,0],[0,0,0,0.47]]"
	imagBlock = "[[0,0,0,-0.44],[0,0,0,0],[0,0,0,0],[0.44,0,0,0]]"
	fullBlock = "[[0.47,0,0,-0.44j],[0,0.03,0,0],[0,0,0.03,0],[0.44j,0,0,0.47]]"
	realRows  = "0.47 0 0 0\n0 0.03 0 0\n0 0 0.03 0\n0 0 0 0.47\n"
	imagRows  = "0 0 0 -0.44\n0 0 0 0\n0 0 0 0\n0.44 0 0 0\n"
	fullRows  = "0.47 0 0 -0.44i\n0 0.03 0 0\n0 0 0.03 0\n0.44i 0 0 0.47\n"
	// In the order 00, 01, 11, 10:
	grayRows = "0.47 0 -0.44i 0\n0 0.03 0 0\n0.44i 0 0.47 0\n0 0 0 0.03\n"
)

func TestWhatATextSaysIsApplied(t *testing.T) {
	plus := Matrix{{0.47, 0, 0, -0.44i}, {1: 0.03}, {2: 0.03}, {0.44i, 0, 0, 0.47}}
	minus := Matrix{{0.47, 0, 0, 0.44i}, {1: 0.03}, {2: 0.03}, {-0.44i, 0, 0, 0.47}}
	for want, texts := range map[Matrix][]string{plus: {
		realBlock + " + 1j*" + imagBlock,
		realBlock + " + I " + imagBlock,
		"1j * " + imagBlock + " + " + realBlock,
		"0.5*" + fullBlock + " + 0.5*" + fullBlock,
		"complex(" + realBlock + ", " + imagBlock + ")",
		"qt.Qobj(np.array(" + fullBlock + ", dtype=complex)).full()",
		"# basis: 00 01 11 10\n" + grayRows,
		"Basis |HH>, |HV>, |VV>, |VH>.\n" + grayRows,
		grayRows + "Rows are up-up, up-down, down-down, down-up\n",
		"order = ['|g>|g>', '|g>|e>', '|e>|e>', '|e>|g>']\n" + grayRows,
		"H1H2 H1V2 V1V2 V1H2\n" + grayRows,
		"basis: SS, SL, LL, LS\n0 1 2 3\n" + grayRows,
		// These change nothing.
		"Bell state tomography, computational basis, 1000 shots per basis\n" + fullRows,
		"Density matrix in the H/V basis\n" + fullRows,
		"Second order dispersion, amplitude damping, phase 90\n" + fullRows + "partial transpose negativity 0.41\n",
		"A = " + realBlock + "\nB = " + imagBlock + "\nrho = A + 1j*B\nrho = (rho + rho.conj().T)/2",
		"# H = 0, V = 1\n" + fullRows,
		"# |0> = |H>, |1> = |V>\n" + fullRows,
		"# Innsbruck, 2024-01-11 10:00, sample 10, computational basis, fidelity 0.91\n" + fullRows,
		"# cooled overnight, 5 V bias, V = 0.98, T = 4 K, 11 Jan\n" + fullRows,
		"# aiming for (|00> + i|11>)/√2 after realignment\n" + fullRows,
		"rho of my run\n" + fullRows,
		"HH 470\nHV 30\nDD 470\nRR 30\nrho\n" + fullRows,
		"Real part (10 km)\n" + realRows + "Imaginary part (10 km)\n" + imagRows,
		`{"qubit_order": ["q0", "q1"], "measurement_basis": "Pauli", "order": 2, "rho": ` + fullBlock + "}",
		"Var1,Var2,Var3,Var4\n" + strings.ReplaceAll(fullRows, " ", ","),
		"Link A - real part\n" + realRows + "Link A - imaginary part\n" + imagRows,
		"--- Re ---\n" + realRows + "--- Im ---\n" + imagRows,
		"Run 3 - " + fullBlock,
		"**rho**\n" + fullBlock + "\n-----\n",
		"- real: " + realBlock + "\n- imag: " + imagBlock,
		"rho:\n- " + strings.ReplaceAll(strings.TrimSpace(fullRows), "\n", "\n- "),
		`{"basis_gates": ["cx"], "scale_qubits": 2, "rho_re": ` + realBlock + `, "rho_im": ` + imagBlock + "}",
	}, minus: {
		realBlock + " - 1j*" + imagBlock,
		realBlock + " − i·" + imagBlock,
		realBlock + "-" + imagBlock + "*1j",
		realBlock + " \\\n  - 1.0j * np.array(" + imagBlock + ")",
		"-1j*" + imagBlock + " + " + realBlock,
		"re = " + realBlock + "\nim = -np.array(" + imagBlock + ")",
		realRows + "- i *\n" + imagRows,
		realRows + "-1j\n" + imagRows,
	}} {
		for _, text := range texts {
			if s, err := Read([]byte(text)); err != nil || gap(s.Matrix, want) > 1e-12 {
				t.Errorf("%s: %v, %v", text, err, s.Matrix)
			}
		}
	}
	if s, _ := Read([]byte("ee el ll le\n" + grayRows)); s.Basis != "ee, el, ll, le, taken as 00, 01, 11, 10" {
		t.Errorf("the basis is %q", s.Basis)
	}
}

// The release passed over every comment. True marks those that are now quoted.
func TestHarmlessRemarksAreRead(t *testing.T) {
	want, _ := Read([]byte(realRows))
	for remark, quoted := range map[string]bool{
		"Data from arxiv.org/abs/2107.01234":               false,
		"the source is realigned on a daily basis":         false,
		"errors are of the order of 1%":                    false,
		"the magnitude of the coherence is small":          false,
		"a phase conjugate mirror is in the loop":          false,
		"qubits after an entanglement swap":                false,
		"HV and VH are dominated by accidentals":           true,
		"computational basis; not corrected for dark ones": true,
		"ions start in |00>, and then comes a gate":        true,
		"same convention as in the paper":                  true,
		"Table 2, third column of the supplement":          true,
		"the pump diode was exchanged on Monday":           true,
	} {
		s, err := Read([]byte("# " + remark + "\n" + realRows))
		if said := strings.Join(s.Notices, " "); err != nil || s.Matrix != want.Matrix || strings.Contains(said, `line 1, "`+remark) != quoted {
			t.Errorf("%s: %v, %q", remark, err, said)
		}
	}
}

func TestWhatIsNotAppliedIsNamed(t *testing.T) {
	const diagonal, magnitudes = "0.91 0 0 0\n0 0.03 0 0\n0 0 0.03 0\n0 0 0 0.03\n", "0.47 0 0 0.44\n0 0.03 0 0\n0 0 0.03 0\n0.44 0 0 0.47\n"
	for _, c := range [][2]string{
		{"rho in Bell basis:\n" + diagonal, `line 1: "Bell basis"`},
		{"# run 7, base de Bell\n" + diagonal, `"base de Bell"`},
		{`{"basis": "magic", "rho": ` + fullBlock + "}", "magic"},
		{"# 1: Φ+, Φ−, Ψ+, Ψ−\n" + diagonal, "Φ+, Φ-"},
		{"in the X basis\n" + fullRows, "X basis"},
		{`{"order": [0, 1, 3, 2], "rho": ` + fullBlock + "}", "[0, 1, 3, 2]"},
		{"basis: HH HV VH VV\nor rather HH HV VV VH\n" + fullRows, "both as"},
		{"S,T0,T+,T-\n" + strings.ReplaceAll(diagonal, " ", ","), "labels S, T0, T+, T-"},
		{"one 0.91 0 0 0\ntwo 0 0.03 0 0\nsix 0 0 0.03 0\nten 0 0 0 0.03", "labels one, two"},
		{"np.conj(np.array(" + fullBlock + "))", `"conj"`},
		{"np.array(" + fullBlock + ").T", `".T"`},
		{fullBlock + ".conj()", `".conj"`},
		{"[0.47 0 0 -0.44i; 0 0.03 0 0; 0 0 0.03 0; 0.44i 0 0 0.47]'", `"]'"`},
		{fullBlock + " + 0.01*noise", "noise"},
		{realBlock + " + phase*" + imagBlock, "phase*"},
		{"A = " + realBlock + "\nB = " + imagBlock + "\nrho = A - 1j*B", `line 3: "rho = A - 1j*B"`},
		{"A = " + realBlock + "\nB = " + imagBlock + "\nrho = (A + 1j*B).T # as stored\n", "line 3"},
		{"rho = " + fullBlock + "\nrho = rho.conj()\n", `"rho = rho.conj()"`},
		{"rho in the Bell representation\n" + diagonal, `"Bell representation"`},
		{"# rows and columns are Bell states\n" + diagonal, "columns are Bell states"},
		{"# not in the computational basis\n" + diagonal, "not in the computational"},
		{"standard basis with VV before VH\n" + grayRows, `line 1: "VV before VH"`},
		{"# standard basis with VV, VH\n" + grayRows, "VV, VH"},
		{"# computational basis, backwards\n" + fullRows, "backwards"},
		{"# |11> precedes |10>\n" + grayRows, "precedes"},
		{"# 11 ahead of 10\n" + grayRows, "ahead"},
		{grayRows + "last two rows interchanged", "line 5"},
		{`{"convention": "optics", "rho": ` + fullBlock + "}", "optics"},
		{"# H = 1, V = 0\nHH HV VH VV\n" + fullRows, `"# H = 1, V = 0"`},
		{"# |0> = |V>\n" + fullRows, "|0> = |V>"},
		{"# H and V are mixed up\nHH HV VH VV\n" + fullRows, "mixed up"},
		{"# opposite sign convention\nXX = 0.9, YY = -0.9, ZZ = 0.9", "opposite sign"},
		{"# the bits of ZZ are in flipped order\nbasis,00,01,10,11\nXX,470,30,30,470\nYY,30,470,470,30\nZZ,470,30,30,470", "flipped"},
		{`\begin{pmatrix}.5&0&0&.4e^{i\theta}\\0&0&0&0\\0&0&0&0\\.4e^{-i\theta}&0&0&.5\end{pmatrix}`, "line 1"},
		{`\begin{pmatrix}.5&0&0&.1e^{\pi/4}\\0&0&0&0\\0&0&0&0\\.1e^{\pi/4}&0&0&.5\end{pmatrix}`, "line 1"},
		{"# qubits swapped\n" + fullRows, "qubits swapped"},
		{"# this is the transpose\n" + fullRows, "transpose"},
		{"# stored column by column\n" + fullRows, "column by column"},
		{"# rows are in the lab's own order\n" + fullRows, "own order"},
		{"# Alice is the second qubit\n" + fullRows, "Alice is the second"},
		{"# excited state first\n" + fullRows, "excited state first"},
		{"# signs inverted\nXX = 0.3, YY = -0.3, ZZ = 0.3", "signs inverted"},
		{"# values are squared\nXX = 0.3, YY = 0.3, ZZ = 0.3", "squared"},
		{"ideal = [[.5,0,0,.5],[0,0,0,0],[0,0,0,0],[.5,0,0,.5]]\nXX=0.9\nYY=-0.8\nZZ=0.85", `"ideal"`},
		{"op,expectation,measured\nXX,1,0.9\nYY,-1,-0.8\nZZ,1,0.85", "several numbers"},
		{"# Gray code\n" + grayRows, "Gray code"},
		{"P00 = 0\nP01 = 0.1\nP10 = 0.1\nP11 = 0.8", "populations"},
		{"# 2 qubits, transposed\n" + fullRows, `"transposed"`},
		{"Re\n" + realRows + "-Im\n" + imagRows, `line 6: "-Im`},
		{"rho = Re - i*Im\n" + realRows + imagRows, `"- i*Im`},
		{"Re\n" + realRows + "# Im (x 10^-1)\n" + imagRows, "x 10^-1"},
		{"0.47 0 0 0 - 0 0 0 0.44\n0 0.03 0 0 0 0 0 0\n0 0 0.03 0 0 0 0 0\n0 0 0 0.47 -0.44 0 0 0", "line 1"},
		{"abs(rho)\n" + magnitudes, `"abs"`},
		{"|ρ|\n" + magnitudes, `"|ρ|"`},
		{"qubits: Bob, Alice\n" + fullRows, "Bob, Alice"},
		{strings.Replace(fullBlock, "0.03", "np.sqrt(0.03)", 1), "sqrt"},
		{`\begin{pmatrix}1&0&0&0\\0&0&0&0\\0&0&0&0\\0&0&0&\epsilon\end{pmatrix}`, "epsilon"},
		{`\begin{pmatrix}1&0&0&0\\0&0&0&0\\0&0&0&0\\0&0&0&0\end{pmatrix}^{T}`, `"^`},
		{"<XX> = 0.3\n-<YY> = 0.3\n<ZZ> = 0.3", "line 2"},
		{"XX = 0.3, |YY| = 0.3, ZZ = 0.3", "|YY|"},
		{"qber_x = 0.5 ‰\nqber_y = 0.5 ‰\nqber_z = 0.5 ‰", "‰"},
		{"# run 3, in %\nqber_x=0.5, qber_y=0.4, qber_z=0.3", `"in %"`},
		{"P00 = 0.51\nP01 = 0.01\nP10 = 0.01\nP11 = 0.47", "populations"},
		{"P00 = 0.9\nP01 = 0\nP10 = 0\nP11 = 0.1\nparity contrast = 0.95", "allow at most 0.6"},
	} {
		if s, err := Read([]byte(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.80q: got %v and %v, want %q", c[0], s.Weights(), err, c[1])
		}
	}
}

func TestPopulations(t *testing.T) {
	for text, want := range map[string]float64{
		"P00 = 0.49\nP01 = 0.01\nP10 = 0.02\nP11 = 0.48\nparity contrast = 0.95":        0.96,
		"P00,P01,P10,P11,contrast\n0.02,0.48,0.49,0.01,0.95":                            0.96,
		`{"p00": 0.49, "p01": 0.01, "p10": 0.02, "p11": 0.48, "parity_contrast": 0.95}`: 0.96,
		"p00=0.61, p01=0.13, p10=0.13, p11=0.13":                                        0.61,
		"p00=0.85, p01=0.05, p10=0.06, p11=0.04":                                        0.85,
	} {
		s, err := Read([]byte(text))
		if p, _ := s.Prepare(Options{}); err != nil || math.Abs(p.State.I-want) > 1e-12 || len(s.Notices) != 1 {
			t.Errorf("%s: %v, %v, %q", text, err, p.State, s.Notices)
		}
	}
}

func TestLaTeXPhases(t *testing.T) {
	z := complex(0.25/math.Sqrt2, 0.25/math.Sqrt2)
	want := Matrix{{0.5, 0, 0, z}, {}, {}, {complex(real(z), -imag(z)), 0, 0, 0.5}}
	for _, entry := range []string{
		`0.25e^{±i\pi/4}`, `0.25\,\mathrm{e}^{±\mathrm{i}\frac{\pi}{4}}`, `\frac{1}{4} e^{±\pi i/4}`, `\frac{e^{±i\pi/4}}{4}`, `e^{±0.25\pi i}/4`,
		`-0.25 \cdot e^{±5i\pi/4}`, `0.25e^{±i45^\circ}`, `0.25\exp\left(±i\pi/4\right)`, `.25e^{±0.785398163397j}`,
	} {
		text := `\begin{pmatrix}0.5&0&0&` + strings.Replace(entry, "±", "", 1) + `\\0&0&0&0\\0&0&0&0\\` + strings.Replace(entry, "±", "-", 1) + `&0&0&0.5\end{pmatrix}`
		if s, err := Read([]byte(text)); err != nil || gap(s.Matrix, want) > 1e-11 {
			t.Errorf("%s: %v, %v", entry, err, s.Matrix)
		}
	}
}
