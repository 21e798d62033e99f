package decode

import (
	"math/bits"

	"example.com/ebit/protocols/internal/portable"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

const (
	// mostShortWords bounds a short string. Each step of [short] goes over all its words.
	mostShortWords = 16
	// mostBlocks and mostSets let one word hold the outcomes of a round, and the parities of the sets.
	mostBlocks, mostSets = 64 - maxVerification, 64
)

// short is Cascade on masks, for a string of a few words with a few ones. Each step is a
// few operations on words, where [cascade] has loops over bits.
//
// Its first pass asks for the parities of blocks and bisects the odd ones. Wrong bits then
// come in pairs, each within an even range. There is no second pass: the verification checks
// catch the pairs, and searches find them one after another. The first of those checks are
// those of a Hamming code on each block, which no single pair escapes.
//
// Bits are numbered by falling prior.
type short struct {
	*channel
	r stage.Register
	firstPass
	// order has each bit's position in r, which has so many pairs. If it is nil, the bits are r.
	order []int32
	pairs int

	guess    mask
	doubtful mask // the bits that are not known
	starts   mask // the first bit of each range of the first pass
	reopened mask // the ranges that have become sets
	// suspects are the bits of the present search, and favourites those that would end all searches.
	suspects, favourites mask
	storage              [6 * mostShortWords]uint64

	// The sets are masks whose parities are known. Bit k of odd says that the guess has the
	// wrong parity on set k, and bit k of ofRanges that the set is part of a range.
	sets          []uint64
	count         int
	odd, ofRanges uint64
	clashed       bool // under noise, two outcomes did not fit
	// Of the verification checks, the first few are Hamming's. Those that the guess fails
	// spell the XOR of the numbers of the wrong bits, which is apart.
	verifications, hamming int
	apart                  uint

	// These hold the checks of a round.
	masks     []uint64
	dense     [64]stage.DenseCheck
	sparse    [64]stage.SparseCheck
	positions []int32
	reads     bitvec.Vector
	x         bitvec.Vector
}

// learn returns the likely X errors of r, and whether they are certain, by the pass
// that was planned. It reads the pairs at the first head positions of order, and takes those
// past the pass's bits for zeros. The result lasts until the next call.
func (s *short) learn(l *channel, r stage.Register, order []int32, head int, penalty float64) (x bitvec.Vector, sure bool) {
	s.channel, s.r, s.order, s.pairs = l, r, nil, s.bits
	var reads bitvec.Vector
	if order != nil {
		s.order, s.pairs = order[head:], len(order)
		zero(&s.reads, s.pairs)
		for _, at := range order[:head] {
			mask(s.reads.Words()).flip(int(at))
		}
		reads = s.reads
	}
	if s.bits == 0 {
		s.x.Expand(s.send(reads, 0), reads)
		return s.x, true
	}
	s.reset()
	s.addVerification(penalty)
	outcomes := s.askBlocks(reads)
	held := s.bisectBlocks(wordAt(outcomes.Words(), head))
	for doubted := s.noisy && !held; s.odd != 0 && s.search(doubted); {
		doubted = s.noisy
	}
	sure = s.doubtful.countIn(s.doubtful) == 0
	if order == nil {
		return bitvec.FromWords(s.guess, s.bits), sure
	}
	outcomes.Resize(head)
	s.x.Expand(outcomes, reads)
	for i := range bitvec.FromWords(s.guess, s.bits).Indices() {
		s.x.Flip(int(s.order[i]))
	}
	return s.x, sure
}

func (s *short) reset() {
	words := (s.bits + 63) / 64
	piece := func(i int) mask { return s.storage[i*words:][:words] }
	clear(s.storage[:3*words])
	s.guess, s.starts, s.reopened, s.doubtful, s.suspects, s.favourites = piece(0), piece(1), piece(2), piece(3), piece(4), piece(5)
	s.doubtful.setRange(0, s.bits)
	s.sets, s.masks = portable.Resized(s.sets, mostSets*words), portable.Resized(s.masks, mostBlocks*words)
	s.positions = s.positions[:0]
	s.count, s.hamming, s.ofRanges, s.clashed = 0, 0, 0, false
}

func (s *short) set(k int) mask { return s.sets[k*len(s.guess):][:len(s.guess)] }

// addVerification makes the first sets: as many checks as are worth their cost.
func (s *short) addVerification(penalty float64) {
	// The loss is in pairs of wrong bits, and a larger set counts as two. A check that halves it must save one check.
	size, larger := float64(s.bits)/float64(s.blocks), float64(s.hidden*s.hidden)/2
	for share := 1.0; s.count < maxVerification; share /= 2 {
		// A pair escapes the checks so far if its bits are among the share of their block that agrees on them.
		escape := max(0, float64(size*share)-1) / max(size-1, 1)
		if loss := float64(s.hidden*escape) + float64(2*larger*share); loss*penalty <= 1 {
			break
		}
		set := s.set(s.count)
		if j := s.count; j < len(digits) && 1<<j < s.widest {
			for w := range set {
				set[w] = digits[j] & s.doubtful[w]
			}
			s.hamming++
		} else {
			for w := range set {
				set[w] = s.coins.Uint64() & s.doubtful[w]
			}
		}
		s.count++
	}
	s.verifications = s.count
}

// askBlocks makes the first round. Its outcomes are those of the reads, the blocks and the verification.
func (s *short) askBlocks(reads bitvec.Vector) bitvec.Vector {
	for i, b := range s.ranges[:s.blocks] {
		s.starts.flip(b.lo)
		s.checkRange(i, b.lo, b.hi)
	}
	for k := range s.count {
		s.checkSet(s.blocks+k, s.set(k))
	}
	return s.send(reads, s.blocks+s.count)
}

// bisectBlocks finds a wrong bit in each odd block, all in the same rounds. The
// verification shortens only the last search, so one block may be held for [short.search].
func (s *short) bisectBlocks(outcomes uint64) (held bool) {
	s.odd = outcomes >> s.blocks
	s.apart = uint(s.odd & below(s.hamming))
	searches := 0
	for i, b := range s.ranges[:s.blocks] {
		odd := outcomes >> i & 1
		s.ranges[searches] = b
		searches += int(odd)
		if b.hi-b.lo == 1 && odd == 0 {
			s.doubtful.flip(b.lo)
		}
	}
	if held = searches > 0 && s.verifications > 2; held {
		searches--
		s.reopen(s.ranges[searches].lo, s.ranges[searches].hi)
	}
	for s.err == nil {
		going := 0
		for _, b := range s.ranges[:searches] {
			if b.hi-b.lo == 1 {
				s.reopened.flip(b.lo)
				s.correct(b.lo)
				continue
			}
			b.middle = s.middle(b.lo, b.hi)
			s.ranges[going] = b
			s.checkRange(going, b.lo, b.middle)
			going++
		}
		if searches = going; searches == 0 {
			break
		}
		outcomes := s.send(bitvec.Vector{}, searches).Words()[0]
		for i := range s.ranges[:searches] {
			b, odd := &s.ranges[i], outcomes>>i&1
			s.starts.flip(b.middle)
			halves := [2]span{{lo: b.lo, hi: b.middle}, {lo: b.middle, hi: b.hi}}
			if even := halves[odd]; even.hi-even.lo == 1 {
				s.doubtful.flip(even.lo)
			}
			*b = halves[odd^1]
		}
	}
	return held
}

// checkRange makes check i of the next round one on the bits from lo up to hi.
func (s *short) checkRange(i, lo, hi int) {
	if s.order != nil {
		s.sparse[i].X = s.order[lo:hi]
		return
	}
	m := mask(s.masks[i*len(s.guess):][:len(s.guess)])
	m.setRange(lo, hi)
	s.dense[i].X = bitvec.FromWords(m, s.bits)
}

// checkSet makes check i of the next round one on a set.
func (s *short) checkSet(i int, set mask) {
	if s.order == nil {
		s.dense[i].X = bitvec.FromWords(set, s.bits)
		return
	}
	positions := s.positions
	for w, word := range set {
		for ; word != 0; word &= word - 1 {
			positions = append(positions, s.order[64*w+bits.TrailingZeros64(word)])
		}
	}
	s.sparse[i].X, s.positions = positions[len(s.positions):], positions
}

// send makes a round of the reads and so many checks.
func (s *short) send(reads bitvec.Vector, checks int) bitvec.Vector {
	if s.order == nil {
		return s.ask(s.r, stage.Checks{Dense: s.dense[:checks]})
	}
	return s.ask(s.r, stage.Checks{Each: reads, Sparse: s.sparse[:checks]})
}
