package protocols

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"regexp"

	"example.com/ebit/protocols/internal/tree"
	"example.com/ebit/protocols/plan"
)

// planFileOption spells a file as "path@digest", so that results name the plan
// that made them, and a study never mixes two plans that had the same path.
var planFileOption = option{
	OptionInfo: OptionInfo{"file", "", `a path without "+"`},
	canonical: func(text string) (string, error) {
		if text == "" {
			return "", errors.New("give the path of a plan, as in plan:file=plan.json")
		}
		if digestSuffix.MatchString(text) {
			return text, nil // old results can be read without their plan
		}
		_, digest, err := loadPlan(text)
		return text + digest, err
	},
}

var digestSuffix = regexp.MustCompile(`@[0-9a-f]{8}$`)

func loadPlan(path string) (p *plan.Plan, digest string, err error) {
	if p, err = plan.Load(path); err != nil {
		return nil, "", err
	}
	text, err := p.MarshalJSON()
	sum := sha256.Sum256(text)
	return p, fmt.Sprintf("@%x", sum[:4]), err
}

func newPlanFromFile(v values, in Input) (Stage, error) {
	path := digestSuffix.ReplaceAllString(v["file"], "")
	p, digest, err := loadPlan(path)
	if err != nil {
		return nil, err
	}
	if path+digest != v["file"] {
		return nil, fmt.Errorf("%s names another plan than the file now holds: leave out the @ and what follows it", v["file"])
	}
	return fitPlan((*tree.Plan)(p), in), nil
}
