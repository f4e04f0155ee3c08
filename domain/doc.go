// Package domain holds the lattices of an abstract interpreter. It knows no
// source language and no program representation.
//
// Every value is immutable: an operation returns its result and leaves its
// operands as they were, so values may be shared freely, also between goroutines.
//
//	Interval   the range of one integer
//	Octagon    bounds on the sums and differences of a few integers
//	Offset     byte offsets into an object, with up to two array strides
//	Addresses  the objects that a pointer may lead to, each with its offsets
//	Lockset    the locks that are certainly held
//	Map, Set   persistent containers, whose operations skip what two versions share
//
// A lattice has Leq for its order and Join for an upper bound. Where chains can be
// long it also has Widen, an upper bound that stops growing after a few steps.
package domain
