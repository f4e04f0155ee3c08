// Each form of call has an assertion that holds, and one that does not.
package main

import (
	"sync"

	"github.com/heddle/heddle/passes/assertion/testdata/must"
)

var failures int

// assert only counts, so nothing follows from a call of it.
func assert(ok bool) {
	if !ok {
		failures++
	}
}

type checker struct{}

func (checker) assert(ok bool, _ string) {}

type reporter struct{}

func (reporter) assert(_ string, ok bool) {}

func locked() (total int) {
	var mu sync.Mutex
	var wg sync.WaitGroup
	add := func() {
		mu.Lock()
		total = 1
		mu.Unlock()
	}
	wg.Go(add)
	wg.Go(add)
	wg.Wait()
	return total
}

func main() {
	n := locked()
	assert(n <= 1)
	assert(n == 2) // want `assertion`
	assert(n == 2) // want `assertion`

	var c checker
	c.assert(n >= 0, "method")
	c.assert(n < 0, "method")                     // want `assertion`
	checker.assert(c, n < 0, "method expression") // want `assertion`
	var i interface{ assert(bool, string) } = c
	i.assert(n >= 0, "interface")
	i.assert(n < 0, "interface") // want `assertion`
	reporter{}.assert("not an assertion", false)

	func() {
		assert := func(bool) {}
		assert(n >= 0)
		assert(n < 0) // want `assertion`
		defer assert(n >= 0)
		defer assert(n < 0) // want `assertion`
		go assert(n < 0)    // want `assertion`
	}()

	must.Assert(n >= 0, "imported")
	must.Assert(n < 0) // want `assertion`
}

func neverCalled() { assert(false) }
