package ownership

import (
	"iter"
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// IsStartedOnce reports whether a thread is started behind a test of a word that the start then sets.
//
//	if (!log->is_running) {
//	    log->is_running = true;
//	    pthread_create(&log->writer, NULL, drain, log);
func (f *Finder) IsStartedOnce(t *engine.Thread) bool {
	outer := lastCall(t.Path.Parent)
	if t.Spawn == nil || outer == nil {
		return false
	}
	return f.isLatched(t.Spawn, framesOf(outer.Callee, outer), true)
}

// IsFirstUse reports whether an instruction is behind a test of a word that the code behind it sets.
//
//	if (!is_ready) { fill(table); is_ready = true; }
func (f *Finder) IsFirstUse(instr ir.Instr, function *ir.Function, path *engine.Path) bool {
	return f.isLatched(instr, framesOf(function, path), false)
}

func (f *Finder) isLatched(site ir.Instr, at *frame, isInEachTurn bool) bool {
	var passed []*ir.Function
	for ; at != nil && f.layoutOf(at.function).blocks[site] != nil; site, at = at.call, at.caller {
		l := f.layoutOf(at.function)
		var loop *ir.Loop
		if passed = append(passed, at.function); isInEachTurn {
			loop = f.LoopsOf(at.function).Innermost[l.blocks[site].Index]
		}
		for block, test := range l.equalitiesAbove(site) {
			word := ir.Definition[*ir.Load](unconverted(test.X))
			if word != nil && (loop == nil || loop.Contains(block)) && !isElement(word.Addr) && slices.ContainsFunc(passed, setter(word.Addr)) {
				return true
			}
		}
		if loop != nil {
			break
		}
	}
	return false
}

func setter(word ir.Operand) func(*ir.Function) bool {
	return func(function *ir.Function) bool {
		return ir.Contains(function, func(store *ir.Store) bool { return ir.IsSameName(store.Addr, word) }) ||
			ir.Contains(function, func(call *ir.Call) bool {
				return slices.ContainsFunc(call.Args, func(arg ir.Operand) bool { return ir.IsSameName(arg, word) })
			})
	}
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

// equalitiesAbove yields the comparisons that have found two values equal on every way to an instruction, and their blocks.
func (l *layout) equalitiesAbove(site ir.Instr) iter.Seq2[*ir.Block, *ir.Binary] {
	return func(yield func(*ir.Block, *ir.Binary) bool) {
		for _, block := range l.function.Blocks {
			branch, ok := block.Terminator().(*ir.If)
			if !ok || l.blocks[site] == nil {
				continue
			}
			test, isEqual := equalityOf(branch.Cond)
			if arm := block.Succs[ir.Bit(!isEqual)]; len(arm.Preds) == 1 && l.Dominates(arm, l.blocks[site]) && !yield(block, test) {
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
