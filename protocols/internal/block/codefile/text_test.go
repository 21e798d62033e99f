package codefile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/ebit/protocols/internal/block/check"
)

func read(data string) (Code, error) {
	d, err := cut([]byte(data))
	if err != nil {
		return Code{}, err
	}
	return d.code()
}

func ExampleLoad() {
	dir, _ := os.MkdirTemp("", "code")
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "code.json")
	_ = os.WriteFile(path, []byte(`{"stabilizers": ["XXXX", "ZZZZ"], "logical_z": ["ZZII"], "d": 2}`), 0o600)
	c, _ := Load(path)
	fmt.Println(c)
	fmt.Println(c.Note)
	// Output:
	// XXXX,ZZZZ
	// The code is [[4, 2]], read as Pauli strings. Left out as no checks: "logical_z". Not used: "d".
}

const (
	five = "XZZXI,IXZZX,XIXZZ,ZXIXZ"
	css  = "XXXX,ZZII,IIZZ" // which changes if X and Z are exchanged
	csz  = "ZZII,IIZZ,XXXX"
)

const tablePage = `Bounds on [[4,1]]_2
lower bound:	2
upper bound:	2
Construction

Construction of a [[4,1,2]] quantum code:
[1]:  [[4, 2, 2]] quantum code over GF(2^2)
     cyclic code of length 4 with generating polynomial w*x^3 + w*x^2 + w*x + w
[2]:  [[4, 1, 2]] quantum code over GF(2^2)
     Subcode of [1] at { 2 }

    stabilizer matrix:

      [1 1 1 1|0 0 0 0]
      [0 0 0 0|1 1 0 0]
      [0 0 0 0|0 0 1 1]

last modified: 2005-06-07
`

var texts = map[string][]string{
	five: {
		"XZZXI\nIXZZX\nXIXZZ\nZXIXZ",
		"# five\n+XZZX_\n\n-_XZZX  # second\n+X_XZZ\n−zx_xz\nZZXIX\n",
		"X Z Z X I\n- I X Z Z X\n+X\tI\tX\tZ\tZ\nZ,X,I,X,Z\n",
		"XZZXI IXZZX, XIXZZ;ZXIXZ",
		"stabilizers = [\n  stim.PauliString(\"+XZZX_\"),\n  stim.PauliString(\"+_XZZX\"),\n  'XIXZZ', 'ZXIXZ']\n",
		`{"checks": ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]}`,
		"X0*Z1*Z2*X3\n-X1 Z2 Z3 X4\nX0*X2*Z3*Z4\nZ_0 X_1 X_3 Z_4",
		"[1 0 0 1 0|0 1 1 0 0]\n[0 1 0 0 1|0 0 1 1 0]\n\n[1 0 1 0 0|0 0 0 1 1]\n[0 1 0 1 0|1 0 0 0 1]\n",
		"1001001100\n0100100110\n1010000011\n0101010001\n",
		"H = np.array([[1,0,0,1,0,0,1,1,0,0],[0,1,0,0,1,0,0,1,1,0],\n [1,0,1,0,0,0,0,0,1,1],[0,1,0,1,0,1,0,0,0,1]], dtype=np.uint8)",

		`{"name": "XZZX", "n": 5, "k": 1, "d": 3, "note": "a: [b # c", "generators": ["XZZXI","IXZZX","XIXZZ","ZXIXZ"], "is_css": false}`,
		`{"num_checks": 4, "isotropic_generators": ["X0Z1Z2X3", "X1 Z2 Z3 X4", "X0*X2*Z3*Z4", "Z0X1X3Z4"], "logical_ops": ["Z0Z1Z2Z3Z4"], "weight_enumerator": [1,0,0,0,15,0]}`,
		`{"stabilizers": [{"pauli": "XZZXI", "sign": 1}, {"pauli": "IXZZX", "sign": -1}, {"pauli": "XIXZZ"}, {"pauli": "ZXIXZ"}]}`,
		"name: the perfect code\nlogicals:\n  x: XXXXX\n  z: ZZZZZ\nstabilizers:\n  - XZZXI\n  - IXZZX\n  - 'XIXZZ'\n  - \"ZXIXZ\"\n",
		"g1 = XZZXI g2 = IXZZX\ng3 = XIXZZ\ng4 = ZXIXZ\nX̄ = XXXXX\nZ_L = ZZZZZ",
		"M1: XZZXI\nM2: IXZZX\nM3: XIXZZ\nM4: ZXIXZ",
		"a = XZZXI\nb = IXZZX\nc = XIXZZ\nd = ZXIXZ",
		"perfect = S\"XZZX_\n  _XZZX\n  X_XZZ\n  ZX_XZ\"",
		"# It encodes one logical qubit, whose logical X is XXXXX.\nXZZXI\nIXZZX\nXIXZZ\nZXIXZ",
		"The five-qubit code\nn = 5\nXZZXI\nIXZZX\nXIXZZ\nZXIXZ\n# Logical operators\nXXXXX\nZZZZZ",
		"[[5,1,3]]\nX⊗Z⊗Z⊗X⊗I\nIXZZX\nXIXZZ\nZXIXZ\nZZZZZ # logical Z",
		"n = 5\nX1 Z2 Z3 X4\nX2 Z3 Z4 X5\nX1 X3 Z4 Z5\nZ1 X2 X4 Z5",
		"# (Z|X)\n01100|10010\n00110|01001\n00011|10100\n10001|01010",
		`{"order": "zx", "H": ["0110010010", "0011001001", "0001110100", "1000101010"]}`,
		"% interleaved\n1001011000\n0010010110\n1000100101\n0110001001",
		"10010|01100|0\n01001|00110|1\n10100|00011|0\n01010|10001|0",
		"x_part = [1 0 0 1 0; 0 1 0 0 1; 1 0 1 0 0; 0 1 0 1 0]\nz_part = [0 1 1 0 0; 0 0 1 1 0; 0 0 0 1 1; 1 0 0 0 1]",
		"[[1 0 0 1 0 0\n  1 1 0 0]\n [0 1 0 0 1 0\n  0 1 1 0]\n [1 0 1 0 0 0\n  0 0 1 1]\n [0 1 0 1 0 1\n  0 0 0 1]]",
		"[[1 0 0 1 0 0 1 1 0 0]]\n[[0 1 0 0 1 0 0 1 1 0]]\n[[1 0 1 0 0 0 0 0 1 1]]\n[[0 1 0 1 0 1 0 0 0 1]]",
		"# X on the left, Z on the right\n10010|01100\n01001|00110\n10100|00011\n01010|10001\n# logical Z comes first in our paper",
		"# XZZXI and its cyclic shifts\nXZZXI\nIXZZX\nXIXZZ\nZXIXZ\n# logical Z: ZZZZZ",
		`\[ \begin{array}{ccccc} X&Z&Z&X&I \\ I&X&Z&Z&X \\[2pt] X&I&X&Z&Z \\ Z&X&I&X&Z \end{array} \]`,
		"H = \\left(\\begin{array}{ccccc|ccccc}\n1&0&0&1&0&\n0&1&1&0&0\\\\\n0&1&0&0&1&0&0&1&1&0\\\\\n1&0&1&0&0&0&0&0&1&1\\\\\n0&1&0&1&0&1&0&0&0&1\\\\\n\\end{array}\\right)",
		"10010,01100\n01001,00110\n# third check\n10100,00011\n01010,10001",
		"(1,0,0,1,0|0,1,1,0,0)\n(0,1,0,0,1|0,0,1,1,0)\n(1,0,1,0,0|0,0,0,1,1)\n(0,1,0,1,0|1,0,0,0,1)",
		"(1 0 0 1 0)(0 1 1 0 0)\n(0 1 0 0 1)(0 0 1 1 0)\n(1 0 1 0 0)(0 0 0 1 1)\n(0 1 0 1 0)(1 0 0 0 1)",
	},
	css: {
		"1111\n\n1100\n0011\n1111\n",
		"Hx\n1 1 1 1\nHz\n1 1 0 0\n0 0 1 1\n",
		"# H_X\n1,1,1,1\n# Z checks\n1,1,0,0\n0,0,1,1\n",
		"```\n1;1;1;1\n\n1;1;0;0\n0;0;1;1;\n```",
		"Hx = [1 1 1 1];\nHz = [1 1 0 0; 0 0 1 1];",
		`{"hx": [[1,1,1,1]], "hz": [[1,1,0,0],[0,0,1,1]]}`,
		"1.000000000000000000e+00 1.0 1. 1\n\n1.0 1.0 0.0 0.0\n0.0 0.0 1.0 1.0",
		"Hx:\n\n1111\n\nHz:\n\n1100\n0011",
		"X\n1111\nZ\n1100\n0011",

		"[[1 1 1 1]]\n[[1 1 0 0]\n [0 0 1 1]]",
		"array([[1, 1, 1, 1]], dtype=uint8)\narray([[1, 1, 0, 0],\n       [0, 0, 1, 1]], dtype=uint8)",
		"[[[1,1,1,1]], [[1,1,0,0],[0,0,1,1]]]",
		"[[ True  True  True  True]]\n[[ True  True False False]\n [False False  True  True]]",
		"hx = {{1,1,1,1}}; hz = {{1,1,0,0},{0,0,1,1}};",
		"hx = ((1,1,1,1),)\nhz = ((1,1,0,0),(0,0,1,1))",
		"import numpy as np\ncode = CSSCode(np.array([[1,1,1,1]]), np.array([[1,1,0,0],[0,0,1,1]]))",
		"{\n \"hx\": [\n  [\n   1,\n   1,\n   1,\n   1\n  ]\n ],\n \"hz\": [\n  [\n   1,\n   1,\n   0,\n   0\n  ],\n  [\n   0,\n   0,\n   1,\n   1\n  ]\n ]\n}",
		`{"hx": [[1,1,1,1]], "lx": [[1,1,0,0]], "hz": [[1,1,0,0],[0,0,1,1]], "lz": [[1,0,1,0]], "N": 4, "K": 1, "dx": 2, "layout_xy": [[0,2],[2,2]]}`,
		`{"checks": {"X": [[0,1,2,3]], "Z": [[0,1],[2,3]]}, "logicals": {"X": [[0,1]], "Z": [[0,2]]}}`,
		`{"n": 4, "x_checks": [[1,2,3,4]], "z_checks": [[1,2],[3,4]]}`,
		`{"stabilizers": ["XXXX","ZZII","IIZZ"], "hx": ["1111"], "hz": ["1100","1111"], "H": ["11110000","00001100","00000011"]}`,
		"phase_checks:\n1111\n\nbit_checks:\n1100\n0011", "phase_checks\n1111\nbit_checks\n1100\n0011",
		`{"phase_checks": [[1,1,1,1]], "bit_checks": [[1,1,0,0],[0,0,1,1]]}`,
		`{"phase_checks": ["XXXX"], "bit_checks": ["ZZII","IIZZ"]}`,
		`{"bulk_stabilizers": ["XXXX"], "boundary_stabilizers": ["ZZII","IIZZ"]}`,
		`{"num_stabilizers": 3, "n_z_checks": 2, "max_check_weight": 4, "stabilizers": ["XXXX","ZZII","IIZZ"]}`,
		`{"num_stabilizers": 4, "num_generators": 3, "stabilizers": ["XXXX","ZZII","IIZZ","ZZZZ"]}`,
		"x1,x2,x3,x4,z1,z2,z3,z4\n1,1,1,1,0,0,0,0\n0,0,0,0,1,1,0,0\n0,0,0,0,0,0,1,1",
		"Z_0;Z_1;Z_2;Z_3;X_0;X_1;X_2;X_3\n0;0;0;0;1;1;1;1\n1;1;0;0;0;0;0;0\n0;0;1;1;0;0;0;0",
		"x1 z1 x2 z2 x3 z3 x4 z4\n1 0 1 0 1 0 1 0\n0 1 0 1 0 0 0 0\n0 0 0 0 0 1 0 1",
		"X0 X1 X2 X3; Z0 Z1; Z2 Z3",
		"# Stabilizers of the smallest Bacon-Shor code, from Leung 1997\n# 2024-03-01, sample 7, cooled overnight, F = 0.93\n1111\n\n1100\n0011",
		"plaquettes = ['XXXX']\nstars = ['ZZII', 'IIZZ']",
		"1 1 1 1  # X\n1 1 0 0  # Z check\n0 0 1 1  # Z check",
		"# X checks\n11110000\n# Z checks\n00001100\n00000011",
		"# Hx comes before Hz here\n1111\n\n1100\n0011",
		"# Hx and Hz, from a product with a transposed matrix\nHx = [1 1 1 1]\nHz = [1 1 0 0; 0 0 1 1]",
		"1×4 Matrix{Int64}:\n 1  1  1  1\n2×4 Matrix{Int64}:\n 1  1  0  0\n 0  0  1  1",
		"1111\n\n1100\n0011\n\nLogical Z:\n1010",
		tablePage, strings.ReplaceAll(tablePage, " ", "\u00a0"),
		"surface_L2 = ['XXXX', 'ZZII', 'IIZZ']", "phase = ['XXXX', 'ZZII', 'IIZZ']",
		"hx = [[1,1,1,1]]\nhz = [\n  [1,1,0,0],\n\n  [0,0,1,1],\n]",
		"1,1,1,1\n,,,\n1,1,0,0\n0,0,1,1",
		"<html><body><TABLE><TR><TD>lower bound:</TD><TD>2</TD></TR></TABLE>\n<PRE>" + strings.SplitN(tablePage, "\n\n", 2)[1] + "</PRE></body></html>",
	},
	csz: {
		"hz:\n1100\n0011\nhx:\n1111", "hz:\n1100\n0011\n\n1111", "1100\n0011\nHx:\n1111",

		"z_stabs = [[1,1,0,0],[0,0,1,1]]\nx_stabs = [[1,1,1,1]]",
		"bit_checks = [[1,1,0,0],[0,0,1,1]]\nphase_checks = [[1,1,1,1]]",
		"pcmZ = [[1,1,0,0],[0,0,1,1]]\npcmX = [[1,1,1,1]]",
		"my_code_Hz_reduced = [1 1 0 0; 0 0 1 1]\nmy_code_Hx_reduced = [1 1 1 1]",
		"Z-type stabilizer generators\n1100\n0011\nX-type stabilizer generators\n1111",
		"# Hz (2 x 4)\n1100\n0011\n# Hx (1x4)\n1111",
		"$H_{Z}$ = [1 1 0 0; 0 0 1 1]\n$H_{X}$ = [1 1 1 1]",
		"css_code(hz=[[1,1,0,0],[0,0,1,1]], hx=[[1,1,1,1]])",
		`$H_Z = \begin{pmatrix}1&1&0&0\\0&0&1&1\end{pmatrix}, \quad H_X = \begin{pmatrix}1&1&1&1\end{pmatrix}$`,
		"Z: 1100\nZ: 0011\nX: 1111",
		`{"zstabs": {"rows": [[1,1,0,0],[0,0,1,1]], "shape": [2,4]}, "xstabs": {"rows": [[1,1,1,1]]}}`,
	},
	"ZZI,IZZ":       {"Hz:\n110\n011", `{"hx": [], "hz": [[1,1,0],[0,1,1]]}`, "bit_flip_code = ['ZZI', 'IZZ']", "# Z checks\nZZI\nIZZ"},
	"XXXXXX,ZZZZZZ": {"[[1 1 1 1 1 1]]\n[[1 1 1 1 1 1]]", "hx = hz = [[1,1,1,1,1,1]]", "Hx = Hz =\n1 1 1 1 1 1", "A = [1 1 1 1 1 1]\nB = [1 1 1 1 1 1]"},
}

func TestFilesAreReadAsPeopleKeepThem(t *testing.T) {
	for want, list := range texts {
		for _, text := range list {
			if got, err := read(text); err != nil || got.String() != want {
				t.Errorf("%q: got %v, %v, want %s", text, got, err, want)
			}
		}
	}
}

func TestTheNoteSaysWhatWasRead(t *testing.T) {
	for text, want := range map[string]string{
		"11001010\n11000101\n00111010":           "The code is [[4, 1]], read as one matrix (X|Z). That may be only half of a CSS code: if so, " + giveBoth + ".",
		"n = 4\n11110000\n00001111":              "The code is [[4, 2]], read as one matrix (X|Z).",
		"Hz:\n110\n011\n101":                     "The code is [[3, 1]], read as Hz alone. That may be only half of a CSS code: if so, " + giveBoth + ". Of 3 rows, the 2 independent ones are measured.",
		"# a subsystem code\nXXXX\nZZZZ":         "The code is [[4, 2]], read as Pauli strings. But line 1 speaks of a subsystem code: any gauge pairs count as outputs here.",
		"1111\n\n1111":                           "The code is [[4, 2]], read as Hx and then Hz, from line 3.",
		"# punctured from [[5,1,3]]\nXXXX\nZZZZ": "The code is [[4, 2]], read as Pauli strings. But line 1 speaks of [[5,1,3]].",
	} {
		if got, err := read(text); err != nil || got.Note != want {
			t.Errorf("%q: got %q, %v, want %q", text, got.Note, err, want)
		}
	}
}

// The release passed over every comment. True marks those that are now quoted.
func TestHarmlessRemarksAreRead(t *testing.T) {
	for remark, quoted := range map[string]bool{
		"the first check has weight four":                        false,
		"stabilizers found by simulated annealing":               true,
		"sanity check passed":                                    true,
		"logical error rate about 1e-3":                          true,
		"the logical operators are not included":                 true,
		"signs of the stabilizers are ignored":                   true,
		"X checks detect phase flips, Z checks detect bit flips": false,
		"checks tailored to Z-biased noise":                      true,
	} {
		for _, rows := range []string{"XXXX\nZZII\nIIZZ", "1111\n\n1100\n0011", "1111|0000\n0000|1100\n0000|0011"} {
			if got, err := read("# " + remark + "\n" + rows); err != nil || got.String() != css || strings.Contains(got.Note, `line 1, "`+remark) != quoted {
				t.Errorf("%s over %q: got %v, %q, %v", remark, rows, got, got.Note, err)
			}
		}
	}
}

var refusals = map[string]string{
	"# nothing\n":             "has no checks",
	"XXXX\nZZZ":               "line 2 has a check on 3 pairs, and line 1 one on 4",
	"XXXX\n\nZIII":            "line 1 (XXXX) and line 3 (ZIII) anticommute",
	"XXXX\nZZQZ":              `line 2: "ZZQZ" has 'Q'`,
	"XX\nZZ":                  "2 independent checks on 2 pairs",
	"1010101\n0110011":        "line 1: the row has 3 columns for X and 4 for Z",
	"1111\n\n1120":            `line 3: "1120" is not 0 or 1`,
	"1111\n\n1100\n\n0011":    "line 5 begins a third matrix",
	"#N/A,1,1,1\n1,1,0,0":     `line 1: "#N/A" has '#'`,
	"1111\n\n1000":            "second matrix begins in line 3",
	"X1*X2*X3":                "no check names pair 0",
	"X0*X1\nZ0*Z128":          "line 2: Z128",
	strings.Repeat("10", 129): "on 129 pairs",

	"1100\n0011\n\n1111\n# the first matrix is Hz, the second Hx":          "line 5",
	"# left half is Z\n0000|1111\n1100|0000":                               "may say which checks these are",
	"# X on the right\n0000|1111\n1100|0000":                               "may say which checks these are",
	`{"z_first": true, "H": ["00001111", "11000000"]}`:                     `"z_first: true" may say`,
	`{"note": "Z block, then X block", "H": ["00001111", "11000000"]}`:     "may say which checks these are",
	"H_ZX = [0 0 0 0 1 1 1 1; 1 1 0 0 0 0 0 0]":                            `"H_ZX" is not understood`,
	"XXXX\nZZZZ\nZZII\n# the last line is the logical Z":                   `line 4: "# the last line`,
	"# two stabilizers and then logical Z\nXXXX\nZZZZ\nZZII":               `line 1: "# two stabilizers`,
	`[{"type": "check", "op": "XXXX"}, {"type": "logical", "op": "ZZII"}]`: `"type: logical" is not understood`,
	`{"operators": ["XXXX", "ZZII"], "is_logical": [false, true]}`:         `"is_logical: false, true" is not understood`,
	"# and its cyclic shifts\nXZZXI":                                       "write out each shift",
	`\begin{array}{cc}X&X\\ \hline Z&Z\end{array}`:                         "hline",
	`H_Z = \begin{pmatrix}1&1&0\\0&1&1\end{pmatrix}^{T}`:                   "line 1",

	`{"stabilizers": ["XXXX","ZZZZ"], "non_stabilizers": ["ZZII"]}`: `"non_stabilizers" is not understood`,
	`{"non_stabilizers": ["ZZII"]}`:                                 `"non_stabilizers" is not understood`,
	`{"checks": ["XXXX","ZZZZ"], "discarded_checks": ["ZZII"]}`:     `"discarded_checks" is not understood`,
	`{"num_stabilizers": 2, "stabilizers": ["XXXX","ZZII","IIZZ"]}`: `"num_stabilizers: 2" does not fit the 3`,
	`{"num_x_checks": 2, "hx": ["1111"], "hz": ["1100","0011"]}`:    `"num_x_checks: 2" does not fit the 1`,
	"XXXX\nZZZZ\n# never measure this check\nZZII":                  `line 3: "# never measure this check" speaks of`,
	"# the bottom one acts as a logical\nXXXX\nZZZZ\nZZII":          "speaks of the checks",
	"# Hx and Hz are mislabelled\nHx = [1 1 1 1]\nHz = [1 1 0 0]":   "speaks of the checks",
	"# opposite convention\n0000|1111\n1100|0000":                   "speaks of the checks",
	"# X = 01, Z = 10\n0000|1111\n1100|0000":                        "speaks of the checks",
	`{"swap_xz": true, "hx": ["1111"], "hz": ["1100"]}`:             `"swap_xz: true" speaks of`,
	"# ignore the last line\nXXXX\nZZZZ\nZZII":                      "speaks of the checks",
	"# only the first two rows are checks\nXXXX\nZZZZ\nZZII":        "speaks of the checks",
	"# line 3: logical Z\nXXXX\nZZZZ\nZZII":                         "speaks of the checks",
	"# the third is a gauge operator\nXXXX\nZZZZ\nZZII":             "speaks of the checks",
	"# transposed\n1111\n\n1100\n0011":                              "speaks of the checks",
	"# Z part first\n0000|1111\n1100|0000":                          "may say which checks these are",
	"XXXX\nZZZZ\nZZII # not measured":                               `line 3: "# not measured"`,
	`{"x": [[1,1,1,1],[0,0,0,0]], "z": [[1,1,0,0],[1,1,1,1]]}`:      "or the halves of one matrix",
	"x1,x2,z1,z2,sign\n1,1,0,0,1":                                   "is a header with other columns",
	"x1,x2,z2,z1\n1,1,0,0":                                          "is a header with other columns",
	"x1,x2,z1,z2\n1,1,1,0,0,0":                                      `"x1,x2,z1,z2" does not fit`,

	"1111\n1111\n\n1100\n\n0011":                                  "line 6 begins a third matrix",
	"111111\n\n110000\n\n001100":                                  "line 5 begins a third matrix",
	`{"stabilizers": ["XXXX","ZZZZ"], "extra": ["ZZII"]}`:         `"extra" is not understood`,
	"ours = ['XXXX','ZZZZ']\ntheirs = ['ZZII']":                   `"theirs" is not understood`,
	"g1 = XXXX\ng2 = ZZZZ\nZ1 = ZZII":                             `"Z1" is not understood`,
	"g1 = XXXX\ng2 = ZZQZ":                                        `"ZZQZ" has 'Q'`,
	"stabilizers: XXXX, ZZZZ\ngauge: ZZII":                        "subsystem code",
	"XXXX\nZZZZ\n# now one logical that we like\nZZII":            `line 3: "# now one logical`,
	"XXXX\nZZZZ\nZZII # logical of the first pair":                `line 3: "# logical of`,
	"checks:\nXXXX\nlogicals:\nXXII\n\nZZZZ":                      `line 6: "ZZZZ" has no heading`,
	"XXXXI\nZZZZI\nand cyclic shifts":                             `line 3: "and"`,
	"XXII * IIXX\nZZZZ":                                           `'*' joins`,
	"L = ['XXII', 'ZIZI']":                                        `"L" is taken to head other operators`,
	"XXX XXX III":                                                 "one check in groups",
	"iXXX\niZZI":                                                  "may be a phase",
	`[{"checks": ["XXXX","ZZZZ"]}, {"checks": ["ZZII","IIZZ"]}]`:  "several codes",
	`{"n": 5, "checks": ["XXXX","ZZZZ"]}`:                         `"n: 5" does not fit`,
	`{"k": 1, "checks": ["XXXX","ZZZZ"]}`:                         `"k: 1" does not fit`,
	`{"checks": ["XXXX","ZZZZ"], "hx": ["1111"], "hz": ["1100"]}`: "not the same code",
	`{"checks": ["XXXX","ZZZZ"`:                                   "cut short",
	`{"hz": [[1,1,0],[0,1,1]], "other": [[0,1,2],[3,4,5]]}`:       `"other" is not understood`,
	`{"hx": [[1,1,1,1]], "gx": [[1,1,0,0]], "hz": [[1,1,1,1]]}`:   `"gx" is a second matrix`,
	`{"q": 3, "H": [[1,1,1,1,0,0,0,0]]}`:                          "qudits",
	`{"layout": "mine", "H": [[1,1,1,1,0,0,0,0]]}`:                `"layout: mine" is not understood`,
	`{"transposed": true, "hz": [[1,1,0],[0,1,1]]}`:               `"transposed: true" is not understood`,
	`{"checks": [{"type": "Z", "row": [1,1,1,1,0,0]}]}`:           `"type: Z" is not understood`,
	"# The [[8,3,2]] code\n11001010\n11000101\n00111010":          "may be half of a CSS code",
	"H1 = [1 1 0 0; 0 0 1 1]\nH2 = [1 1 1 1]":                     `"H2" does not say whether`,
	"x_errors = [1 1 0 0; 0 0 1 1]\nz_errors = [1 1 1 1]":         `"x_errors" is not understood`,
	"# we put Hz before Hx\n1100\n0011\n\n1111":                   "may say which checks these are",
	"# these catch X errors\n1100\n0011\n\n1111":                  "may say which checks these are",
	"# Z bits come before X bits\n110000\n011000":                 "may say which checks these are",
	"# (X|Z), and not (Z|X)\n110000\n011000":                      "order of the matrix unclear",
	"# each column is a check\n110000\n011000":                    "order of the matrix unclear",
	"Hz = [1 1 0; 0 1 1]'":                                        `"]'" is not understood`,
	"Hz = np.array([[1,1,0],[0,1,1]]).T":                          `").T" is not understood`,
	"Hz_T = [1 1 0; 0 1 1]":                                       `"Hz_T" is not understood`,
	"Hz = np.kron([[1,1,0]], [[0,1,1]])":                          `"np.kron(" is not understood`,
	"Hz = [1 1 0] + [0 1 1]":                                      `"+" is not 0 or 1`,
	"Hz = [[1 1 0 ... 0 0 0]\n [0 1 1 ... 0 0 0]]":                `"..." is not 0 or 1`,
	"Hz:\n1 1 0 0\n0 2 1 1":                                       `"2" is not 0 or 1`,
	strings.Repeat("[", 33):                                       "at most 32 deep",
	strings.Repeat("ZZ\n", maxRows+1):                             "at most 4096 checks",
	strings.Replace(tablePage, "[0 0 0 0|0 0 1 1]", "", 1):        `"[[4,1,2]]" does not fit`,
	strings.ReplaceAll(tablePage, "GF(2^2)", "GF(3^2)"):           "qudits",
	tablePage + tablePage:                                         "begins a second code",
}

func TestRefusalsNameThePlaceAndTheCause(t *testing.T) {
	for text, want := range refusals {
		if got, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.200q: got %v, %v, want %q", text, got, err, want)
		}
	}
}

// Each of a line's rows looks at its comment, so a long one would take quadratic time.
func TestALongCommentIsNotKeptForEachRow(t *testing.T) {
	d, err := scan("a = XX, b = ZZ # " + strings.Repeat("word ", 1000))
	if err != nil || len(d.blocks[1].rows[0].beside.text) > 200 {
		t.Errorf("got %v, %.300v", err, d.blocks)
	}
}

// fuzz wants a refusal or a valid code.
func fuzz(f *testing.F) {
	f.Fuzz(func(t *testing.T, data string) {
		if c, err := read(data); err == nil {
			if _, err := check.ParseChecks(c.String()); err != nil || strings.Contains(c.Note, "\n") {
				t.Errorf("%q gives %v, %q: %v", data, c, c.Note, err)
			}
		}
	})
}

func FuzzText(f *testing.F) {
	for _, list := range texts {
		for _, text := range list {
			f.Add(text)
		}
	}
	for text := range refusals {
		f.Add(text[:min(len(text), 500)])
	}
	fuzz(f)
}
