// Package plantree is the inside of a branching plan. It checks that a plan is
// legal, turns its checks into gates, and forecasts what it makes of a state.
// docs/reference/plans.md describes plans for users.
package plantree

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/ebit/protocols/internal/block/check"
)

// Limits of a plan. They bound the time and memory of a forecast, which lists
// every error of every routine's block.
const (
	MaxPairs    = check.WordPairs // in a block
	MaxRoutines = 4096            // in a plan
	MaxErrors   = 1 << 23         // the sum of 4^pairs over the routines' blocks
)

// A Routine gathers everything that is sent to it, forms blocks of Copies
// inputs, and takes the same Step on each block.
type Routine struct {
	Name   string `json:"name"`
	Pairs  int    `json:"pairs"` // in one input
	Copies int    `json:"copies"`
	Step   *Step  `json:"step"`
}

// An Action is what a [Step] does.
type Action string

// The actions, and the fields of a [Step] that each takes.
const (
	BPM      Action = "bpm"      // Check, Even, Odd
	PB       Action = "pb"       // Check, Even, Odd
	Split    Action = "split"    // Parts
	Send     Action = "send"     // To, Keep, and optionally Correct
	Breed    Action = "breed"    //
	Discard  Action = "discard"  //
	VV       Action = "vv"       // Check
	Adaptive Action = "adaptive" // Check, Q
	Twin     Action = "twin"     //
)

// A Step is a node of a routine's tree. Its operators are written on the pairs
// that the block started with, as in the paper.
type Step struct {
	Do      Action     `json:"do"`
	Check   string     `json:"check,omitempty"`
	Q       int        `json:"q,omitempty"`
	To      string     `json:"to,omitempty"`
	Keep    []KeptPair `json:"keep,omitempty"`
	Correct string     `json:"correct,omitempty"`
	Even    *Step      `json:"even,omitempty"`
	Odd     *Step      `json:"odd,omitempty"`
	Parts   []Part     `json:"parts,omitempty"`
}

// A KeptPair names a pair within a block by its X and Z operators.
type KeptPair struct {
	X string `json:"x"`
	Z string `json:"z"`
}

// A Part is a set of a block's pairs that goes on by itself.
type Part struct {
	Pairs []int `json:"pairs"`
	Step  *Step `json:"step"`
}

// A Plan is a list of routines that is known to be legal. The first gets the
// input pairs, and each sends only to later ones. It never changes.
type Plan struct {
	routines []Routine
	roots    []*Node
	nodes    int
	levels   []int
	twins    bool
}

// HasTwins reports whether any step is [Twin].
func (p *Plan) HasTwins() bool { return p.twins }

// Routines returns the routines, which the caller must not change.
func (p *Plan) Routines() []Routine { return p.routines }

// Level returns the most sends that can lie between the first routine and
// routine i. Routines of one level can run side by side.
func (p *Plan) Level(i int) int { return p.levels[i] }

// Steps returns how many steps the routines have in all.
func (p *Plan) Steps() int { return p.nodes }

// Root returns the first node of routine i.
func (p *Plan) Root(i int) *Node { return p.roots[i] }

func isName(text string) bool {
	return text != "" && utf8.RuneCountInString(text) <= 40 && !strings.ContainsFunc(text, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsNumber(r) && !strings.ContainsRune("_.-", r)
	})
}

// New checks the routines, which it keeps, and compiles them.
func New(routines []Routine) (*Plan, error) {
	switch {
	case len(routines) == 0:
		return nil, errors.New("the plan has no routine")
	case len(routines) > MaxRoutines:
		return nil, fmt.Errorf("the plan has %d routines: the limit is %d", len(routines), MaxRoutines)
	case routines[0].Pairs != 1:
		return nil, errors.New(`the first routine gets the input pairs one by one: give it "pairs": 1`)
	}
	c := compiler{Plan: &Plan{routines: routines, levels: make([]int, len(routines))}, index: map[string]int{}}
	size := 0
	for i, r := range routines {
		_, taken := c.index[r.Name]
		switch {
		case !isName(r.Name):
			return nil, fmt.Errorf("routine %d is named %.40q: use 1 to 40 letters, digits, dots, hyphens and underscores", i, r.Name)
		case taken:
			return nil, fmt.Errorf("two routines are named %s", r.Name)
		case r.Pairs < 1 || r.Copies < 1 || r.Pairs > MaxPairs/r.Copies:
			return nil, fmt.Errorf("routine %s has %d copies of %d pairs: a block holds from 1 to %d pairs", r.Name, r.Copies, r.Pairs, MaxPairs)
		}
		c.index[r.Name] = i
		if size += 1 << (2 * r.Pairs * r.Copies); size > MaxErrors {
			return nil, fmt.Errorf("routine %s takes the plan past its limit: 4^pairs, summed over the blocks, may be at most %d", r.Name, MaxErrors)
		}
	}
	for i, r := range routines {
		if i > 0 && c.levels[i] == 0 {
			return nil, fmt.Errorf("nothing is sent to routine %s: remove it", r.Name)
		}
		c.routine, c.width = i, r.Pairs*r.Copies
		root, err := c.compile(r.Step, newFrame(c.width), "routine "+r.Name)
		if err != nil {
			return nil, err
		}
		c.roots = append(c.roots, root)
	}
	return c.Plan, nil
}

// Name returns a name for routine i: A to Z, then AA, AB and so on.
func Name(i int) string {
	name := string(rune('A' + i%26))
	if i >= 26 {
		return Name(i/26-1) + name
	}
	return name
}
