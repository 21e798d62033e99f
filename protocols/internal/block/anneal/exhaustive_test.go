package anneal

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"flag"
	"math"
	"math/bits"
	"os"
	"slices"
	"sync"
	"testing"

	"example.com/ebit/protocols/bell"
)

// An enumeration scores every circuit in three slots with one output, on Werner
// pairs without memory noise, up to some raw pairs and some entangling gates.
//
// It leaves out only what cannot change the infidelity: the numbering of the slots,
// the time of loading and measuring, the names of each pair's axes, and states that
// it has met before.
// Unlike the search, it tries the BPMs that commute with the gate before them.
type enumeration struct {
	*scorer
	rawPairs, gates int
	states          [16]vector
	circuits        int64
	lowest          []float64 // for each number of raw pairs
	// seen holds the gates and the raw pairs with which each state was extended.
	seen map[[sha256.Size]byte][][2]int
}

// relabellings lists what each numbering of the slots and naming of their axes does to an index.
var relabellings = sync.OnceValue(func() (all [][64]uint8) {
	for _, to := range [][3]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
		for turns := range 6 * 6 * 6 {
			var image [64]uint8
			for i := range image {
				for slot, by := range []int{turns % 6, turns / 6 % 6, turns / 36} {
					image[i] |= uint8(bell.Rotation(by).Apply(bell.Label(i>>(2*slot)&3))) << (2 * to[slot])
				}
			}
			all = append(all, image)
		}
	}
	return all
})

// isNew reports whether no state that is the same to 12 digits, up to relabelling,
// was reached with as few gates and raw pairs.
func (e *enumeration) isNew(state *vector, held uint16, gates, rawPairs int) bool {
	var chance, largest [64]uint64
	for i := range chance {
		if uint16(i)&^held == 0 {
			chance[i] = math.Float64bits(coarse(state[i] / state[0]))
		}
	}
	largest = chance
	for r := range relabellings() {
		image, i := &relabellings()[r], 1
		for i < 63 && chance[image[i]] == largest[i] {
			i++
		}
		if chance[image[i]] > largest[i] {
			for j, from := range image {
				largest[j] = chance[from]
			}
		}
	}
	text, _ := binary.Append(nil, binary.LittleEndian, largest[:])
	key := sha256.Sum256(text)
	if slices.ContainsFunc(e.seen[key], func(u [2]int) bool { return u[0] <= gates && u[1] <= rawPairs }) {
		return false
	}
	e.seen[key] = append(e.seen[key], [2]int{gates, rawPairs})
	return true
}

// paulis returns the choices for a pair that has met so many different Paulis. The
// first is Z and the second X, since Werner pairs have no preferred axis.
func paulis(met uint8) []bell.Label {
	return []bell.Label{bell.Z, bell.X, bell.Y}[:[]int{1, 2, 3}[met]]
}

func meet(met uint8, p bell.Label) uint8 {
	if p == bell.Z {
		return max(met, 1)
	}
	return 2
}

// An ending is a role for a slot, and the Paulis that its pair has met after it: 0
// if the slot is then empty.
type ending struct {
	role role
	met  uint8
}

var endings = func() (all [3][]ending) {
	for met := range uint8(3) {
		for _, p := range paulis(met) {
			raw := 1 - min(met, 1)
			all[met] = append(all[met], ending{newRole(p, bell.I, raw), meet(met, p)})
			for _, basis := range paulis(meet(met, p)) {
				all[met] = append(all[met], ending{newRole(p, basis, raw), 0})
			}
		}
	}
	return all
}()

func (e *enumeration) extend(depth, loaded int, met [3]uint8) {
	for _, order := range [3][3]uint8{{0, 1, 2}, {0, 2, 1}, {1, 2, 0}} {
		a, b, c := order[0], order[1], order[2]
		loads := loaded + 2 - int(min(met[a], 1)+min(met[b], 1))
		if loads > e.rawPairs || met[c] == 0 && (met[a] == 0 && c < a || met[b] == 0 && c < b) {
			continue
		}
		s := step{slot: [2]uint8{a, b}, others: 3 * uint16(min(met[c], 1)) << (2 * c)}
		for _, first := range endings[met[a]] {
			for _, second := range endings[met[b]] {
				s.role = [2]role{first.role, second.role}
				after := s.after()
				held := bits.OnesCount16(after) / 2
				if held == 0 || held > 1 && depth+1 == e.gates {
					continue // with no pair held, what follows is a shorter circuit
				}
				state := &e.states[depth+1]
				e.apply(state, &e.states[depth], &s, 0)
				if held == 1 {
					i, x, z, y := state.four(0, offsets{uint(after) / 3, uint(after) / 3 * 2, uint(after)})
					e.lowest[loads] = min(e.lowest[loads], (x+z+y)/(i+x+z+y))
					e.circuits++
				}
				if next := met; depth+1 < e.gates && (depth+2 == e.gates || e.isNew(state, after, depth+1, loads)) {
					next[a], next[b] = first.met, second.met
					e.extend(depth+1, loads, next)
				}
			}
		}
	}
}

var provedGates = flag.Int("gates", 0, "the gates, and raw pairs, up to which TestThreeSlotsAreOptimal enumerates")

// TestThreeSlotsAreOptimal proves that no circuit within its bounds beats the search.
// Each further gate takes some 40 times as long: 6 take 10 seconds, and 7 take 7 minutes.
func TestThreeSlotsAreOptimal(t *testing.T) {
	n := 4
	if os.Getenv("EBIT_LONG") != "" {
		n = 6
	}
	n = cmp.Or(*provedGates, n)
	e := &enumeration{
		scorer: newScorer(newHardware(published, 3, 1), false), rawPairs: n, gates: n,
		lowest: slices.Repeat([]float64{1}, n+1), seen: map[[sha256.Size]byte][][2]int{},
	}
	e.states[0][0] = 1
	e.extend(0, 0, [3]uint8{})
	t.Logf("%d circuits of up to %d gates", e.circuits, n)
	for raw := 2; raw <= n; raw++ {
		found := Search(context.Background(), Options{
			Problems: []Problem{{published, 1, 3, 1, 0}}, RawPairs: raw, Effort: 5e-5 * math.Pow(float64(raw), 5), Workers: 1,
		})
		f := evaluate(t, found.Circuits[0].Circuit, published)
		t.Logf("%d raw pairs: %.8f", raw, e.lowest[raw])
		if math.Abs(f.Infidelity/e.lowest[raw]-1) > 1e-9 {
			t.Errorf("%d raw pairs: the search has %.10f, and the enumeration %.10f", raw, f.Infidelity, e.lowest[raw])
		}
	}
}
