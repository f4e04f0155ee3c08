package engine

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// A lockTable gives each way of naming a lock one [Lock].
type lockTable struct {
	*Result
	index map[lockKey][]*Lock
}

func (lt *lockTable) at(addrs domain.Addresses, form Form, instr ir.Instr) *Lock {
	if IsExact(addrs) || form.Loose {
		form = Form{}
	}
	key := lockKey{form, addrs[0], len(addrs)}
	for _, lock := range lt.index[key] {
		if lock.Addrs.Equal(addrs) {
			return lock
		}
	}
	lock := &Lock{ID: uint32(len(lt.Locks)), Addrs: addrs, Form: form, Instr: instr}
	lt.Locks, lt.index[key] = append(lt.Locks, lock), append(lt.index[key], lock)
	return lock
}

// heldAt returns the hold, if any, that is certainly of the lock a pointer leads to.
func (lt *lockTable) heldAt(locks domain.Lockset, pointer Value) (domain.Hold, bool) {
	form, _ := pointer.Form()
	for hold := range locks.All() {
		lock := lt.Locks[hold.Lock]
		if lock.IsExact() && lock.Addrs.Equal(pointer.Addrs) || lock.Form.Root != nil && lock.Form == form {
			return hold, true
		}
	}
	return domain.Hold{}, false
}

func (lt *lockTable) withoutAliases(locks domain.Lockset, addrs domain.Addresses) domain.Lockset {
	return locks.Filter(func(hold domain.Hold) bool { return !lt.MayAlias(lt.Locks[hold.Lock].Addrs, addrs) })
}

func (lt *lockTable) renamed(locks domain.Lockset, w rewriting) domain.Lockset {
	var renamed domain.Lockset
	for hold := range locks.All() {
		hold.Lock = lt.renamedLock(lt.Locks[hold.Lock], w).ID
		renamed = renamed.With(hold)
	}
	return renamed
}

// renamedIfKnown drops the locks that are then known by neither address nor form.
func (lt *lockTable) renamedIfKnown(locks domain.Lockset, w rewriting) domain.Lockset {
	return lt.renamed(locks, w).Filter(func(hold domain.Hold) bool {
		return lt.Locks[hold.Lock].IsExact() || lt.Locks[hold.Lock].Form.Root != nil
	})
}

func (lt *lockTable) renamedLock(lock *Lock, w rewriting) *Lock {
	form := lock.Form
	if form.Root != nil && w.rename != nil {
		form, _ = w.rename.form(form)
	}
	if addrs := w.addresses(lock.Addrs); form != lock.Form || !addrs.Equal(lock.Addrs) {
		return lt.at(addrs, form, lock.Instr)
	}
	return lock
}

type lockKey struct {
	form  Form
	first domain.Address
	count int
}
