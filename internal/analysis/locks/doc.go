// Package locks answers what the checks ask about locks: which are held, and whether two threads
// share one.
//
// Proofs rest on the must forms: the locksets of the engine's events, [MustShare], and [Exclude]
// for a lock that goes with the accessed memory. The may forms only keep a finding from being
// called likely: [MayShare], and the locks that package sharing reads off the code by class.
//
// Three other places follow locks, each for a reason of its own.
//   - The engine computes the must-held locks inside its fixpoint, since they decide which values a read sees.
//   - A summary is made without the engine, and names a lock by a path from a parameter.
//   - The lockuse check follows one acquisition at a time, since its findings are the paths themselves.
package locks
