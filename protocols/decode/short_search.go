package decode

import (
	"math/bits"

	"example.com/ebit/tableau/bitvec"
)

// setsForAPair is the room that the searches for two wrong bits take, unless they are unlucky.
const setsForAPair = 20

// search bisects an odd set, and corrects the wrong bit that it finds. It reports whether to go
// on. The sets run out only if the prior is far off, and Confirm then does better.
//
// Under noise, a set that only a correction has made odd may hold no wrong bit. A search
// that is doubted therefore ends by asking for its last suspect.
func (s *short) search(doubted bool) bool {
	if s.odd&s.ofRanges == 0 && s.count > mostSets-setsForAPair { // Keep only the ranges and the verification.
		s.count, s.ofRanges, s.odd = s.verifications, 0, s.odd&below(s.verifications)
		clear(s.reopened)
	}
	if s.clashed {
		s.odd &= s.ofRanges
	}
	id, n := s.smallestOdd()
	switch {
	case s.odd == 0 || s.count >= mostSets-1:
		return false
	case n == 0:
		return s.clash(id)
	case id < s.verifications: // It must stay whole.
		copy(s.set(s.count), s.set(id))
		s.odd |= 1 << s.count
		id, s.count = s.count, s.count+1
	}
	for w, word := range s.set(id) {
		s.suspects[w] = word & s.doubtful[w]
	}
	boost := 0.0
	if n > 1 {
		boost = s.favour()
	}
	for n > 1 || doubted {
		if s.count >= mostSets-1 || s.err != nil {
			return false
		}
		part := s.set(s.count)
		s.cut(part, n, boost)
		s.checkSet(0, part)
		odd := s.send(bitvec.Vector{}, 1).Words()[0]
		if id, n = s.divide(id, n, odd); n == 0 {
			return s.clash(id)
		}
		doubted = doubted && (n > 1 || odd == 0)
	}
	if s.err != nil {
		return false
	}
	s.correct(s.suspects.next(0, s.bits))
	return true
}

// clash deals with an odd set that has no bit in doubt, and reports whether to go on. Under noise an outcome
// was false or an error is new. The verification is then no longer believed, but odd ranges are still searched.
func (s *short) clash(id int) bool {
	if !s.noisy {
		s.contradict()
	}
	s.odd &^= 1 << id
	s.clashed = true
	return s.noisy
}

// smallestOdd returns the odd set that has the fewest bits in doubt, and their number.
func (s *short) smallestOdd() (id, n int) {
	n = s.bits + 1
	for odd := s.odd; odd != 0; odd &= odd - 1 {
		k := bits.TrailingZeros64(odd)
		if size := s.set(k).countIn(s.doubtful); size < n {
			id, n = k, size
		}
	}
	return id, n
}

// favour finds the suspects that would explain every outcome: alone if one range is
// odd, and with a partner if none is. It returns how much likelier they are than the others.
func (s *short) favour() (boost float64) {
	favourites, outcomes := s.favourites, float64(int(1)<<s.verifications)
	switch ranges := bits.OnesCount64(s.odd & s.ofRanges); {
	case ranges == 1:
		copy(favourites, s.suspects)
		for k := range s.count {
			even := s.odd>>k&1 - 1
			for w, word := range s.set(k) {
				favourites[w] &= word ^ even
			}
		}
		return 1 + outcomes/(s.hidden+float64(s.hidden*s.hidden)/2)
	case ranges == 0 && s.apart != 0 && 1<<s.hamming >= s.widest:
		for w, word := range s.suspects {
			favourites[w] = word & s.partnered(w)
		}
		return 1 + 2*outcomes/s.hidden/float64(s.widest)
	}
	clear(favourites)
	return 1
}

// partnered returns the bits i of word w that explain every outcome together with bit
// i XOR apart, which must be in doubt and in the same range.
func (s *short) partnered(w int) uint64 {
	top := bits.Len(s.apart)
	var divided uint64 // the groups of 2^top bits within which a range starts
	for _, digit := range digits[:top] {
		divided |= digit & s.starts[w]
	}
	for j := range top {
		divided |= moved(divided, 1<<j)
	}
	found := moved(s.doubtful[w], s.apart) &^ divided
	for k := 0; k < s.count && found != 0; k++ {
		word := s.set(k)[w]
		found &= word ^ moved(word, s.apart) ^ (s.odd>>k&1 - 1)
	}
	return found
}

// cut makes part half of the n suspects by weight: every other favourite, and every other
// one of the rest. If the favourites are odd in number and outweigh the rest, only they are cut.
func (s *short) cut(part mask, n int, boost float64) {
	switch {
	case n == 1:
		copy(part, s.suspects)
		return
	case len(s.before) > 0:
		s.cutByWeight(part, float32(boost))
		return
	}
	var skipFavourite, skipOther uint64
	others := ^uint64(0)
	if count := s.favourites.countIn(s.suspects); count%2 == 1 {
		if skipOther = others; 2*boost > float64(n-count) {
			others = 0
		}
	}
	for w, word := range s.suspects {
		var favoured, other uint64
		favoured, skipFavourite = everyOther(word&s.favourites[w], skipFavourite)
		other, skipOther = everyOther(word&^s.favourites[w], skipOther)
		part[w] = favoured | other&others
	}
}

// divide takes the newest mask out of set id, which has the n suspects, and makes it a set
// of the given parity. It returns the odd one of the two, and the suspects that are left.
func (s *short) divide(id, n int, odd uint64) (next, left int) {
	whole, part := s.set(id), s.set(s.count)
	for w, word := range part {
		whole[w] &^= word
		s.suspects[w] &= word ^ (odd - 1)
	}
	s.odd ^= odd<<id | odd<<s.count
	s.ofRanges |= s.ofRanges >> id & 1 << s.count
	both := [2]int{id, s.count}
	s.count++
	if left = s.suspects.countIn(s.suspects); left == n-1 { // The other is known.
		for w, word := range s.set(both[odd^1]) {
			s.doubtful[w] &^= word
		}
	}
	return both[odd], left
}

// correct flips bit i of the guess, which is then known. That makes its range odd, unless it was.
func (s *short) correct(i int) {
	s.guess.flip(i)
	s.doubtful.flip(i)
	s.apart ^= uint(i) & uint(below(s.hamming))
	for k, at := 0, i/64; k < s.count; k, at = k+1, at+len(s.guess) {
		s.odd ^= s.sets[at] >> (i & 63) & 1 << (k & 63)
	}
	if s.reopened.has(i) == 0 {
		s.reopen(s.starts.last(i), s.starts.next(i+1, s.bits))
	}
}

// reopen makes an odd set of a range.
func (s *short) reopen(lo, hi int) {
	set := s.set(s.count)
	set.setRange(lo, hi)
	for w, word := range set {
		s.reopened[w] |= word
	}
	s.odd |= 1 << s.count
	s.ofRanges |= 1 << s.count
	s.count++
}

// cutByWeight is cut for bits of unlike priors. Each in turn goes to the lighter side.
func (s *short) cutByWeight(part mask, boost float32) {
	clear(part)
	var lead float32 // of part over the rest
	for _, others := range [...]uint64{0, ^uint64(0)} {
		for w, word := range s.suspects {
			for word &= s.favourites[w] ^ others; word != 0; word &= word - 1 {
				i := 64*w + bits.TrailingZeros64(word)
				weight := float32((s.before[i+1] - s.before[i] + leastOdds) * boost)
				if lead <= 0 {
					lead, part[w] = lead+weight, part[w]|word&-word
				} else {
					lead -= weight
				}
			}
		}
		boost = 1
	}
}
