// Package variable is variable-length hashing: it measures random checks on a
// block of pairs by BPM until a likely string of errors explains them safely,
// and drops the block if none does. It pays for the errors that occurred, where
// fixed-length hashing pays for the worst that its budget allows.
//
// A [Rule] is fixed before any check is drawn. It gives each string of errors a
// number of checks m, and the string is accepted no sooner. A wrong string
// passes m random checks with a chance of at most 2^−m, whatever the true errors
// are, so the sum of 2^−m over the strings bounds the chance of a wrong block.
// That sum does not depend on how the strings are searched for. The search is by
// information sets, and what it misses costs only yield.
//
// docs/methods/hashing.md has the proofs in full.
package variable
