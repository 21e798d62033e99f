package circuit

import (
	"iter"

	"example.com/ebit/tableau"
)

// An Op is what an instruction does: one of Stim's 81 names, with its aliases.
type Op uint8

// A Kind is a family of instructions that differ only in gate, basis or arity.
type Kind uint8

// The kinds of instruction.
const (
	Unitary         Kind = iota // the gates of package tableau
	Rotate                      // SPP
	RotateBack                  // SPP_DAG
	Measure                     // M, MX, MY, MXX, MYY, MZZ, MPP
	MeasureReset                // MR, MRX, MRY
	Reset                       // R, RX, RY
	Pad                         // MPAD
	PauliError                  // X_ERROR, Y_ERROR, Z_ERROR
	Depolarize                  // DEPOLARIZE1, DEPOLARIZE2
	PauliChannel                // PAULI_CHANNEL_1, PAULI_CHANNEL_2
	Erase                       // HERALDED_ERASE
	HeraldedChannel             // HERALDED_PAULI_CHANNEL_1
	Correlated                  // E
	ElseCorrelated              // ELSE_CORRELATED_ERROR
	Detector                    // DETECTOR
	Observable                  // OBSERVABLE_INCLUDE
	Repeat                      // REPEAT
	Annotation                  // I_ERROR, II_ERROR, QUBIT_COORDS, SHIFT_COORDS, TICK
)

// An argRule says what may stand in an instruction's parentheses.
type argRule struct {
	min, max    int
	probability bool // of outcomes that exclude each other
}

const maxArgs = 255

var (
	noArgs      = argRule{}
	flipChance  = argRule{0, 1, true}
	anyChances  = argRule{0, maxArgs, true}
	coordinates = argRule{0, maxArgs, false}
)

func chances(n int) argRule { return argRule{n, n, true} }

// A targetRule says which targets an instruction takes.
type targetRule struct {
	flags  Target // that a target may have
	qubits bool   // whether a bare number will do
	hint   string
}

var (
	noTargets  = targetRule{0, false, "no targets"}
	qubits     = targetRule{0, true, "qubit numbers"}
	readouts   = targetRule{invertedBit, true, "qubit numbers, such as 5 or !5"}
	controlled = targetRule{recordBit | sweepBit, true, "qubit numbers, or rec[-1] or sweep[0] as a control"}
	padding    = targetRule{0, true, "the bits 0 and 1"}
	products   = targetRule{pauliBits | invertedBit | joinedBit, false, "Pauli products, such as X1*Z2"}
	records    = targetRule{recordBit, false, "earlier results, such as rec[-1]"}
	terms      = targetRule{recordBit | pauliBits | invertedBit, false, "earlier results, such as rec[-1], or Paulis, such as X1"}
)

type opInfo struct {
	name, alias string
	kind        Kind
	arity       int
	basis       tableau.Pauli
	args        argRule
	targets     targetRule
}

const repeat Op = 0

// others lists the instructions that are not unitary gates. An Op is an index
// here or, from firstGate on, a gate.
var others = [...]opInfo{
	{"REPEAT", "", Repeat, 0, 0, noArgs, noTargets},
	{"SPP", "", Rotate, 0, 0, noArgs, products},
	{"SPP_DAG", "", RotateBack, 0, 0, noArgs, products},

	{"M", "MZ", Measure, 1, tableau.Z, flipChance, readouts},
	{"MX", "", Measure, 1, tableau.X, flipChance, readouts},
	{"MY", "", Measure, 1, tableau.Y, flipChance, readouts},
	{"MXX", "", Measure, 2, tableau.X, flipChance, readouts},
	{"MYY", "", Measure, 2, tableau.Y, flipChance, readouts},
	{"MZZ", "", Measure, 2, tableau.Z, flipChance, readouts},
	{"MPP", "", Measure, 0, 0, flipChance, products},
	{"MR", "MRZ", MeasureReset, 1, tableau.Z, flipChance, readouts},
	{"MRX", "", MeasureReset, 1, tableau.X, flipChance, readouts},
	{"MRY", "", MeasureReset, 1, tableau.Y, flipChance, readouts},
	{"R", "RZ", Reset, 1, tableau.Z, noArgs, qubits},
	{"RX", "", Reset, 1, tableau.X, noArgs, qubits},
	{"RY", "", Reset, 1, tableau.Y, noArgs, qubits},
	{"MPAD", "", Pad, 1, 0, flipChance, padding},

	{"X_ERROR", "", PauliError, 1, tableau.X, chances(1), qubits},
	{"Y_ERROR", "", PauliError, 1, tableau.Y, chances(1), qubits},
	{"Z_ERROR", "", PauliError, 1, tableau.Z, chances(1), qubits},
	{"DEPOLARIZE1", "", Depolarize, 1, 0, chances(1), qubits},
	{"DEPOLARIZE2", "", Depolarize, 2, 0, chances(1), qubits},
	{"PAULI_CHANNEL_1", "", PauliChannel, 1, 0, chances(3), qubits},
	{"PAULI_CHANNEL_2", "", PauliChannel, 2, 0, chances(15), qubits},
	{"HERALDED_ERASE", "", Erase, 1, 0, chances(1), qubits},
	{"HERALDED_PAULI_CHANNEL_1", "", HeraldedChannel, 1, 0, chances(4), qubits},
	{"E", "CORRELATED_ERROR", Correlated, 0, 0, chances(1), products},
	{"ELSE_CORRELATED_ERROR", "", ElseCorrelated, 0, 0, chances(1), products},
	{"I_ERROR", "", Annotation, 1, 0, anyChances, qubits},
	{"II_ERROR", "", Annotation, 2, 0, anyChances, qubits},

	{"DETECTOR", "", Detector, 0, 0, coordinates, records},
	{"OBSERVABLE_INCLUDE", "", Observable, 0, 0, argRule{1, 1, false}, terms},
	{"QUBIT_COORDS", "", Annotation, 1, 0, coordinates, qubits},
	{"SHIFT_COORDS", "", Annotation, 0, 0, coordinates, noTargets},
	{"TICK", "", Annotation, 0, 0, noArgs, noTargets},
}

const firstGate = Op(len(others))

// feedback lists the gates that a bit may control. For each of the two places,
// it gives the Pauli that a 1 there applies to the qubit in the other.
var feedback = map[string][2]tableau.Pauli{
	"CX": {tableau.X, 0}, "CY": {tableau.Y, 0}, "CZ": {tableau.Z, tableau.Z},
	"XCZ": {0, tableau.X}, "YCZ": {0, tableau.Y},
}

var ops, opsByName = listOps()

func listOps() ([]opInfo, map[string]Op) {
	list, byName := others[:], map[string]Op{}
	for g := range tableau.Gates() {
		for _, alias := range g.Aliases() {
			byName[alias] = Op(len(list))
		}
		info := opInfo{name: g.String(), kind: Unitary, arity: g.Arity(), targets: qubits}
		if _, ok := feedback[info.name]; ok {
			info.targets = controlled
		}
		list = append(list, info)
	}
	for op, info := range list {
		byName[info.name], byName[info.alias] = Op(op), Op(op)
	}
	delete(byName, "")
	return list, byName
}

// Ops yields every instruction of the language once.
func Ops() iter.Seq[Op] {
	return func(yield func(Op) bool) {
		for op := range ops {
			if !yield(Op(op)) {
				return
			}
		}
	}
}

// String returns the usual name of op.
func (op Op) String() string { return ops[op].name }

// Kind returns the family of op.
func (op Op) Kind() Kind { return ops[op].kind }

// Gate returns the gate of a [Unitary] instruction.
func (op Op) Gate() tableau.Gate { return tableau.Gate(op - firstGate) }

// Arity returns 1 if op acts on each target in turn, 2 if on each pair, and
// otherwise 0.
func (op Op) Arity() int { return ops[op].arity }

// Basis returns the operator that op measures, prepares or applies as an error.
// It is I for other instructions, and where the targets name the operators.
func (op Op) Basis() tableau.Pauli { return ops[op].basis }

// Feedback reads a pair of targets of a [Unitary] instruction, of which one at
// least is not a qubit. If the control is 1, the pair applies p to the qubit.
// If it can have no effect, since it has no qubit or its control is a sweep
// bit, which is 0 unless a table says otherwise, p is I.
func (op Op) Feedback(a, b Target) (control, qubit Target, p tableau.Pauli) {
	place := 0
	if a.IsQubit() {
		a, b, place = b, a, 1
	}
	if !a.IsRecord() || !b.IsQubit() {
		return a, b, tableau.I
	}
	return a, b, feedback[op.String()][place]
}
