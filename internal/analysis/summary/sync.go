package summary

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// stepSync handles the instructions that synchronise, and reports whether this is one.
func (r *run) stepSync(instr ir.Instr) bool {
	switch i := instr.(type) {
	case *ir.Lock:
		h := hold{r.lockOf(r.eval(i.Addr)), i.Mode}
		if i.Try || i.Mode == ir.Once {
			r.now.suspect(h)
		} else {
			r.now.acquire(h)
		}
	case *ir.Unlock:
		r.unlock(hold{lockAt(r.eval(i.Addr)), i.Mode})
	case *ir.Signal:
		a := action{kind: signals, sync: i.Kind, amount: 1}
		if amount, ok := i.Amount.(*ir.Const); ok {
			a.amount = amount.Int
		} else if i.Amount != nil {
			a.amount = 0
		}
		r.synchronise(r.eval(i.Addr).at(0), a, once)
	case *ir.Wait:
		often := once
		if i.Try {
			often = maybe
		}
		r.synchronise(r.eval(i.Addr).at(0), action{kind: waits, sync: i.Kind}, often)
	case *ir.Send:
		if sent := r.eval(i.Value).terms(); len(sent) > 0 {
			r.escape(sent...)
			r.publish(sent, true)
		}
		r.synchronise(r.eval(i.Chan).at(0), action{kind: sends, sync: ir.Queue}, once)
	case *ir.Receive:
		channel := r.eval(i.Chan).at(0)
		r.define(i.Dst, r.contentsOf(channel, typeOf(i.Dst)))
		r.synchronise(channel, action{kind: receives, sync: ir.Queue}, once)
	case *ir.Join:
		r.joins = true
		r.define(i.Dst, r.leaves.filled(typeOf(i.Dst), unknown))
	default:
		return false
	}
	return true
}

// lockAt names the lock that a pointer leads to, or else returns unknown.
func lockAt(v value) *term {
	found := null
	for _, p := range v {
		switch {
		case p.term == null:
		case found != null || !p.term.isExact():
			return unknown
		default:
			found = p.term
		}
	}
	if found == null {
		return unknown
	}
	return found
}

// lockOf is lockAt for an acquisition. A lock that has no name is left as an
// atomic read, which tells the caller that something synchronises there.
func (r *run) lockOf(v value) *term {
	at := lockAt(v)
	if at == unknown {
		r.access(v.at(0), action{size: 1, order: ir.Acquire, guess: true})
	}
	return at
}

// pass notes that a Once has run.
func (s *state) pass(at *term) {
	if at != unknown && at.root.exposure == Followed {
		s.acquire(hold{at, passed})
	}
}

func (r *run) unlock(h hold) {
	own := r.now.held.hasLock(h.at) || r.now.perhaps.hasLock(h.at)
	r.now.release(h.at)
	if !slices.Contains(r.released, h.at) {
		r.released = append(r.released, h.at)
	}
	switch {
	case h.mode == ir.Once:
		r.now.pass(h.at)
	case !own && h.at != unknown && (r.now.block == nil || r.normal[r.now.block.Index]):
		r.record(effect{action: action{kind: unlocks, at: h.at, mode: h.mode}})
		r.now.phase = max(r.now.phase, afterRelease)
	}
}

func (a *action) blocks() bool { return a.kind == waits || a.kind == receives }

// acquires reports whether the action orders what follows it after another thread.
func (a *action) acquires() bool { return a.blocks() || a.kind == sends || a.kind == locks }

// releases reports whether the action can let another thread go on.
func (a *action) releases() bool {
	return a.kind == sends || a.kind == signals && (a.sync != ir.Counter || a.amount <= 0)
}

// synchronise records an operation on any of some objects.
func (r *run) synchronise(objects []*term, a action, often times) {
	if a.sync == ir.Handover || a.sync == ir.Condition {
		for _, at := range objects { // no proof rests on these, but they may order
			if a.kind == waits && a.sync == ir.Handover {
				r.now.doubt |= at.rootBit()
			}
		}
		return
	}
	objects = slices.DeleteFunc(slices.Clone(objects), func(t *term) bool { return t == null })
	if len(objects) > 1 {
		often = max(often, maybe)
	}
	for _, at := range objects {
		if at.isVague() || at.kind == beyondTerm || at.root.exposure != Followed {
			r.joins = r.joins || a.blocks()
			r.access([]*term{at}, action{size: 1, order: ir.Acquire, guess: true})
			continue
		}
		a.at = at
		r.record(effect{action: a, times: often})
		if a.kind != signals {
			r.now.doubt |= at.rootBit()
		}
		r.now.awaited = r.now.awaited || a.blocks() && max(often, r.now.times) == once
		if a.releases() {
			r.now.phase = max(r.now.phase, afterRelease)
		}
	}
}

// obscure notes that what a pointer reaches may be synchronised in ways unknown.
func (r *run) obscure(t *term) {
	if t = t.origin(); t.root.kind == paramTerm {
		r.now.doubt |= t.rootBit()
		r.now.into.record(effect{action: action{kind: obscures, at: t}}, site{})
	}
}

func (r *run) stepSpawn(i *ir.Spawn) {
	callee := r.eval(i.Callee)
	if i.Assumed && i.Method == "" && len(i.Args) == 0 && !slices.ContainsFunc(callee, isTagged) {
		r.escape(callee.terms()...) // this is how an escape is expanded
		return
	}
	args := r.arguments(i.Args)
	r.spawn(once, i.Assumed, func() { r.call(callee.at(0), i.Method, args, nil) })
}

func isTagged(p part) bool { return p.term.kind == taggedTerm }

// spawn records the effects of body as those of a new thread. All the threads of
// a function share one list.
func (r *run) spawn(often times, assumed bool, body func()) {
	outer := r.now
	nested := outer.into == &r.started
	r.mixed = r.mixed || nested || r.main.has(action{kind: spawns})
	r.now = context{state: state{reached: true, doubt: outer.doubt, calledBack: outer.calledBack}, into: &r.started, guess: outer.guess}
	body()
	r.now, r.loadsLate = outer, true
	r.now.calledBack = r.now.calledBack || slices.ContainsFunc(r.started.effects, func(e effect) bool { return e.kind == calls })
	if !nested {
		r.record(effect{action: action{kind: spawns}, times: often, assumed: assumed})
		r.now.phase = afterSpawn
	}
}
