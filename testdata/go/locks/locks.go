// Package locks pairs a racy and a race-free use of each kind of lock.
package locks

import "sync"

func MutexRacy() int {
	var mu sync.Mutex
	x := 0
	go func() { mu.Lock(); x = 1; mu.Unlock() }()
	return x // want `read of x without mu races with the write`
}

func WrongMutexRacy() int {
	var a, b sync.Mutex
	x := 0
	go func() { a.Lock(); x = 1; a.Unlock() }() // want `write to x`
	b.Lock()
	defer b.Unlock()
	return x
}

func MutexSafe() int {
	var mu sync.Mutex
	x := 0
	go func() { mu.Lock(); x = 1; mu.Unlock() }()
	mu.Lock()
	defer mu.Unlock()
	return x
}

func TryLockRacy() {
	var mu sync.Mutex
	x := 0
	go func() { mu.Lock(); println(x); mu.Unlock() }()
	if !mu.TryLock() {
		x = 1 // want `write to x`
		return
	}
	mu.Unlock()
}

func TryLockSafe() {
	var mu sync.Mutex
	x := 0
	go func() { mu.Lock(); println(x); mu.Unlock() }()
	if mu.TryLock() {
		x = 1
		mu.Unlock()
	}
}

func ReadLockRacy() int {
	var mu sync.RWMutex
	x := 0
	go func() { mu.RLock(); x = 1; mu.RUnlock() }() // want `write to x`
	mu.RLock()
	defer mu.RUnlock()
	return x
}

func ReadLockSafe() int {
	var mu sync.RWMutex
	x := 0
	go func() { mu.Lock(); x = 1; mu.Unlock() }()
	mu.RLock()
	defer mu.RUnlock()
	return x
}

func LockerRacy() int {
	var mu sync.RWMutex
	locker, x := mu.RLocker(), 0
	go func() { locker.Lock(); x = 1; locker.Unlock() }() // want `write to x`
	locker.Lock()
	defer locker.Unlock()
	return x
}

func LockerSafe() int {
	var locker sync.Locker = new(sync.Mutex)
	x := 0
	go func() { locker.Lock(); x = 1; locker.Unlock() }()
	locker.Lock()
	defer locker.Unlock()
	return x
}

func acquire(mu *sync.Mutex) (release func()) {
	mu.Lock()
	return mu.Unlock
}

func ReturnedUnlockRacy() {
	var mu sync.Mutex
	x := 0
	go func() { defer acquire(&mu)(); println(x) }()
	acquire(&mu)()
	x = 1 // want `write to x`
}

func ReturnedUnlockSafe() {
	var mu sync.Mutex
	x := 0
	go func() { defer acquire(&mu)(); println(x) }()
	defer acquire(&mu)()
	x = 1
}

type account struct {
	mu            sync.Mutex
	balance, fees int
}

func (a *account) total() int {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.balance + a.fees
}

func OtherObjectRacy() {
	a, b := &account{}, &account{}
	go a.total()
	b.mu.Lock()
	a.fees = 1 // want `write to .*fees`
	b.mu.Unlock()
}

func OwnObjectSafe(n int) {
	for range n {
		a := &account{}
		go a.total()
		a.mu.Lock()
		a.balance = 1
		a.mu.Unlock()
	}
}

func ConditionalSafe(guarded bool) {
	var mu sync.Mutex
	x := 0
	go func() { mu.Lock(); println(x); mu.Unlock() }()
	if guarded {
		mu.Lock()
	}
	println("between")
	if guarded {
		x = 1
		mu.Unlock()
	}
}
