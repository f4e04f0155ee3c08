package engine

import (
	"cmp"
	"maps"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// callUnseen applies what code with neither body nor model may do.
func (r *run) callUnseen(instr ir.Instr, args []Value, result *ir.Type) Value {
	var pointers domain.Addresses
	for _, arg := range args {
		pointers = pointers.Join(arg.pointers())
	}
	r.exposeStatics()
	r.escapeAll(&r.state, pointers)
	r.release()
	r.loads = nil
	r.effects.clobbers = true
	r.handOver(instr, pointers, true)
	r.emit(&Sync{Instr: instr, Op: Opaque})
	r.emit(&Access{
		Instr: instr, Pointer: Value{Addrs: pointers}, Size: domain.Endless, Extent: ir.Reachable,
		Write: true, Guess: true, Unseen: true, Locks: r.held(), Stored: garbage(),
	})
	if result == nil {
		return Value{}
	}
	return r.unknown(result, instr)
}

// handOver gives pointers to unseen code.
func (r *run) handOver(instr ir.Instr, pointers domain.Addresses, statics bool) {
	r.exposeAll(pointers)
	if instr != nil && (statics && instr.Head().Pos != ir.NoPos || r.frame.Function.Approximate && r.frame.Thread == nil ||
		r.frame.Function.Approximate && r.frame != r.frame.Thread.Frame) {
		for _, a := range pointers {
			for _, t := range r.callbacksAt(a) {
				t.Registered = true
			}
		}
	}
	r.spawned = r.spawned.Add(unknownChild)
	r.emit(&Exposure{Instr: instr, Pointers: pointers, Statics: statics})
}

// returnToUnseen hands over the result of a callback.
func (r *run) returnToUnseen(instr *ir.Return) {
	if t := r.frame.Thread; t == nil || t.Frame != r.frame || r.callbacks[t.Function] != t {
		return
	}
	if pointers := r.value(instr.Value).pointers(); len(pointers) > 0 {
		r.escapeAll(&r.state, pointers)
		r.handOver(nil, pointers, false)
	}
}

func (e *engine) exposeStatics() {
	if !e.callsUnseen {
		e.callsUnseen = true
		for _, global := range e.Program.Globals {
			if global.Exported {
				e.expose(e.global(global))
			}
		}
	}
}

func (e *engine) isCrowded(addrs domain.Addresses) bool {
	return len(addrs) > budget.PointerTargets && !e.thorough && e.Objects[addrs[len(addrs)-1-budget.PointerTargets].Object].Kind != Nothing
}

// byType gives a value's objects to unseen code, and points to its memory instead.
func (e *engine) byType(value Value) Value {
	at := slices.IndexFunc(value.Addrs, func(a domain.Address) bool { return a.Object != 0 })
	if at < 0 {
		return value
	}
	e.exposeAll(value.Addrs[at:])
	value.Addrs = value.Addrs[:at].Join(domain.Addresses{e.outside(outsideKey{})})
	return value
}

// thinned returns a value whose pointers each have few targets.
func (r *run) thinned(value Value) Value {
	if value.parts == nil && len(value.Addrs) <= budget.PointerTargets {
		return value
	}
	return value.mapLeaves(func(_ int, v Value) Value {
		if !r.isCrowded(v.Addrs) {
			return v
		}
		r.escapeAll(&r.state, v.Addrs)
		r.handOver(nil, v.Addrs, false)
		return r.byType(v)
	})
}

// link notes that an object may point to others, which then share its fate.
func (e *engine) link(o *Object, pointers domain.Addresses) {
	pointers = pointers.Transform(func(a domain.Address) (domain.Address, bool) {
		_, known := slices.BinarySearchFunc(o.links, a, func(b, a domain.Address) int {
			return cmp.Or(cmp.Compare(b.Object, a.Object), cmp.Compare(b.Tag, a.Tag))
		})
		return a, !known || a.Tag != 0 && !domain.Addresses{a}.Leq(o.links)
	})
	if len(pointers) == 0 {
		return
	}
	o.links = o.links.Join(pointers)
	if o.Exposed {
		e.exposeAll(pointers)
	} else if o.clobbered {
		e.clobberAll(pointers)
	}
}

// exposeAll lets unseen code call the functions among the pointers, and use the rest.
// It cannot look inside a closure.
func (e *engine) exposeAll(pointers domain.Addresses) {
	for _, a := range pointers {
		tag := e.tags[a.Tag]
		if tag == nil || tag.Code == nil {
			e.expose(e.Objects[a.Object])
		}
		if tag != nil && !e.calledBack[a] {
			e.calledBack[a] = true
			for _, function := range e.callbacksOf(a.Tag) {
				e.callBack(function, a, tag.Code != nil)
			}
		}
	}
}

// callbacksOf returns the functions of a tag that lead to the user's code. What the
// others do is within what any unseen code may do.
func (e *engine) callbacksOf(id uint32) []*ir.Function {
	functions, known := e.tagCallbacks[id]
	if !known {
		tag := e.tags[id]
		functions = []*ir.Function{tag.Code}
		for _, name := range slices.Sorted(maps.Keys(tag.Methods)) {
			functions = append(functions, tag.Methods[name])
		}
		functions = slices.DeleteFunc(functions, func(f *ir.Function) bool {
			return f == nil || len(f.Blocks) == 0 || e.plan(f).traits&written == 0 && (f != tag.Code || f.Approximate)
		})
		e.tagCallbacks[id] = functions
	}
	return functions
}

func (e *engine) expose(o *Object) {
	if !o.Exposed && o.Kind != Nothing {
		o.Exposed = true
		e.clobber(o)
		e.exposeAll(o.links)
	}
}

func (e *engine) clobberAll(pointers domain.Addresses) {
	for _, a := range pointers {
		if tag := e.tags[a.Tag]; tag == nil || tag.Code == nil {
			e.clobber(e.Objects[a.Object])
		}
	}
}

// clobber gives up on the contents of an object, and of all that it leads to.
func (e *engine) clobber(o *Object) {
	if o.clobbered || o.Kind == Nothing {
		return
	}
	o.clobbered = true
	e.wakeAll(o)
	e.clobberAll(o.links)
}

// callBack adds a thread on which unseen code runs a function.
func (e *engine) callBack(function *ir.Function, bound domain.Address, isClosure bool) {
	t := e.callbacks[function]
	if t == nil {
		t = e.newDetachedThread(function, nil)
		e.callbacks[function], e.unseen = t, append(e.unseen, t)
	}
	value := exactly(0)
	if elem := e.tags[bound.Tag].Elem; e.large && !isClosure && elem != nil {
		value.Addrs = domain.Addresses{e.outside(outsideKey{typ: elem})}
	} else if bound.Tag = 0; bound.Object != 0 {
		value = e.detaching().value(Value{Addrs: domain.Addresses{bound}})
	}
	entry := snapshot{values: []Value{value}}
	if !isClosure {
		entry.values = []Value{exactly(0), value}
	}
	entry.values = e.padArguments(function, entry.values, function.Blocks[0].Instrs[0])
	e.freshThreadLocals(&entry.state)
	e.enterThread(t, entry)
}

// reach is what a pointer to one object leads to.
type reach struct {
	objects   []*Object
	callbacks []*Thread
}

func (r *Result) reachFrom(object uint32) *reach {
	if found := r.reach[object]; found != nil {
		return found
	}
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
	r.reach[object] = found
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
		found := r.reachFrom(root)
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
