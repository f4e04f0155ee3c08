package budget

import (
	"context"
	"testing"
)

func TestStepsRunOut(t *testing.T) {
	b := New(t.Context(), 10)
	if !b.Spend(10) || b.Left() != 0 {
		t.Errorf("the last step was refused, or %d are left", b.Left())
	}
	if b.Spend(1) || b.Stopped() != OutOfSteps {
		t.Errorf("past the limit, it says %d", b.Stopped())
	}
}

func TestTimeRunsOut(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	b := New(ctx, 1<<30)
	b.Spend(1)
	cancel()
	for range callsPerPoll {
		b.Spend(1)
	}
	if b.Stopped() != OutOfTime {
		t.Errorf("after the deadline, it says %d", b.Stopped())
	}
}
