// Package ordering pairs a racy and a race-free use of each way to order goroutines.
package ordering

import (
	"sync"
	"sync/atomic"
)

func WaitGroupRacy() int {
	var wg sync.WaitGroup
	x := 0
	wg.Add(1)
	go func() {
		wg.Done()
		x = 1 // want `write to x`
	}()
	wg.Wait()
	return x
}

func WaitGroupSafe() int {
	var wg sync.WaitGroup
	x := 0
	wg.Add(1)
	go func() { defer wg.Done(); x = 1 }()
	wg.Wait()
	return x
}

func WaitGroupGoRacy() int {
	var wg sync.WaitGroup
	defer wg.Wait()
	x := 0
	wg.Go(func() { x = 1 }) // want `write to x`
	return x
}

func WaitGroupGoSafe() int {
	var wg sync.WaitGroup
	x := 0
	wg.Go(func() { x = 1 })
	wg.Wait()
	return x
}

func LateAddRacy() {
	var wg sync.WaitGroup
	go func() { wg.Add(1); wg.Done() }() // want `wg`
	wg.Wait()
}

func OnceRacy() int {
	var once sync.Once
	x := 0
	go once.Do(func() { x = 1 }) // want `write to x`
	return x
}

func OnceSafe() int {
	var once sync.Once
	x := 0
	setUp := func() { x = 1 }
	go once.Do(setUp)
	once.Do(setUp)
	return x
}

func OnceFuncRacy() int {
	x := 0
	setUp := sync.OnceFunc(func() { x = 1 }) // want `write to x`
	go setUp()
	return x
}

func OnceFuncSafe() int {
	x := 0
	setUp := sync.OnceFunc(func() { x = 1 })
	go setUp()
	setUp()
	return x
}

func OnceValueRacy() int {
	get := sync.OnceValue(func() *int { return new(int) })
	go func() { *get() = 1 }() // want `write to`
	return *get()
}

func OnceValueSafe() int {
	get := sync.OnceValue(func() *int { n := 1; return &n })
	go func() { println(*get()) }()
	return *get()
}

func CondRacy() bool {
	cond := sync.NewCond(new(sync.Mutex))
	ready := false
	go func() {
		ready = true // want `write to ready`
		cond.Signal()
	}()
	cond.L.Lock()
	defer cond.L.Unlock()
	for !ready {
		cond.Wait()
	}
	return true
}

func CondSafe() int {
	cond := sync.NewCond(new(sync.Mutex))
	ready, x := false, 0
	go func() {
		x = 1
		cond.L.Lock()
		ready = true
		cond.L.Unlock()
		cond.Signal()
	}()
	cond.L.Lock()
	for !ready {
		cond.Wait()
	}
	cond.L.Unlock()
	return x
}

func PoolRacy() int {
	pool := sync.Pool{New: func() any { return new(int) }}
	uses := 0
	go func() {
		uses = 1 // want `write to uses`
	}()
	pool.Put(pool.Get())
	return uses
}

func PoolSafe() {
	pool := sync.Pool{New: func() any { return new(int) }}
	use := func() {
		n := pool.Get().(*int)
		*n = 1
		pool.Put(n)
	}
	go use()
	use()
}

func SyncMapRacy() {
	var m sync.Map
	n := new(int)
	m.Store("n", n)
	go func() { println(*n) }()
	if stored, ok := m.Load("n"); ok {
		*stored.(*int) = 1 // want `write to`
	}
}

func SyncMapSafe() {
	var m sync.Map
	go func() {
		n := new(int)
		*n = 1
		m.Store("n", n)
	}()
	if stored, ok := m.Load("n"); ok {
		println(*stored.(*int))
	}
}

func AtomicMixedRacy() {
	var n int32
	go func() { println(atomic.LoadInt32(&n)) }()
	n = 1 // want `write to n`
}

func AtomicSafe() int32 {
	var n int32
	go func() { atomic.AddInt32(&n, 1); atomic.CompareAndSwapInt32(&n, 1, 2); atomic.OrInt32(&n, 4) }()
	atomic.SwapInt32(&n, 3)
	return atomic.LoadInt32(&n)
}

func AtomicOverwrittenRacy() {
	var n atomic.Int64
	go func() { println(n.Load()) }()
	n = atomic.Int64{} // want `write to n`
}

func AtomicFlagSafe() int {
	var ready atomic.Bool
	x := 0
	go func() { x = 1; ready.Store(true) }()
	for !ready.Load() {
	}
	return x
}

func AtomicPointerSafe() {
	var current atomic.Pointer[int]
	var boxed atomic.Value
	go func() {
		n := new(int)
		*n = 1
		current.Store(n)
		boxed.Store(n)
	}()
	if n := current.Load(); n != nil {
		println(*n)
	}
	if n, ok := boxed.Load().(*int); ok {
		println(*n)
	}
}
