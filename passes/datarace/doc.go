// Package datarace defines an Analyzer that reports data races.
//
// # Analyzer datarace
//
// datarace: report memory that goroutines share without synchronisation
//
// Two accesses race if they touch the same memory, one of them writes, and
// nothing orders them. Here the goroutine's write races with the caller's:
//
//	var hits int
//	var wg sync.WaitGroup
//	wg.Go(func() { hits++ })
//	hits++
//	wg.Wait()
//
// Waiting first orders the two. So would a mutex held at both, or a channel:
//
//	var hits int
//	var wg sync.WaitGroup
//	wg.Go(func() { hits++ })
//	wg.Wait()
//	hits++
//
// A race inside an imported function is reported at its call. By default only
// likely races are shown; -level=possible adds all that cannot be ruled out.
package datarace
