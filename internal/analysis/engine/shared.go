package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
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
	}
	lent := r.newFootprint(&r.state, args).views(true)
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
	frame := r.sharedFrame(instr, function, &entry, r.renamed(r.locks, inward))
	frame.enter(entry, true)
	ambient := r.held().Filter(func(hold domain.Hold) bool {
		_, told := entry.locks.Get(r.renamedLock(r.Locks[hold.Lock], inward).ID)
		return !told
	})
	calling := r.node
	r.returnFrom(instr, frame, func(exit *Exit) (Value, bool) {
		r.reclaim(lent, exit.result.views, frame.effects)
		return r.resumeShared(instr, frame, exit, names, entry.locks), true
	})
	call := calling.Calls[len(calling.Calls)-1]
	call.Ambient = r.renamed(r.withoutAliases(ambient, frame.effects.unlocked), r.anonymous())
	r.failHalfWay(calling, frame, lent)
}

// anonymous forgets what only means something within one frame.
func (e *engine) anonymous() rewriting {
	return rewriting{expired: e.isAnywhere, rename: func(*Symbol) *Symbol { return nil }}
}

func (e *engine) isAnywhere(object uint32) bool { return e.Objects[object].Scope.anywhere }

// reclaim takes up the state after a shared call. A private object that the callee
// could reach, and does not hand back as private, may have escaped or changed.
func (r *run) reclaim(lent, returned domain.Map[*view], done effects) {
	for object, v := range lent.All() {
		if _, back := returned.Get(object); v.private && (!back || done.renewed.Has(object)) {
			r.escape(&r.state, object)
			if left := r.view(object); left != nil && !r.Objects[object].IsConstant() {
				r.setView(object, left.forgotten())
			}
		}
	}
	r.applyEffects(done)
	if done.writes {
		r.forgetLoads(func(load *knownLoad) bool { return load.contended || r.Assertions })
	}
}

// sharedFrame finds the frame for a call, and puts in the entry the locks that it is
// told of. The others are ambient: they guard its accesses all the same.
func (r *run) sharedFrame(instr *ir.Call, function *ir.Function, entry *snapshot, held domain.Lockset) *Frame {
	p := r.engine.plan(function)
	entry.locks = held.Filter(func(hold domain.Hold) bool {
		lock := r.Locks[hold.Lock]
		return lock.Form.Root != nil || lock.IsExact() && !lock.IsAssumed(r.Result) && (r.thorough || p.traits&locking != 0)
	})
	if p.traits&recovers != 0 {
		entry.unwinding = r.unwinding
	}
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
	if len(p.shared.fine) < max(1, min(max(r.share, budget.FineShare)/p.size, budget.FineContexts)) {
		p.shared.fine = append(p.shared.fine, &sharedContext{key, entry.values, newFrame()})
		return p.shared.fine[len(p.shared.fine)-1].frame
	}
	if p.shared.coarse[key] == nil && len(p.shared.coarse) >= r.coarseContexts()*len(p.shared.names) {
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

// coarseContexts returns how many locksets a function's shared frames keep apart.
func (b *allowance) coarseContexts() int {
	if b.large {
		return budget.CoarseContexts
	}
	return 4 * budget.CoarseContexts
}

// sharedNames returns the path that names what a shared frame makes. A small
// function that returns new memory has one for each call, as malloc would.
func (r *run) sharedNames(p *plan, instr *ir.Call) *Path {
	result := p.function.Result
	if p.traits&allocates == 0 || p.size > budget.AllocatorSize || result == nil || result.Kind != ir.Pointer ||
		p.shared.names[instr] == nil && len(p.shared.names) > budget.AllocatorSites {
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
		if n, ok := v.constant(); ok && n >= 0 && n <= budget.ContextConstant {
			return n
		}
		return -1
	}
	return a.Addrs.Equal(b.Addrs) && small(a) == small(b)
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
			r.setView(object, &returned)
		}
	}
	if unlocked := frame.effects.unlocked; len(unlocked) > 0 {
		if r.locks = r.withoutAliases(r.locks, unlocked); r.frame.Path == nil {
			r.effects.unlocked = r.effects.unlocked.Join(unlocked)
		}
	}
	r.locks = r.locksAfter(passed, after.locks, names, outward)
	r.settled = r.settled.Union(r.renamed(after.settled, outward).Filter(func(hold domain.Hold) bool {
		return r.Locks[hold.Lock].IsExact() || r.Locks[hold.Lock].Form.Root != nil
	}))
	if exit.Unwinds || frame.entry.unwinding != running {
		r.unwinding = after.unwinding
	}
	if r.spawned = r.spawned.Union(after.spawned); r.locks != before {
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
