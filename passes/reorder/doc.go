// Package reorder defines an Analyzer that reports accesses whose reordering other goroutines can see.
//
// # Analyzer reorder
//
// reorder: report accesses whose reordering other goroutines can see
//
// It finds critical cycles: accesses of several goroutines that can have an outcome
// which no interleaving gives, on a processor or under the Go memory model. Here the
// reader can see ready set and still read the old data:
//
//	data = 42          if ready {
//	ready = true           use(data)
//	                   }
//
// An atomic flag keeps the order:
//
//	data = 42          if ready.Load() {
//	ready.Store(true)      use(data)
//	                   }
//
// A program with no data race has no such cycle, so in heddle's own drivers this check
// is off unless -checks names it. The flag -model chooses the memory models.
package reorder
