package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A frameTable makes frames, and decides which calls share one.
type frameTable struct {
	*Result
	allowance *allowance
	plans     *planner
	objects   *objectTable

	all       []*Frame
	canonical []*Symbol // what shared frames call their callers' symbols
}

func (ft *frameTable) newFrame(function *ir.Function, thread *Thread, path *Path) *Frame {
	frame := &Frame{Function: function, Thread: thread, Path: path}
	frame.plan, frame.names = ft.plans.of(function), path
	ft.all = append(ft.all, frame)
	if path != nil {
		frame.plan.exactFrames++
	}
	return frame
}

// shared finds the frame for a call, and puts in the entry the locks that it is
// told of. The others are ambient: they guard its accesses all the same.
func (ft *frameTable) shared(instr *ir.Call, function *ir.Function, entry *snapshot, held domain.Lockset, during unwinding) *Frame {
	p := ft.plans.of(function)
	entry.locks = held.Filter(func(hold domain.Hold) bool {
		lock := ft.Locks[hold.Lock]
		return lock.Form.Root != nil || lock.IsExact() && !lock.IsAssumed(ft.Result) && (ft.allowance.thorough || p.traits&locking != 0)
	})
	if p.traits&recovers != 0 {
		entry.unwinding = during
	}
	key := coarseKey{entry.partition, ft.sharedNames(p, instr)}
	for _, context := range p.shared.fine {
		if context.coarseKey == key && slices.EqualFunc(context.args, entry.values, sameContext) {
			return context.frame
		}
	}
	newFrame := func() *Frame {
		frame := ft.newFrame(function, nil, nil)
		frame.names = key.names
		return frame
	}
	if len(p.shared.fine) < max(1, min(max(ft.allowance.share, budget.FineShare)/p.size, budget.FineContexts)) {
		p.shared.fine = append(p.shared.fine, &sharedContext{key, entry.values, newFrame()})
		return p.shared.fine[len(p.shared.fine)-1].frame
	}
	if p.shared.coarse[key] == nil && len(p.shared.coarse) >= ft.allowance.coarseContexts()*len(p.shared.names) {
		entry.locks, key.partition.locks = domain.Lockset{}, domain.Lockset{}
	}
	return p.shared.coarse.Get(key, newFrame)
}

// sharedNames returns the path that names what a shared frame makes. A small
// function that returns new memory has one for each call, as malloc would.
func (ft *frameTable) sharedNames(p *plan, instr *ir.Call) *Path {
	result := p.function.Result
	if p.traits&allocates == 0 || p.size > budget.AllocatorSize || result == nil || result.Kind != ir.Pointer ||
		p.shared.names[instr] == nil && len(p.shared.names) > budget.AllocatorSites {
		instr = nil
	}
	return p.shared.names.Get(instr, func() *Path { return newPath(ft.objects.anywhere.child(nil)) })
}

// sharedFrames memoises the frames of one function that have no path.
type sharedFrames struct {
	fine   []*sharedContext // told apart by their arguments
	coarse memo.Map[coarseKey, *Frame]
	names  memo.Map[*ir.Call, *Path] // by the call, for a function that returns new memory
}

type coarseKey struct {
	partition partition
	names     *Path
}

type sharedContext struct {
	coarseKey
	args  []Value
	frame *Frame
}

// sameContext reports whether two arguments have the same pointers and small constants.
func sameContext(a, b Value) bool {
	if a.parts != nil && b.parts != nil {
		return slices.EqualFunc(*a.parts, *b.parts, sameContext)
	}
	small := func(v Value) int64 {
		if n, ok := v.constant(); ok && n >= 0 && n <= budget.ContextConstant {
			return n
		}
		return -1
	}
	return a.Addrs.Equal(b.Addrs) && small(a) == small(b)
}

// coarseContexts returns how many locksets a function's shared frames keep apart.
func (b *allowance) coarseContexts() int {
	if b.large {
		return budget.CoarseContexts
	}
	return 4 * budget.CoarseContexts
}
