package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

func (r *run) allocate(instr *ir.Alloc) {
	o := r.allocation(instr)
	if o.Scope.anywhere {
		if r.memory.effects.renewed.Has(o.ID) || r.mentions(o) {
			r.renew(domain.Set{}.Add(o.ID))
		}
		r.memory.effects.renewed = r.memory.effects.renewed.Add(o.ID)
	}
	r.memory.setView(o.ID, freshView)
	r.assign(instr.Dst, o.address())
}

// mentions reports whether the frame may have been given an instance of the object.
func (r *run) mentions(o *Object) bool {
	isIt := func(a domain.Address) bool { return a.Object == o.ID }
	entry := &r.frame.entry
	return entry.locks.Any(func(hold domain.Hold) bool { return slices.ContainsFunc(r.Locks[hold.Lock].Addrs, isIt) }) ||
		!entry.views.IsEmpty() || slices.ContainsFunc(entry.values, func(v Value) bool { return slices.ContainsFunc(v.pointers(), isIt) })
}

var freshView = &view{pristine: true, born: true, private: true}

func (r *run) allocation(instr *ir.Alloc) *Object {
	path, scope := r.path, r.path.Scope
	if r.frame.Path == nil {
		path, scope = r.frame.names, r.objects.anywhere
	}
	o := path.objects[instr]
	if o != nil {
		return o
	}
	size := int64(domain.Endless)
	if count, fixed := instr.Count.(*ir.Const); instr.Elem.Kind != ir.Map && instr.Elem.Kind != ir.Channel {
		if instr.Count == nil && (!instr.Heap || !hasOpenEnd(instr.Elem)) {
			size = instr.Elem.Size
		} else if fixed && count.Int >= 0 && count.Int < domain.Endless/max(instr.Elem.Size, 1) && !hasOpenEnd(instr.Elem) {
			size = count.Int * instr.Elem.Size
		}
	}
	o = r.objects.newObject(Allocated, scope, instr.Elem, size)
	if o.Alloc = instr; r.thorough && r.frame.Path != nil {
		o.Home = r.frame.Thread
	}
	path.objects.Set(instr, o)
	return o
}

// hasOpenEnd reports whether a struct ends in an array that may run past it.
func hasOpenEnd(typ *ir.Type) bool {
	if typ.Kind != ir.Struct || len(typ.Fields) == 0 {
		return false
	}
	last := typ.Fields[len(typ.Fields)-1].Type
	return last.Kind == ir.Array && last.Len <= 1 || hasOpenEnd(last)
}

// renew makes the current instances of some objects old ones.
//
//	a := newNode()
//	b := newNode() // the same object, so a is no longer Recent
func (r *run) renew(objects domain.Set) {
	if objects.IsEmpty() {
		return
	}
	r.memory.effects.renewed = r.memory.effects.renewed.Union(objects)
	w := expiring(objects.Has)
	r.keeper.rewrite(&r.state, w)
	for _, id := range r.step.window {
		if v := r.regs[id]; len(v.Addrs) > 0 || v.parts != nil {
			r.change(id, w.value(*v))
		}
	}
}

// byteCount returns the most that count elements of a size can take.
func byteCount(count Value, size int64) int64 {
	counts := count.numbers()
	if counts.IsEmpty() || counts.Hi() >= domain.Endless/max(size, 1) {
		return domain.Endless
	}
	return max(counts.Hi(), 0) * size
}

func (r *run) copyElements(instr *ir.Copy) {
	count := r.value(instr.Count)
	size := byteCount(count, instr.Elem.Size)
	from, to := r.bulkPointer(instr.From, instr.Elem), r.bulkPointer(instr.To, instr.Elem)
	if size == 0 || len(to.Addrs) == 0 {
		return
	}
	r.memory.access(&Access{Instr: instr, Pointer: from, Size: size})
	access := &Access{Instr: instr, Pointer: to, Size: size, Write: true, Stored: garbage()}
	if instr.Elem.Size == 1 {
		bytes := &ir.Type{Kind: ir.Pointer, Size: size}
		r.memory.writeValue(access, bytes, r.memory.readBytes(from.Addrs, bytes), false)
		return
	}
	typ := &ir.Type{Kind: ir.Array, Elem: instr.Elem, Size: size}
	if size < domain.Endless {
		typ.Len = size / instr.Elem.Size
	}
	_, certain := count.constant()
	r.memory.writeValue(access, typ, build(typ, func(_ int, leaf ir.Leaf) Value { return r.memory.readAll(from.Addrs, leaf).value }), certain)
}

func (r *run) bulkPointer(operand ir.Operand, as *ir.Type) Value {
	pointer := r.value(operand)
	if pointer.parts != nil {
		pointer = Value{Addrs: pointer.pointers()}
	}
	if len(pointer.Addrs) == 0 && pointer.mayBeZero() && pointer.Int.Hi() < domain.Endless {
		return exactly(0)
	}
	pointer.Addrs, pointer.owner = r.memory.targets(pointer, as), r.memory.ownerOf(pointer)
	return pointer
}

func (r *run) fill(instr *ir.Fill) {
	pointer, size := r.bulkPointer(instr.Addr, ir.Byte), r.value(instr.Size)
	access := &Access{Instr: instr, Pointer: pointer, Size: byteCount(size, 1), Write: true, Stored: garbage()}
	if r.value(instr.Byte).IsZero() {
		access.Stored = exactly(0)
	}
	typ := &ir.Type{Kind: ir.Pointer, Size: access.Size}
	_, fixed := size.constant()
	if IsExact(pointer.Addrs) && pointer.Addrs[0].Offset.Base == 0 && fixed {
		if whole := r.Objects[pointer.Addrs[0].Object].Type; whole != nil && whole.Size == access.Size && whole.LeafCount() <= budget.FilledLeaves {
			r.memory.writeValue(access, whole, access.Stored, true)
			return
		}
	}
	r.memory.writeValue(access, typ, access.Stored, false)
}

func (r *run) touch(instr *ir.Touch) {
	access := &Access{
		Instr: instr, Size: domain.Endless, Extent: instr.Extent, Write: instr.Write, Order: instr.Order, Guess: instr.Guess,
	}
	if add := r.addition(instr); add != nil {
		if add.Amount != nil && r.value(add.Amount).numbers().Hi() <= 0 {
			return
		}
		access.IfFirst = true
	}
	if instr.Extent == ir.Reachable {
		access.Pointer = Value{Addrs: r.value(instr.Addr).pointers()}
	} else {
		access.Pointer = r.bulkPointer(instr.Addr, instr.Addr.Type().Elem)
	}
	if instr.Size != nil {
		access.Size = byteCount(r.value(instr.Size), 1)
	}
	if instr.Write && instr.Clobber {
		access.Stored = garbage()
	}
	if len(access.Pointer.Addrs) == 0 || access.Size == 0 {
		return
	}
	if instr.Extent == ir.Reachable && !r.Assertions && !r.isOutOfOrder() && r.memory.isAllPrivate(access.Pointer.Addrs) {
		if !instr.Clobber {
			return
		}
	} else {
		r.memory.access(access)
	}
	for _, a := range access.Pointer.Addrs {
		if instr.Write && instr.Clobber && instr.Extent == ir.Reachable {
			r.keeper.escape(&r.state, a.Object)
			r.env.clobber(r.Objects[a.Object])
			r.applyEffects(effects{clobbers: true})
		} else if instr.Write && instr.Clobber {
			r.memory.writeAt(a, r.Span(access, a), r.objects.leftIn(r.Objects[a.Object], instr), false)
		}
	}
}

// isOutOfOrder reports whether the frame is a summary's with callbacks, which may store
// the pointers that an earlier instruction is meant to follow.
func (r *run) isOutOfOrder() bool {
	return r.frame.Function.Approximate && r.plan.traits&dispatches != 0
}

// Span returns the bytes that an access covers at one of its addresses.
func (r *Result) Span(access *Access, a domain.Address) domain.Span {
	o := r.Objects[a.Object]
	switch access.Extent {
	case ir.Whole, ir.Reachable:
		return domain.Span{Size: max(o.Size, 1)}
	case ir.Rest:
		if o.Type != nil && a.Offset.Base >= 0 && a.Offset.Base < o.Type.Size {
			end, _ := arrayAround(o.Type, a.Offset.Base)
			inner := a.Offset
			if access.Size < end-inner.Base { // it may stop short of the end, so each start counts
				break
			}
			if inner.Inner.Stride != 0 {
				inner.Inner = domain.Dimension{}
			} else if inner.Outer.Stride < end-inner.Base {
				inner.Outer = domain.Dimension{}
			}
			return domain.Span{Offset: inner, Size: end - a.Offset.Base}
		}
	default:
	}
	return domain.Span{Offset: a.Offset, Size: access.Size}
}

// table keeps all of a map's keys in one weak cell, and all of its values in the next.
func (r *run) table(instr *ir.Table) {
	typ := instr.Map.Type().Elem
	pointer := r.bulkPointer(instr.Map, typ)
	access := &Access{Instr: instr, Pointer: pointer, Size: 1, Write: instr.Op.Writes(), Order: instr.Order}
	if len(pointer.Addrs) > 0 {
		r.memory.access(access)
	}
	keys, values := pointer.Addrs, payload(pointer)
	switch instr.Op {
	case ir.TableSet:
		if pointer.mayBeZero() && !r.frame.Function.Approximate {
			r.mayTrap()
		}
		r.memory.writeLeaves(keys, instr.Key.Type(), r.value(instr.Key), false)
		r.memory.writeLeaves(values, instr.Value.Type(), r.value(instr.Value), false)
	case ir.TableGet:
		r.defineTuple(instr.Dst, r.memory.readValue(values, instr.Dst.Typ.Fields[0].Type), truth(true, true))
	case ir.TableNext:
		fields := instr.Dst.Typ.Fields
		r.defineTuple(instr.Dst, truth(true, len(keys) > 0), r.memory.readValue(keys, fields[1].Type), r.memory.readValue(values, fields[2].Type))
	case ir.TableLen:
		r.define(instr.Dst, number(limits(instr.Dst.Typ).Above(domain.Exactly(0), false)))
	default:
	}
}

// payloadOffset is where a map keeps its values and a channel its messages.
const payloadOffset = 1 << 32

func (r *run) defineTuple(dst *ir.Reg, fields ...Value) {
	if dst == nil {
		return
	}
	var leaves []Value
	for i, value := range fields {
		count := dst.Typ.Fields[i].Type.LeafCount()
		for j := range count {
			leaves = append(leaves, value.leaf(j, count))
		}
	}
	r.assign(dst, assemble(dst.Typ, leaves))
}
