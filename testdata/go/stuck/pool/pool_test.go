package pool

import (
	"context"
	"sync"
	"testing"
	"time"
)

func TestStopLeavesASender(*testing.T) {
	w := newWorker((*worker).deaf)
	w.jobs <- 1
	w.Stop()
}

func TestStopEndsTheWorker(*testing.T) {
	w := newWorker((*worker).heedful)
	w.jobs <- 1
	w.Stop()
}

// The library is not at fault if a test does not stop it, or take its results.
func TestNeverStopped(*testing.T) {
	newWorker((*worker).heedful)
	newWorker((*worker).heedful).jobs <- 1
}

// What is left waiting once a test has failed says nothing.
func TestGuardedByATimeout(t *testing.T) {
	done := make(chan bool)
	go func() { done <- true }()
	select {
	case <-done:
	case <-time.After(time.Microsecond):
		t.Fatal("timed out")
	}
}

func TestOrderedByASleep(*testing.T) {
	g, done := &gate{}, make(chan bool)
	g.cond.L = &g.mu
	go func() { g.wait(); close(done) }()
	time.Sleep(20 * time.Millisecond)
	g.cond.Broadcast()
	<-done
}

func TestReceiverIsThereAfterASleep(*testing.T) {
	ready, done := make(chan bool), make(chan bool)
	go func() { <-ready; close(done) }()
	time.Sleep(20 * time.Millisecond)
	select {
	case ready <- true:
	default:
	}
	<-done
}

func TestTimerIsStoppedInTime(*testing.T) {
	out := make(chan int)
	timer := flushLater(time.Second, out)
	time.Sleep(10 * time.Millisecond)
	if !timer.Stop() {
		<-make(chan int)
	}
}

func TestTimerEndsAWait(*testing.T) {
	out := make(chan int)
	flushLater(time.Hour, out)
	<-out
}

func TestWorkMayBeSlow(*testing.T) { fetch() }

func TestStopIsNotTheEnd(*testing.T) {
	p, w := &player{make(chan int)}, &watcher{2, make(chan bool)}
	go p.run(context.Background())
	go w.run()
	p.Stop()
	w.Close()
}

func TestDrain(*testing.T) {
	events := make(chan int)
	go func() {
		for range events {
		}
	}()
	events <- 1
}

func TestWaitsForADoneThatIsMissed(*testing.T) {
	var wg sync.WaitGroup
	for i := range 2 {
		wg.Add(1)
		go func() {
			if i == 0 {
				wg.Done()
			}
		}()
	}
	wg.Wait() // want `Wait on wg waits for ever`
}

func TestClosesTwice(*testing.T) {
	done := make(chan bool)
	close(done)
	close(done) // want `close of done panics once it has been closed at pool_test.go:\d+`
}

// A test may hold something back, to see that nothing happens without it.
func TestWithholds(*testing.T) {
	var never sync.WaitGroup
	never.Add(1)
	go func() { never.Wait() }()
}

// For a while the channel is only in the value of a panic.
func TestAnswerFromPanic(t *testing.T) {
	done := make(chan bool)
	go func(done chan bool) {
		defer func() {
			time.Sleep(5 * time.Millisecond)
			close(recover().(chan bool))
		}()
		panic(done)
	}(done)
	<-done
}
