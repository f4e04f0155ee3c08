package summary

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// An expander writes one Approximate body. The body has no tests for nil or for
// tags: there, an operation on a pointer that leads nowhere does nothing.
type expander struct {
	*ir.Builder
	linker   Linker
	catches  bool
	panics   bool
	unwound  ir.Operand // a variable that says whether a callback has unwound, if the function defers
	operands memo.Map[*term, ir.Operand]
	passed   []*term // the Once objects that have run
}

func newExpander(f *ir.Function, linker Linker, catches bool) *expander {
	f.Approximate = true
	return &expander{Builder: ir.NewBuilder(f), linker: linker, catches: catches, operands: map[*term]ir.Operand{}}
}

func (im *Importer) expand(s *Summary, f *ir.Function) {
	x := newExpander(f, im.linker, s.catches)
	x.panics = s.panics
	// Paths mean what they did at entry, so all are followed before any store.
	var results []ir.Operand
	if f.Result != nil && s.ending == returns {
		for round := range rounds(s.result) {
			results = append(results, x.orUnknown(x.build(f.Result, s.result, round), f.Result))
		}
	}
	stores := x.prepareStores(s.stores)
	x.prepare(s.effects)
	thread := im.thread(x, s.thread, s.defers)
	x.emitStores(stores)
	x.deferring(s.defers, func() {
		x.effects(s.effects, thread)
		if s.followsCallbacks() {
			// The pointers may be to objects that a callback has only now made.
			x.emitStores(x.prepareStores(s.stores))
			for i := range s.effects {
				if s.effects[i].kind == escapes {
					x.effect(&s.effects[i], nil)
				}
			}
		}
	})
	x.leave(s, results)
}

func (x *expander) emitStores(byRound [][]ir.Instr) {
	for _, round := range byRound {
		x.Maybe(func() {
			for _, store := range round {
				x.Emit(store)
			}
		})
	}
}

// prepareStores returns the stores in rounds, each with one alternative for each cell.
func (x *expander) prepareStores(stores []store) [][]ir.Instr {
	var byRound [][]ir.Instr
	for _, st := range stores {
		addr := x.pointer(st.cell, nil)
		if addr == nil {
			addr = x.unknown(untyped)
		}
		typ := addr.Type().Elem
		if typ == nil {
			typ = untyped
		}
		for round := range st.values {
			if round == len(byRound) {
				byRound = append(byRound, nil)
			}
			stored := x.orUnknown(x.choice(st.values, round, typ), typ)
			byRound[round] = append(byRound[round], &ir.Store{Addr: addr, Value: stored, Order: ir.Hidden})
		}
	}
	return byRound
}

func (x *expander) prepare(effects []effect) {
	for i := range effects {
		effects[i].eachTerm(func(t *term) {
			if !t.isVague() {
				x.operand(t, nil)
			}
		})
	}
}

// thread makes the function that the new threads run. It takes the roots of its paths.
func (im *Importer) thread(parent *expander, effects []effect, defers bool) *ir.Target {
	if len(effects) == 0 {
		return nil
	}
	f := &ir.Function{Name: parent.Function.Name}
	x := newExpander(f, im.linker, parent.catches)
	target := &ir.Target{Callee: &ir.FuncValue{Typ: untyped, Function: f}}
	for i := range effects {
		effects[i].eachTerm(func(t *term) {
			if _, known := x.operands[t.root]; known || t.root.kind != paramTerm && t.root.kind != freshTerm {
				return
			}
			x.operands[t.root] = nil
			if value := parent.operand(t.root, nil); value != nil {
				x.operands[t.root], target.Args = f.AddParam("", value.Type()), append(target.Args, value)
			}
		})
	}
	x.prepare(effects)
	x.deferring(defers, func() { x.effects(effects, nil) })
	x.End(&ir.Return{})
	im.linker.AddFunction(f)
	return target
}

func (x *expander) leave(s *Summary, results []ir.Operand) {
	if s.recovers {
		x.Maybe(func() { x.expose(x.Value(untyped, &ir.Recover{})) })
	}
	if s.panics && s.ending != raises {
		x.mayPanic()
	}
	switch {
	case s.ending == halts:
		x.End(&ir.Halt{})
	case s.ending == exitsThread:
		x.End(&ir.Raise{Kind: ir.ExitThread})
	case s.ending == raises:
		x.End(&ir.Raise{Kind: ir.Panic, Value: x.unknown(untyped)})
	case len(results) == 0:
		x.End(&ir.Return{})
	default:
		for _, result := range results[1:] {
			this, next := x.NewBlock(), x.NewBlock()
			x.Branch(x.unknown(ir.Bool), this, next)
			x.Block = this
			x.End(&ir.Return{Value: result})
			x.Block = next
		}
		x.End(&ir.Return{Value: results[0]})
	}
}

func (x *expander) mayPanic() { x.Emit(&ir.Check{Cond: x.unknown(ir.Bool), Reason: "panic"}) }

// effects emits each run of effects that have the same locks as one critical section.
// A callback may start or stop a thread, so the accesses beside it are made again after it.
func (x *expander) effects(all []effect, thread *ir.Target) {
	for rest := all; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].held == rest[0].held && !endsSection(&rest[n-1], &rest[n]) {
			n++
		}
		if rest[0].isLooped() {
			x.loopCallbacks(all, rest[0].stage())
		} else {
			x.holding(rest[0].held.list(), all, func() {
				for i := range rest[:n] {
					x.effect(&rest[i], thread)
				}
			})
		}
		if rest[n-1].isCallback() {
			x.effects(accessesBefore(all[:len(all)-len(rest)+n]), nil)
		}
		rest = rest[n:]
	}
}

func (x *expander) holding(held []hold, all []effect, body func()) {
	if len(held) == 0 {
		body()
		return
	}
	h, inner := held[0], func() { x.holding(held[1:], all, body) }
	addr := x.pointer(h.at, nil)
	switch {
	case addr == nil:
		inner()
	case h.mode == passed:
		x.pass(h.at)
		inner()
	case h.mode != ir.Once:
		x.Emit(&ir.Lock{Addr: addr, Mode: h.mode})
		inner()
		x.Emit(&ir.Unlock{Addr: addr, Mode: h.mode})
	case slices.ContainsFunc(all, func(e effect) bool { return e.kind == locks && e.at == h.at }):
		x.once(addr, inner)
		x.passed = append(x.passed, h.at)
	default:
		x.Maybe(func() { x.once(addr, inner) })
	}
}

func (x *expander) once(addr ir.Operand, body func()) {
	x.When(x.Value(ir.Bool, &ir.Lock{Addr: addr, Mode: ir.Once}), func() {
		body()
		x.Emit(&ir.Unlock{Addr: addr, Mode: ir.Once})
	})
}

func (x *expander) pass(at *term) {
	if !slices.Contains(x.passed, at) {
		x.once(x.operands[at], func() {})
		x.passed = append(x.passed, at)
	}
}

func (x *expander) repeat(often times, body func()) {
	switch often {
	case once:
		body()
	case maybe:
		x.Maybe(body)
	case many:
		x.Repeat(body)
	}
}

func (x *expander) effect(e *effect, thread *ir.Target) {
	if e.kind == spawns {
		x.repeat(e.times, func() { x.Value(untyped, &ir.Spawn{Target: *thread, Assumed: e.assumed}) })
		return
	}
	if x.panics && e.acquires() { // a caller that recovers has then not waited
		x.mayPanic()
	}
	value := x.operand(e.at, nil)
	switch {
	case value == nil:
	case e.kind == accesses:
		x.access(e, value)
	case e.kind == escapes:
		x.escape(value)
	case e.kind == calls:
		x.callBack(e, value)
	case value.Type().Kind != ir.Pointer:
	case e.kind == locks && e.mode == passed:
		if e.times == once {
			x.pass(e.at)
		}
	default:
		x.repeat(e.times, func() { x.synchronise(e, value) })
	}
}

func (x *expander) synchronise(e *effect, addr ir.Operand) {
	switch e.kind {
	case locks:
		x.Emit(&ir.Lock{Addr: addr, Mode: e.mode})
	case unlocks:
		x.Emit(&ir.Unlock{Addr: addr, Mode: e.mode, AnyOwner: true})
	case signals:
		var amount ir.Operand = ir.IntConst(ir.Int64, e.amount)
		if e.amount == 0 {
			amount = x.unknown(ir.Int64)
		}
		x.Emit(&ir.Signal{Kind: e.sync, Addr: addr, Amount: amount})
	case waits:
		x.Emit(&ir.Wait{Kind: e.sync, Addr: addr})
	case sends:
		typ := untyped
		if channel := addr.Type().Elem; channel != nil && channel.Kind == ir.Channel {
			typ = channel.Elem
		}
		x.Emit(&ir.Send{Chan: addr, Value: x.unknown(typ)})
	case receives:
		x.Emit(&ir.Receive{Chan: addr})
	}
}

func (x *expander) access(e *effect, addr ir.Operand) {
	if addr.Type().Kind != ir.Pointer && (e.extent != ir.Reachable || !addr.Type().IsAggregate()) {
		return
	}
	touch := &ir.Touch{Addr: addr, Extent: e.extent, Write: e.write, Order: e.order, Guess: e.guess, Entrusted: e.at == entrusted}
	touch.Clobber = e.write && !e.inert
	touch.Numbers = touch.Clobber && !e.scramble
	if e.extent == ir.Bytes {
		size := e.size
		if elem := addr.Type().Elem; elem != nil && !e.order.IsAtomic() {
			size = elem.Size
		}
		touch.Size = ir.IntConst(ir.Int64, size)
	}
	x.Emit(touch)
}

// escape gives a value to unseen code, which may change its numbers, and call it if it is a function.
func (x *expander) escape(value ir.Operand) {
	if value == nil || value.Type().Kind != ir.Pointer && !value.Type().IsAggregate() {
		return
	}
	if x.linker.IsFunction(value.Type()) {
		x.Value(untyped, &ir.Spawn{Target: ir.Target{Callee: value}, Assumed: true})
	} else {
		x.Emit(&ir.Touch{Addr: value, Extent: ir.Reachable, Write: true, Clobber: true, Numbers: true, Order: ir.Hidden, Guess: true})
	}
	x.expose(value)
}

func (x *expander) expose(value ir.Operand) {
	x.Emit(&ir.Store{Addr: x.unknown(untyped), Value: value, Order: ir.Hidden})
}
