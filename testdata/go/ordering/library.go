package ordering

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"
)

func ContextRacy() int {
	ctx, cancel := context.WithCancel(context.Background())
	x := 0
	go func() {
		cancel()
		x = 1 // want `write to x`
	}()
	<-ctx.Done()
	return x
}

func ContextSafe() int {
	ctx, cancel := context.WithCancel(context.Background())
	x := 0
	go func() { x = 1; cancel() }()
	<-ctx.Done()
	return x
}

func AfterFuncRacy() int {
	x := 0
	time.AfterFunc(time.Second, func() { x = 1 }) // want `write to x`
	return x
}

func AfterFuncSafe() {
	x := 0
	x = 1
	time.AfterFunc(time.Second, func() { println(x) })
}

func TimerRacy() int {
	x := 0
	go func() { x = 1 }() // want `write to x`
	<-time.After(time.Second)
	return x
}

func TimerSafe() int {
	done, x := make(chan bool), 0
	go func() { x = 1; close(done) }()
	select {
	case <-time.NewTimer(time.Second).C:
		return 0
	case <-done:
		return x
	}
}

func GroupRacy() error {
	var group errgroup.Group
	x := 0
	group.Go(func() error { x = 1; return nil }) // want `write to x`
	group.Go(func() error { println(x); return nil })
	return group.Wait()
}

func GroupSafe() (int, error) {
	var group errgroup.Group
	x, y := 0, 0
	group.Go(func() error { x = 1; return nil })
	group.Go(func() error { y = 1; return nil })
	err := group.Wait()
	return x + y, err
}
