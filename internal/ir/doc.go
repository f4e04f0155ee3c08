// Package ir is the program representation that both front ends produce and
// every analysis reads. It keeps enough to execute a program exactly.
//
// A [Program] is a set of globals and functions with one entry, Main. A library
// has no entry of its own, so its front end writes one that calls the library as
// a client would. A [Function] is a control-flow graph in SSA form: each [Reg]
// is assigned once, and memory is touched only by the instructions below.
//
//	values    Binary Convert Primitive Unknown Phi Pack Extract
//	pointers  FieldAddr IndexAddr Tagged Untag HasTag
//	memory    Alloc Load Store Update Copy Fill Touch Table
//	calls     Call Spawn Join Recover Unwinding
//	locks     Lock Unlock
//	order     Prepare Signal Wait Send Receive Buffered Fence
//	claims    Assume Assert Check
//	control   Jump If Select Return Raise Halt
//
// # Memory
//
// An address is an object and a byte offset, so unions, casts and container_of
// need no special treatment. A struct or array is one value: a single Load or
// Store moves all of it.
//
// # Tags
//
// A pointer may carry a [Tag]. An interface value is a pointer tagged with its
// dynamic type, and a function value is a pointer to its captured variables
// tagged with its code. A dynamic call looks its target up in the tag.
//
// # Unwinding
//
// A Raise, a failed Check, a nil dereference, a division by zero or a misused
// channel starts unwinding. Control moves to the block's Unwind handler or, if
// it has none, to the caller's. A handler is ordinary code: front ends lower
// deferred calls into it, and end it by resuming or returning.
package ir
