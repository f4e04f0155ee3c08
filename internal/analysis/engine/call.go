package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A callee is a function that a call may run, with Env and then its arguments.
type callee struct {
	function *ir.Function
	args     []Value
}

type childKey struct {
	path      *Path
	partition partition
}

// callees resolves a call. If it may run unseen code, it also returns what that gets.
func (r *run) callees(target *ir.Target) (callees []callee, unseenArgs []Value) {
	all := make([]Value, len(target.Args)+1)
	args := all[1:]
	for i, arg := range target.Args {
		args[i] = r.value(arg)
	}
	value := r.value(target.Callee)
	if function := target.Static(); function != nil && len(function.Blocks) > 0 && !r.plans.of(function).abandoned {
		all[0] = exactly(0)
		return []callee{{function, all}}, nil
	}
	var seen []*ir.Tag
	var unknown domain.Addresses
	for _, a := range value.Addrs {
		tag := r.tags[a.Tag]
		function := codeFor(tag, target.Method)
		switch {
		case function == nil && target.Method == ir.Describe:
		case function == nil && (r.eval.isUntold(a) || tag != nil && tag.Partial && target.Method != "" && !r.frame.Function.Approximate),
			function != nil && (len(function.Blocks) == 0 || r.plans.of(function).abandoned):
			if function != nil && target.Method == "" && a.Object == 0 {
				a.Tag = 0
			}
			unknown = append(unknown, a)
		case function != nil && !slices.Contains(seen, tag):
			seen = append(seen, tag)
			own := value
			own.Addrs = value.Addrs.Transform(func(b domain.Address) (domain.Address, bool) { return b, b.Tag == a.Tag })
			first := []Value{r.eval.untagged(own, tag, nil)}
			if target.Method != "" {
				first = []Value{exactly(0), first[0]}
			}
			callees = append(callees, callee{function, append(first, args...)})
		}
	}
	if len(callees) > budget.CalleesBesideUnseen && slices.ContainsFunc(unknown, r.eval.isUntold) {
		// Unseen code is taken to call them instead, which covers this call too.
		callees, unknown = nil, slices.Clone(value.Addrs)
	}
	if len(unknown) > 0 {
		unseenArgs = slices.Concat(args, []Value{{Addrs: domain.NewAddresses(unknown...)}})
	}
	return callees, unseenArgs
}

func codeFor(tag *ir.Tag, method string) *ir.Function {
	switch {
	case tag == nil:
		return nil
	case method == "":
		return tag.Code
	}
	return tag.Methods[method]
}

func (r *run) call(instr *ir.Call) {
	callees, unseenArgs := r.callees(&instr.Target)
	var result *ir.Type
	if instr.Dst != nil {
		result = instr.Dst.Typ
	}
	if len(callees) == 0 && unseenArgs == nil {
		r.callNothing(instr, result)
		return
	}
	r.collectGarbage()
	r.returned = returnedAnything
	if instr.Method == ir.Describe {
		r.fork(func() { r.proceed(nil, Value{}) })
	}
	if unseenArgs != nil {
		r.fork(func() {
			value := r.memory.callUnseen(instr, unseenArgs, result)
			r.mayTrap()
			r.proceed(instr.Dst, value)
		})
	}
	for _, callee := range callees {
		args := r.objects.padArguments(callee.function, callee.args, instr)
		r.fork(func() {
			if frame := r.exactFrame(instr, callee.function); frame != nil {
				r.callExact(instr, frame, args)
			} else {
				r.callShared(instr, callee.function, args)
			}
		})
	}
}

// callNothing calls through a pointer that leads to no function.
func (r *run) callNothing(instr *ir.Call, result *ir.Type) {
	switch value := r.value(instr.Callee); {
	case r.frame.Function.Approximate && result != nil:
		r.proceed(instr.Dst, reshape(exactly(0), result))
	case r.frame.Function.Approximate || number(value.Int).mayBeNonZero():
		r.proceed(instr.Dst, anyNumbers(instr.Dst))
	default:
		r.mayTrap()
	}
}

// exactFrame returns the callee's frame for this very call, if it can have one.
func (r *run) exactFrame(instr *ir.Call, function *ir.Function) *Frame {
	f := r.frame
	if f.Path == nil {
		return nil
	}
	step := pathStep{site: instr, callee: function}
	if frame := f.children[childKey{r.path.children[step], r.partition}]; frame != nil {
		return frame
	}
	if f.isWithin(function) || !r.allowsExact(r.plans.of(function)) && (f != r.threads.main.Frame || r.plans.of(function).exactFrames > 0) {
		return nil
	}
	key := childKey{r.path.call(instr, function), r.partition}
	frame := r.frames.newFrame(function, f.Thread, key.path)
	frame.catching = r.isCatching() && (!r.large || frame.plan.size <= budget.TinyFunction)
	f.children.Set(key, frame)
	return frame
}

// isWithin reports whether the frame's thread is already running a function.
func (f *Frame) isWithin(function *ir.Function) bool {
	for p := f.Path; p != f.Thread.Path; p = p.Parent {
		if p.Callee == function {
			return true
		}
	}
	return f.Thread.Function == function
}

// callExact passes the callee only the views that it can reach, so that it need not
// run again when others change.
func (r *run) callExact(instr *ir.Call, frame *Frame, args []Value) {
	entry := snapshot{r.state, args}
	passed := r.objects.newFootprint(&r.state, args).withGlobals()
	entry.views = passed.views(true)
	kept := passed.views(false)
	frame.enter(entry, false, r.Objects)
	defer r.failHalfWay(r.node, frame, entry.views)
	r.returnFrom(instr, frame, func(exit *Exit) (Value, bool) {
		r.state = state{partition: entry.partition, views: kept}
		r.applyEffects(frame.effects)
		mine := r.views
		r.state = exit.result.state
		for object, v := range mine.All() {
			if theirs := r.view(object); theirs != nil {
				r.writes.flush(object, theirs, everyLock)
			}
			r.memory.setView(object, v)
		}
		for i, learned := range exit.result.values[1:] {
			if arg := args[i+1]; arg.parts == nil && learned.parts == nil && sameTerm(arg.term, learned.term) &&
				!arg.equal(learned) && !r.narrow(arg, learned.plain()) {
				return Value{}, false
			}
		}
		return exit.result.values[0], true
	})
}

// failHalfWay unwinds from a callee that does not follow its own panics, and may have
// done any of what it does.
func (r *run) failHalfWay(calling *Node, frame *Frame, lent domain.Map[*view]) {
	if frame.catching || !r.isCatching() {
		return
	}
	call := calling.Calls[len(calling.Calls)-1]
	call.Returns = append(call.Returns, Return{Exit: -1, To: r.open()})
	r.reclaim(lent, domain.Map[*view]{}, frame.effects)
	for object := range lent.All() {
		r.memory.forget(object)
	}
	for _, exit := range frame.Exits {
		r.spawned = r.spawned.Union(exit.result.spawned)
	}
	r.locks = r.lockTable.withoutAliases(r.locks, frame.effects.unlocked.Join(frame.effects.released))
	r.keeper.settle(&r.state)
	r.spawned, r.unwinding = r.spawned.Add(unknownChild), panicking
	r.unwind()
}

// returnFrom runs a frame, and goes on from each of its exits in the state that
// resume leaves.
func (r *run) returnFrom(instr *ir.Call, frame *Frame, resume func(*Exit) (Value, bool)) {
	r.refresh(frame)
	call, from := &Call{Instr: instr, Callee: frame, version: frame.version}, r.node
	from.Calls = append(from.Calls, call)
	for i := range frame.Exits {
		exit := &frame.Exits[i]
		r.fork(func() {
			call.Returns = append(call.Returns, Return{Exit: i, To: r.node})
			result, feasible := resume(exit)
			switch {
			case !feasible:
			case exit.Unwinds:
				r.unwind()
			case instr.Dst != nil && result.isEmpty():
				r.proceed(instr.Dst, anyNumbers(instr.Dst))
			case instr.Dst != nil:
				r.proceed(instr.Dst, reshape(result, instr.Dst.Typ))
			default:
				r.proceed(nil, Value{})
			}
		})
	}
	from.Succs = from.Succs[:0]
}
