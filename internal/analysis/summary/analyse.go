package summary

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A run is the analysis of one function. Locks are followed along its paths, and
// pointers without regard to order, but for code that no loop repeats.
type run struct {
	*Summarizer
	function  *ir.Function
	regs      []value
	entry     []state // by block
	normal    []bool  // by block: reached with no unwinding
	globals   memo.Map[*ir.Global, *term]
	objects   memo.Map[allocation, *term]
	closures  memo.Map[closure, *term]
	cells     []*term // those that are stored to
	escaped   []*term
	entrusted []*term // those that are stored in a trusted library's memory
	inherited int     // objects that callees allocated
	changed   bool

	// The rest is collected anew in each pass.
	main, started recorder
	now           context
	instr         ir.Instr
	nesting       int // of summaries being applied
	callbacks     int // applied within the outermost of them
	exit          state
	returning     []*ir.Block
	result        value
	ending        ending
	panics        bool
	recovers      bool
	catches       bool
	defers        bool
	released      []*term // every lock that is unlocked somewhere
	loadsLate     bool    // a callee or a thread has made a late load
	overtaken     bool    // a later store may be one that it sees
	mixed         bool    // the threads have several origins
	joins         bool    // it waits in a way that the summary does not keep
}

// An allocation is an Alloc, or an object of a callee at one call.
type allocation struct {
	instr  ir.Instr
	callee *term
}

// A context is the circumstances under which an effect is recorded.
type context struct {
	state
	into  *recorder
	block *ir.Block // nil on another thread
	times times
	guess bool
}

// coarseness says how much of a recursive function's summary is given up to make it stable.
type coarseness uint8

const (
	exact coarseness = iota
	generalised
	abandoned
)

func (s *Summarizer) analyse(f *ir.Function, coarse coarseness) *Summary {
	r := &run{Summarizer: s, function: f, regs: make([]value, f.NumRegs)}
	r.main, r.started = s.newRecorder(0), s.newRecorder(1)
	defer func() { s.spare = append(s.spare, r.started, r.main) }()
	r.entry, r.normal = make([]state, len(f.Blocks)), make([]bool, len(f.Blocks))
	r.entry[0].reached, r.normal[0] = true, true
	var inputs value
	for i, param := range append([]*ir.Reg{f.Env}, f.Params...) {
		if param != nil {
			r.regs[param.ID] = s.leaves.parameter(i, param.Typ)
			inputs = append(inputs, r.regs[param.ID]...)
		}
	}
	stable := r.solve(f.Recovers)
	if !r.exit.reached && !f.Recovers {
		stable = r.solve(true) // the handlers are where its deferred calls run
	}
	r.now = context{into: &r.main, block: f.Blocks[0], times: maybe}
	if !stable || coarse == abandoned {
		r.abandon(inputs)
	}
	if coarse >= generalised {
		r.generalise()
	}
	return r.finish()
}

func (s *Summarizer) newRecorder(thread int) (c recorder) {
	if last := len(s.spare) - 1; last >= 0 {
		c, s.spare = s.spare[last], s.spare[:last]
	}
	c.thread = thread
	return c
}

// solve makes passes over the blocks, and reports whether they became stable.
func (r *run) solve(handlers bool) bool {
	for range budget.SummaryPasses {
		r.main.reset()
		r.started.reset()
		r.changed, r.mixed, r.joins, r.ending = false, false, false, halts
		r.exit, r.returning, r.loadsLate, r.overtaken = state{}, nil, false, false
		loops := false
		for _, block := range r.function.Blocks {
			if r.entry[block.Index].reached {
				loops = r.visit(block, handlers) || loops
			}
		}
		if !r.overtaken && (!loops || !r.changed) {
			return true
		}
	}
	return false
}

// visit analyses a block, and reports whether it leads back to an earlier one.
func (r *run) visit(block *ir.Block, handlers bool) (loops bool) {
	r.now = context{state: r.entry[block.Index], into: &r.main, block: block}
	flow := func(to *ir.Block, s *state) {
		back := to.Index <= block.Index
		r.changed = r.entry[to.Index].join(s) && back || r.changed
		loops = loops || back
	}
	for _, instr := range block.Instrs {
		r.instr = instr
		if r.step(instr); !r.now.reached {
			break
		}
	}
	if handlers && block.Unwind != nil {
		unwinding := r.now.state
		unwinding.reached = true
		flow(block.Unwind, &unwinding)
	}
	if !r.now.reached {
		return loops
	}
	for i, succ := range block.Succs {
		if s := r.along(block, i); s.reached {
			r.normal[succ.Index] = r.normal[succ.Index] || r.normal[block.Index]
			flow(succ, &s)
		}
	}
	return loops
}

// along returns the state on one edge out of a block. It knows constant conditions
// and the results of locks that may fail.
func (r *run) along(block *ir.Block, edge int) state {
	s := r.now.state
	branch, ok := block.Terminator().(*ir.If)
	if !ok {
		return s
	}
	cond, truth := stripNegations(branch.Cond, edge == 0)
	switch cond := cond.(type) {
	case *ir.Const:
		s.reached = truth == (cond.Int != 0)
	case *ir.Reg:
		if lock, ok := cond.Def.(*ir.Lock); ok {
			h := hold{lockAt(r.eval(lock.Addr)), lock.Mode}
			switch {
			case truth:
				s.acquire(h)
			case lock.Mode == ir.Once:
				s.release(h.at)
				s.pass(h.at)
			case !s.held.has(h):
				s.release(h.at)
			}
		}
	}
	return s
}

func stripNegations(cond ir.Operand, truth bool) (ir.Operand, bool) {
	for {
		test := ir.Definition[*ir.Binary](cond)
		if test == nil || test.Op != ir.Eq && test.Op != ir.Ne {
			return cond, truth
		}
		if zero, ok := test.Y.(*ir.Const); !ok || zero.Typ.Kind != ir.Int || zero.Int != 0 {
			return cond, truth
		}
		cond, truth = test.X, truth == (test.Op == ir.Ne)
	}
}

func (r *run) step(instr ir.Instr) {
	if r.stepValue(instr) || r.stepMemory(instr) || r.stepSync(instr) {
		return
	}
	switch i := instr.(type) {
	case *ir.Call:
		r.define(i.Dst, r.call(r.eval(i.Callee).at(0), i.Method, r.arguments(i.Args), typeOf(i.Dst)))
	case *ir.Spawn:
		r.stepSpawn(i)
	case *ir.Check:
		r.panics = true
	case *ir.Raise:
		r.escape(r.eval(i.Value).terms()...)
		r.raise(i.Kind)
	case *ir.Return:
		r.stepReturn(i)
	}
}

func (r *run) raise(kind ir.RaiseKind) {
	switch kind {
	case ir.Panic:
		r.panics, r.ending = true, raises
	case ir.ExitThread:
		r.ending = max(r.ending, exitsThread)
	}
}

func (r *run) stepReturn(i *ir.Return) {
	if i.Value != nil {
		r.result = r.result.union(r.eval(i.Value))
	}
	// A handler's locks are a blur of every place that can unwind.
	if r.normal[r.now.block.Index] {
		if len(r.returning) == 0 {
			r.exit = state{}
		}
		r.returning = append(r.returning, r.now.block)
		r.exit.join(&r.now.state)
	} else if len(r.returning) == 0 {
		r.exit.join(&r.now.state)
	}
}

func typeOf(reg *ir.Reg) *ir.Type {
	if reg == nil {
		return nil
	}
	return reg.Typ
}

func (r *run) arguments(operands []ir.Operand) []argument {
	args := make([]argument, len(operands))
	for i, operand := range operands {
		args[i] = argument{operand.Type(), r.eval(operand)}
	}
	return args
}

// generalise extends each access to all that its origin reaches, to cover the
// depths of a recursion that were not unrolled.
func (r *run) generalise() {
	for _, e := range slices.Clone(r.main.effects) {
		if e.kind == accesses && e.at.loads > 0 {
			r.main.record(effect{action: e.coarsened()}, site{})
		}
	}
}
