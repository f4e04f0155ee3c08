package summary

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// call records a call of any of some targets, and returns its result.
func (r *run) call(targets []*term, method string, args []argument, result *ir.Type) value {
	if slices.Contains(targets, null) {
		targets = slices.DeleteFunc(slices.Clone(targets), func(t *term) bool { return t == null })
	}
	if len(targets) == 0 {
		return nil
	}
	if len(targets) == 1 {
		return r.callOne(targets[0], method, args, result)
	}
	var v value
	var after state
	before := r.now
	for _, target := range targets {
		r.now = before
		r.now.times = max(before.times, maybe)
		v = v.union(r.callOne(target, method, args, result))
		after.join(&r.now.state)
	}
	r.now = before
	r.now.state = after
	return v
}

func (r *run) callOne(target *term, method string, args []argument, result *ir.Type) value {
	if target.kind != taggedTerm || target.tag == ir.OwnType {
		return r.callBack(target, method, args, result)
	}
	inputs, code := []value{scalar(target.base)}, target.tag.Code
	if method != "" {
		inputs, code = []value{nil, inputs[0]}, r.method(target.tag, method)
	}
	if code == nil {
		return nil // a type test that is not followed rules this call out
	}
	for _, arg := range args {
		inputs = append(inputs, arg.value)
		if arg.typ.Kind == ir.Int {
			r.unseen(arg.value.terms()...) // an address, on its way to the system
		}
	}
	if r.nesting == 0 {
		r.callbacks = 0
	}
	if r.callbacks++; r.nesting < budget.SummaryCallbackDepth && r.callbacks <= budget.SummaryCallbacks {
		if callee := r.Of(code); callee != nil {
			return r.apply(callee, inputs, result)
		}
	}
	given := slices.Concat(inputs...).terms()
	r.unseen(given...)
	// A function in assembly that is given only numbers to work on keeps none of them.
	if len(code.Blocks) > 0 || method != "" || result != nil && result.HasPointers() || slices.ContainsFunc(args, leadsToPointers) {
		r.escape(given...)
	}
	return r.leaves.filled(result, unknown)
}

func leadsToPointers(arg argument) bool {
	return slices.ContainsFunc(arg.typ.Leaves(), func(l ir.Leaf) bool {
		return l.Type.Kind == ir.Pointer && (l.Type.Elem == nil || l.Type.Elem.HasPointers())
	})
}

// callBack records a call whose code is not known here.
func (r *run) callBack(target *term, method string, args []argument, result *ir.Type) value {
	var given []*term
	for _, arg := range args {
		given = append(given, arg.value.terms()...)
	}
	if target.root.isVague() || target.isTrusted() || target.pointee().kind == beyondTerm || target.isFresh() {
		return r.leaves.filled(result, r.callLost(target, method, given))
	}
	e := effect{action: action{kind: calls, at: target, method: method}, args: args}
	if result != nil && result.HasPointers() {
		e.result = result
	}
	r.record(e)
	if method == ir.Describe {
		return nil
	}
	r.publish(given, true)
	r.now.calledBack = true
	r.defers = r.defers || r.now.block != nil && r.now.block.Unwind != nil
	if _, direct := r.instr.(*ir.Call); direct && r.nesting == 0 && method != "" && len(args) == 0 && r.instr.Head().Dst == nil {
		r.obscure(target) // a method that takes and gives nothing may well be a lock's
	}
	return r.leaves.filled(result, unknown)
}

// callLost records a call that the caller cannot make in the function's place, and returns what
// its results lead to. What it is given escapes, so that the functions and methods there are run.
func (r *run) callLost(target *term, method string, given []*term) *term {
	given = append(given, target)
	r.escape(given...)
	if method == ir.Describe {
		return null
	}
	if target.isTrusted() && method != "" {
		// A library keeps its callers' objects behind interfaces, as slog.SetDefault does.
		given = append(given, entrusted)
	}
	r.unseen(given...)
	if slices.ContainsFunc(given, func(t *term) bool { return t != null && !t.isTrusted() }) {
		return unknown
	}
	return guarded
}

// An application is a callee's summary at one call.
type application struct {
	*run
	inputs  []value
	stamp   uint32
	catches bool // the callee may go on after a callback has panicked
}

func (r *run) apply(callee *Summary, inputs []value, result *ir.Type) value {
	r.stamp++
	r.nesting++
	a := &application{r, inputs, r.stamp, callee.catches}
	// Paths mean what they did at entry, so all are resolved before any store.
	callee.eachTerm(func(t *term) { a.resolve(t) })
	for _, s := range callee.stores {
		var terms []*term
		for _, t := range s.values {
			for _, actual := range a.resolve(t) {
				terms = include(terms, actual)
			}
		}
		for _, cell := range a.resolve(s.cell) {
			r.store(cell, terms)
		}
	}
	v := a.value(callee.result.value)
	if callee.result.typ != nil && result != nil && callee.result.typ.Size != result.Size {
		r.escape(v.terms()...)
		v = r.leaves.filled(result, unknown)
	}
	a.replay(callee.effects, callee.thread)
	r.nesting--
	r.panics, r.catches = r.panics || callee.panics, r.catches || callee.catches && callee.callsBack()
	r.defers = r.defers || callee.defers && callee.callsBack()
	if callee.ending != returns {
		r.ending = max(r.ending, callee.ending)
		r.now.reached = false
	}
	return v
}

func (a *application) value(v value) value {
	var actual value
	for _, p := range v {
		for _, t := range a.resolve(p.term) {
			actual = actual.add(part{p.offset, t})
		}
	}
	return actual
}

// resolve translates one of the callee's paths into the caller's.
func (a *application) resolve(t *term) []*term {
	switch {
	case t.isVague():
		return t.alone()
	case t.stamp != a.stamp:
		t.actual, t.stamp = a.translate(t), a.stamp
	}
	return t.actual
}

func (a *application) translate(t *term) []*term {
	switch t.kind {
	case paramTerm, partTerm:
		return a.input(t)
	case globalTerm:
		return a.global(t.global).alone()
	case freshTerm:
		fresh := a.allocate(t, t.object)
		if t.object.scrambled {
			fresh.object.scrambled = true
		}
		return fresh.alone()
	}
	var set []*term
	for _, base := range a.resolve(t.base) {
		switch t.kind {
		case loadTerm:
			if set = a.load(set, base, t.late); base.isFresh() {
				base.root.object.loadedBy = a.instr
			}
		case taggedTerm:
			set = include(set, a.tagged(base, t.tag))
		case untagTerm:
			if inner := a.untag(base, t.tag); inner != nil {
				set = include(set, inner)
			}
		case beyondTerm:
			set = include(set, base.beyond())
		default:
			set = include(set, base.follow(t.step))
		}
	}
	return set
}

func (a *application) input(t *term) []*term {
	offset := int64(0)
	for ; t.kind == partTerm; t = t.base {
		if t.field != nil {
			offset += t.field.Offset
		}
	}
	if t.number >= int64(len(a.inputs)) {
		return unknown.alone()
	}
	return a.inputs[t.number].at(offset)
}

func (a *application) hold(h hold) hold {
	return hold{lockAt(scalar(a.resolve(h.at)...)), h.mode}
}

func (a *application) replay(effects, thread []effect) {
	for i := range effects {
		switch e := &effects[i]; e.kind {
		case accesses, calls:
			a.replayHolding(e)
		case escapes:
			a.escape(a.resolve(e.at)...)
		case obscures:
			for _, t := range a.resolve(e.at) {
				a.obscure(t)
			}
		case locks:
			a.replayLock(e)
		case unlocks:
			outer := a.now.times
			a.now.times = max(outer, e.times)
			a.unlock(a.hold(hold{e.at, e.mode}))
			a.now.times = outer
		case spawns:
			a.spawn(e.times, e.assumed, func() { a.replay(thread, nil) })
		default:
			a.synchronise(a.resolve(e.at), e.action, e.times)
		}
	}
}

func (a *application) replayLock(e *effect) {
	if at := a.lockOf(scalar(a.resolve(e.at)...)); e.mode == passed {
		a.now.pass(at)
	} else {
		a.now.acquire(hold{at, e.mode})
	}
}

// replayHolding replays an access or a callback under the callee's locks.
func (a *application) replayHolding(e *effect) {
	targets := a.resolve(e.at)
	if len(targets) == 0 {
		return
	}
	outer := a.now
	for _, h := range e.held.list() {
		a.now.acquire(a.hold(h))
	}
	if e.kind == accesses {
		access := e.action
		access.held, access.phase = lockset{}, early
		a.access(targets, access)
	} else {
		a.now.times, a.now.guess = max(outer.times, e.times), outer.guess || e.guess
		a.replayCall(e, targets)
	}
	inner := a.now.state
	a.now = outer
	a.now.doubt, a.now.phase, a.now.published, a.now.calledBack = inner.doubt, inner.phase, inner.published, inner.calledBack
	if e.kind == calls && e.times == once && e.held[0].at == nil {
		a.now.state = inner
	}
}

func (a *application) replayCall(e *effect, targets []*term) {
	args := make([]argument, len(e.args))
	for i, arg := range e.args {
		args[i] = argument{arg.typ, a.value(arg.value)}
	}
	before := a.now.state
	// The callee may do anything with what a callback returns.
	a.escape(a.call(targets, e.method, args, e.result).terms()...)
	if a.catches && !a.now.reached {
		a.now.reached = true
		a.now.join(&before)
	} else if e.times != once {
		a.now.join(&before)
	}
}

// eachTerm visits every path that the summary names.
func (s *Summary) eachTerm(visit func(*term)) {
	for _, p := range s.result.value {
		visit(p.term)
	}
	for _, st := range s.stores {
		visit(st.cell)
		for _, t := range st.values {
			visit(t)
		}
	}
	for _, list := range [][]effect{s.effects, s.thread} {
		for i := range list {
			list[i].eachTerm(visit)
		}
	}
}

func (e *effect) eachTerm(visit func(*term)) {
	if e.at != nil {
		visit(e.at)
	}
	for _, h := range e.held.list() {
		visit(h.at)
	}
	for _, arg := range e.args {
		for _, p := range arg.value {
			visit(p.term)
		}
	}
}
