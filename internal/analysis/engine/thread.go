package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// resultSpan is where a thread's handle keeps its result.
var resultSpan = domain.Span{Size: 8}

func (r *run) spawn(instr *ir.Spawn) {
	r.memory.release()
	var handles Value
	callees, unknown := r.callees(&instr.Target)
	if unknown != nil {
		var given Value
		for _, arg := range unknown {
			given.Addrs = given.Addrs.Join(arg.pointers())
		}
		callees = append(callees, callee{r.threads.unseenRoutine(instr), []Value{exactly(0), join.values(given, exactly(0))}})
	}
	for _, callee := range callees {
		for _, arg := range callee.args {
			r.keeper.escapeAll(&r.state, arg.pointers())
		}
	}
	for _, callee := range callees {
		t := r.threads.startedBy(r.frame, r.path, instr, callee.function)
		r.emit(&Start{Instr: instr, Thread: t, Held: r.locks, entry: r.childEntry(t, r.objects.padArguments(callee.function, callee.args, instr))})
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

// childEntry returns the state in which a thread starts: what its parent knows of
// shared memory, and no locks.
func (r *run) childEntry(t *Thread, args []Value) snapshot {
	entry := snapshot{values: args}
	w := expiring(func(object uint32) bool { return r.Objects[object].isThreadLocal() })
	if t.Parent == nil {
		w = r.objects.detaching()
	} else {
		entry.ground = r.ground
		for object, v := range r.objects.newFootprint(&r.state, args).withGlobals().views(true).All() {
			if !v.private && !r.Objects[object].isThreadLocal() {
				r.keeper.put(&entry.state, object, w.view(v.keepingLocks(noLock)))
			}
		}
	}
	entry.settled = r.settled
	r.keeper.renameLocks(&entry.state, w)
	for i := range args {
		args[i] = w.value(args[i])
	}
	r.env.freshThreadLocals(&entry.state)
	return entry
}

// startChildren gives each thread that t may start its entry state, and queues it.
func (e *engine) startChildren(t *Thread) {
	var children []*Thread
	entries := map[*Thread]snapshot{}
	var visit func(f *Frame)
	visit = func(f *Frame) {
		if f.visited == e.agenda.round {
			return
		}
		f.visited = e.agenda.round
		for _, start := range f.starts {
			if earlier, seen := entries[start.Thread]; seen {
				entries[start.Thread] = join.snapshots(earlier, start.entry)
			} else {
				entries[start.Thread], children = start.entry, append(children, start.Thread)
			}
		}
		for _, call := range f.Calls {
			visit(call.Callee)
		}
	}
	if visit(t.Frame); t == e.threads.main {
		e.reviewRegions()
	}
	for _, child := range children {
		e.threads.enter(child, entries[child])
		if child.round != e.agenda.round {
			child.round, e.Threads = e.agenda.round, append(e.Threads, child)
		}
	}
}

func (e *engine) recordResult(t *Thread) {
	for _, exit := range t.Frame.Exits {
		if result := exit.result.values[0]; !result.isEmpty() {
			e.writes.record(t.Handle, resultSpan, result.leaf(0, 1), writer{})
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
	result := join.values(garbage(), r.memory.readAt(domain.Address{Object: r.objects.exited.ID}, resultSpan, nil).value)
	for _, a := range handle.Addrs {
		if o := r.Objects[a.Object]; o.Kind == Handle || o.Kind == Outside {
			result = join.values(result, r.memory.readAt(domain.Address{Object: o.ID}, resultSpan, instr.Dst.Typ).value)
		}
	}
	r.define(instr.Dst, reshape(result.plain(), instr.Dst.Typ))
}

// hasLocked reports whether the thread has been seen to acquire a lock in an object.
func (t *Thread) hasLocked(object uint32) bool { return slices.Contains(t.locked, object) }

func (t *Thread) bit() uint64 { return 1 << (t.ID % 64) }
