// Package library has clients that choose its arguments and set its exported variables.
package library

func assert(bool) {}

var (
	limit = 3
	Limit = 3
	Hook  = func(n int) {
		assert(n > 0) // want `assertion`
	}
)

func Clamp(n int) int {
	assert(n <= 3) // want `assertion`
	assert(limit == 3)
	assert(Limit == 3) // want `assertion`
	if n > 3 {
		n = 3
	}
	assert(n <= 3)
	return n
}
