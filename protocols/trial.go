package protocols

import (
	"errors"
	"fmt"

	"example.com/ebit/tableau/bitvec"
)

// A Trial is what a stage has to work with while it runs once.
type Trial struct {
	// Lab holds the pairs.
	Lab Lab
	// Hardware, if not nil, adds the faults of [Input.Noise] to the Lab's
	// operations. It is nil if there are none, or if the Lab has its own.
	Hardware Hardware
	// Decoder carries out partial breeding.
	Decoder Decoder
	// Coins are random bits that Alice and Bob share. They are independent of
	// the errors.
	Coins Source
	// Failure is the chance of delivering any pair that is not Φ+ which a stage
	// that ends in pure pairs may risk.
	Failure float64
	// Watch, if not nil, hears of each step when it is done. A step's text is
	// in the paper's notation, and is valid only during the call.
	Watch func(step fmt.Stringer)
}

// A Source is a stream of uniform random bits, as in math/rand/v2.
type Source interface {
	Uint64() uint64
}

// A Decoder carries out partial breeding (Sec. III): it learns a string of
// error bits by AEM, at a cost near the information in the string.
//
// Making sure of a string costs about log₂(1/failure) checks. A protocol learns
// many strings, so it pays that only once: Learn may get a few bits wrong, and
// Confirm finds what is left of such mistakes in the pairs that survive.
type Decoder interface {
	// Learn returns the likely X errors of the pairs of r, and leaves r as it was.
	Learn(t *Trial, r Register, prior Prior) (bitvec.Vector, error)
	// Confirm takes pairs that are Φ+ if every Learn since the last Confirm
	// was right. It finds and corrects their errors, X and Z, and leaves any
	// with a chance of at most t.Failure.
	Confirm(t *Trial, r Register) error
	// Overhead estimates how many checks more than the information it takes to
	// learn a string of that many bits of information. Protocols use it to
	// decide whether a step is worth taking at finite n.
	Overhead(information float64) float64
}

// ErrContradiction is a [Decoder]'s error for outcomes that no string of errors
// explains. With perfect ebits it cannot happen.
var ErrContradiction = errors.New("the outcomes of the checks contradict each other")

// A Prior gives, for each bit of a string, the chance that it is 1. The bits
// are taken to be independent.
type Prior struct {
	// All is the chance for every bit, unless Each is set.
	All float64
	// Each holds one chance for each bit.
	Each []float32
}

// sayf tells the watcher, if there is one, of a step.
func (t *Trial) sayf(format string, args ...any) {
	if t.Watch != nil {
		t.Watch(remark(fmt.Sprintf(format, args...)))
	}
}

type remark string

func (r remark) String() string { return string(r) }
