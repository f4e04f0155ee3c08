// Package subtests pairs racy and race-free subtests.
package subtests

import "testing"

func TestParallelRacy(t *testing.T) {
	x := 0
	t.Run("writer", func(t *testing.T) {
		t.Parallel()
		x = 1 // want `write to x`
	})
	t.Run("reader", func(t *testing.T) {
		t.Parallel()
		println(x)
	})
}

func TestSequentialSafe(t *testing.T) {
	x := 0
	t.Run("writer", func(*testing.T) { x = 1 })
	t.Run("reader", func(*testing.T) { println(x) })
}

func TestBeforeParallelSafe(t *testing.T) {
	x := 0
	t.Run("reader", func(t *testing.T) {
		t.Parallel()
		println(x)
	})
	x = 1 // a parallel subtest waits for its parent to return
}
