package validate

// hardwareGroups returns the checks of the protocols for real hardware.
func hardwareGroups() []group { return nil }
