package main

import (
	"context"
	"sync/atomic"
	"testing"

	"github.com/heddle/heddle/cmd_c/internal/fronttest"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/report"
)

// A countdown is a context that ends once it has been asked a number of times.
type countdown struct {
	context.Context
	end  context.CancelFunc
	left atomic.Int64
}

func (c *countdown) tick() {
	if c.left.Add(-1) < 0 {
		c.end()
	}
}

func (c *countdown) Err() error            { c.tick(); return c.Context.Err() }
func (c *countdown) Done() <-chan struct{} { c.tick(); return c.Context.Done() }

func TestTimeMayRunOutAtAnyStage(t *testing.T) {
	program, err := fronttest.Lower(models.Standard(), `
		typedef unsigned long pthread_t;
		int pthread_create(pthread_t *, void *, void *(*)(void *), void *), pthread_join(pthread_t, void **);
		void reach_error(void);
		int x, y, seen;
		void *other(void *arg) { x = 1; seen = y; return arg; }
		int main(void) {
			pthread_t thread;
			pthread_create(&thread, 0, other, 0);
			y = 1;
			int own = x;
			pthread_join(thread, 0);
			if (!own && !seen) reach_error();
		}`)
	if err != nil {
		t.Fatal(err)
	}
	for asked := int64(0); ; asked += 1 + asked/16 {
		ctx := &countdown{}
		ctx.Context, ctx.end = context.WithCancel(t.Context())
		ctx.left.Store(asked)
		got := check.Run(ctx, program, check.Options{Checks: check.Names, Level: report.Confirmed, Explore: true})
		ended := ctx.Context.Err() != nil
		if ctx.end(); got.TimedOut != ended || len(got.Incomplete) > 0 != ended || got.Fault() != nil || len(got.Assertions) != 1 {
			t.Fatalf("with an end at question %d, the report is %+v", asked, got)
		}
		if !ended {
			return
		}
	}
}
