package variable

import (
	"math/bits"
	"slices"
)

// A fault is one error on one pair: the pair, plus MaxBlock for each letter before its
// own. The letters are the alphabet's likeliest error, its second, and their product.
type fault uint16

const noFault fault = 3 * MaxBlock

func (f fault) pair() int   { return int(f % MaxBlock) }
func (f fault) letter() int { return int(f / MaxBlock) }

// buckets hold the faults that an information set does not cover, by their key: the
// first rows of their syndrome, which are free. Two faults can only explain some outcomes
// if their keys add up to that of the outcomes.
//
// A bucket is a chain of shelves. The first has the number of its key.
type buckets struct {
	shelves
	faults [placeRoom]fault
	// ends has, for each key, the place after its last fault.
	ends     [keyRoom]uint32
	links    [shelfRoom]link
	mask     uint16 // of a key
	used     uint16 // shelves
	meetings []meeting
}

// A link gives the key of a shelf that is not the first of its bucket, and the shelf before it.
type link struct{ key, before uint16 }

// bare is a shelf of no bucket. It holds only noFault.
const bare = shelfRoom - 1

func newBuckets() *buckets {
	t := new(buckets)
	t.faults[bare*shelfWords] = noFault
	return t
}

// reset empties the buckets, and makes as many as suit so many faults, with keys of at most some bits.
func (t *buckets) reset(faults, mostBits int) {
	t.used = 1 << min(mostBits, bits.Len(uint(faults*2/15))) // so that most fit one shelf
	t.mask = t.used - 1
	for key := range t.ends[:t.used] {
		t.ends[key] = uint32(key * shelfWords)
	}
}

// file adds some letters, which have a bit each, on some pairs of a block.
func (t *buckets) file(m *matrix, block int, pairs []uint16, letters int) {
	if len(pairs) == 0 || letters == 0 {
		return
	}
	if kernel := active(m.wide).file; kernel != nil {
		t.used = uint16(kernel(&t.shelves[0], &t.faults[0], &t.ends[0], &t.links[0].key, &m.lo[0], &m.lo[block], pairs, letters, int(t.mask), int(t.used)))
		return
	}
	for _, pair := range pairs {
		first, second := m.column(int(pair)), m.column(block+int(pair))
		for letter, s := range [...]syndrome{first, second, first.xor(second)} {
			if letters>>letter&1 == 0 {
				continue
			}
			key := uint16(s.lo) & t.mask % keyRoom
			place := uint16(t.ends[key])
			if place&slots != 0 { // the shelf is full
				t.links[t.used] = link{key, place / shelfWords}
				place, t.used = t.used*shelfWords, t.used+1
			}
			t.shelves[place%placeRoom], t.shelves[(place+slots)%placeRoom] = s.lo, s.hi
			t.faults[place%placeRoom], t.ends[key] = fault(letter*MaxBlock)+fault(pair), uint32(place+1)
		}
	}
}

// last returns the last shelf of a bucket.
func (t *buckets) last(key uint16) uint16 { return uint16(t.ends[key%keyRoom] / shelfWords) }

// filled returns the number of faults on a shelf. Its other slots hold what earlier sets have left.
func (t *buckets) filled(shelf uint16) int {
	key := shelf
	if shelf == bare {
		return 1
	} else if shelf > t.mask {
		key = t.links[shelf].key
	}
	return min(slots, int(t.ends[key])-int(shelf)*shelfWords)
}

// pairUp lists every two shelves whose keys add up to that of a target, once. Each meeting
// gets the bound for its number of faults.
func (t *buckets) pairUp(target syndrome, most *[3]int32) []meeting {
	list, sum := t.meetings[:0], uint16(target.lo)&t.mask
	if target.count() <= int(most[0]) {
		list = append(list, meet(bare, bare, most[0]))
	}
	list = t.withBucket(list, bare, sum, most[1])
	if two := most[2]; two >= 0 {
		// The keys without the lowest bit of the sum are the numbers up to half, with a 0 put in there.
		keys, above := int(t.mask)>>min(sum, 1)+1, meeting(-(sum&-sum))*0x10001
		list = slices.Grow(list, keys)[:len(list)+keys]
		firsts, first, key := list[len(list)-keys:], meet(0, sum, two), meeting(0)
		for i := range firsts {
			firsts[i], key = first^(key+key&above), key+0x10001
		}
		for shelf := t.mask + 1; shelf < t.used; shelf++ {
			list = t.withBucket(list, shelf, t.links[shelf%shelfRoom].key^sum, two)
		}
	}
	t.meetings = list
	return list
}

// withBucket adds the meetings of a shelf with those of a bucket that come no later.
func (t *buckets) withBucket(list []meeting, shelf, key uint16, most int32) []meeting {
	for other := t.last(key); other != key; other = t.links[other%shelfRoom].before {
		if other <= shelf {
			list = append(list, meet(shelf, other, most))
		}
	}
	return append(list, meet(shelf, key, most))
}

// firstLight returns the first meeting that is light, and a mask of the slots of its shelf a that
// make it so, or else a mask of 0. The kernels look at the slots that are not filled too, so they
// may name more, which come to nothing.
func (t *buckets) firstLight(meetings []meeting, target syndrome, wide bool) (index int, mask uint8) {
	if kernel := active(wide).firstLight; kernel != nil {
		return kernel(&t.shelves[0], meetings, target.lo, target.hi)
	}
	for index, m := range meetings {
		a, b, most := t.shelves[m.a()*shelfWords:][:shelfWords], t.shelves[m.b()*shelfWords:][:shelfWords], m.most()
		others := b[:t.filled(m.b())]
		for slot, lo := range a[:t.filled(m.a())] {
			for other, otherLo := range others {
				weight := bits.OnesCount64(target.lo ^ lo ^ otherLo)
				if weight <= most && (!wide || weight+bits.OnesCount64(target.hi^a[slots+slot]^b[slots+other]) <= most) {
					mask |= 1 << slot
				}
			}
		}
		if mask != 0 {
			return index, mask
		}
	}
	return len(meetings), 0
}
