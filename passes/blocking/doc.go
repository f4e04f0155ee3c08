// Package blocking defines an Analyzer that reports goroutines which wait for ever.
//
// # Analyzer blocking
//
// blocking: report goroutines that wait for ever, and uses of closed channels
//
// It reports a send, receive, select or Wait that nothing will ever end, a send on
// a closed channel, and a second close. Here nobody receives after the timeout:
//
//	result := make(chan int)
//	go func() { result <- compute() }()
//	select {
//	case n := <-result:
//		return n, nil
//	case <-time.After(time.Second):
//		return 0, ErrTimeout
//	}
//
// With room for the one value, the goroutine ends either way:
//
//	result := make(chan int, 1)
//
// A worker that waits for work while its owner lives is idle, and is not reported.
package blocking
