package memmodel_test

import (
	"fmt"

	"github.com/heddle/heddle/memmodel"
)

// Each of two threads stores to its own location, and then loads the other's initial value.
func Example() {
	var x memmodel.Execution
	for thread := range 2 {
		store := x.Add(memmodel.Event{Kind: memmodel.Store, Thread: thread, Location: thread})
		load := x.Add(memmodel.Event{Kind: memmodel.Load, Thread: thread, Location: 1 - thread})
		x.Sequence(store, load)
		x.ReadFrom(load, memmodel.Initial)
	}
	fmt.Println(memmodel.SC.Consistent(&x), memmodel.TSO.Consistent(&x))
	// Output: false true
}
