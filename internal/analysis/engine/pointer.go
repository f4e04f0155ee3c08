package engine

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

func (r *run) retyped(addrs domain.Addresses, typ *ir.Type) domain.Addresses {
	return addrs.Transform(func(a domain.Address) (domain.Address, bool) { return r.retype(a, typ), true })
}

// moved applies a change of offset to a pointer. Nil stays nil, so that it traps when
// used, unless offsets from nil are being computed as numbers.
func moved(pointer Value, move func(domain.Offset) domain.Offset) Value {
	pointer.Addrs = pointer.Addrs.Transform(func(a domain.Address) (domain.Address, bool) {
		if a.Object != 0 {
			a.Offset = move(a.Offset)
		}
		return a, true
	})
	if number(pointer.Int).mayBeNonZero() {
		pointer.Int = domain.Unbounded()
	}
	return pointer
}

func (r *run) fieldAddress(base Value, field *ir.Field) Value {
	base.Addrs = r.retyped(base.Addrs, field.Owner)
	if field.Offset == 0 {
		return base
	}
	address := moved(base, func(o domain.Offset) domain.Offset { return o.Plus(field.Offset) })
	address.term = base.term.plus(field.Offset)
	return address
}

func (r *run) indexAddress(instr *ir.IndexAddr) Value {
	base, index := r.value(instr.X), r.value(instr.Index)
	if index.isZero() {
		return base
	}
	indices := index.numbers()
	if instr.Len > 0 {
		last := instr.Len
		if r.plan.accessed[instr.Dst.ID] {
			last--
		}
		if inside := indices.Meet(domain.Range(0, last)); !inside.IsEmpty() {
			indices = inside
		}
	}
	if isExact(base.Addrs) && base.Addrs[0].Object != 0 && !indices.IsEmpty() {
		if _, fixed := indices.Constant(); !fixed {
			// Counting from the object's start lets indices into two arrays be compared.
			absolute := symbolic(r.Objects[base.Addrs[0].Object].symbol).plus(base.Addrs[0].Offset.Base)
			absolute.route = base.Route()
			base.term = absolute
		}
	}
	address := moved(base, func(o domain.Offset) domain.Offset { return o.Index(indices, instr.Stride) })
	address.term = base.term.indexed(index, instr.Stride)
	if t := address.term; t != nil && t.Index != nil && t != base.term && !base.term.isLinear() && mayLeave(t, index, indices, instr.Stride) {
		address.term = &term{Form: Form{Root: t.Root, Loose: true}, route: t.route, opaque: t.opaque}
	}
	if instr.Stride > 1 && address.owner.isIn(base.Addrs) {
		address.owner = nil
	}
	if len(base.Addrs) == 0 && !r.frame.Function.Approximate {
		// Some code keeps a number, or even an address, as an offset from nil.
		address = arithmetic(ir.Add, base.plain(), arithmetic(ir.Mul, index, exactly(instr.Stride), ir.Int64, false), ir.Int64, false)
		address.Int = address.Int.Join(base.Int)
	}
	return address
}

// mayLeave reports whether a further index may lead out of the element that a term's own selects.
func mayLeave(t *term, index Value, indices domain.Interval, stride int64) bool {
	_, fixed := index.constant()
	return !fixed && (stride <= 0 || indices.Lo() < 0 || indices.Hi() > t.Stride/stride || stride >= t.Stride)
}

func (r *run) tagged(pointer Value, tag *ir.Tag) Value {
	if tag == ir.OwnType {
		return pointer
	}
	id := r.tagID(tag)
	addrs := make([]domain.Address, 0, len(pointer.Addrs)+1)
	if !pointer.Int.IsEmpty() {
		addrs = append(addrs, domain.Address{Tag: id, Recent: true})
	}
	for _, a := range pointer.Addrs {
		a.Tag = id
		addrs = append(addrs, a)
	}
	tagged := Value{Addrs: domain.NewAddresses(addrs...), owner: pointer.owner}
	if pointer.Int.IsEmpty() {
		tagged.term = pointer.term
	} else if pointer.term != nil {
		// The two differ in whether they are nil, so they must not refine each other.
		tagged.term = &term{Form: pointer.term.Form, route: pointer.term.route, opaque: true}
	}
	return tagged
}

// isUntold reports whether an address comes from unseen code and may have any tag.
func (r *run) isUntold(a domain.Address) bool {
	return a.Tag == 0 && r.Objects[a.Object].Kind == Outside
}

// untagged keeps the addresses that carry a tag, or all if it is nil, and strips them.
func (r *run) untagged(pointer Value, tag *ir.Tag, as *ir.Type) Value {
	var result Value
	if pointer.term != nil {
		result.term = &term{Form: pointer.term.Form, route: pointer.term.route, opaque: true}
	}
	result.owner = pointer.owner
	result.Addrs = pointer.Addrs.Transform(func(a domain.Address) (domain.Address, bool) {
		if r.isUntold(a) {
			result.Int = domain.Exactly(0)
			if tag != nil && tag.Elem != nil {
				return r.retype(a, tag.Elem), true
			} else if as != nil && as.Elem != nil {
				return r.retype(a, as.Elem), true
			}
			return a, true
		}
		if tag != nil && !tag.MayBe(r.tags[a.Tag]) {
			return a, false
		}
		if a.Object == 0 {
			result.Int = domain.Exactly(0)
		}
		a.Tag = 0
		return a, a.Object != 0
	})
	if result.isEmpty() {
		return exactly(0)
	}
	return result
}

func (r *run) hasTag(instr *ir.HasTag) Value {
	pointer := r.value(instr.X)
	mayFail, mayHold := !pointer.Int.IsEmpty(), number(pointer.Int).mayBeNonZero()
	for _, a := range pointer.Addrs {
		tag := r.tags[a.Tag]
		switch {
		case tag == nil:
			mayFail, mayHold = true, true
		case instr.Tag != nil:
			mayFail, mayHold = mayFail || tag != instr.Tag, mayHold || tag.MayBe(instr.Tag)
		default:
			all := hasMethods(tag, instr.Methods)
			mayFail, mayHold = mayFail || !all, mayHold || all || tag.Partial
		}
	}
	return truth(mayFail, mayHold)
}

func hasMethods(tag *ir.Tag, names []string) bool {
	for _, name := range names {
		if tag.Methods[name] == nil {
			return false
		}
	}
	return true
}

// targets returns the memory that a pointer leads to. A pointer that is only a
// number leads to the wild object, and nil leads nowhere.
func (r *run) targets(pointer Value, as *ir.Type) domain.Addresses {
	targets := pointer.Addrs.Transform(func(a domain.Address) (domain.Address, bool) {
		object := r.Objects[a.Object]
		if object.Kind == Outside && object.Type == nil && as != nil {
			a.Tag = 0
			return r.retype(a, as), true
		}
		a.Tag, a.Offset = 0, a.Offset.Within(object.Size)
		return a, object.Kind != Nothing && (object.Kind == Outside || a.Offset.Last() >= 0 && a.Offset.Base <= object.Size)
	})
	if len(targets) == 0 && (number(pointer.Int).mayBeNonZero() || len(pointer.Addrs) > 0 && !r.frame.Function.Approximate) {
		return domain.Addresses{{Object: r.wild.ID}}
	}
	return targets
}

// dereference returns the pointer as an access through it sees it. It reports false
// if the access cannot succeed, which in a summary only means that it does nothing.
func (r *run) dereference(pointer Value, as *ir.Type) (Value, bool) {
	if pointer.mayBeZero() && !r.frame.Function.Approximate {
		r.mayTrap()
	}
	pointer.Addrs, pointer.owner = r.targets(pointer, as), r.ownerOf(pointer)
	return pointer, len(pointer.Addrs) > 0 || r.frame.Function.Approximate
}
