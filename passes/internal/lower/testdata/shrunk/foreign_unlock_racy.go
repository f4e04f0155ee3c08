// A goroutine unlocks one of two mutexes for its holder, which then writes unguarded.
package main

import (
	"sync"
	"sync/atomic"
)

var (
	locks  [2]sync.Mutex
	which  atomic.Int32
	shared int
)

func main() {
	go which.Store(1)
	go func() {
		locks[0].Lock()
		println(shared)
		locks[0].Unlock()
	}()
	locks[0].Lock()
	go func() { locks[which.Load()].Unlock() }()
	shared = 1 // race
}
