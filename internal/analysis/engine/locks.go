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
func (l *Lock) IsExact() bool { return IsExact(l.Addrs) }

// IsAssumed reports whether the lock only stands for a promise of a library's callers.
func (l *Lock) IsAssumed(r *Result) bool {
	global := r.Objects[l.Addrs[0].Object].Global
	return global != nil && global.Name == ""
}

// IsGhost reports whether the lock only says what cannot overlap, and is no code that runs.
func (l *Lock) IsGhost(r *Result) bool {
	instr, ok := l.Instr.(*ir.Lock)
	return ok && instr.Internal || l.IsAssumed(r)
}

func (r *Result) hasRealLock(locks domain.Lockset) bool {
	return locks.Any(func(hold domain.Hold) bool { return !r.Locks[hold.Lock].IsAssumed(r) })
}

// MayHold reports whether any of the locks may be at one of the addresses.
func (r *Result) MayHold(locks domain.Lockset, addrs domain.Addresses) bool {
	return locks.Any(func(hold domain.Hold) bool { return r.MayAlias(r.Locks[hold.Lock].Addrs, addrs) })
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
	if IsExact(pointer.Addrs) && number(pointer.Int).mayBeNonZero() {
		pointer.Addrs = pointer.Addrs.Join(domain.Addresses{{Object: r.objects.wild.ID}})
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
	if _, done := r.lockTable.heldAt(r.settled, pointer); done && instr.Mode == ir.Once {
		return
	}
	form, _ := pointer.Form()
	event := &LockOp{Instr: instr, Pointer: pointer, Lock: r.lockTable.at(pointer.Addrs, form, instr), Held: r.locks}
	r.emit(event)
	for _, a := range pointer.Addrs {
		if t := r.frame.Thread; t != nil && !t.hasLocked(a.Object) {
			t.locked = append(t.locked, a.Object)
		}
	}
	hold, held := r.lockTable.heldAt(r.locks, pointer)
	if held {
		r.relock(instr, event, hold)
		return
	}
	refused := r.MayHold(r.locks, pointer.Addrs) && r.mayRefuse(instr)
	r.locks = r.locks.With(domain.Hold{Lock: event.Lock.ID, Shared: instr.Mode == ir.Shared})
	r.proceed(instr.Dst, truth(refused, true))
}

// mayRefuse reports whether a lock may fail, and not block, if the thread holds it already. A Try has a branch for its failure.
func (r *run) mayRefuse(instr *ir.Lock) bool {
	return !instr.Try && instr.Relock != nil && r.value(instr.Relock).numbers().Contains(ir.RelockFails)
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
		r.frame.relyOnLocks(o)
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
		r.proceed(instr.Dst, truth(r.mayRefuse(instr), true))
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
	r.settled = r.settled.With(domain.Hold{Lock: r.lockTable.at(pointer.Addrs, form, instr).ID, Shared: true})
}

func (r *run) unlock(instr *ir.Unlock) bool {
	pointer, ok := r.lockPointer(instr.Addr)
	if len(pointer.Addrs) == 0 {
		r.define(instr.Dst, truth(true, true))
		return ok
	}
	r.unlockAt(instr, pointer)
	return true
}

func (r *run) unlockAt(instr *ir.Unlock, pointer Value) {
	r.memory.release()
	r.memory.effects.unlocks = true
	event := &LockOp{Instr: instr, Effect: Releases, Pointer: pointer, Held: r.locks}
	r.emit(event)
	r.noteReleased(pointer.Addrs)
	hold, held := r.lockTable.heldAt(r.locks, pointer)
	r.define(instr.Dst, truth(!held, true))
	switch {
	case held && hold.Nested > 0:
		hold.Nested--
		r.locks, event.Lock = r.locks.With(hold), r.Locks[hold.Lock]
	case held:
		r.locks, event.Lock = r.locks.Without(hold.Lock), r.Locks[hold.Lock]
	default:
		if r.locks = r.lockTable.withoutAliases(r.locks, pointer.Addrs); r.locks == event.Held {
			event.Effect = ReleasesUnheld
			r.releaseUnheld(instr, pointer)
		} else if r.frame.Path == nil {
			r.memory.effects.unlocked = r.memory.effects.unlocked.Join(pointer.Addrs)
		}
	}
	if instr.Mode == ir.Once {
		r.settle(pointer, instr)
	}
	r.keeper.settle(&r.state)
}

func (r *run) releaseUnheld(instr *ir.Unlock, pointer Value) {
	for _, a := range pointer.Addrs {
		if s := &r.Objects[a.Object].store; instr.AnyOwner && !s.releasedUnheld && (r.frame.Path == nil || !IsExact(pointer.Addrs)) {
			s.releasedUnheld = true
			r.agenda.doubtLocks(r.Objects[a.Object])
		}
	}
	if r.frame.Path == nil {
		r.memory.effects.unlocked = r.memory.effects.unlocked.Join(pointer.Addrs)
		return
	}
	if instr.AnyOwner && IsExact(pointer.Addrs) {
		r.noteForeignRelease(pointer.Addrs)
	} else if instr.AnyOwner && r.isForeign(pointer.Addrs) {
		for i := range pointer.Addrs {
			r.noteForeignRelease(pointer.Addrs[i:])
		}
	}
	if instr.AnyOwner && IsExact(pointer.Addrs) && r.unwinding == running && !r.frame.Thread.hasLocked(pointer.Addrs[0].Object) {
		if o := r.Objects[pointer.Addrs[0].Object]; !o.HandedOver {
			o.HandedOver = true
			r.agenda.doubtLocks(o)
		}
	}
}

// isForeign reports whether one of several locks, none of which the thread is known to hold, may
// be another thread's. A library's client is taken to release only what it holds.
func (r *run) isForeign(locks domain.Addresses) bool {
	t := r.frame.Thread
	return (t == r.threads.main || !t.IsAssumed()) && !slices.ContainsFunc(locks, func(a domain.Address) bool {
		return r.Objects[a.Object].Kind == Wild
	})
}

// noteForeignRelease stops relying on a lock that a thread may release for another.
func (r *run) noteForeignRelease(lock domain.Addresses) {
	if s := &r.Objects[lock[0].Object].store; r.frame.Path != nil && r.unwinding == running && !s.releasedForeign {
		s.releasedForeign, s.releasedUnheld = true, true
		r.agenda.doubtLocks(r.Objects[lock[0].Object])
	}
}

// IsReliable reports whether a lock in the object stays held until its holder releases it.
func (o *Object) IsReliable() bool { return !o.HandedOver && !o.store.releasedForeign }

func (r *run) noteReleased(locks domain.Addresses) {
	if r.MayHold(r.frame.entry.locks, locks) {
		r.memory.effects.released = r.memory.effects.released.Join(locks)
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
