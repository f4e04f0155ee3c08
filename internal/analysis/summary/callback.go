package summary

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

func (s *Summary) callsBack() bool {
	isCallback := func(e effect) bool { return e.isCallback() }
	return slices.ContainsFunc(s.effects, isCallback) || slices.ContainsFunc(s.thread, isCallback)
}

// followsCallbacks reports whether some path may lead through a pointer that a callback stores.
func (s *Summary) followsCallbacks() (late bool) {
	s.eachTerm(func(t *term) {
		for ; t != nil; t = t.base {
			late = late || t.late
		}
	})
	return late && s.callsBack()
}

func (e *effect) isCallback() bool { return e.kind == calls && e.method != ir.Describe }

func (e *effect) isInOnce() bool { return e.held.hasMode(ir.Once) }

func (e *effect) isLooped() bool { return e.isCallback() && e.times == many && !e.isInOnce() }

func endsSection(last, next *effect) bool {
	return last.isLooped() != next.isLooped() || last.isCallback() && !last.isLooped() && !last.isInOnce()
}

// loopCallbacks lets the callbacks of one stage that are made many times take turns.
func (x *expander) loopCallbacks(all []effect, stage int) {
	x.Repeat(func() {
		for _, e := range all {
			if e.isLooped() && e.stage() == stage {
				e.times = maybe
				x.holding(e.held.list(), all, func() { x.effect(&e, nil) })
			}
		}
	})
}

// accessesBefore returns guesses at the accesses that share the stage of the last of some effects.
func accessesBefore(effects []effect) (again []effect) {
	stage := effects[len(effects)-1].stage()
	for _, e := range effects {
		if e.kind == accesses && e.order != ir.Hidden && e.stage() == stage && !e.isInOnce() {
			e.guess, again = true, append(again, e)
		}
	}
	return again
}

func (x *expander) callBack(e *effect, callee ir.Operand) {
	if e.method != "" {
		x.linker.NeedMethod(e.method)
		callee = x.dynamic(callee) // a method of a type argument
	}
	often, count := e.times, rounds(e.args...)
	if count > 1 {
		often = max(often, maybe)
	}
	for round := range count {
		target := ir.Target{Callee: callee, Method: e.method, Args: x.arguments(e.args, round)}
		x.repeat(often, func() {
			switch {
			case x.catches && e.isCallback():
				x.invokeCatching(target, e.result)
			case x.unwound != nil && e.isCallback():
				x.invokeDeferring(target, e.result)
			default:
				x.invoke(target, e.result)
			}
		})
	}
}

// arguments leaves off the unknown ones at the end, whose types a generic function does not know.
func (x *expander) arguments(args []argument, round int) []ir.Operand {
	values := make([]ir.Operand, len(args))
	for i, arg := range args {
		if terms := arg.value.at(0); arg.typ.Kind == ir.Pointer && len(terms) > 0 {
			if t := terms[min(round, len(terms)-1)]; t != unknown {
				values[i] = x.operand(t, nil)
			}
		} else {
			values[i] = x.build(arg.typ, arg, round)
		}
	}
	for len(values) > 0 && values[len(values)-1] == nil {
		values = values[:len(values)-1]
	}
	for i := range values {
		values[i] = x.orUnknown(values[i], args[i].typ)
	}
	return values
}

// invoke makes a call, and gives its result, if that has a type, to unseen code.
func (x *expander) invoke(target ir.Target, result *ir.Type) {
	if result == nil {
		x.Emit(&ir.Call{Target: target})
	} else {
		x.expose(x.Value(result, &ir.Call{Target: target}))
	}
}

// deferring emits effects. A summary does not say which are deferred, so if any is,
// the rest may all follow a callback that unwinds.
//
//	mu.Lock()
//	defer mu.Unlock()
//	f() // panics, and the caller recovers
func (x *expander) deferring(defers bool, effects func()) {
	if !defers {
		effects()
		return
	}
	x.unwound = x.Value(pointerTo(ir.Bool), &ir.Alloc{Elem: ir.Bool, Zeroed: true})
	effects()
	x.When(x.Value(ir.Bool, &ir.Load{Addr: x.unwound, Order: ir.Hidden}), x.resume)
}

func (x *expander) resume() { x.End(&ir.Raise{Kind: ir.Resume}) }

// invokeDeferring is invoke within [expander.deferring].
func (x *expander) invokeDeferring(target ir.Target, result *ir.Type) {
	protected, handler, next := x.NewBlock(), x.NewBlock(), x.NewBlock()
	x.Continue(protected)
	protected.Unwind = handler
	x.invoke(target, result)
	x.Jump(next)
	x.Block = handler
	x.When(x.unknown(ir.Bool), x.resume)
	x.Emit(&ir.Store{Addr: x.unwound, Value: ir.IntConst(ir.Bool, 1), Order: ir.Hidden})
	x.Continue(next)
}

// invokeCatching is invoke in a function that may recover from the call's panic, and keep its value.
func (x *expander) invokeCatching(target ir.Target, result *ir.Type) {
	given := append([]ir.Operand{target.Callee}, target.Args...)
	recovering := x.helper(nil, func(h *expander, _ []ir.Operand) { h.expose(h.Value(untyped, &ir.Recover{})) })
	catching := x.helper(given, func(h *expander, params []ir.Operand) {
		h.Function.Recovers = true
		handler, protected := h.NewBlock(), h.NewBlock()
		h.Jump(protected)
		h.Block = handler
		h.Emit(&ir.Call{Target: recovering, Deferred: true})
		h.When(h.Value(ir.Bool, &ir.Unwinding{}), h.resume)
		h.End(&ir.Return{})
		h.Block, protected.Unwind = protected, handler
		h.invoke(ir.Target{Callee: params[0], Method: target.Method, Args: params[1:]}, result)
	})
	x.Emit(&ir.Call{Target: catching})
}

// helper makes a function of the same name, and returns its call with some arguments.
func (x *expander) helper(args []ir.Operand, body func(h *expander, params []ir.Operand)) ir.Target {
	h := newExpander(&ir.Function{Name: x.Function.Name}, x.linker, false)
	params := make([]ir.Operand, len(args))
	for i, arg := range args {
		params[i] = h.Function.AddParam("", arg.Type())
	}
	body(h, params)
	h.End(&ir.Return{})
	x.linker.AddFunction(h.Function)
	return ir.Target{Callee: &ir.FuncValue{Typ: untyped, Function: h.Function}, Args: args}
}
