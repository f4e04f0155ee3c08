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

func TestPartHasNoMoreThanIsLeft(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	b := New(ctx, 10)
	b.Spend(4)
	if small, large := b.Part(5), b.Part(7); small.Left() != 5 || large.Left() != 6 {
		t.Errorf("the parts have %d and %d steps", small.Left(), large.Left())
	}
	if cancel(); b.Part(1).Stopped() != OutOfTime {
		t.Error("a part outlasts the deadline")
	}
}
