package waits

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/ir"
)

// A Thread stands for all that run one function on the same kinds of memory.
type Thread struct {
	*sharing.Thread
	Root   *Visit
	Waits  []*Op // at which it can block, for other things than locks
	Spawns []*Op // none for one that only code outside the program starts
}

// Runs reports whether a thread may come to an operation.
func (t *Thread) Runs(op *Op) bool {
	_, found := slices.BinarySearchFunc(op.Visit.Threads, t.ID, func(t *Thread, id uint32) int { return int(t.ID) - int(id) })
	return found
}

// SurelyRuns is Runs, by calls that have one target each.
func (t *Thread) SurelyRuns(op *Op) bool { return op.Visit.sure.Has(t.ID) }

// Leads reports whether a thread runs an operation, or starts one that does.
func (t *Thread) Leads(op *Op) bool {
	return slices.ContainsFunc(op.Visit.Threads, func(u *Thread) bool { return u == t || t.Starts(u.Thread) })
}

// IsStarted reports whether the program starts the thread itself.
func (t *Thread) IsStarted() bool {
	return t.Kind == sharing.Goroutine || slices.ContainsFunc(t.Spawns, isGo)
}

func isGo(op *Op) bool {
	spawn, ok := op.Instr.(*ir.Spawn)
	return ok && !spawn.Assumed
}

// IsMany reports whether the thread is started in a loop, as the workers of a pool are.
func (t *Thread) IsMany() bool { return slices.ContainsFunc(t.Spawns, (*Op).InLoop) }

// ThreadsOf lists the threads that may run any of some operations.
func ThreadsOf(ops []*Op) (threads []*Thread) {
	for _, op := range ops {
		threads = append(threads, op.Visit.Threads...)
	}
	slices.SortFunc(threads, func(a, b *Thread) int { return int(a.ID) - int(b.ID) })
	return slices.Compact(threads)
}

// Own returns those of some operations that a thread runs.
func (t *Thread) Own(ops []*Op) []*Op {
	return slices.DeleteFunc(slices.Clone(ops), func(op *Op) bool { return !t.Runs(op) })
}
