package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A Lock is a lock as a thread names it: by its address if that is exact, and else
// by a form such as p+8, with the addresses that the form may have.
type Lock struct {
	ID    uint32
	Addrs domain.Addresses
	Form  Form     // Root is nil if the address is exact, or the form was lost
	Instr ir.Instr // an instruction that acquires it
}

// IsExact reports whether the lock is one place in one instance of an object.
func (l *Lock) IsExact() bool { return isExact(l.Addrs) }

// IsAssumed reports whether the lock only stands for a promise of a library's callers.
func (l *Lock) IsAssumed(r *Result) bool {
	global := r.Objects[l.Addrs[0].Object].Global
	return global != nil && global.Name == ""
}

func (r *Result) hasRealLock(locks domain.Lockset) bool {
	for hold := range locks.All() {
		if !r.Locks[hold.Lock].IsAssumed(r) {
			return true
		}
	}
	return false
}

// MayHold reports whether any of the locks may be at one of the addresses.
func (r *Result) MayHold(locks domain.Lockset, addrs domain.Addresses) bool {
	for hold := range locks.All() {
		if r.MayAlias(r.Locks[hold.Lock].Addrs, addrs) {
			return true
		}
	}
	return false
}

type lockKey struct {
	form  Form
	first domain.Address
	count int
}

func (e *engine) lockAt(addrs domain.Addresses, form Form, instr ir.Instr) *Lock {
	if isExact(addrs) || form.Loose {
		form = Form{}
	}
	key := lockKey{form, addrs[0], len(addrs)}
	for _, lock := range e.lockIndex[key] {
		if lock.Addrs.Equal(addrs) {
			return lock
		}
	}
	lock := &Lock{ID: uint32(len(e.Locks)), Addrs: addrs, Form: form, Instr: instr}
	e.Locks, e.lockIndex[key] = append(e.Locks, lock), append(e.lockIndex[key], lock)
	return lock
}

// heldAt returns the hold, if any, that is certainly of the lock a pointer leads to.
func (r *run) heldAt(locks domain.Lockset, pointer Value) (domain.Hold, bool) {
	form, _ := pointer.Form()
	for hold := range locks.All() {
		lock := r.Locks[hold.Lock]
		if lock.IsExact() && lock.Addrs.Equal(pointer.Addrs) || lock.Form.Root != nil && lock.Form == form {
			return hold, true
		}
	}
	return domain.Hold{}, false
}

// MayAlias reports whether two sets of addresses may share one.
func (r *Result) MayAlias(a, b domain.Addresses) bool {
	for _, x := range a {
		for _, y := range b {
			p, q := r.Objects[x.Object], r.Objects[y.Object]
			if p == q && point(x).Overlaps(point(y)) || p.Kind == Wild || q.Kind == Wild ||
				p != q && p.Exposed && q.Exposed && mayCoincide(p, point(x), q, point(y)) {
				return true
			}
		}
	}
	return false
}

// lockPointer returns where a lock may be. A pointer that may be any number may lead to any.
func (r *run) lockPointer(operand ir.Operand) (Value, bool) {
	pointer, ok := r.dereference(r.value(operand), nil)
	if isExact(pointer.Addrs) && number(pointer.Int).mayBeNonZero() {
		pointer.Addrs = pointer.Addrs.Join(domain.Addresses{{Object: r.wild.ID}})
	}
	return pointer, ok
}

func (r *run) lock(instr *ir.Lock) {
	pointer, ok := r.lockPointer(instr.Addr)
	if !ok {
		return
	}
	if instr.Try || instr.Mode == ir.Once {
		r.fork(func() {
			if instr.Mode == ir.Once && len(pointer.Addrs) > 0 {
				r.settle(pointer, instr)
			}
			r.proceed(instr.Dst, exactly(0))
		})
	}
	if len(pointer.Addrs) == 0 {
		r.proceed(instr.Dst, exactly(1))
		return
	}
	r.branchOff()
	if _, done := r.heldAt(r.settled, pointer); done && instr.Mode == ir.Once {
		return
	}
	form, _ := pointer.Form()
	event := &LockOp{Instr: instr, Pointer: pointer, Lock: r.lockAt(pointer.Addrs, form, instr), Held: r.locks}
	r.emit(event)
	for _, a := range pointer.Addrs {
		if t := r.frame.Thread; t != nil && !t.hasLocked(a.Object) {
			t.locked = append(t.locked, a.Object)
		}
	}
	hold, held := r.heldAt(r.locks, pointer)
	if held {
		r.relock(instr, event, hold)
		return
	}
	refused := r.MayHold(r.locks, pointer.Addrs) && r.mayRefuse(instr)
	r.locks = r.locks.With(domain.Hold{Lock: event.Lock.ID, Shared: instr.Mode == ir.Shared})
	r.proceed(instr.Dst, lockResult(refused))
}

// mayRefuse reports whether a lock may fail, and not block, if the thread holds it already. A Try has a branch for its failure.
func (r *run) mayRefuse(instr *ir.Lock) bool {
	return !instr.Try && instr.Relock != nil && r.value(instr.Relock).numbers().Contains(ir.RelockFails)
}

func lockResult(mayFail bool) Value {
	if mayFail {
		return truth(true, true)
	}
	return exactly(1)
}

// relock acquires a lock that the thread already holds.
func (r *run) relock(instr *ir.Lock, event *LockOp, hold domain.Hold) {
	kinds := domain.Exactly(ir.RelockBlocks)
	if instr.Relock != nil && (hold.Shared || instr.Mode != ir.Shared) { // a writer cannot also read
		kinds = r.value(instr.Relock).numbers()
	}
	readers := hold.Shared && instr.Mode == ir.Shared
	nests := readers || kinds.Contains(ir.RelockNests) || kinds.Contains(ir.RelockUninterrupted)
	passes := kinds.Contains(ir.RelockFails) || slices.ContainsFunc(event.Pointer.Addrs, func(a domain.Address) bool {
		o := r.Objects[a.Object]
		o.store.relocked = true
		return o.HandedOver || o.store.releasedUnheld
	})
	event.MayBlock = !instr.Try && !readers && kinds.Contains(ir.RelockBlocks)
	if !nests && !instr.Try {
		event.Effect = Relocks
	}
	if nests && !passes && hold.Nested < budget.LockNesting {
		hold.Nested++
		r.locks = r.locks.With(hold)
	}
	if nests || passes {
		r.proceed(instr.Dst, lockResult(r.mayRefuse(instr)))
	}
}

// proceed finishes the last instruction of a step.
func (r *run) proceed(dst *ir.Reg, value Value) {
	r.define(dst, value)
	r.flowTo(r.step.next)
}

// settle notes that a Once is done. All who know that exclude the one who ran it.
func (r *run) settle(pointer Value, instr ir.Instr) {
	form, _ := pointer.Form()
	r.settled = r.settled.With(domain.Hold{Lock: r.lockAt(pointer.Addrs, form, instr).ID, Shared: true})
}

func (r *run) unlock(instr *ir.Unlock) bool {
	pointer, ok := r.lockPointer(instr.Addr)
	if len(pointer.Addrs) == 0 {
		r.define(instr.Dst, lockResult(true))
		return ok
	}
	r.release()
	r.effects.unlocks = true
	event := &LockOp{Instr: instr, Effect: Releases, Pointer: pointer, Held: r.locks}
	r.emit(event)
	r.noteReleased(pointer.Addrs)
	hold, held := r.heldAt(r.locks, pointer)
	r.define(instr.Dst, lockResult(!held))
	switch {
	case held && hold.Nested > 0:
		hold.Nested--
		r.locks, event.Lock = r.locks.With(hold), r.Locks[hold.Lock]
	case held:
		r.locks, event.Lock = r.locks.Without(hold.Lock), r.Locks[hold.Lock]
	default:
		if r.locks = r.withoutAliases(r.locks, pointer.Addrs); r.locks == event.Held {
			event.Effect = ReleasesUnheld
			r.releaseUnheld(instr, pointer)
		} else if r.frame.Path == nil {
			r.effects.unlocked = r.effects.unlocked.Join(pointer.Addrs)
		}
	}
	if instr.Mode == ir.Once {
		r.settle(pointer, instr)
	}
	r.settleViews(&r.state)
	return true
}

func (r *run) withoutAliases(locks domain.Lockset, addrs domain.Addresses) domain.Lockset {
	return locks.Filter(func(hold domain.Hold) bool { return !r.MayAlias(r.Locks[hold.Lock].Addrs, addrs) })
}

func (r *run) releaseUnheld(instr *ir.Unlock, pointer Value) {
	for _, a := range pointer.Addrs {
		if s := &r.Objects[a.Object].store; instr.AnyOwner && !s.releasedUnheld && (r.frame.Path == nil || !isExact(pointer.Addrs)) {
			if s.releasedUnheld = true; s.relocked {
				r.epoch++
			}
		}
	}
	if r.frame.Path == nil {
		r.effects.unlocked = r.effects.unlocked.Join(pointer.Addrs)
		return
	}
	if instr.AnyOwner && isExact(pointer.Addrs) {
		r.noteForeignRelease(pointer.Addrs)
	} else if instr.AnyOwner && r.isForeign(pointer.Addrs) {
		for i := range pointer.Addrs {
			r.noteForeignRelease(pointer.Addrs[i:])
		}
	}
	if instr.AnyOwner && isExact(pointer.Addrs) && r.unwinding == running && !r.frame.Thread.hasLocked(pointer.Addrs[0].Object) {
		if o := r.Objects[pointer.Addrs[0].Object]; !o.HandedOver {
			o.HandedOver, r.ran = true, true
			r.epoch++
		}
	}
}

// isForeign reports whether one of several locks, none of which the thread is known to hold, may
// be another thread's. A library's client is taken to release only what it holds.
func (r *run) isForeign(locks domain.Addresses) bool {
	t := r.frame.Thread
	return (t == r.main || !t.IsAssumed()) && !slices.ContainsFunc(locks, func(a domain.Address) bool {
		return r.Objects[a.Object].Kind == Wild
	})
}

// noteForeignRelease stops relying on a lock that a thread may release for another.
func (r *run) noteForeignRelease(lock domain.Addresses) {
	if s := &r.Objects[lock[0].Object].store; r.frame.Path != nil && r.unwinding == running && !s.releasedForeign {
		s.releasedForeign, s.releasedUnheld, r.ran = true, true, true
		r.epoch++
	}
}

// IsReliable reports whether a lock in the object stays held until its holder releases it.
func (o *Object) IsReliable() bool { return !o.HandedOver && !o.store.releasedForeign }

func (r *run) noteReleased(locks domain.Addresses) {
	if r.MayHold(r.frame.entry.locks, locks) {
		r.effects.released = r.effects.released.Join(locks)
	}
}

// resetLocks follows an assignment to a whole value, which frees the locks in it.
func (r *run) resetLocks(pointer Value, size int64) {
	if !isExact(pointer.Addrs) {
		return
	}
	a := pointer.Addrs[0]
	survives := func(hold domain.Hold) bool {
		lock := r.Locks[hold.Lock]
		return !lock.IsExact() || lock.Addrs[0].Object != a.Object || !point(lock.Addrs[0]).Overlaps(domain.Span{Offset: a.Offset, Size: size})
	}
	r.settled = r.settled.Filter(survives)
	if locks := r.locks.Filter(survives); locks != r.locks {
		r.locks = locks
		r.settleViews(&r.state)
	}
}

// protecting returns the held locks that are the same for all who access an address.
// A reader may hold them in either mode.
func (r *run) protecting(o *Object, a domain.Address, reading bool) domain.Lockset {
	return r.locks.Filter(func(hold domain.Hold) bool {
		lock := r.Locks[hold.Lock]
		if !lock.IsExact() || hold.Shared && !reading || o.Kind == Static && lock.IsAssumed(r.Result) {
			return false
		}
		holder := r.Objects[lock.Addrs[0].Object]
		return holder.IsReliable() && (holder.Scope.IsRoot() || a.Recent && holder.Scope.Encloses(o.Scope))
	})
}

// hiding returns the locks behind which a read may take writes to be hidden. A frame
// cannot tell what its callers have written under theirs, unless it is given their view.
func (r *run) hiding(o *Object, a domain.Address, viewed bool) domain.Lockset {
	locks := r.protecting(o, a, true)
	if viewed || r.frame.Path != nil && r.isPassedAlways(o) {
		return locks
	}
	return locks.Filter(func(hold domain.Hold) bool {
		_, callers := r.frame.entry.locks.Get(hold.Lock)
		return !callers
	})
}

// settleViews publishes what was written under locks that are no longer held.
func (r *run) settleViews(s *state) {
	held := func(lock uint32) bool {
		_, found := s.locks.Get(lock)
		return found
	}
	r.mapViews(s, func(object uint32, v *view) *view {
		r.flush(object, v, func(lock uint32) bool { return !held(lock) })
		return v.keepingLocks(held)
	})
}

func (r *run) flush(object uint32, v *view, released func(lock uint32) bool) {
	for i := range v.cells {
		for _, pending := range v.cells[i].pending {
			if released(pending.lock) {
				r.publish(r.Objects[object], v.cells[i].span, pending.write, pending.lock, v.cells[i].value)
			}
		}
	}
}

// keepingLocks drops what the cells note about every other lock.
func (v *view) keepingLocks(keep func(lock uint32) bool) *view {
	gone := func(p pendingWrite) bool { return !keep(p.lock) }
	return v.mapCells(func(cell *viewCell) *viewCell {
		synced := cell.synced.Filter(func(hold domain.Hold) bool { return keep(hold.Lock) })
		if synced == cell.synced && !slices.ContainsFunc(cell.pending, gone) {
			return cell
		}
		changed := *cell
		changed.synced, changed.pending = synced, slices.DeleteFunc(slices.Clone(cell.pending), gone)
		return &changed
	})
}

func (r *run) renameLocks(s *state, w rewriting) {
	if s.locks.IsEmpty() && s.settled.IsEmpty() {
		return
	}
	locks := r.renamed(s.locks, w)
	s.settled = r.renamed(s.settled, w).Filter(func(hold domain.Hold) bool {
		lock := r.Locks[hold.Lock]
		return lock.IsExact() || lock.Form.Root != nil
	})
	if locks != s.locks {
		s.locks = locks
		r.settleViews(s)
	}
}

func (e *engine) renamed(locks domain.Lockset, w rewriting) domain.Lockset {
	var renamed domain.Lockset
	for hold := range locks.All() {
		hold.Lock = e.renamedLock(e.Locks[hold.Lock], w).ID
		renamed = renamed.With(hold)
	}
	return renamed
}

func (e *engine) renamedLock(lock *Lock, w rewriting) *Lock {
	form := lock.Form
	if form.Root != nil && w.rename != nil {
		form, _ = w.rename.form(form)
	}
	if addrs := w.addresses(lock.Addrs); form != lock.Form || !addrs.Equal(lock.Addrs) {
		return e.lockAt(addrs, form, lock.Instr)
	}
	return lock
}
