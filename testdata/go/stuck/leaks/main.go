// Each function leaves a goroutine behind, and is followed by its mended twin.
package main

import (
	"context"
	"errors"
	"sync"
	"time"
)

func afterTimeout() {
	result := make(chan int)
	go func() { result <- 1 }() // want `send on result waits for ever once the select at main.go:14 has timed out`
	select {
	case <-result:
	case <-time.After(time.Second):
	}
}

func afterTimeoutWithRoom() {
	result := make(chan int, 1)
	go func() { result <- 1 }()
	select {
	case <-result:
	case <-time.After(time.Second):
	}
}

func afterCancel(ctx context.Context) {
	result := make(chan int)
	go func() { result <- 1 }() // want `waits for ever once the select at main.go:32 has been cancelled`
	select {
	case <-result:
	case <-ctx.Done():
	}
}

func afterCancelWithCase(ctx context.Context) {
	result := make(chan int)
	go func() {
		select {
		case result <- 1:
		case <-ctx.Done():
		}
	}()
	select {
	case <-result:
	case <-ctx.Done():
	}
}

func firstError(fail bool) error {
	errs := make(chan error)
	for range 2 {
		go func() { errs <- check(fail) }() // want `send on errs waits for ever`
	}
	for range 2 {
		if err := <-errs; err != nil {
			return err
		}
	}
	return nil
}

func allErrors(fail bool) (err error) {
	errs := make(chan error)
	for range 2 {
		go func() { errs <- check(fail) }()
	}
	for range 2 {
		if own := <-errs; own != nil {
			err = own
		}
	}
	return err
}

var errFailed = errors.New("failed")

func check(fail bool) error {
	if fail {
		return errFailed
	}
	return nil
}

func neverClosed() {
	jobs := make(chan int)
	go func() {
		for range jobs { // want `receive from jobs waits for ever`
		}
	}()
	jobs <- 1
}

func closed() {
	jobs := make(chan int)
	defer close(jobs)
	go func() {
		for range jobs {
		}
	}()
	jobs <- 1
}

func neverMade() {
	var done chan bool
	go func() { done <- true }() // want `waits for ever: the channel is nil`
}

// A queue's Close must wake its reader.
type queue struct {
	mu     sync.Mutex
	cond   sync.Cond
	closed bool
	wakes  bool
}

func (q *queue) forgotten() {
	q.mu.Lock()
	defer q.mu.Unlock()
	for !q.closed {
		q.cond.Wait() // want `wait on queue.cond waits for ever after \(\*queue\).Close has returned`
	}
}

func (q *queue) woken() {
	q.mu.Lock()
	defer q.mu.Unlock()
	for !q.closed {
		q.cond.Wait()
	}
}

func (q *queue) Close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.closed = true; q.wakes {
		q.cond.Broadcast()
	}
}

func main() {
	afterTimeout()
	afterTimeoutWithRoom()
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	afterCancel(ctx)
	afterCancelWithCase(ctx)
	_, _ = firstError(true), allErrors(true)
	neverClosed()
	closed()
	neverMade()

	silent, waking := &queue{}, &queue{wakes: true}
	silent.cond.L, waking.cond.L = &silent.mu, &waking.mu
	go silent.forgotten()
	go waking.woken()
	silent.Close()
	waking.Close()
}
