package interrupt

import (
	"context"
	"time"
)

// overtime is how long work has, once its context has ended, to hand in what it has found.
const overtime = time.Second

// Overdue returns a context that ends a little after another. Work that is still under way then
// cannot be interrupted, as a parser or a type checker cannot, and is left behind.
func Overdue(ctx context.Context) (context.Context, context.CancelFunc) {
	overdue, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(overtime, cancel) })
	return overdue, func() { stop(); cancel() }
}
