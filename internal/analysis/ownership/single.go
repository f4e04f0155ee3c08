package ownership

import (
	"iter"
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// IsStartedOnce reports whether a thread is started only if a variable has one value, as for the first of many or unless it runs.
//
//	if (!log->is_running) {
//	    log->is_running = true;
//	    pthread_create(&log->writer, NULL, drain, log);
func (f *Finder) IsStartedOnce(t *engine.Thread) bool {
	site := ir.Instr(t.Spawn)
	for at := framesOfStart(t); at != nil && f.layoutOf(at.function).blocks[site] != nil; site, at = at.call, at.caller {
		l := f.layoutOf(at.function)
		loop := f.LoopsOf(at.function).Innermost[l.blocks[site].Index]
		for block, test := range l.equalitiesAbove(site) {
			if (loop == nil || loop.Contains(block)) && isVariable(unconverted(test.X)) && isConstant(test.Y) {
				return true
			}
		}
		if loop != nil {
			break
		}
	}
	return false
}

// framesOfStart returns the calls that lead to a thread's spawn, or nil.
func framesOfStart(t *engine.Thread) *frame {
	if t.Spawn == nil || t.Path == nil || lastCall(t.Path.Parent) == nil {
		return nil
	}
	outer := lastCall(t.Path.Parent)
	return framesOf(outer.Callee, outer)
}

// isVariable reports whether a value is no call's result, nor one of an array's many elements.
func isVariable(value ir.Operand) bool {
	switch def := ir.Definition[ir.Instr](value).(type) {
	case *ir.Load:
		return !isElement(def.Addr)
	case *ir.Phi, nil:
		return value.Type().Kind == ir.Int && !isConstant(value)
	}
	return false
}

// IsFirstUse reports whether an instruction is behind a test of a global that the code behind it sets, and that ends no loop.
//
//	if (!is_ready) { fill(table); is_ready = true; }
func (f *Finder) IsFirstUse(site ir.Instr, function *ir.Function, path *engine.Path) bool {
	for at := framesOf(function, path); at != nil; site, at = at.call, at.caller {
		l := f.layoutOf(at.function)
		for block, arm := range l.armsAbove(site) {
			test, _ := equalityOf(block.Terminator().(*ir.If).Cond)
			word, loop := testedGlobal(test.X), f.LoopsOf(at.function).Innermost[block.Index]
			if word != nil && (loop == nil || loop.Contains(block.Succs[0]) && loop.Contains(block.Succs[1])) && ir.Contains(at.function, func(store *ir.Store) bool {
				return ir.IsSameName(store.Addr, word) && l.Dominates(arm, l.blocks[store]) && (ir.Instr(store) == site || l.isSureIn(arm, store))
			}) {
				return true
			}
		}
	}
	return false
}

// isSureIn reports whether no further branch decides if an instruction of an arm runs.
func (l *layout) isSureIn(arm *ir.Block, instr ir.Instr) bool {
	for _, inner := range l.armsAbove(instr) {
		if inner != arm && l.Dominates(arm, inner) {
			return false
		}
	}
	return true
}

// testedGlobal returns the address of the global that a value is, or compares with zero or less.
func testedGlobal(value ir.Operand) ir.Operand {
	switch def := ir.Definition[ir.Instr](unconverted(value)).(type) {
	case *ir.Binary:
		if bound, ok := def.Y.(*ir.Const); ok && bound.Int <= 0 {
			return testedGlobal(def.X)
		}
	case *ir.Load:
		if address, ok := def.Addr.(*ir.Address); ok {
			return address
		}
	}
	return nil
}

// IsInChild reports whether an instruction runs only in the child of a fork that its own thread has made.
//
//	if (fork() == 0) { putenv(query); execv(path, args); }
func (f *Finder) IsInChild(instr ir.Instr, function *ir.Function, path *engine.Path) bool {
	return f.isBehind(instr, framesOf(function, path), f.findsChild)
}

// StartsInChild reports whether a thread, or one that it descends from, is started only in the child of a fork.
func (f *Finder) StartsInChild(t *engine.Thread) bool {
	return t.Parent != nil && (f.isBehind(t.Spawn, framesOfStart(t), f.findsChild) || f.StartsInChild(t.Parent))
}

func (f *Finder) findsChild(test *ir.Binary, _ *frame) bool {
	call := ir.Definition[*ir.Call](unconverted(test.X))
	id, ok := test.Y.(*ir.Const)
	return call != nil && ok && id.Int == 0 && f.forking.Finds(call, func(instr ir.Instr) bool {
		call, ok := instr.(*ir.Call)
		return ok && call.Static() != nil && call.Static().Role&ir.Forker != 0
	})
}

func isElement(address ir.Operand) bool {
	return address != nil && (ir.Definition[*ir.IndexAddr](address) != nil || isElement(baseOf(address)))
}

// IsForOneWorker reports whether only the thread that was given one number comes to an instruction.
//
//	if (worker->id == 0)
//	    rounds++;
func (f *Finder) IsForOneWorker(instr ir.Instr, function *ir.Function, path *engine.Path) bool {
	return f.isBehind(instr, framesOf(function, path), func(test *ir.Binary, at *frame) bool {
		return test.X.Type().Kind == ir.Int && (isGiven(test.X, at, 1) || isGiven(test.Y, at, 1))
	})
}

// IsInState reports whether an instruction runs only once a word in memory has a value other than zero.
//
//	if (player.state == PLAYING)
//	    advance(&player);
func (f *Finder) IsInState(instr ir.Instr, function *ir.Function, path *engine.Path) bool {
	return f.isBehind(instr, framesOf(function, path), func(test *ir.Binary, _ *frame) bool {
		state, ok := test.Y.(*ir.Const)
		return ok && state.Int != 0 && ir.Definition[*ir.Load](unconverted(test.X)) != nil
	})
}

func (f *Finder) isBehind(site ir.Instr, at *frame, matches func(*ir.Binary, *frame) bool) bool {
	for ; at != nil; site, at = at.call, at.caller {
		for _, test := range f.layoutOf(at.function).equalitiesAbove(site) {
			if matches(test, at) {
				return true
			}
		}
	}
	return false
}

// isGiven reports whether a value is a thread's argument, or is read through that in a few steps.
func isGiven(value ir.Operand, at *frame, loads int) bool {
	reg, ok := value.(*ir.Reg)
	if !ok {
		return false
	}
	switch def := reg.Def.(type) {
	case nil:
		i := slices.Index(at.function.Params, reg)
		return at.call == nil || i >= 0 && i < len(at.call.Args) && isGiven(at.call.Args[i], at.caller, loads)
	case *ir.Load:
		return loads > 0 && isGiven(def.Addr, at, loads-1)
	}
	return isGiven(baseOf(reg), at, loads)
}

// armsAbove yields the blocks whose branch has gone one way on every way to an instruction, and where to.
func (l *layout) armsAbove(site ir.Instr) iter.Seq2[*ir.Block, *ir.Block] {
	return func(yield func(*ir.Block, *ir.Block) bool) {
		for _, arm := range l.function.Blocks {
			isArm := len(arm.Preds) == 1 && ir.Is[*ir.If](arm.Preds[0].Terminator())
			if isArm && l.blocks[site] != nil && l.Dominates(arm, l.blocks[site]) && !yield(arm.Preds[0], arm) {
				return
			}
		}
	}
}

// equalitiesAbove yields the comparisons that have found two values equal on every way to an instruction, and their blocks.
func (l *layout) equalitiesAbove(site ir.Instr) iter.Seq2[*ir.Block, *ir.Binary] {
	return func(yield func(*ir.Block, *ir.Binary) bool) {
		for block, arm := range l.armsAbove(site) {
			if test, isEqual := equalityOf(block.Terminator().(*ir.If).Cond); arm == block.Succs[ir.Bit(!isEqual)] && !yield(block, test) {
				return
			}
		}
	}
}

// equalityOf returns the values that a condition compares, and whether it holds if they are equal.
func equalityOf(cond ir.Operand) (test *ir.Binary, isEqual bool) {
	test = ir.Definition[*ir.Binary](unconverted(cond))
	if test == nil || test.Op != ir.Eq && test.Op != ir.Ne {
		return &ir.Binary{X: cond, Y: ir.Zero(cond.Type())}, false
	}
	return test, test.Op == ir.Eq
}
