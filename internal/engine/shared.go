package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// sharedFrames memoises the frames of one function that have no path.
type sharedFrames struct {
	fine   []*sharedContext // told apart by their arguments
	coarse map[coarseKey]*Frame
	names  map[*ir.Call]*Path // by the call, for a function that returns new memory
}

type coarseKey struct {
	partition partition
	names     *Path
}

type sharedContext struct {
	coarseKey
	args  []Value
	frame *Frame
}

const (
	minFineContexts   = 3
	maxCoarseContexts = 16
	maxPassedViews    = 8
	maxAllocatorSize  = 60
	maxAllocatorSites = 64
	smallConstant     = 4
)

// A translation renames a caller's symbols to those that all callers of a shared
// frame use, and back.
type translation struct {
	engine  *engine
	symbols []*Symbol // the caller's, in the order of engine.canonical
}

func (t *translation) inward(s *Symbol) *Symbol {
	if s.Object != nil {
		return s
	}
	if at := slices.Index(t.symbols, s); at >= 0 {
		return t.engine.canonical[at]
	}
	return nil
}

func (t *translation) admit(s *Symbol) *Symbol {
	if t.inward(s) == nil {
		if t.symbols = append(t.symbols, s); len(t.symbols) > len(t.engine.canonical) {
			t.engine.canonical = append(t.engine.canonical, &Symbol{Scope: t.engine.anywhere})
		}
	}
	return t.inward(s)
}

func (t *translation) outward(s *Symbol) *Symbol {
	if s.Object != nil {
		return s
	}
	if at := slices.Index(t.engine.canonical[:len(t.symbols)], s); at >= 0 {
		return t.symbols[at]
	}
	return nil
}

// callShared calls a frame that serves many callers. It gets only the arguments, the
// private objects they lead to and the locks, and its effects cover the rest.
func (r *run) callShared(instr *ir.Call, function *ir.Function, args []Value) {
	names := &translation{engine: r.engine}
	entry := snapshot{values: make([]Value, len(args))}
	for i, arg := range args {
		entry.values[i] = rewriting{rename: names.admit}.value(arg.mapLeaves(func(_ int, v Value) Value {
			v.term = v.term.bare()
			return v
		}))
		r.passViews(&entry.state, arg.pointers())
	}
	inward := rewriting{rename: names.inward}
	entry.mapViews(func(_ uint32, v *view) *view { return inward.view(v) })
	entry.unwinding, entry.settled, entry.locks = r.unwinding, r.settled, r.locks
	r.renameLocks(&entry.state, inward)
	frame := r.sharedFrame(instr, function, &entry)
	frame.enter(entry, true)
	r.mayTrap()
	r.returnFrom(instr, frame, func(exit *Exit) (Value, bool) {
		return r.resumeShared(instr, frame, exit, names, entry.locks), true
	})
	if r.isCatching() {
		r.fork(func() {
			// The callee may fail half way, having done any of what it does.
			r.node.Calls = []*Call{{Instr: instr, Callee: frame, version: frame.version}}
			from := r.node
			from.Calls[0].Returns = []Return{{Exit: -1, To: r.open()}}
			r.applyEffects(frame.effects)
			r.spawned, r.unwinding = r.spawned.Add(unknownChild), panicking
			r.unwind()
		})
	}
}

func (r *run) passViews(entry *state, addrs domain.Addresses) {
	for _, a := range addrs {
		v := r.view(a.Object)
		if v == nil || !v.private || entry.view(a.Object) != nil || entry.views.Len() >= maxPassedViews {
			continue
		}
		passed := *v
		passed.born = false
		entry.views = entry.views.Set(a.Object, &passed)
		for i := range v.cells {
			r.passViews(entry, v.cells[i].value.Addrs)
		}
	}
}

// sharedFrame finds the frame for a call. If the function already has too many, it
// takes the caller's locks out of the entry.
func (r *run) sharedFrame(instr *ir.Call, function *ir.Function, entry *snapshot) *Frame {
	p := r.engine.plan(function)
	key := coarseKey{entry.partition, r.sharedNames(p, instr)}
	for _, context := range p.shared.fine {
		if context.coarseKey == key && slices.EqualFunc(context.args, entry.values, sameContext) {
			return context.frame
		}
	}
	newFrame := func() *Frame {
		frame := r.newFrame(function, nil, nil)
		frame.names = key.names
		return frame
	}
	if len(p.shared.fine) < max(minFineContexts, min(r.share/p.size, 4*maxCoarseContexts)) {
		p.shared.fine = append(p.shared.fine, &sharedContext{key, entry.values, newFrame()})
		return p.shared.fine[len(p.shared.fine)-1].frame
	}
	if p.shared.coarse[key] == nil && len(p.shared.coarse) >= maxCoarseContexts*len(p.shared.names) {
		entry.locks, key.partition.locks = domain.Lockset{}, domain.Lockset{}
	}
	if p.shared.coarse[key] == nil {
		if p.shared.coarse == nil {
			p.shared.coarse = map[coarseKey]*Frame{}
		}
		p.shared.coarse[key] = newFrame()
	}
	return p.shared.coarse[key]
}

// sharedNames returns the path that names what a shared frame makes. A small
// function that returns new memory has one for each call, as malloc would.
func (r *run) sharedNames(p *plan, instr *ir.Call) *Path {
	result := p.function.Result
	if p.traits&allocates == 0 || p.size > maxAllocatorSize || result == nil || result.Kind != ir.Pointer ||
		p.shared.names[instr] == nil && len(p.shared.names) > maxAllocatorSites {
		instr = nil
	}
	if p.shared.names[instr] == nil {
		if p.shared.names == nil {
			p.shared.names = map[*ir.Call]*Path{}
		}
		p.shared.names[instr] = newPath(r.anywhere.child(nil))
	}
	return p.shared.names[instr]
}

// sameContext reports whether two arguments have the same pointers and small constants.
func sameContext(a, b Value) bool {
	if a.parts != nil && b.parts != nil {
		return slices.EqualFunc(*a.parts, *b.parts, sameContext)
	}
	small := func(v Value) int64 {
		if n, ok := v.constant(); ok && n >= 0 && n <= smallConstant {
			return n
		}
		return -1
	}
	return a.Addrs.Equal(b.Addrs) && small(a) == small(b)
}

// keepForCaller reduces the state at a shared frame's exit to what callers can use.
func (r *run) keepForCaller(values []Value) {
	var kept state
	r.passViews(&kept, values[0].pointers())
	for object := range r.frame.entry.views.All() {
		if v := r.view(object); v != nil && v.private {
			passed := *v
			passed.born = false
			kept.views = kept.views.Set(object, &passed)
		}
	}
	for object, v := range r.views.All() {
		if kept.view(object) == nil {
			if v.private && !r.stack.Has(object) && r.isHeldByAny(&kept, object) {
				r.dropView(&kept, object, v)
			}
			r.flush(object, v, func(uint32) bool { return true })
		}
	}
	r.views, r.loads = kept.views, nil
}

func (r *run) isHeldByAny(s *state, object uint32) bool {
	for _, v := range s.views.All() {
		if v.holds.Has(object) {
			return true
		}
	}
	return false
}

// applyEffects brings the caller's state in line with what a shared callee may have done.
func (r *run) applyEffects(done effects) {
	if r.frame.Path == nil {
		r.effects = r.effects.union(effects{written: done.written, escaped: done.escaped, unlocks: done.unlocks})
	}
	if done.releases {
		r.release()
	}
	r.renew(done.renewed)
	for object, v := range r.views.All() {
		if v.private && done.escaped.Has(object) {
			r.escape(&r.state, object)
		}
	}
	r.mapViews(func(object uint32, v *view) *view {
		if done.unlocks {
			r.flush(object, v, func(uint32) bool { return true })
			v = v.keepingLocks(func(uint32) bool { return false })
		}
		if done.written.Has(object) {
			v = v.forgotten()
		}
		return v
	})
	r.forgetLoads(func(load knownLoad) bool {
		return !done.written.IsEmpty() && slices.ContainsFunc(load.from, func(a domain.Address) bool {
			return done.written.Has(a.Object) || r.Objects[a.Object].Exposed
		})
	})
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
	r.applyEffects(frame.effects)
	for object, v := range after.views.All() {
		if mine := r.view(object); mine != nil && mine.private || mine == nil && frame.effects.renewed.Has(object) {
			returned := *outward.view(v)
			returned.born = mine == nil || mine.born
			if mine != nil {
				returned.holds = returned.holds.Union(mine.holds)
			}
			r.views = r.views.Set(object, &returned)
		}
	}
	if passed.IsEmpty() && !before.IsEmpty() || !frame.effects.unlocked.Leq(nil) {
		r.dropAliases(frame.effects.unlocked)
		if r.frame.Path == nil && r.locks == before {
			r.effects.unlocked = r.effects.unlocked.Join(frame.effects.unlocked)
		}
	}
	r.locks = r.locksAfter(passed, after.locks, names, outward)
	r.settled = r.settled.Union(r.renamed(after.settled, outward).Filter(func(hold domain.Hold) bool {
		return r.Locks[hold.Lock].IsExact() || r.Locks[hold.Lock].Form.Root != nil
	}))
	if r.unwinding, r.spawned = after.unwinding, r.spawned.Union(after.spawned); r.locks != before {
		r.settleViews(&r.state)
	}
	return outward.value(result)
}

// locksAfter translates the locks that a shared callee leaves held into the caller's.
func (r *run) locksAfter(passed, left domain.Lockset, names *translation, outward rewriting) domain.Lockset {
	var locks domain.Lockset
	for hold := range r.locks.All() {
		inner := r.renamedLock(r.Locks[hold.Lock], rewriting{rename: names.inward}).ID
		if _, told := passed.Get(inner); !told {
			locks = locks.With(hold)
		} else if kept, held := left.Get(inner); held {
			kept.Lock = hold.Lock
			locks = locks.With(kept)
		}
	}
	acquired := left.Filter(func(hold domain.Hold) bool {
		_, told := passed.Get(hold.Lock)
		return !told
	})
	return locks.Union(r.renamed(acquired, outward))
}
