// Package waits says, for each channel, counter, condition, semaphore, barrier and join, who waits,
// who can end the wait, on which paths and under which locks.
//
// It builds on package sharing, so it needs no main: an object is known as the source names it, and
// a thread stands for all that run one function. Nothing is proved from it.
//
// A [Visit] is a frame under the locks that are certainly held as it is entered. Its [Op]s are its
// synchronisation, and the calls that lead to more. A [Trace] runs a small automaton over the paths
// of a visit and its callees, which is how every question of order is asked. [Graph.Cycle] searches
// the wait-for graph, whose edges it finds as it needs them.
package waits
