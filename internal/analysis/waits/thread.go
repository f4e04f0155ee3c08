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

// SpawnsOf lists the spawns of the threads that lead to any of some operations.
func (g *Graph) SpawnsOf(ops []*Op) (spawns []*Op) {
	if g.parents == nil {
		g.parents = map[*sharing.Thread][]*Thread{}
		for _, t := range g.Threads {
			for _, child := range t.Children {
				g.parents[child] = append(g.parents[child], t)
			}
		}
	}
	seen := map[*Thread]bool{}
	for work := ThreadsOf(ops); len(work) > 0; work = work[1:] {
		if t := work[0]; !seen[t] {
			seen[t], spawns, work = true, append(spawns, t.Spawns...), append(work, g.parents[t.Thread]...)
		}
	}
	slices.SortFunc(spawns, func(a, b *Op) int { return a.id - b.id })
	return spawns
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

// ByThread is Own for every thread.
func ByThread(ops []*Op) map[*Thread][]*Op {
	own := map[*Thread][]*Op{}
	for _, op := range ops {
		for _, t := range op.Visit.Threads {
			own[t] = append(own[t], op)
		}
	}
	return own
}
