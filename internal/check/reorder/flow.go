package reorder

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/conflict"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

// A flow is the control flow of all threads, as far as a memory model sees it.
type flow struct {
	steps    []*step
	events   map[conflict.Party][]*event
	barriers []operation
	whole    bool
	// opaque means that threads may learn of each other in a way that no edge stands for.
	opaque bool
}

// A step is a node of the flow. Most only lead on.
type step struct {
	id        int
	thread    *engine.Thread // nil for an object that threads synchronise on
	instr     ir.Instr       // of a barrier or a claim
	pos       ir.Pos
	event     *event
	passes    barrierSet
	ends      bool // the thread ends here
	next      []*step
	syncEdges []*step // to other threads
}

// An operation is an event as a model sees it. It is a barrier if it may keep the accesses around it in order.
type operation struct {
	memmodel.Event
	update bool // it is part of a read-modify-write
	// thenAcquires makes a store stand for itself and a later load that acquires.
	thenAcquires bool
}

// A barrierSet has a bit for each of flow.barriers. There are fewer than 64 kinds.
type barrierSet uint64

func (f *flow) barrier(b operation) barrierSet {
	at := slices.Index(f.barriers, b)
	if at < 0 {
		at, f.barriers = len(f.barriers), append(f.barriers, b)
	}
	return 1 << at
}

// barriersThat returns those that pass a test.
func (f *flow) barriersThat(test func(operation) bool) (set barrierSet) {
	for i, b := range f.barriers {
		if test(b) {
			set |= 1 << i
		}
	}
	return set
}

func (f *flow) barriersIn(set barrierSet) (found []operation) {
	for i, b := range f.barriers {
		if set&(1<<i) != 0 {
			found = append(found, b)
		}
	}
	return found
}

// follow visits the steps after one in its thread, and goes on past those for which visit says so.
func follow(from *step, visit func(*step) bool) {
	seen := map[*step]bool{}
	for queue := slices.Clone(from.next); len(queue) > 0; queue = queue[1:] {
		if s := queue[0]; !seen[s] {
			if seen[s] = true; visit(s) {
				queue = append(queue, s.next...)
			}
		}
	}
}
