// Package assertion defines an Analyzer that proves assertions under each memory model.
//
// # Analyzer assertion
//
// assertion: report assertions that are not proved under each memory model
//
// An assertion is a call of a function named assert or Assert whose first
// parameter is a bool, or an if statement below a heddle:prove directive, whose
// body must never run. This one holds on x86, but fails on a processor that
// lets the two writes pass each other:
//
//	go func() {
//		data = 1
//		ready = true
//	}()
//	if ready {
//		assert(data == 1)
//	}
//
// With an atomic flag it holds under every model:
//
//	go func() {
//		data = 1
//		ready.Store(true)
//	}()
//	if ready.Load() {
//		assert(data == 1)
//	}
//
// By default an assertion is shown only with an execution that breaks it;
// -level=possible adds all that are not proved.
package assertion
