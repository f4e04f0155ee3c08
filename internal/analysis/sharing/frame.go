package sharing

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A frame is a function as it is called with some pointers.
type frame struct {
	id       uint32
	function *ir.Function
	args     []value // its captured variables, and then its parameters
	checksum uint64  // of args
	objects  map[*ir.Alloc]*Place
	callers  []*frame
	queued   bool
	readings int
	search   int // the last that came to it

	// The rest is what its last reading found.
	accesses []access
	calls    []call
	waits    []wait
	puts     []wait // of items back in their pools
	steps    []Step
	outcome
}

// An outcome is what the callers of a frame learn from it.
type outcome struct {
	result  value
	exit    state
	signals domain.Set // all that it may signal
	locks   domain.Set // all that the user's code in it takes
}

// An access is one that an instruction makes to shared memory.
type access struct {
	Operation
	pointer
	state
}

// A call runs a frame, on the same thread unless kind says otherwise.
type call struct {
	instr  ir.Instr
	callee *frame
	kind   Kind
	state
	dispatch Dispatch
}

// A wait is one on a channel or a counter.
type wait struct {
	on uint32
	state
}

// A reader reads the frames of a program until nothing new is found.
type reader struct {
	heap
	budget    *budget.Budget
	leaves    leafCache
	frames    map[*ir.Function][]*frame
	all       []*frame
	queue     []*frame
	methods   memo.Map[*ir.Tag, []string]
	depth     map[*ir.Function]int // how many of its frames are being read
	recursive map[*ir.Function]bool
	// handed is the values that are put in another package's interface, and given those that a client's callback gets.
	handed, given []pointer
	taken         memo.Map[*ir.Function, map[ir.Instr]bool]
	edges         map[[2]uint32]bool // the IDs of a caller and a callee

	// Buffers.
	loaded [budget.SharedValuePointers]part
	spare  []*reading
}

func (r *reader) enqueue(frames []*frame) {
	for _, f := range frames {
		if !f.queued {
			f.queued, r.queue = true, append(r.queue, f)
		}
	}
}

func (r *reader) settle() {
	for len(r.queue) > 0 && r.budget.Stopped() == 0 {
		f := r.queue[0]
		r.queue, f.queued = r.queue[1:], false
		if f.readings < budget.SharedFrameReadings {
			r.read(f)
		}
	}
}

// frameFor returns the frame of a call. A function that has many is told less of each further one.
func (r *reader) frameFor(function *ir.Function, args []value) *frame {
	known, most := r.frames[function], max(budget.SharedFrames, budget.SharedFrameRegs/(function.NumRegs+budget.SharedFrames))
	if r.depth[function] > 0 || r.recursive[function] { // its frames would multiply each other
		r.recursive[function], most = true, budget.SharedRecursiveFrames
	}
	args = append(args, make([]value, max(len(function.Params)+1-len(args), 0))...)[:len(function.Params)+1]
	var sum uint64
	find := func() int {
		sum = checksum(args)
		return slices.IndexFunc(known, func(f *frame) bool { return f.checksum == sum && slices.EqualFunc(f.args, args, value.equal) })
	}
	forget := func(change func(pointer) pointer) {
		for i := range args {
			args[i] = args[i].mapped(change)
		}
	}
	for i := range args {
		args[i] = r.withoutCrowd(function, args[i])
	}
	forget(withoutPlainData)
	at := find()
	if at < 0 && len(known) >= most {
		forget(r.asPrivate)
		at = find()
	}
	if at < 0 && len(known) >= most+2*min(most, budget.SharedFrames) {
		hasClosure := slices.ContainsFunc(args[1:], func(v value) bool { return slices.ContainsFunc(v, part.isClosure) })
		forget(func(p pointer) pointer {
			// Nothing would call a closure, nor see the lock under which it is called.
			if hasClosure && (p.isClosure() || p.via != nil && p.via == p.place) && len(known) < budget.SharedClosureFrames {
				return p
			}
			return pointer{}
		})
		at = find()
	}
	if at >= 0 {
		return known[at]
	}
	f := &frame{id: uint32(len(r.all)), function: function, args: args, checksum: sum}
	f.exit.reached = true // for a recursive call
	r.frames[function], r.all = append(known, f), append(r.all, f)
	r.read(f)
	return f
}

// withoutPlainData drops a private pointer to memory that leads nowhere.
func withoutPlainData(p pointer) pointer {
	if p.place == nil || p.via != nil || p.pool != nil || p.tag != nil || hasOwnName(p.place.Object) || p.place.Type == nil || p.place.Type.HasPointers() {
		return p
	}
	return pointer{}
}

// asPrivate forgets which allocation a fresh object comes from.
func (r *reader) asPrivate(p pointer) pointer {
	if p.isFresh() {
		p = r.published(p)
		p.via = nil
	}
	return p
}

// A reading is one pass over a frame, to a fixpoint of its loops.
type reading struct {
	*reader
	*frame
	regs       []value
	now        state
	grown      bool
	mayRelease domain.Set // on some path
	found      frame
}

// newReading reuses the buffers of a finished one where it can.
func (r *reader) newReading(f *frame) *reading {
	g := &reading{reader: r}
	if last := len(r.spare) - 1; last >= 0 {
		g, r.spare = r.spare[last], r.spare[:last]
	}
	g.frame, g.regs = f, append(g.regs[:0], make([]value, f.function.NumRegs)...)
	return g
}

func (r *reader) read(f *frame) {
	f.readings++
	r.depth[f.function]++
	defer func() { r.depth[f.function]-- }()
	g := r.newReading(f)
	for i, param := range append([]*ir.Reg{f.function.Env}, f.function.Params...) {
		if param != nil {
			g.regs[param.ID] = f.args[i]
		}
	}
	entries := make([]state, len(f.function.Blocks))
	entries[0].reached = true
	for pass, again := 0, true; again && pass < budget.SharedPasses; pass++ {
		again = g.pass(entries)
	}
	g.dropDeferredLocks()
	g.lendToFastPaths()
	if exit := &g.found.exit; !exit.Tested.IsEmpty() && !g.found.locks.IsEmpty() {
		exit.Passed = exit.Passed.Add(r.frames[f.function][0].id)
	}
	if f.function.Result == nil { // with no result to tell its caller by, an unlock on some paths stands for all
		g.found.exit.released = g.found.exit.released.Union(g.mayRelease)
	}
	g.lendToHandles(g.found.result, g.found.exit.held)
	before := f.outcome
	f.accesses, f.calls = append(f.accesses[:0], g.found.accesses...), append(f.calls[:0], g.found.calls...)
	f.waits, f.puts, f.steps, f.outcome = g.found.waits, g.found.puts, g.found.steps, g.found.outcome
	r.spare = append(r.spare, g)
	if !before.result.equal(f.result) || !before.exit.equal(f.exit) || !before.signals.Equal(f.signals) || !before.locks.Equal(f.locks) {
		r.enqueue(f.callers)
	}
}

// pass reads the blocks that run without a panic, and reports whether a loop needs another.
func (g *reading) pass(entries []state) (again bool) {
	g.found, g.grown, g.mayRelease = frame{accesses: g.found.accesses[:0], calls: g.found.calls[:0]}, false, domain.Set{}
	loops := false
	for _, block := range g.function.Blocks {
		if g.now = entries[block.Index]; !g.now.reached || !g.budget.Spend(len(block.Instrs)) {
			continue
		}
		for _, instr := range block.Instrs {
			before := g.now.Signalled
			if g.step(instr); !g.now.reached {
				break
			}
			g.notePuts(before)
		}
		g.mayRelease = g.mayRelease.Union(g.now.released)
		for edge, next := range block.Succs {
			joined, back := entries[next.Index].join(g.along(block, edge)), next.Index <= block.Index
			loops, again = loops || back, again || back && !joined.equal(entries[next.Index])
			entries[next.Index] = joined
		}
	}
	return again || loops && g.grown
}

// along returns the state on an edge out of a block, which may test a flag, a lock that can fail or a Once.
func (g *reading) along(block *ir.Block, edge int) state {
	branch, ok := block.Terminator().(*ir.If)
	if !ok {
		return g.now
	}
	if edge == 0 && isNeverTrue(branch.Cond) {
		return state{}
	}
	s := g.now
	if load := testedLoad(branch.Cond); load != nil {
		s.Tested = g.withFlags(s.Tested, load.Addr)
	}
	if lock := ir.Definition[*ir.Lock](branch.Cond); lock != nil && edge > 0 {
		for _, id := range g.primitives(lock.Addr) {
			s.held = s.held.Without(id)
		}
	}
	return s
}

// isNeverTrue knows the result of a function that only returns zero, as the hooks do by which a model defers to an execution.
func isNeverTrue(cond ir.Operand) bool {
	if part := ir.Definition[*ir.Extract](cond); part != nil {
		cond = part.X
	}
	if call := ir.Definition[*ir.Call](cond); call != nil && call.Static() != nil && len(call.Static().Blocks) == 1 {
		if end, ok := call.Static().Blocks[0].Terminator().(*ir.Return); ok {
			cond = end.Value
		}
	}
	constant, ok := cond.(*ir.Const)
	return ok && constant.Int == 0
}

// testedLoad returns the read of a truth value, or of one that is compared with a constant.
func testedLoad(cond ir.Operand) *ir.Load {
	if compare := ir.Definition[*ir.Binary](cond); compare != nil {
		if _, constant := compare.Y.(*ir.Const); constant {
			cond = compare.X
		}
	}
	return ir.Definition[*ir.Load](cond)
}

func isFlagValue(v ir.Operand) bool {
	_, constant := v.(*ir.Const)
	return constant && v.Type().Kind == ir.Int
}

func (g *reading) withFlags(flags domain.Set, addr ir.Operand) domain.Set {
	for _, p := range g.raw(addr) {
		if p.place != nil && p.via != nil {
			flags = flags.Add(p.place.ID)
		}
	}
	return flags
}

// dropDeferredLocks takes a deferred unlock to run whenever its lock was taken. A summary
// cannot tell as much, and is believed only of a method that is shaped like Lock.
//
//	if c.locking {
//		c.mu.Lock()
//		defer c.mu.Unlock()
//	}
func (g *reading) dropDeferredLocks() {
	exit := &g.found.exit
	if f := g.function; f.Approximate && (len(f.Params) > 1 || f.Result != nil) {
		exit.held = domain.Lockset{}
	}
	for _, block := range g.function.Blocks {
		for _, instr := range block.Instrs {
			if exit.held.IsEmpty() {
				return
			}
			if unlock, ok := instr.(*ir.Unlock); ok && unlock.Mode != ir.Once && (g.function.Approximate || !returnsAfter(block)) {
				for _, lock := range g.primitives(unlock.Addr) {
					exit.held = exit.held.Without(lock)
				}
			}
		}
	}
}

// returnsAfter reports whether a block is one of a function's own, and not part of a handler that passes a panic on.
func returnsAfter(block *ir.Block) bool {
	return !slices.ContainsFunc(blocksFrom(block), func(next *ir.Block) bool {
		raise, ok := next.Terminator().(*ir.Raise)
		return ok && raise.Kind == ir.Resume
	})
}

// blocksFrom lists a block and all that it leads to.
func blocksFrom(block *ir.Block) []*ir.Block {
	blocks, seen := []*ir.Block{block}, map[*ir.Block]bool{block: true}
	for i := 0; i < len(blocks); i++ {
		for _, next := range blocks[i].Succs {
			if !seen[next] {
				blocks, seen[next] = append(blocks, next), true
			}
		}
	}
	return blocks
}
