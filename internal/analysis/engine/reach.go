package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// reach is what a pointer to one object leads to.
type reach struct {
	objects   []*Object
	callbacks []*Thread
}

func (r *Result) reachFrom(object uint32) *reach {
	found := &reach{objects: []*Object{r.Objects[object]}}
	seen, called := map[uint32]bool{object: true}, map[*Thread]bool{}
	for i := 0; i < len(found.objects); i++ {
		for _, a := range found.objects[i].links {
			for _, t := range r.callbacksAt(a) {
				if !called[t] {
					called[t], found.callbacks = true, append(found.callbacks, t)
				}
			}
			if r.isOpen(a) && !seen[a.Object] {
				seen[a.Object], found.objects = true, append(found.objects, r.Objects[a.Object])
			}
		}
	}
	return found
}

// isOpen reports whether whoever has the address can look at what it points to.
func (r *Result) isOpen(a domain.Address) bool {
	tag := r.tags[a.Tag]
	return a.Object != 0 && (tag == nil || tag.Code == nil)
}

func (r *Result) callbacksAt(a domain.Address) []*Thread {
	var threads []*Thread
	for _, function := range r.tagCallbacks[a.Tag] {
		if t := r.callbacks[function]; t != nil {
			threads = append(threads, t)
		}
	}
	return threads
}

// Closure marks, by ID, the objects that some addresses lead to.
func (r *Result) Closure(addrs []domain.Address) []bool {
	reached := make([]bool, len(r.Objects))
	for work := addrs; len(work) > 0; {
		a := work[len(work)-1]
		if work = work[:len(work)-1]; r.isOpen(a) && !reached[a.Object] {
			reached[a.Object], work = true, append(work, r.Objects[a.Object].links...)
		}
	}
	return reached
}

// Callbacks returns the threads that unseen code may start.
func (r *Result) Callbacks() []*Thread {
	return slices.DeleteFunc(slices.Clone(r.Threads[1:]), func(t *Thread) bool { return t.Spawn != nil })
}

// Reach returns the objects that some pointers lead to, and the threads on which
// unseen code would run the functions among them. With statics, it adds what the
// exported globals lead to.
func (r *Result) Reach(pointers domain.Addresses, statics bool) (objects []*Object, callbacks []*Thread) {
	var roots []uint32
	for _, a := range pointers {
		if callbacks = append(callbacks, r.callbacksAt(a)...); r.isOpen(a) {
			roots = append(roots, a.Object)
		}
	}
	if statics {
		roots = append(roots, r.exported...)
	}
	seen := map[*Object]bool{}
	for _, root := range roots {
		if seen[r.Objects[root]] {
			continue
		}
		found := r.reach.Get(root, func() *reach { return r.reachFrom(root) })
		callbacks = append(callbacks, found.callbacks...)
		for _, o := range found.objects {
			if !seen[o] {
				seen[o], objects = true, append(objects, o)
			}
		}
	}
	slices.SortFunc(callbacks, func(a, b *Thread) int { return int(a.ID) - int(b.ID) })
	return objects, slices.Compact(callbacks)
}

// BehindGlobals marks, by ID, the globals and all that they lead to, through closures too.
// Where unseen code may set one, that is any outside struct of a type that it can point to.
func (r *Result) BehindGlobals() []bool {
	marked, pointees := make([]bool, len(r.Objects)), map[*ir.Type]bool{}
	var markTypes func(typ *ir.Type)
	markTypes = func(typ *ir.Type) {
		for _, field := range typ.Fields {
			markTypes(field.Type)
		}
		if elem := typ.Elem; elem != nil && typ.Kind == ir.Array {
			markTypes(elem)
		} else if elem != nil && !pointees[elem] {
			pointees[elem] = true
			markTypes(elem)
		}
	}
	var work []*Object
	for _, o := range r.Objects {
		if o.Kind == Static {
			marked[o.ID], work = true, append(work, o)
		}
	}
	for ; len(work) > 0; work = work[1:] {
		if o := work[0]; o.clobbered && o.Type != nil {
			markTypes(o.Type)
		}
		for _, a := range work[0].links {
			if !marked[a.Object] {
				marked[a.Object], work = true, append(work, r.Objects[a.Object])
			}
		}
	}
	for _, o := range r.Objects { // a holder is older than what it holds
		if o.Kind == Outside && (o.Holder != nil && marked[o.Holder.ID] || o.Holder == nil && pointees[o.Type] && o.Type.Name != "" && o.Type.Kind == ir.Struct) {
			marked[o.ID] = true
		}
	}
	return marked
}

// IsOpenEnded reports whether the object may be, or point to, any that is exposed.
func (o *Object) IsOpenEnded() bool {
	return o.Kind == Outside || o.clobbered && !o.IsConstant() && o.mayHoldPointers()
}

// markShared is the escape analysis: an object is shared if a global, a thread's
// arguments or result, or unseen code leads to it.
func (e *engine) markShared() {
	var share func(o *Object)
	shareAll := func(pointers domain.Addresses) {
		for _, a := range pointers {
			share(e.Objects[a.Object])
		}
	}
	share = func(o *Object) {
		if !o.Shared {
			o.Shared = true
			shareAll(o.links)
		}
	}
	for _, o := range e.Objects {
		if o.Exposed || !o.mayBePrivate() {
			share(o)
		}
		if o.Global != nil && o.Global.Exported && !o.Global.ThreadLocal {
			e.exported = append(e.exported, o.ID)
		}
	}
	for _, t := range e.Threads {
		for _, value := range t.Frame.entry.values {
			shareAll(value.pointers())
		}
	}
}
