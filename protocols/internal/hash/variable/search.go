package variable

import (
	"math/bits"
	"sync"

	"example.com/ebit/protocols/internal/hash/parity"
	"example.com/ebit/protocols/stage"
)

// A problem of syndrome decoding is the outcomes of a block's checks, and the errors that explain them.
type problem struct {
	outcomes syndrome
	solved   bool
	errors   parity.Errors // empty if there are none
}

// A search solves the problems of a family, by information sets (Prange's method, with the
// two errors outside the set of Lee and Brickell, and a window as in Stern's). The blocks
// share the linear algebra of each iteration.
type search struct {
	*basis
	outside *buckets

	*Rule
	stop
	coins stage.Source
	// These are here for their memory.
	check rackCheck
	room  checkRoom
	// order has the whole pairs of the set, then the partial ones, then the others.
	order []uint16
	// open has the problem of each column of outcomes.
	open []*problem
	// heaviest bounds the faults in the set that a string within the limit can have, by its faults outside.
	heaviest [3]int32
	// These have a bit for each letter that counts as a fault outside the set, on a partial pair and on another.
	onPartial, onOther int
	letters            [MaxBlock]uint8 // of the string in hand, from 1; all 0 between strings
	touched            [2*MaxChecks + 3]fault
}

// What a search finds does not depend on what it has searched before.
var searches = sync.Pool{New: func() any { return &search{basis: new(basis), outside: newBuckets()} }}

func newSearch(coins stage.Source) *search {
	s, _ := searches.Get().(*search)
	s.coins = coins
	return s
}

func (s *search) release() {
	s.Rule, s.coins = nil, nil
	clear(s.open[:cap(s.open)])
	searches.Put(s)
}

// solve searches for strings that a stop of the rule accepts. The string of no
// errors goes first. Any other is found if an iteration covers it, whatever the checks are.
func (s *search) solve(f *family, at stop) {
	s.open = s.open[:0]
	for i := range f.blocks {
		r := &f.blocks[i].problem
		if r.solved = r.outcomes.isZero(); !r.solved {
			s.open = append(s.open, r)
		}
	}
	if len(s.open) == 0 || at.limit < f.rule.alphabet.costs[0] {
		return
	}
	s.prepare(f, at)
	for iteration := 0; iteration < at.iterations && len(s.open) > 0; iteration++ {
		s.draw()
		s.iterate()
	}
}

func (s *search) prepare(f *family, at stop) {
	s.Rule, s.stop, s.order = f.rule, at, s.order[:0]
	for pair := range s.Block {
		s.order = append(s.order, uint16(pair))
	}
	s.begin(f)
	for _, r := range s.open {
		s.set(s.used, r.outcomes)
		s.used++
	}
	// Two faults in the set cost at least two, and one outside at least the first letter. A partial
	// pair's third letter is one of each, unless it costs less than those: it is then one outside.
	costs := s.alphabet.costs
	two := min(2*costs[0], costs[2])
	s.onOther = 0
	for letter, c := range costs {
		if c <= at.limit {
			s.onOther |= 1 << letter
		}
	}
	if s.onPartial = s.onOther & 0b010; 2*costs[2] < two+2*costs[0] {
		s.onPartial = s.onOther & 0b110
	}
	for outside := range s.heaviest {
		if s.heaviest[outside] = -1; cost(outside)*costs[0] <= at.limit {
			s.heaviest[outside] = int32(2 * (at.limit - cost(outside)*costs[0]) / two)
		}
	}
}

// draw picks an information set. One random word gives several pairs, as its digits in a mixed radix.
func (s *search) draw() {
	const digits = 5 // of at most MaxBlock each
	order, inside := s.order, s.whole+s.partial
	for first := 0; first < inside; {
		word, span, end := s.coins.Uint64(), uint64(1), min(first+digits, inside)
		for i := first; i < end; i++ {
			var j uint64
			left := uint64(len(order) - i)
			j, word = bits.Mul64(word, left)
			order[i], order[i+int(j)], span = order[i+int(j)], order[i], span*left
		}
		if word >= span || word >= -span%span { // otherwise they are drawn again, which leaves no bias (Lemire)
			first = end
		}
	}
}

// iterate solves the problems whose strings the set covers, but for two faults.
func (s *search) iterate() {
	s.change(s.order[:s.whole+s.partial], s.order[:s.whole], s.Block)
	s.fileOutside()
	for i := len(s.open) - 1; i >= 0; i-- {
		r, column := s.open[i], 2*s.Block+i
		// Any sum of spare columns may be part of the string too. There seldom are any.
		for sum := 0; sum < 1<<len(s.spare) && !r.solved; sum++ {
			s.match(r, s.column(column), sum)
		}
		if r.solved {
			s.used--
			s.set(column, s.column(s.used))
			s.open[i], s.open = s.open[len(s.open)-1], s.open[:len(s.open)-1]
		}
	}
}

// fileOutside puts the faults that the set does not cover in the buckets.
func (s *search) fileOutside() {
	t, partial, others := s.outside, s.order[s.whole:][:s.partial], s.order[s.whole+s.partial:]
	t.reset(len(partial)*bits.OnesCount(uint(s.onPartial))+len(others)*bits.OnesCount(uint(s.onOther)), s.window.count())
	t.file(&s.matrix, s.Block, partial, s.onPartial)
	t.file(&s.matrix, s.Block, others, s.onOther)
}

// match tries no fault outside the set, then each one, and each two, that leave nothing in the rows of the key.
func (s *search) match(r *problem, target syndrome, spares int) {
	for i, column := range s.spare {
		target = target.xor(s.column(int(column)).times(uint64(spares >> i & 1)))
	}
	t := s.outside
	for meetings := t.pairUp(target, &s.heaviest); ; {
		i, mask := t.firstLight(meetings, target, s.wide)
		if mask == 0 {
			return
		}
		m := meetings[i]
		for mask &= 1<<t.filled(m.a()) - 1; mask != 0; mask &= mask - 1 {
			a := uint(m.a())*shelfWords + uint(bits.TrailingZeros8(mask))
			rest := target.xor(t.at(a, s.wide))
			for slot := range t.filled(m.b()) {
				b := uint(m.b())*shelfWords + uint(slot)
				inside := rest.xor(t.at(b, s.wide))
				if inside.count() <= m.most() && s.accept(r, inside, spares, t.faults[a], t.faults[b]) {
					return
				}
			}
		}
		meetings = meetings[i+1:]
	}
}

// tooMany is a quick test of whether a string has errors on more pairs than the limit allows.
func (s *search) tooMany(inside syndrome, a, b fault) bool {
	if len(s.spare) > 0 {
		return false
	}
	var pairs uint64
	if a != noFault && b != noFault && a.pair() != b.pair() {
		pairs = 2
	}
	for _, pair := range s.order[:s.whole] {
		pairs += inside.and(s.column(int(pair)).xor(s.column(s.Block + int(pair)))).any()
	}
	return cost(pairs)*s.alphabet.costs[0] > s.limit
}

// accept solves the problem by a string, if that explains it and is within the limit.
func (s *search) accept(r *problem, inside syndrome, spares int, a, b fault) bool {
	if !inside.and(s.free).isZero() || s.tooMany(inside, a, b) {
		return false
	}
	has := func(column int) uint64 { return inside.and(s.column(column)).any() }
	touched, n := &s.touched, uint64(2)
	touched[0], touched[1] = a, b
	for letter, pairs := range [...][]uint16{s.order[:s.whole+s.partial], s.order[:s.whole]} {
		for _, pair := range pairs {
			touched[n] = fault(letter*MaxBlock + int(pair))
			n += has(letter*s.Block + int(pair))
		}
	}
	for i, column := range s.spare { // the loop above has taken their rows for their own
		touched[n] = fault(int(column)/s.Block*MaxBlock + int(column)%s.Block)
		n += has(int(column)) ^ uint64(spares>>i&1)
	}
	costs, total := [4]cost{0, s.alphabet.costs[0], s.alphabet.costs[1], s.alphabet.costs[2]}, cost(0)
	for _, f := range touched[:n] {
		before := s.letters[f.pair()] % 4
		after := (before ^ uint8(f.letter()+1)) % 4
		total, s.letters[f.pair()] = total+costs[after]-costs[before], after
	}
	if r.solved = total <= s.limit; r.solved {
		r.errors = parity.None(s.Block)
	}
	for _, f := range touched[:n] {
		if letter := s.letters[f.pair()]; r.solved && letter != 0 {
			r.errors.Add(f.pair(), s.alphabet.labels[letter-1])
		}
		s.letters[f.pair()] = 0
	}
	return r.solved
}
