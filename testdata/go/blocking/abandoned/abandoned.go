// Package abandoned has channels that one call makes, and then leaves too early.
package abandoned

import (
	"context"
	"sync"
	"time"
)

func Timeout(work func() int) int {
	result := make(chan int)
	go func() { result <- work() }() // want `the send on result waits for ever once the select at abandoned.go:\d+ has timed out`
	select {
	case n := <-result:
		return n
	case <-time.After(time.Second):
		return 0
	}
}

func TimeoutWithRoom(work func() int) int {
	result := make(chan int, 1)
	go func() { result <- work() }()
	select {
	case n := <-result:
		return n
	case <-time.After(time.Second):
		return 0
	}
}

func await(ctx context.Context, errs <-chan error) error {
	select {
	case err := <-errs:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func Cancelled(ctx context.Context, work func() error) error {
	errs := make(chan error)
	go func() { errs <- work() }() // want `the send on errs waits for ever once the select at abandoned.go:\d+ has been cancelled`
	return await(ctx, errs)
}

func CancelledAndDrained(ctx context.Context, work func() int) int {
	result := make(chan int)
	go func() { result <- work() }()
	select {
	case n := <-result:
		return n
	case <-ctx.Done():
		go func() { <-result }()
		return 0
	}
}

func EarlyReturn(work, other func() error) error {
	errs := make(chan error)
	go func() { errs <- work() }() // want `the send on errs waits for ever once .*EarlyReturn has returned at`
	if err := other(); err != nil {
		return err
	}
	return <-errs
}

func SameCondition(async bool, work func() error) error {
	errs := make(chan error)
	if async {
		go func() { errs <- work() }()
	}
	if async {
		return <-errs
	}
	return work()
}

func EitherChannel(work func() (int, error)) (int, error) {
	result, errs := make(chan int), make(chan error)
	go func() {
		n, err := work()
		if err != nil {
			errs <- err
			return
		}
		result <- n
	}()
	select {
	case n := <-result:
		return n, nil
	case err := <-errs:
		return 0, err
	}
}

func FirstError(tasks []func() error) error {
	errs := make(chan error)
	for _, task := range tasks {
		go func() { errs <- task() }() // want `the send on errs waits for ever once .*FirstError has returned at`
	}
	for range tasks {
		if err := <-errs; err != nil {
			return err
		}
	}
	return nil
}

func LastError(tasks []func() error) (last error) {
	errs := make(chan error)
	for _, task := range tasks {
		go func() { errs <- task() }()
	}
	for range tasks {
		if err := <-errs; err != nil {
			last = err
		}
	}
	return last
}

func Fastest(replicas []func() int) int {
	result := make(chan int)
	for _, replica := range replicas {
		go func() { result <- replica() }() // want `the send on result waits for ever once .*Fastest has returned`
	}
	return <-result
}

func FastestWithRoom(replicas []func() int) int {
	result := make(chan int, len(replicas))
	for _, replica := range replicas {
		go func() { result <- replica() }()
	}
	return <-result
}

func BothWays(in, out func() error) error {
	errs := make(chan error)
	go func() { errs <- in() }() // want `the send on errs waits for ever once .*BothWays has returned`
	go func() { errs <- out() }()
	return <-errs
}

func BothWaysWithRoom(in, out func() error) error {
	errs := make(chan error, 1)
	go func() { errs <- in() }()
	go func() { errs <- out() }()
	return <-errs
}

func Gathered(tasks []func() int) (sum int) {
	results, done := make(chan int), make(chan struct{})
	var wg sync.WaitGroup
	for _, task := range tasks {
		wg.Go(func() { results <- task() })
	}
	go func() {
		wg.Wait()
		close(done)
	}()
	for {
		select {
		case n := <-results:
			sum += n
		case <-done:
			return sum
		}
	}
}

func Feed(next func() (int, error), use func(int)) error {
	jobs := make(chan int)
	go func() {
		for job := range jobs { // want `the receive from jobs waits for ever once .*Feed has returned at`
			use(job)
		}
	}()
	for range 10 {
		job, err := next()
		if err != nil {
			return err
		}
		jobs <- job
	}
	close(jobs)
	return nil
}

func FeedAndClose(next func() (int, error), use func(int)) error {
	jobs := make(chan int)
	defer close(jobs)
	go func() {
		for job := range jobs {
			use(job)
		}
	}()
	for range 10 {
		job, err := next()
		if err != nil {
			return err
		}
		jobs <- job
	}
	return nil
}

func NeverClosed(names []string) (count int) {
	found := make(chan string)
	go func() {
		for _, name := range names {
			found <- name
		}
	}()
	for range found { // want `the receive from found waits for ever: nothing that can still run`
		count++
	}
	return count
}

// The caller receives from this one.
func Stream(names []string) <-chan string {
	found := make(chan string)
	go func() {
		for _, name := range names {
			found <- name
		}
	}()
	return found
}

func Lent(register func(chan<- int)) int {
	result := make(chan int)
	register(result)
	return <-result
}

type request struct{ reply chan int }

type patientRequest struct{ reply chan int }

type Server struct {
	requests chan request
	patient  chan patientRequest
}

func NewServer() *Server {
	s := &Server{make(chan request), make(chan patientRequest)}
	go func() {
		for {
			select {
			case r := <-s.requests:
				r.reply <- 1 // want `the send on request.reply waits for ever once the select at abandoned.go:\d+ has been cancelled`
			case r := <-s.patient:
				r.reply <- 1
			}
		}
	}()
	return s
}

func (s *Server) Ask(ctx context.Context) int {
	r := request{make(chan int)}
	s.requests <- r
	select {
	case n := <-r.reply:
		return n
	case <-ctx.Done():
		return 0
	}
}

func (s *Server) AskPatiently(ctx context.Context) int {
	r := patientRequest{make(chan int)}
	select {
	case s.patient <- r:
		return <-r.reply
	case <-ctx.Done():
		return 0
	}
}

type Unmade struct{ ready chan struct{} }

func (u *Unmade) Wait() {
	<-u.ready // want `the receive from Unmade.ready waits for ever: the channel is nil`
}

func (u *Unmade) WaitIfMade() {
	if u.ready != nil {
		<-u.ready
	}
}
