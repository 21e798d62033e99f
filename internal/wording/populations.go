package wording

// MayBePopulations reports whether four numbers named p00 to p11, as the paper names its Bell
// weights, look more like the populations of 00 to 11: an entangled state has much of both
// 00 and 11, or of both 01 and 10.
func MayBePopulations(p00, p01, p10, p11 float64) bool {
	return min(p00, p11) >= 0.15 || min(p01, p10) >= 0.15
}
