package sc

import (
	"math"
	"slices"
	"time"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/machine"
)

// An alarm lets time pass in a punctual walk.
type alarm struct {
	rings int
	woken []machine.ThreadID // whose sleeps are over, and who have yet to move
}

func (x *Explorer) isAsleep(thread machine.ThreadID) bool {
	_, isAsleep := x.m.Due(thread)
	return isAsleep
}

// sleepsOn reports whether a thread's sleep is not over. If it is, the thread must move now.
func (w *walker) sleepsOn(thread machine.ThreadID) bool {
	if i := slices.Index(w.woken, thread); i >= 0 {
		w.woken = slices.Delete(w.woken, i, i+1)
		return false
	}
	w.Slept = w.Slept || w.isAsleep(thread)
	return w.isAsleep(thread)
}

// ring ends the sleep that is due next, and any that are about as long. It reports whether there was one.
func (w *walker) ring() bool {
	if !w.Punctual || w.rings == budget.SleepsPerWalk {
		return false
	}
	const never = time.Duration(math.MaxInt64)
	next := never
	for _, thread := range w.seated {
		if due, isAsleep := w.m.Due(thread); isAsleep {
			next = min(next, due)
		}
	}
	if next == never || next > w.Horizon && w.m.Jitter() > 0 { // an exact clock costs a test no time
		return false
	}
	for _, thread := range w.seated {
		if due, isAsleep := w.m.Due(thread); isAsleep && due <= next+w.m.Jitter() && !slices.Contains(w.woken, thread) {
			w.woken = append(w.woken, thread)
		}
	}
	w.rings, w.spins = w.rings+1, 0
	w.wakeAll()
	return true
}
