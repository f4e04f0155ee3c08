// A goroutine unlocks whichever of two mutexes it has locked itself.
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
	go func(i int32) { locks[i].Lock(); locks[i].Unlock() }(which.Load())
	shared = 1
}
