// The cause of a context's end is the very error that was given for it.
package main

import "context"

type failure struct{ attempts int }

func (*failure) Error() string { return "failed" }

func assert(bool) {}

func main() {
	given, unused := &failure{}, &failure{}
	ctx, cancel := context.WithCancelCause(context.Background())
	cancel(given)
	if found, ok := context.Cause(ctx).(*failure); ok {
		found.attempts++
	}
	assert(unused.attempts == 0)
	assert(given.attempts == 0) // want `assertion`
}
