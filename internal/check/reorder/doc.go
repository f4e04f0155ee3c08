// Package reorder finds the critical cycles of a program (Shasha and Snir, 1988; Alglave,
// Kroening, Nimal and Tautschnig, 2013).
//
// An execution that no interleaving gives has a cycle of program order and communication.
// The abstract event graph covers all such cycles without knowing any value:
//
//	event     one access of one thread
//	conflict  two events that may touch one location at once, of which one writes
//	segment   a way from one event to another by program order, with the fences on it
//	leg       a segment as part of a cycle
//
// Accesses that cannot overlap, or that share a lock, are no conflict. What orders them is a
// segment instead: one may cross to another thread through a lock, a spawn, a join or a channel.
//
// A cycle alternates segments and conflicts. It is critical if it passes each thread once and
// each location once. Its events and fences are laid out as an execution, and the model's own
// axioms say whether that is allowed. A delay pair is an edge of such a cycle that the model
// does not keep in order. Under tso, both segments of this cycle are delay pairs, and a == b == 0 is allowed:
//
//	x = 1;  |  y = 1;
//	a = y;  |  b = x;
//
// Cycles are too many to list, so the search asks of each segment that a model may relax for
// one shortest allowed cycle through it. [Graph.Robust] asks the same of every cycle, critical
// or not, and so never misses one.
package reorder
