// Package engine is the thread-modular abstract interpreter.
//
// [Analyse] runs each thread alone against what the others write, until that is
// stable. Values, points-to sets, escape, threads and locksets are one fixpoint,
// since each sharpens the others (Vojdani et al., 2016, section 3). The result is
// a graph of what each thread may do, which the checks read.
//
// # Paths and scopes
//
// Calls and spawns are expanded as a tree for as long as a budget allows, and short
// loops that synchronise are unrolled. So a [Path] names a place in the execution,
// and objects and threads are named by the path that makes them. Every other loop
// opens a [Scope]. What is made in a scope exists once for each turn of it: many
// times in all, but only once as seen from inside. An address is Recent while it
// refers to the current turn's instance.
//
// Past the budget, and in recursion, a call goes to a shared frame, which has no
// path and is memoised by its locks, pointers and small constants.
//
// # Memory
//
// Every write goes to one flow-insensitive store. Beside it each state has views:
// what this thread last wrote or saw. A read that a view covers adds only the
// writes that can interfere, and any other read takes all of the store. So
// dropping part of a view is always sound. Under a lock, another thread's writes
// under that lock count only as they stood when it unlocked: that is privatization.
//
// # Terms
//
// A value may carry a term, such as p+8 or a+4*i, over symbols that each stand for
// one run-time value. Equal terms mean equal values. That ties p.mu to p.n when p
// is any of many objects, and lets a branch refine every copy of what it tested.
//
// # Parts
//
// These last for the whole analysis, and each uses only those above it:
//
//	agenda       which frames must run again
//	planner      each function's steps, loops and live registers
//	objectTable  objects and tags
//	evaluator    computing that reads no state
//	lockTable    the names of locks
//	frameTable   frames, and which calls share one
//	threadTable  threads, and which spawns start the same one
//	environment  globals, and what is exposed to unseen code
//	writeStore   every write, and who reads it
//
// These last for one pass over a frame:
//
//	inbox        the states that wait at each step
//	viewKeeper   merging states, and escape
//	memory       reads and writes
//	run          what each instruction does; a call has the engine solve the callee
//	walker       the order of the steps, loops and exits
package engine
