// Package memmodel defines memory models: sc, tso, pso, rmo, power and arm64 for processors,
// and c11 and go for languages.
//
// An [Execution] is a set of events with these relations between them:
//
//	po    program order, within a thread
//	sync  the order that a lock, a spawn, a join or a channel gives between threads
//	rf    from a store to each load that reads it; rfe if they are in two threads
//	co    the order of the stores to one location
//	fr    from a load to the stores that come after the one it read
//
// A [Model] has two views of it. The axioms, [Model.Consistent], decide a whole execution
// exactly. The rules, [Model.Feasible], take any part of one, work out what else must
// hold, and reject it only if no whole execution contains it.
//
// Each model is one file, which says what may be reordered, what each atomic
// operation compiles to, and what its fences are called.
package memmodel
