package interrupt

import (
	"context"
	"testing"
	"testing/synctest"
	"time"
)

func TestOverdueEndsOnlyAfterTheOvertime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		overdue, cancelOverdue := Overdue(ctx)
		defer cancelOverdue()
		began := time.Now() // the bubble's clock is simulated
		if <-overdue.Done(); time.Since(began) != time.Minute+overtime {
			t.Errorf("it ended after %v", time.Since(began))
		}
	})
}
