package circuit

import (
	"errors"
	"fmt"
	"math"

	"example.com/ebit/tableau"
)

// sumSlack is how far rounding may take a sum of probabilities past 1. It is
// what Stim allows, since files that it accepts should work here.
const sumSlack = 1e-7

// check tests what the syntax leaves open, and adds in to the totals. The flags
// and the largest qubit are those of its targets.
func (p *parser) check(in *Instruction, flags Target, largest int) error {
	if err := checkArgs(in); err != nil {
		return err
	}
	if err := checkTargets(in, flags); err != nil {
		return err
	}
	if flags&recordBit != 0 {
		if err := p.checkRecords(in); err != nil {
			return err
		}
	}
	switch in.Op.Kind() {
	case Measure, Rotate, RotateBack:
		if flags&joinedBit != 0 {
			if err := checkHermitian(in); err != nil {
				return err
			}
		}
	case Pad:
		if largest > 1 {
			return fmt.Errorf("MPAD takes %s, not %d", padding.hint, largest)
		}
		largest = -1
	case Detector:
		p.size.Detectors++
	case Observable:
		k := in.Args[0]
		if k < 0 || k >= maxObservables || k != math.Trunc(k) {
			return fmt.Errorf("the number of an observable is a whole number from 0 to %d, not %v", maxObservables-1, k)
		}
		p.size.Observables = max(p.size.Observables, int(k)+1)
	}
	p.size.Qubits = max(p.size.Qubits, largest+1)
	p.size.Noisy = p.size.Noisy || ops[in.Op].args.probability && len(in.Args) > 0
	results := in.results()
	p.size.Measurements += int64(results)
	p.size.Burst = max(p.size.Burst, results)
	p.size.Operations += 1 + int64(len(in.Targets))
	return nil
}

func checkArgs(in *Instruction) error {
	rule, n := ops[in.Op].args, len(in.Args)
	if n < rule.min || n > rule.max {
		want := fmt.Sprintf("%d numbers", rule.max)
		if rule.max < 2 {
			want = [...]string{"no numbers", "one number"}[rule.max]
		}
		if rule.min < rule.max {
			want = "at most " + want
		}
		return fmt.Errorf("%v takes %s in parentheses, not %d", in.Op, want, n)
	}
	if !rule.probability {
		return nil
	}
	sum := 0.0
	for _, x := range in.Args {
		if x < 0 || x > 1 {
			return fmt.Errorf("%v takes probabilities from 0 to 1, not %v", in.Op, x)
		}
		sum += x
	}
	if sum > 1+sumSlack {
		return fmt.Errorf("the probabilities of %v sum to %.9g, which is more than 1", in.Op, sum)
	}
	return nil
}

func checkTargets(in *Instruction, flags Target) error {
	info := &ops[in.Op]
	if rule := info.targets; flags&^rule.flags != 0 || !rule.qubits {
		for _, t := range in.Targets {
			bare := t.IsQubit() && t.Pauli() == tableau.I
			switch extra := t &^ (maxIndex | rule.flags); {
			case extra == joinedBit:
				return fmt.Errorf("%v takes %s, with no * between them", in.Op, rule.hint)
			case extra != 0 || bare && !rule.qubits:
				return fmt.Errorf("%v takes %s, not %v", in.Op, rule.hint, t)
			}
		}
	}
	if info.arity != 2 {
		return nil
	}
	if len(in.Targets)%2 != 0 {
		return fmt.Errorf("%v takes targets in pairs, but has %d", in.Op, len(in.Targets))
	}
	for i := 0; i < len(in.Targets); i += 2 {
		a, b := in.Targets[i], in.Targets[i+1]
		if (a^b)&^invertedBit == 0 {
			return fmt.Errorf("%v needs two different targets in each pair, not %v %v", in.Op, a, b)
		}
		if (a | b).IsQubit() {
			continue
		}
		for place, t := range [...]Target{a, b} {
			if !t.IsQubit() && feedback[info.name][place] == tableau.I {
				return fmt.Errorf("%v %v %v would change %v, which can only be the control", in.Op, a, b, t)
			}
		}
	}
	return nil
}

// checkRecords sees the first turn of each loop, when the record is shortest.
func (p *parser) checkRecords(in *Instruction) error {
	for _, t := range in.Targets {
		switch {
		case !t.IsRecord():
			continue
		case t.Index() == 0:
			return errors.New("there is no rec[-0]: the latest result is rec[-1]")
		case int64(t.Index()) > p.size.Measurements:
			return fmt.Errorf("%v is before the first measurement: the record holds %d so far", t, p.size.Measurements)
		}
		p.size.Lookback = max(p.size.Lookback, t.Index())
	}
	return nil
}

// checkHermitian refuses a product in which an odd number of pairs of factors
// anticommute, since reversing it changes its sign.
func checkHermitian(in *Instruction) error {
	soFar := map[int]tableau.Pauli{}
	for product := range in.Groups() {
		odd := false
		for _, t := range product {
			before := soFar[t.Index()]
			odd = odd != (before != tableau.I && before != t.Pauli())
			soFar[t.Index()] = before ^ t.Pauli()
		}
		if odd {
			return fmt.Errorf("the product that begins with %v is not Hermitian: name each qubit once, as Y0 for X0*Z0", product[0])
		}
		for _, t := range product {
			delete(soFar, t.Index())
		}
	}
	return nil
}
