// Package lockuse defines an Analyzer that reports deadlocks and misused locks.
//
// # Analyzer lockuse
//
// lockuse: report deadlocks and misused locks
//
// It reports locks that goroutines take in opposite orders, a lock that is taken
// again by its holder, an unlock of what is not held, and a lock that is left held
// on some returns. Here the early return keeps the lock for ever:
//
//	c.mu.Lock()
//	if c.closed {
//		return ErrClosed
//	}
//	c.n++
//	c.mu.Unlock()
//
// Deferring the unlock covers every return:
//
//	c.mu.Lock()
//	defer c.mu.Unlock()
//	if c.closed {
//		return ErrClosed
//	}
//	c.n++
//
// A function that always returns holding a lock, or whose result says whether it
// does, is taken for a wrapper. By default only likely faults are shown;
// -level=possible adds all that cannot be ruled out.
package lockuse
