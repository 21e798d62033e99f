package variable

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/hash/parity"
	"example.com/ebit/tableau/bitvec"
)

// outcomesOf follows a copy of some errors through the gates of the checks.
func (f *family) outcomesOf(e parity.Errors) (s syndrome) {
	e = parity.Errors{X: e.X.Clone(), Z: e.Z.Clone()}
	var c parity.Check
	for i, turn := range f.checks.turns {
		if f.checks.check(i, turn, &c); e.Follow(c) {
			s = s.xor(unit(i))
		}
	}
	return s
}

func (a alphabet) costOf(e parity.Errors) (sum cost) {
	for pair := range e.X.Len() {
		for i, l := range a.labels {
			if e.X.Bit(pair) == (l&bell.X != 0) && e.Z.Bit(pair) == (l&bell.Z != 0) {
				sum += a.costs[i]
			}
		}
	}
	return sum
}

// plant returns a string at the limit, of which the set in hand leaves so many errors uncovered.
func (s *search) plant(random *rand.Rand, uncovered int) parity.Errors {
	e, left := parity.None(s.Block), s.limit
	for _, place := range random.Perm(s.Block) {
		letter := random.IntN(3)
		covered := place < s.whole || place < s.whole+s.partial && letter == 0
		if c := s.alphabet.costs[letter]; c <= left && (covered || uncovered > 0) {
			if e.Add(int(s.order[place]), s.alphabet.labels[letter]); !covered {
				uncovered--
			}
			left -= c
		}
	}
	return e
}

// The bound on each output rests on this: an iteration solves every problem whose
// string it covers, whatever the checks are. Every path finds the same strings.
func TestAnIterationFindsWhatItCovers(t *testing.T) {
	var found []string
	for _, path := range bitvec.Paths() {
		restore := bitvec.UsePath(path)
		found = append(found, fmt.Sprint(plantAndSearch(t)))
		restore()
	}
	if len(slices.Compact(found)) > 1 {
		t.Error("the paths find different strings")
	}
}

func plantAndSearch(t *testing.T) (found []parity.Errors) {
	random := rand.New(rand.NewPCG(3, 4))
	s := newSearch(random)
	states := []bell.State{bell.Werner(0.9), {I: 0.9, X: 0.005, Y: 0.08, Z: 0.015}, {I: 0.9, Z: 0.1}, {I: 0.9, X: 0.04, Y: 0.02, Z: 0.04}, bell.Werner(0.25)}
	for c := range 200 {
		block := []int{2, 3, 9, 31, 51, 64, 65, 128, 129, 200, MaxBlock}[c%11]
		f := &family{rule: &Rule{Block: block, alphabet: newAlphabet(states[c%5])}}
		checks := 1 + random.IntN(f.rule.mostChecks())
		at := stop{checks: checks, limit: cost(1+checks/8) * f.rule.alphabet.costs[0]}
		at.effort = newEffort(block, checks, random.IntN(1+columns(block, checks)/2))
		f.rule.stops = []stop{at}
		for s.room.share([]*family{f}); f.checks.len() < checks; {
			f.checks.draw(random, new(parity.Check))
		}
		s.open = nil
		s.prepare(f, at)
		for range 6 {
			s.draw()
			// The outcomes of a string that fits this set must go through the changes of basis so far.
			problems := make([]problem, 3)
			for uncovered := range problems {
				e, column := s.plant(random, uncovered), syndrome{}
				for pair := range block {
					for letter, l := range s.alphabet.labels {
						if e.X.Bit(pair) == (l&bell.X != 0) && e.Z.Bit(pair) == (l&bell.Z != 0) {
							column = column.xor(s.column(pair).times(uint64(letter+1) & 1)).xor(s.column(block + pair).times(uint64(letter+1) >> 1))
						}
					}
				}
				problems[uncovered].outcomes = f.outcomesOf(e)
				s.set(s.used, column)
				s.open, s.used = append(s.open, &problems[uncovered]), s.used+1
			}
			s.iterate()
			for uncovered, r := range problems {
				if !r.solved || f.outcomesOf(r.errors) != r.outcomes || s.alphabet.costOf(r.errors) > at.limit {
					t.Fatalf("%v, %d pairs, %+v, %d errors uncovered: %+v", states[c%5], block, at, uncovered, r)
				}
				found = append(found, r.errors)
			}
		}
	}
	return found
}

// χ² over the 840 orders of four pairs in seven passes 5 standard deviations less than once in
// 10⁵. These pairs are the last digits of one random word, and the first of the next.
func TestSetsAreUniform(t *testing.T) {
	const orders, each = 840, 40
	s := search{coins: rand.New(rand.NewPCG(5, 6)), order: []uint16{0, 1, 2, 3, 4, 5, 6}}
	s.whole, s.partial = 2, 4
	counts, chi2 := map[[4]uint16]float64{}, 0.0
	for range orders * each {
		slices.Sort(s.order)
		s.draw()
		counts[[4]uint16(s.order[2:])]++
	}
	for _, count := range counts {
		chi2 += (count - each) * (count - each) / each
	}
	if len(counts) != orders || chi2 > orders+5*41 {
		t.Errorf("%d orders occur, with a χ² of %.0f", len(counts), chi2)
	}
}
