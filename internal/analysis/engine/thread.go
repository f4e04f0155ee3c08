package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// resultSpan is where a thread's handle keeps its result.
var resultSpan = domain.Span{Size: 8}

type detachedKey struct {
	spawn    *ir.Spawn
	function *ir.Function
}

func (e *engine) newThread(function *ir.Function, spawn *ir.Spawn, path *Path) *Thread {
	e.threadCount++
	t := &Thread{ID: e.threadCount, Function: function, Scope: path.Scope, Spawn: spawn, Path: path}
	t.Frame = e.newFrame(function, t, path)
	t.Frame.plan.threads++
	t.Handle = e.newObject(Handle, t.Scope, nil, resultSpan.Size)
	t.Handle.Thread = t
	return t
}

// newDetachedThread makes a thread that stands for any number, in a scope of its own.
func (e *engine) newDetachedThread(function *ir.Function, spawn *ir.Spawn) *Thread {
	scope := e.Root.child(nil)
	t := e.newThread(function, spawn, newPath(scope))
	scope.Thread = t
	return t
}

func (r *run) spawn(instr *ir.Spawn) {
	r.release()
	var handles Value
	callees, unknown := r.callees(&instr.Target)
	if unknown != nil {
		r.callUnseen(instr, unknown, nil)
		handles = garbage()
	}
	for _, callee := range callees {
		for _, arg := range callee.args {
			r.escapeAll(&r.state, arg.pointers())
		}
	}
	for _, callee := range callees {
		t := r.threadFor(instr, callee.function)
		r.emit(&Start{Instr: instr, Thread: t, Held: r.locks, entry: r.childEntry(t, r.padArguments(callee.function, callee.args, instr))})
		handle := t.Handle.address()
		if t.Parent == nil {
			r.spawned, handle = r.spawned.Add(unknownChild), Value{Addrs: domain.Addresses{{Object: t.Handle.ID}}}
		} else {
			r.spawned = r.spawned.Add(t.ID)
			if r.joins && instr.Dst != nil && t.Scope.IsRoot() && len(callees) == 1 {
				r.unjoined |= t.bit()
			}
		}
		handles = join.values(handles, handle)
	}
	if handles.isEmpty() {
		handles = exactly(0)
	}
	r.define(instr.Dst, handles)
}

func (r *run) threadFor(instr *ir.Spawn, function *ir.Function) *Thread {
	if r.frame.Path != nil {
		path := r.path.call(instr, function)
		t := r.byPath[path]
		if t == nil && path.activations(function) <= budget.SpawnRecursion && r.allowsThread(r.engine.plan(function)) {
			t = r.newThread(function, instr, path)
			t.Parent, r.byPath[path] = r.frame.Thread, t
		}
		if t != nil {
			return t
		}
	}
	key := detachedKey{instr, function}
	if r.detached[key] == nil {
		r.detached[key] = r.newDetachedThread(function, instr)
	}
	return r.detached[key]
}

// childEntry returns the state in which a thread starts: what its parent knows of
// shared memory, and no locks.
func (r *run) childEntry(t *Thread, args []Value) snapshot {
	entry := snapshot{values: args}
	w := expiring(func(object uint32) bool { return r.Objects[object].isThreadLocal() })
	if t.Parent == nil {
		w = r.detaching()
	} else {
		entry.quiet = r.quiet
		for object, v := range r.newFootprint(&r.state, args).withGlobals().views(true).All() {
			if !v.private && !r.Objects[object].isThreadLocal() {
				r.putView(&entry.state, object, w.view(v.keepingLocks(func(uint32) bool { return false })))
			}
		}
	}
	entry.settled = r.settled
	r.renameLocks(&entry.state, w)
	for i := range args {
		args[i] = w.value(args[i])
	}
	r.freshThreadLocals(&entry.state)
	return entry
}

// detaching forgets which turn of any scope a value belongs to.
func (e *engine) detaching() rewriting {
	return rewriting{
		expired: func(object uint32) bool { return !e.Objects[object].Scope.IsRoot() },
		rename:  func(*Symbol) *Symbol { return nil },
	}
}

func (e *engine) freshThreadLocals(s *state) {
	for _, global := range e.threadLocals {
		s.views = s.views.Set(e.global(global).ID, freshView)
	}
}

// startChildren gives each thread that t may start its entry state, and queues it.
func (e *engine) startChildren(t *Thread) {
	var children []*Thread
	entries := map[*Thread]snapshot{}
	var visit func(f *Frame)
	visit = func(f *Frame) {
		if f.visited == e.round {
			return
		}
		f.visited = e.round
		for _, start := range f.starts {
			if earlier, seen := entries[start.Thread]; seen {
				entries[start.Thread] = join.snapshots(earlier, start.entry)
			} else {
				entries[start.Thread], children = start.entry, append(children, start.Thread)
			}
		}
		for _, call := range f.calls {
			visit(call.Callee)
		}
	}
	if visit(t.Frame); t == e.main {
		e.reviewRegions()
	}
	for _, child := range children {
		e.enterThread(child, entries[child])
		if child.round != e.round {
			child.round, e.Threads = e.round, append(e.Threads, child)
		}
	}
}

func (e *engine) enterThread(t *Thread, entry snapshot) {
	if t.Frame.enter(entry, t.Parent == nil); t.Frame.stale {
		e.ran = true
	}
}

func (e *engine) recordResult(t *Thread) {
	for _, exit := range t.Frame.Exits {
		if result := exit.result.values[0]; !result.isEmpty() {
			e.record(t.Handle, resultSpan, result.leaf(0, 1), writer{})
		}
	}
}

func (r *run) join(instr *ir.Join) {
	handle := r.value(instr.Handle)
	event := &Sync{Instr: instr, Op: Joins, Object: handle}
	if handle.term != nil && handle.term.origin != nil {
		event.Slot = handle.term.origin.from
	}
	r.emit(event)
	for _, a := range handle.Addrs {
		if t := r.Objects[a.Object].Thread; t != nil {
			r.unjoined &^= t.bit()
		}
	}
	if instr.Dst == nil {
		return
	}
	result := join.values(garbage(), r.readAt(domain.Address{Object: r.exited.ID}, resultSpan, nil).value)
	for _, a := range handle.Addrs {
		if o := r.Objects[a.Object]; o.Kind == Handle || o.Kind == Outside {
			result = join.values(result, r.readAt(domain.Address{Object: o.ID}, resultSpan, instr.Dst.Typ).value)
		}
	}
	r.define(instr.Dst, reshape(result.plain(), instr.Dst.Typ))
}

// hasLocked reports whether the thread has been seen to acquire a lock in an object.
func (t *Thread) hasLocked(object uint32) bool { return slices.Contains(t.locked, object) }

func (t *Thread) bit() uint64 { return 1 << (t.ID % 64) }
