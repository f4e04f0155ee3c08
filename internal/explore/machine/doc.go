// Package machine executes the IR, one thread at a time, as a driver directs.
//
// Every thread rests at its next visible operation, which [Machine.Op] describes. All that
// a thread does to its registers and to memory that no other thread can reach is invisible,
// and runs at once. A driver asks in how many ways the operation can go, and performs one:
//
//	m := machine.New(program, machine.Options{})
//	mark := m.Mark()
//	for way := range m.Ways(t) {
//		m.Perform(t, way)
//		visit(m.Hash())
//		m.Undo(mark)
//	}
//
// A thread that ends the program, by a halt, a failed assertion or a panic, only stops.
// What the others do next is what they could have done just before it.
//
// # Inputs
//
// An input, or uninitialised memory, is a variable with a set of possible values. Arithmetic
// on it is put off. When control or an address depends on it, the thread rests at a [Decide],
// whose ways split the set. Where no exact split is known, the ways are a few guesses.
// [Machine.Inputs] picks values under which the same schedule runs with no variables at all.
//
// # Limits
//
// A value that unseen code chose is opaque. It spreads through arithmetic and memory, and
// harms nothing until control or an address depends on it. The thread is then [Stuck], as it
// is at a call of unseen code. Two flags say what an exploration is worth:
//
//	Missed    some real behaviour was left out, so there is no proof
//	Doubtful  this execution may not be real, so it is no witness
//
// # Weak memory
//
// A driver can keep shared memory itself. It reads what a store writes from the [Op], and ends
// an access with [Machine.Complete], giving a load any value. The [Taint] that it puts on that
// value reaches every later operation whose address, data or execution depends on it.
//
// # Parts
//
// [Machine] says what each instruction does. Its state lies in parts that know nothing of it:
//
//	valueTable   interned texts, tags and aggregates       only grows
//	termTable    symbolic values, and the solver on them   undone by its trail
//	memory       objects, their cells and their hash       undone by its trail
//	loader       decoded functions, constants and globals  only grows
//	threadTable  threads                                   undone by its trail
package machine
