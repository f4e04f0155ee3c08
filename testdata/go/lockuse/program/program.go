// Command program has cycles between goroutines that it starts itself.
package main

import (
	"os"
	"sync"
)

func both(first, second *sync.Mutex) {
	first.Lock()
	second.Lock() // want `holds . and waits for ., while another one here`
	second.Unlock()
	first.Unlock()
}

func overlapping() {
	var a, b sync.Mutex
	var wg sync.WaitGroup
	wg.Go(func() { both(&a, &b) })
	both(&b, &a)
	wg.Wait()
}

func afterWait() {
	var a, b sync.Mutex
	var wg sync.WaitGroup
	wg.Go(func() { a.Lock(); b.Lock(); b.Unlock(); a.Unlock() })
	wg.Wait()
	b.Lock()
	a.Lock()
	a.Unlock()
	b.Unlock()
}

func beforeStart() {
	var a, b sync.Mutex
	b.Lock()
	a.Lock()
	a.Unlock()
	b.Unlock()
	go func() { a.Lock(); b.Lock(); b.Unlock(); a.Unlock() }()
}

func waitsUnderLock() {
	var mu sync.Mutex
	var wg sync.WaitGroup
	wg.Go(func() { mu.Lock(); mu.Unlock() })
	mu.Lock()
	wg.Wait() // want `holds mu and waits for another to be done`
	mu.Unlock()
}

func ownerExits() {
	var mu sync.Mutex
	go func() {
		mu.Lock() // want `the goroutine ends with mu still locked, so the one that locks it at program.go:\d+ waits for ever`
	}()
	mu.Lock()
	mu.Unlock()
}

func handsOver() {
	var mu sync.Mutex
	mu.Lock()
	go func() { mu.Unlock() }()
	mu.Lock()
	mu.Unlock()
}

func neverLocked() {
	var mu sync.Mutex
	mu.Unlock() // want `mu is unlocked by a goroutine that does not hold it`
}

func main() {
	switch len(os.Args) {
	case 1:
		overlapping()
	case 2:
		afterWait()
	case 3:
		beforeStart()
	case 4:
		waitsUnderLock()
	case 5:
		ownerExits()
	case 6:
		handsOver()
	case 7:
		neverLocked()
	}
}
