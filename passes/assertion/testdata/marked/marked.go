// Each form of marked if statement has one that is never entered, and one that is.
package main

import "sync/atomic"

var flag atomic.Int32

func holds(n int32) {
	//heddle:prove
	if n < 0 || n > 1 {
		panic("out of range")
	}
	//heddle:prove the flag is only ever set to one
	// Other comments may follow the directive.
	if m := n + 1; m == 3 {
		println(m)
		panic(m)
	}
}

func fails(n int32) {
	defer func() { _ = recover() }()
	//heddle:prove
	if n < 0 || n > 0 { // want `assertion`
		panic("not zero")
	}
}

func failsInLoopBody(n int32) {
	defer func() { _ = recover() }()
	for range func(yield func() bool) { yield() } {
		//heddle:prove
		if n == 1 { // want `assertion`
			for range n {
			}
			panic(n)
		}
	}
}

func unmarked(n int32) {
	if n == 1 {
		panic("not an assertion")
	}
}

func main() {
	go flag.Store(1)
	n := flag.Load()
	holds(n)
	fails(n)
	failsInLoopBody(n)
	unmarked(n)
}
