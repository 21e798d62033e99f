// Package plan reads, writes and evaluates branching plans.
//
// A plan is a list of routines. Each forms small blocks from the pairs that are
// sent to it, and is a tree in which the outcome of a check on a block chooses
// what happens to its survivors. The package search finds plans, and the stage
// "plan:file=…" runs one. docs/reference/plans.md gives the file format.
package plan

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/breed/plantree"
	"example.com/ebit/protocols/internal/breed/twin"
	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/plaintext"
)

// A Plan is a legal plan, from [Parse], [Load] or a search. It never changes,
// and is safe for concurrent use.
type Plan plantree.Plan

func (p *Plan) tree() *plantree.Plan { return (*plantree.Plan)(p) }

// Yield returns the plan's exact yield on the state s, in ebits for each input
// pair, as the number of pairs grows. It may be negative. The zero Plan gives NaN.
// If the plan has twins, it is only a quick guess: see [Plan.Estimate].
func (p *Plan) Yield(s bell.State) float64 {
	if p.empty() {
		return math.NaN()
	}
	return p.tree().Forecast(s).Yield
}

// Estimate is [Plan.Yield] with its standard error. That is 0 unless the plan has
// twins, whose yield is a seeded estimate and takes seconds.
func (p *Plan) Estimate(s bell.State) (yield, stdErr float64) {
	if p.empty() {
		return math.NaN(), 0
	}
	f := p.tree().Forecast(s)
	o := contract.Outlook{Prediction: stage.Prediction{Yield: f.Yield}}
	if len(f.Twins) > 0 {
		twin.AllowFor(&o, f.Twins, contract.Of(stage.Input{State: s}))
	}
	refined := o.Refined()
	return refined.Yield, refined.YieldStdErr
}

func (p *Plan) empty() bool { return p == nil || len(p.tree().Routines()) == 0 }

var errEmpty = errors.New("the plan has no routine: get one from plan.Parse, plan.Load or search.Find")

const (
	format = "ebit-plan"
	// A plan has the first version that can hold it, so that older programs read it if they can.
	firstVersion, twinsVersion = 1, 2
	maxSize                    = 64 << 20 // bytes in a file
)

// header is the part of a file that every version has.
type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

type file struct {
	header
	Comment  string             `json:"comment,omitempty"`
	Routines []plantree.Routine `json:"routines"`
}

// MarshalJSON returns the plan in the form that [Parse] reads.
func (p *Plan) MarshalJSON() ([]byte, error) {
	if p.empty() {
		return nil, errEmpty
	}
	version := firstVersion
	if p.tree().HasTwins() {
		version = twinsVersion
	}
	return json.Marshal(file{header: header{format, version}, Routines: p.tree().Routines()})
}

// Load reads the plan in a file.
func Load(path string) (*Plan, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(f, maxSize+1))
	if err := errors.Join(err, f.Close()); err != nil {
		return nil, err
	}
	p, err := Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return p, nil
}

// Parse reads a plan from JSON, and checks that it is legal. Its errors give
// the line, or the routine and the outcomes that lead to the step.
func Parse(data []byte) (*Plan, error) {
	if len(data) > maxSize {
		return nil, fmt.Errorf("a plan has at most %d MiB", maxSize>>20)
	}
	text, err := plaintext.Decode(data, "")
	if err != nil {
		return nil, err
	}
	data = wholeNumbers([]byte(text))

	// The header comes first, so that a newer file is not refused for its new fields.
	var h struct {
		header
		Plan header `json:"plan"`
	}
	switch err := json.Unmarshal(data, &h); {
	case err != nil:
		return nil, locate(err, data)
	case h.Plan.Format == format:
		return nil, errors.New(`this is a result with a plan in it: keep only the value of "plan", which is what ebit search --out saves`)
	case h.Format != format:
		return nil, fmt.Errorf(`this is not a plan: it lacks "format": %q`, format)
	case h.Version < firstVersion || h.Version > twinsVersion:
		return nil, fmt.Errorf("the plan has version %d, and this ebit reads versions %d and %d", h.Version, firstVersion, twinsVersion)
	}
	if err := checkKeys(data); err != nil {
		return nil, err
	}
	var f file
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&f); err != nil {
		return nil, locate(err, data)
	}
	for _, r := range f.Routines {
		respell(r.Step)
	}
	p, err := plantree.New(f.Routines)
	if err == nil && p.HasTwins() && h.Version < twinsVersion {
		return nil, fmt.Errorf(`the plan has the step twin: give it "version": %d`, twinsVersion)
	}
	return (*Plan)(p), err
}

// checkKeys refuses valid JSON in which an object has a key twice, in any letter
// case. The decoder would silently blend the two values.
func checkKeys(data []byte) error {
	var objects []map[string]bool // those that are open; nil for an array
	decoder := json.NewDecoder(bytes.NewReader(data))
	for isKey := false; ; {
		token, err := decoder.Token()
		if err != nil {
			return err
		}
		switch token {
		case json.Delim('{'):
			objects = append(objects, map[string]bool{})
		case json.Delim('['):
			objects = append(objects, nil)
		case json.Delim('}'), json.Delim(']'):
			objects = objects[:len(objects)-1]
		}
		if len(objects) == 0 {
			return nil
		}
		keys := objects[len(objects)-1]
		if key, ok := token.(string); ok && isKey {
			if key = strings.ToLower(key); keys[key] {
				return fmt.Errorf("line %d: the field %.40q stands twice: give it once", lineAt(data, int(decoder.InputOffset())), key)
			}
			keys[key], isKey = true, false
		} else {
			isKey = keys != nil
		}
	}
}

func lineAt(data []byte, offset int) int {
	return 1 + bytes.Count(data[:min(offset, len(data))], []byte("\n"))
}

// locate adds the line to an error of the JSON decoder.
func locate(err error, data []byte) error {
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d is not JSON: %w", lineAt(data, int(e.Offset)), err)
	}
	if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		name := "the plan"
		if e.Field != "" {
			name = fmt.Sprintf("%q", e.Field[strings.LastIndex(e.Field, ".")+1:])
		}
		return fmt.Errorf("line %d: %s cannot be a JSON %s", lineAt(data, int(e.Offset)), name, e.Value)
	}
	// The decoder gives an unknown field no type of error and no offset.
	if name, ok := strings.CutPrefix(err.Error(), "json: unknown field "); ok {
		if at := bytes.Index(data, []byte(name)); at >= 0 {
			return fmt.Errorf("line %d: unknown field %.40s", lineAt(data, at), name)
		}
	}
	return err
}
