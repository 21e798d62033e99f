package variable

import "math/bits"

// buckets hold the faults that an information set does not cover, by their key: the
// first rows of their syndrome, which are free. Two faults can only explain some outcomes
// if their keys add up to that of the outcomes.
//
// A bucket is a chain of shelves. The first has the number of its key.
type buckets struct {
	shelves [shelfRoom]shelf
	faults  [shelfRoom * shelfWords]fault // by place
	// ends has, for each key, the place after its last fault. A place counts the words of the shelves.
	ends [keyRoom]uint16
	// These are for the further shelves: their keys, and the shelves before them.
	keys, before [shelfRoom]uint16
	mask         uint64 // of a key
	used         int    // shelves
	meetings     []meeting
}

// reset empties the buckets, and makes as many as suit so many faults, with keys of at most some bits.
func (t *buckets) reset(faults, mostBits int) {
	t.used = 1 << min(mostBits, bits.Len(uint(faults*2/15))) // so that most fit one shelf
	t.mask = uint64(t.used - 1)
	for key := range t.ends[:t.used] {
		t.ends[key] = uint16(key * shelfWords)
	}
}

// put files a fault.
func (t *buckets) put(f fault, s syndrome) {
	end := &t.ends[s.lo&t.mask%keyRoom]
	place := *end
	if place&slots != 0 {
		place = uint16(t.used * shelfWords)
		t.keys[t.used%shelfRoom], t.before[t.used%shelfRoom] = uint16(s.lo&t.mask), *end/shelfWords
		t.used++
	}
	on := &t.shelves[place/shelfWords%shelfRoom]
	on.lo[place%slots], on.hi[place%slots], t.faults[place%(shelfRoom*shelfWords)], *end = s.lo, s.hi, f, place+1
}

// last returns the last shelf of a bucket.
func (t *buckets) last(key uint64) uint16 { return t.ends[key%keyRoom] / shelfWords }

// filled returns the number of faults on a shelf. Its other slots hold what earlier sets have left.
func (t *buckets) filled(shelf uint16) int {
	key := shelf
	if uint64(shelf) > t.mask {
		key = t.keys[shelf]
	}
	return min(slots, int(t.ends[key]-shelf*shelfWords))
}

// pairUp lists every two shelves whose keys have a given sum, once.
func (t *buckets) pairUp(sum uint64) []meeting {
	list, low := t.meetings[:0], uint16(sum&-sum)
	for key := uint16(0); uint64(key) <= t.mask; key = (key | low + 1) &^ low { // the keys without that bit of the sum
		list = append(list, meeting{key, key ^ uint16(sum)})
	}
	for shelf := uint16(t.mask + 1); int(shelf) < t.used; shelf++ {
		other := t.last(uint64(t.keys[shelf]) ^ sum)
		for ; uint64(other) > t.mask; other = t.before[other] {
			if other <= shelf {
				list = append(list, meeting{shelf, other})
			}
		}
		list = append(list, meeting{shelf, other})
	}
	t.meetings = list
	return list
}
