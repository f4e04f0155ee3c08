package machine

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// A Reach is the objects, and the threads, that some roots lead to.
type Reach struct {
	m       *Machine
	objects map[ObjectID]bool
	threads map[ThreadID]bool
}

// NewReach returns one with no roots. It is valid until a thread moves.
func (m *Machine) NewReach() *Reach { return &Reach{m, map[ObjectID]bool{}, map[ThreadID]bool{}} }

// Has reports whether the roots lead to an object.
func (r *Reach) Has(id ObjectID) bool { return r.objects[id] }

// HasHandle reports whether they lead to the handle of a thread.
func (r *Reach) HasHandle(id ThreadID) bool { return r.threads[id] }

func (r *Reach) add(v Value) {
	if v.kind == handle {
		r.threads[ThreadID(v.ref)] = true
	}
	r.m.memory.reach(v, func(o *object) bool {
		if r.objects[o.id] || !o.exists {
			return false
		}
		r.objects[o.id] = true
		for _, cell := range o.cells {
			if cell.kind == handle {
				r.threads[ThreadID(cell.ref)] = true
			}
		}
		return true
	})
}

func (r *Reach) addObjects(isRoot func(*object) bool) {
	r.m.steps += len(r.m.memory.objects) / 8
	for _, o := range r.m.memory.objects {
		if o.exists && isRoot(o) {
			r.add(Value{kind: pointer, ref: uint32(o.id)})
		}
	}
}

// AddGlobals adds every global.
func (r *Reach) AddGlobals() { r.addObjects(func(o *object) bool { return o.Global != nil }) }

// AddThread adds all that a thread may still read. Of one that ends the program, or that the machine cannot
// run further and so may be about to, it adds every variable.
func (r *Reach) AddThread(id ThreadID) {
	t := r.m.threads.all[id]
	for i := range t.frames {
		f := &t.frames[i]
		if f.panic != nil {
			r.add(f.panic.value)
		}
		if t.op.Kind.IsFinal() {
			for _, v := range t.variables(f) {
				r.add(v)
			}
			continue
		}
		for _, s := range f.live(i < len(t.frames)-1) {
			r.add(t.registers[f.base+int32(s)])
		}
	}
}

// AddKept adds the variables of the functions that have a role, whether or not those have returned.
func (r *Reach) AddKept(role ir.Role) {
	r.addObjects(func(o *object) bool { return o.keptBy&role != 0 })
	for _, t := range r.m.threads.all {
		for i := range t.frames {
			if f := &t.frames[i]; t.op.Kind != Absent && f.source.Role&role != 0 {
				for _, v := range t.variables(f) {
					r.add(v)
				}
			}
		}
	}
}

// variables returns a frame's registers. Those that are dead are right only in an execution that was never undone.
func (t *thread) variables(f *frame) []Value {
	return t.registers[f.base : int(f.base)+f.source.NumRegs]
}

const keepers = ir.Main | ir.Lasting | ir.TestCode

// keep marks what a function with a role has in a variable. It looks into the function's stack, which goes with it.
func (m *Machine) keep(v Value, role ir.Role) {
	if role &= keepers; role == 0 {
		return
	}
	m.memory.reach(v, func(o *object) bool {
		if !o.exists || o.keptBy&role == role {
			return false
		}
		changed := o.header
		changed.keptBy |= role
		m.memory.setHeader(o, changed)
		return !o.shared
	})
}

// noteReturn marks what the top frame hands to test code, and the receiver that it has closed with no error.
func (m *Machine) noteReturn(t *thread, result Value) {
	f := t.top()
	if len(t.frames) > 1 {
		m.keep(result, t.frames[len(t.frames)-2].source.Role&ir.TestCode)
	}
	if f.source.Role&ir.Closer == 0 || !result.isZero() {
		return
	}
	if receiver := t.variables(f)[f.source.Params[0].ID]; receiver.kind == pointer {
		o := m.memory.objects[receiver.ref]
		changed := o.header
		changed.closedBy, changed.closedAt = f.source, m.steps
		m.memory.setHeader(o, changed)
	}
}

// ClosedOwner returns the method that has closed an object on which a thread was started, if
// that object holds all that the thread waits for: itself, or by way of a context or the like.
func (m *Machine) ClosedOwner(id ThreadID) *ir.Function {
	const capturedAt, heldAt = 2, 2 // a closure leads to a variable, and that to the object
	t := m.threads.all[id]
	i := slices.IndexFunc(t.frames, func(f frame) bool { return f.source.Pos != ir.NoPos || f.source.Role != 0 })
	if i < 0 {
		return nil
	}
	entry, variables := t.frames[i].source, t.variables(&t.frames[i])
	var owners []*object
	if entry.Env != nil {
		owners = m.near(variables[entry.Env.ID], capturedAt)
	}
	for _, param := range entry.Params {
		owners = append(owners, m.near(variables[param.ID], 0)...)
	}
	awaited := m.Awaited(id)
	for _, o := range owners {
		if o.closedBy == nil || o.closedAt < t.startedAt {
			continue
		}
		parts := m.near(Value{kind: pointer, ref: uint32(o.id)}, heldAt)
		if len(awaited) > 0 && !slices.ContainsFunc(awaited, func(id ObjectID) bool { return !slices.Contains(parts, m.memory.objects[id]) }) {
			return o.closedBy
		}
	}
	return nil
}

// near lists the object that a value points to, and those that are up to so many pointers further.
func (m *Machine) near(v Value, pointers int) []*object {
	if v.kind != pointer {
		return nil
	}
	found := []*object{m.memory.objects[v.ref]}
	if pointers > 0 {
		for _, cell := range found[0].cells {
			m.steps++
			found = append(found, m.near(cell, pointers-1)...)
		}
	}
	return found
}
