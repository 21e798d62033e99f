package protocols

// planKinds returns the rows of the table of stages that run branching plans.
func planKinds() []kind { return nil }
