package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A translation renames a caller's symbols to those that all callers of a shared
// frame use, and back.
type translation struct {
	frames  *frameTable
	symbols []*Symbol // the caller's, in the order of frameTable.canonical
}

func (t *translation) inward(s *Symbol) *Symbol {
	if s.Object != nil {
		return s
	}
	if at := slices.Index(t.symbols, s); at >= 0 {
		return t.frames.canonical[at]
	}
	return nil
}

func (t *translation) admit(s *Symbol) *Symbol {
	if t.inward(s) == nil {
		if t.symbols = append(t.symbols, s); len(t.symbols) > len(t.frames.canonical) {
			t.frames.canonical = append(t.frames.canonical, &Symbol{Scope: t.frames.objects.anywhere})
		}
	}
	return t.inward(s)
}

func (t *translation) outward(s *Symbol) *Symbol {
	if s.Object != nil {
		return s
	}
	if at := slices.Index(t.frames.canonical[:len(t.symbols)], s); at >= 0 {
		return t.symbols[at]
	}
	return nil
}

// callShared calls a frame that serves many callers. It gets only the arguments, the
// private objects they lead to and the locks, and its effects cover the rest.
func (r *run) callShared(instr *ir.Call, function *ir.Function, args []Value) {
	names := &translation{frames: &r.frames}
	entry := snapshot{values: make([]Value, len(args))}
	for i, arg := range args {
		entry.values[i] = rewriting{rename: names.admit}.value(arg.mapLeaves(func(_ int, v Value) Value {
			v.term = v.term.bare()
			return v
		}))
	}
	lent := r.objects.newFootprint(&r.state, args).views(true)
	inward := rewriting{rename: names.inward}
	for object, v := range lent.All() {
		if v.private && entry.views.Len() < budget.PassedViews {
			passed := *inward.view(v)
			passed.born = false
			entry.views = entry.views.Set(object, &passed)
		}
	}
	for object, v := range lent.All() {
		if _, passed := entry.views.Get(object); !passed {
			join.disown(&entry.state, v.holds)
		}
	}
	frame := r.frames.shared(instr, function, &entry, r.lockTable.renamed(r.locks, inward), r.unwinding)
	frame.enter(entry, true, r.Objects)
	ambient := r.held().Filter(func(hold domain.Hold) bool {
		return !entry.locks.Has(r.lockTable.renamedLock(r.Locks[hold.Lock], inward).ID)
	})
	calling := r.node
	r.returnFrom(instr, frame, func(exit *Exit) (Value, bool) {
		r.reclaim(lent, exit.result.views, frame.effects)
		return r.resumeShared(instr, frame, exit, names, entry.locks), true
	})
	call := calling.Calls[len(calling.Calls)-1]
	call.Ambient = r.lockTable.renamed(r.lockTable.withoutAliases(ambient, frame.effects.unlocked), r.objects.anonymous())
	r.failHalfWay(calling, frame, lent)
}

// reclaim takes up the state after a shared call. A private object that the callee
// could reach, and does not hand back as private, may have escaped or changed.
func (r *run) reclaim(lent, returned domain.Map[*view], done effects) {
	for object, v := range lent.All() {
		if _, back := returned.Get(object); v.private && (!back || done.renewed.Has(object)) {
			r.keeper.escape(&r.state, object)
			r.memory.forget(object)
		}
	}
	r.applyEffects(done)
	if done.writes {
		r.forgetLoads(func(load *knownLoad) bool { return load.contended || r.Assertions })
	}
}

func (r *run) resumeShared(instr *ir.Call, frame *Frame, exit *Exit, names *translation, passed domain.Lockset) Value {
	before, after := r.locks, &exit.result
	result := after.values[0]
	outward := rewriting{rename: func(s *Symbol) *Symbol {
		if own := names.outward(s); own != nil || instr.Dst == nil || !result.term.isLinear() || s != result.term.Root {
			return own
		}
		return r.path.symbol(instr.Dst, 0)
	}}
	for object, v := range after.views.All() {
		if mine := r.view(object); v.private && (mine != nil && mine.private || mine == nil && frame.effects.renewed.Has(object)) {
			returned := *outward.view(v)
			returned.born = mine == nil && v.born || mine != nil && mine.born
			if mine != nil {
				returned.holds = returned.holds.Union(mine.holds)
			}
			r.memory.setView(object, &returned)
		}
	}
	if unlocked := frame.effects.unlocked; len(unlocked) > 0 {
		if r.locks = r.lockTable.withoutAliases(r.locks, unlocked); r.frame.Path == nil {
			r.memory.effects.unlocked = r.memory.effects.unlocked.Join(unlocked)
		}
	}
	r.locks = r.locksAfter(passed, after.locks, names, outward)
	r.settled = r.settled.Union(r.lockTable.renamedIfKnown(after.settled, outward))
	if exit.Unwinds || frame.entry.unwinding != running {
		r.unwinding = after.unwinding
	}
	if r.spawned = r.spawned.Union(after.spawned); r.locks != before {
		r.keeper.settle(&r.state)
	}
	return outward.value(result)
}

// locksAfter translates the locks that a shared callee leaves held into the caller's.
func (r *run) locksAfter(passed, left domain.Lockset, names *translation, outward rewriting) domain.Lockset {
	var locks domain.Lockset
	for hold := range r.locks.All() {
		inner := r.lockTable.renamedLock(r.Locks[hold.Lock], rewriting{rename: names.inward}).ID
		if !passed.Has(inner) {
			locks = locks.With(hold)
		} else if kept, held := left.Get(inner); held {
			kept.Lock = hold.Lock
			locks = locks.With(kept)
		}
	}
	acquired := left.Filter(func(hold domain.Hold) bool { return !passed.Has(hold.Lock) })
	return locks.Union(r.lockTable.renamed(acquired, outward))
}
