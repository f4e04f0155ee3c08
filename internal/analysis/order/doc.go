// Package order decides which points of two threads may be reached at the same time.
//
// Spawns, joins, channels, counters, semaphores, barriers and flags are one
// mechanism here: a wait that cannot return before enough signals have come. To ask
// about a point, its thread is frozen there, so that it gives only the signals that
// lead up to the point, and the other threads are run as far as they can get. What
// they cannot reach does not overlap the point. That answer is sound, and proofs
// rest on it.
//
// [Graph.MayOrder] asks the opposite, generous question: could some chain of signals
// and waits lead from one point to the other? A race is only likely if none does.
package order
