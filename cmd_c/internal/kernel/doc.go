// Package kernel models Linux for the analysis of a module, as an open program
// (Vojdani et al., 2016, section 2).
//
// [Module] enters the module as the loader does, and [Library] is the kernel's API.
// A function that registers something starts the threads that call it back. The
// callbacks are found by type: they are the function pointers in what is registered.
//
// When a callback may run is said with the IR's ordinary means:
//
//	not before it is registered     the registration spawns it
//	not after it is unregistered    it holds a counter, for which the unregistration waits
//	not beside itself               it holds a lock
//	not beside the module's exit    it holds the module's lock, shared
//	between open and release        the file's own thread spawns it, and waits for it
//
// A witness runs only the threads that the module itself asks for, and those of its [Rehearsal].
// Where a model allows more than the kernel does, [endWitness] stops it.
package kernel
