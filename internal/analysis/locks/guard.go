package locks

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
)

// A Guard is a held lock, placed relative to the memory that is accessed under it
// (Vojdani et al., 2016, section 5). If the access is to element k of Span, counting
// by Period, then the lock is at Base + Stride*k.
type Guard struct {
	// Object holds the lock. It is nil for the very instance that is accessed.
	Object               *engine.Object
	Base, Stride, Period int64
	Span                 domain.Span
	Shared               bool
}

// Guards places each held lock that it can, for an access through pointer to a span of the object at a.
func Guards(r *engine.Result, locks domain.Lockset, pointer engine.Value, a domain.Address, span domain.Span) []Guard {
	var guards []Guard
	o := r.Objects[a.Object]
	form, _ := pointer.Form()
	for hold := range locks.All() {
		lock := r.Locks[hold.Lock]
		if len(lock.Addrs) == 1 && !r.Objects[lock.Addrs[0].Object].IsReliable() {
			continue
		}
		for _, guard := range place(r, lock, form, a, span) {
			if guard.Object == nil && o.Scope.IsRoot() {
				guard.Object = o
			}
			if guard.Span.Size == 0 {
				guard.Span = span
			}
			guard.Shared = hold.Shared
			guards = append(guards, guard)
		}
	}
	return guards
}

func place(r *engine.Result, lock *engine.Lock, form engine.Form, a domain.Address, span domain.Span) []Guard {
	o, first := r.Objects[a.Object], lock.Addrs[0]
	switch {
	case lock.IsExact() && first.Object == a.Object && a.Recent && !o.Scope.IsRoot():
		return []Guard{{Base: first.Offset.Base}, {Object: o, Base: first.Offset.Base}}
	case lock.IsExact():
		return []Guard{{Object: r.Objects[first.Object], Base: first.Offset.Base}}
	case lock.Form.Root == nil || form.Root == nil:
		return nil
	case lock.Form.Index != nil && lock.Form.Index == form.Index && lock.Form.Root.Object != nil && form.Root.Object == o:
		return placeByIndex(lock.Form, form, span)
	case lock.Form.Root == form.Root:
		return placeByPointer(lock, form, a, span)
	}
	return nil
}

// placeByIndex handles locks[i] with data[i], and a[i].mu with a[i].n.
func placeByIndex(lock, form engine.Form, span domain.Span) []Guard {
	if form.Stride <= 0 {
		return nil
	}
	start := form.Add + ((span.Base-form.Add)%form.Stride+form.Stride)%form.Stride
	guard := Guard{Object: lock.Root.Object, Base: lock.Add, Stride: lock.Stride, Period: form.Stride}
	guard.Span = domain.Span{Offset: domain.At(start), Size: span.Width(form.Stride)}
	if form.Loose && (span.Inner.Stride == 0 || span.Outer.Stride != form.Stride) || guard.Span.Size > form.Stride {
		return nil
	}
	if lock.Root == form.Root {
		own := guard
		own.Object = nil
		return []Guard{guard, own}
	}
	return []Guard{guard}
}

// placeByPointer handles p.mu with p.n.
func placeByPointer(lock *engine.Lock, form engine.Form, a domain.Address, span domain.Span) []Guard {
	if !form.Loose && lock.Form.Index == form.Index && lock.Form.Stride == form.Stride && span.Offset == a.Offset {
		guard := Guard{Base: span.Base + lock.Form.Add - form.Add}
		if period := span.Step(); period >= span.Size {
			guard.Stride, guard.Period = period, period
			guard.Span = domain.Span{Offset: domain.At(span.Base), Size: span.Size}
		} else if period != 0 {
			return nil
		}
		return []Guard{guard}
	}
	var found []Guard
	for _, b := range lock.Addrs {
		if b.Object == a.Object {
			if !b.Offset.IsConstant() || len(found) > 0 && found[0].Base != b.Offset.Base {
				return nil
			}
			found = []Guard{{Base: b.Offset.Base}}
		}
	}
	return found
}

// Exclude reports whether two accesses have a guard in common.
func Exclude(a, b []Guard, scope *engine.Scope) bool {
	for _, g := range a {
		for _, h := range b {
			if g.excludes(h, scope) {
				return true
			}
		}
	}
	return false
}

// excludes reports whether two guards are one lock, held by a writer, whenever their
// accesses touch the same byte in one turn of a scope.
func (g Guard) excludes(h Guard, scope *engine.Scope) bool {
	if g.Object != h.Object || g.Shared && h.Shared || g.Object != nil && !g.Object.Scope.Encloses(scope) {
		return false
	}
	if g.Period == 0 {
		g, h = h, g
	}
	switch {
	case g.Period == 0:
		return g.Base == h.Base
	case h.Period == 0 && !h.Span.IsConstant():
		return false
	case h.Period != 0 && (h.Period != g.Period || h.Stride != g.Stride):
		return false
	}
	// Element k of g's span meets h's span, or element 0 of it, for just these k.
	first := floorDiv(h.Span.Base-g.Span.Base-g.Span.Size, g.Period) + 1
	last := floorDiv(h.Span.Base+h.Span.Size-1-g.Span.Base, g.Period)
	return first == last && g.Base+g.Stride*first == h.Base
}

func floorDiv(a, b int64) int64 {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}
