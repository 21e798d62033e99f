package protocols

// planKinds returns the rows of the table of stages that run branching plans.
func planKinds() []kind {
	return []kind{
		{"four-pair", "recurrence, then ZZZZ and XXXX on four pairs, and VV on what either outcome leaves", fourPairOptions(), newFourPair},
		{"plan", "a branching plan from a file, as ebit search saves it", []option{planFileOption}, newPlanFromFile},
		{"best", "the best that a search for plans or any other stage offers for the state", nil, newBest},
	}
}
