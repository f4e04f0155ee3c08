// Package interrupt ends the process at once on Ctrl-C or a request to terminate,
// but for the moment that it takes to stop child processes and tidy files.
package interrupt

import (
	"context"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

// grace bounds the wait for what has postponed the end.
const grace = 2 * time.Second

var (
	interrupted, cancel = context.WithCancel(context.Background())

	mu        sync.Mutex
	postponed int
	resumed   = sync.NewCond(&mu)

	listening sync.Once
)

// Context returns a context that also ends when the process is interrupted.
func Context(parent context.Context) (context.Context, context.CancelFunc) {
	listening.Do(listen)
	ctx, end := context.WithCancel(parent)
	detach := context.AfterFunc(interrupted, end)
	return ctx, func() { detach(); end() }
}

// Postpone keeps an interrupted process alive until resume is called. The work in
// between must be brief, or stop when a [Context] ends. Calls may nest. If it is too
// late, because the process is already ending, Postpone does not return.
func Postpone() (resume func()) {
	listening.Do(listen)
	mu.Lock()
	defer mu.Unlock()
	postponed++
	return func() {
		mu.Lock()
		defer mu.Unlock()
		postponed--
		resumed.Broadcast()
	}
}

// Checkpoint does not return if the process has been interrupted. It keeps the
// outcome of abandoned work from being shown or saved.
func Checkpoint() {
	if interrupted.Err() != nil {
		select {}
	}
}

func listen() {
	signals := make(chan os.Signal, 1)
	for _, sig := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(sig) {
			signal.Notify(signals, sig)
		}
	}
	go func() {
		sig := <-signals
		signal.Stop(signals) // a second signal waits for nothing
		time.AfterFunc(grace, func() { die(sig) })
		mu.Lock()
		cancel()
		for postponed > 0 {
			resumed.Wait()
		}
		die(sig)
	}()
}

// die ends the process by the signal itself if it can, so that a shell leaves its loop.
func die(sig os.Signal) {
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(sig) == nil {
		time.Sleep(grace)
	}
	number, _ := sig.(syscall.Signal)
	os.Exit(128 + int(number))
}
