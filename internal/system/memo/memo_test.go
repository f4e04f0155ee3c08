package memo_test

import (
	"testing"

	"github.com/heddle/heddle/internal/system/memo"
)

func TestEachKeyIsComputedOnce(t *testing.T) {
	var known memo.Map[int, int]
	var fibonacci func(int) int
	computed := 0
	fibonacci = func(n int) int {
		return known.Get(n, func() int {
			if computed++; n < 2 {
				return n // a zero value is remembered too
			}
			return fibonacci(n-1) + fibonacci(n-2)
		})
	}
	if got := fibonacci(10) + fibonacci(0); got != 55 || computed != 11 {
		t.Errorf("got %d in %d computations, want 55 in 11", got, computed)
	}
}
