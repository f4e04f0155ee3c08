// Package progress records what the process is doing, for the status line and for -stats.
// It is process-wide, since an analyzer has no way to be handed a meter. No result depends on it.
package progress

import (
	"fmt"
	"runtime/metrics"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// A Total is what all the runs of one phase cost.
type Total struct {
	Phase string
	Runs  int
	Time  time.Duration // summed over runs, which may overlap
	Heap  uint64        // the most bytes in use that were seen during a run

	running int
}

// A Meter collects the calls of [Phase], [Expect] and [Advance].
type Meter struct {
	mu             sync.Mutex
	totals         []*Total // in the order of their first runs
	done, expected int
	noun           string
}

var current atomic.Pointer[Meter]

// Start returns a new meter, which takes over from any other.
func Start() *Meter {
	m := &Meter{}
	current.Store(m)
	return m
}

// update does nothing if there is no meter.
func (m *Meter) update(change func()) {
	if m != nil {
		m.mu.Lock()
		defer m.mu.Unlock()
		change()
	}
}

// Phase notes that a phase runs until end is called. Phases should not nest.
func Phase(name string) (end func()) {
	m, total, began := current.Load(), &Total{Phase: name}, time.Now()
	m.update(func() {
		if i := slices.IndexFunc(m.totals, func(t *Total) bool { return t.Phase == name }); i >= 0 {
			total = m.totals[i]
		} else {
			m.totals = append(m.totals, total)
		}
		total.Runs++
		total.running++
	})
	return func() {
		m.update(func() {
			m.sample()
			total.running--
			total.Time += time.Since(began)
		})
	}
}

// Expect announces a number of things to get through, such as 12 "packages".
func Expect(count int, noun string) {
	m := current.Load()
	m.update(func() { m.done, m.expected, m.noun = 0, count, noun })
}

// Advance notes that one of the expected things is done.
func Advance() {
	m := current.Load()
	m.update(func() { m.done++ })
}

// sample charges the heap's present size to each running phase.
func (m *Meter) sample() {
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(heap)
	for _, total := range m.totals {
		if total.running > 0 {
			total.Heap = max(total.Heap, heap[0].Value.Uint64())
		}
	}
}

// Status says in a few words what is going on, and takes a sample of memory.
func (m *Meter) Status() string {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.sample()
	status := "working"
	for _, total := range m.totals {
		if total.running > 0 {
			status = total.Phase
		}
	}
	if m.done < m.expected {
		return fmt.Sprintf("%d of %d %s done, %s", m.done, m.expected, m.noun, status)
	}
	return status
}

// Totals returns the cost of each phase so far.
func (m *Meter) Totals() []Total {
	m.mu.Lock()
	defer m.mu.Unlock()
	totals := make([]Total, len(m.totals))
	for i, total := range m.totals {
		totals[i] = *total
	}
	return totals
}
