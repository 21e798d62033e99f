package protocols

import "slices"

// A kind is a row of the table of stages. The pipeline syntax and the help
// text both read that table.
type kind struct {
	name    string
	summary string
	options []option
	// prepare makes the stage ready for an input. No value is "auto".
	prepare func(v values, in Input) (Stage, error)
}

// kinds returns the table of stages.
func kinds() []kind {
	return slices.Concat([]kind{
		{"breeding", "one-way breeding (Sec. III)", nil, newBreeding},
		{"vv", "Vollbrecht and Verstraete's improvement of breeding (Sec. III)", []option{orientOption}, newVV},
		{"adaptive", "the paper's protocol (Sec. V)", adaptiveOptions, newAdaptive},
		{"hashing", "one-way hashing of a few pairs by random BPM, decoded by maximum likelihood", hashingOptions(), newHashing},
		{"shor-smolin", "a repetition code on each block, then breeding", shorSmolinOptions, newShorSmolin},
		{"maneva-smolin", "the check ZZ…Z on each block, then breeding of the even ones", manevaSmolinOptions, newManevaSmolin},
		{"leung-shor", "XXXX and ZZZZ on blocks of four, then breeding of the even ones", nil, newLeungShor},
	}, noisyKinds(), []kind{
		{"four-pair", "recurrence, then ZZZZ and XXXX on four pairs, and VV on what either outcome leaves", fourPairOptions(), newFourPair},
		{"plan", "a branching plan from a file, as ebit search saves it", []option{planFileOption}, newPlanFromFile},
		{"best", "the best that a search for plans or any other stage offers for the state", nil, newBest},
	})
}

// noisyKinds returns the rows for the recurrence and code stages. They alone
// suffer noise and take unequal inputs.
func noisyKinds() []kind {
	return []kind{
		{"recurrence", "recurrence that sorts the weights before each round (Sec. VI)", []option{roundsOption}, newRecurrence},
		{"dejmps", "recurrence with a fixed rotation before each round", []option{roundsOption}, newDEJMPS},
		{"bbpssw", "recurrence that twirls to a Werner state before each round", []option{roundsOption}, newBBPSSW},
		{"pump", "entanglement pumping: DEJMPS of a stored pair against a fresh one in each round", []option{roundsOption}, newPump},
		{"code", "your own checks on each block, to select blocks or correct them; outputs are shuffled apart", codeOptions, newCode},
	}
}

func (k kind) noisy() bool {
	return slices.ContainsFunc(noisyKinds(), func(row kind) bool { return row.name == k.name })
}

// A StageInfo describes a stage for help text.
type StageInfo struct {
	Name    string
	Summary string
	Options []OptionInfo
}

// An OptionInfo describes an option of a stage.
type OptionInfo struct {
	Name    string
	Default string // empty if the option is required
	Values  string // the values that it takes, in words
}

// Stages lists the stages that [Parse] knows.
func Stages() []StageInfo {
	var list []StageInfo
	for _, k := range kinds() {
		info := StageInfo{Name: k.name, Summary: k.summary}
		for _, o := range k.options {
			info.Options = append(info.Options, o.OptionInfo)
		}
		list = append(list, info)
	}
	return list
}
