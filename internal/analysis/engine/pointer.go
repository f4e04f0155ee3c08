package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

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

func (r *run) indexAddress(instr *ir.IndexAddr) Value {
	base, index := r.value(instr.X), r.value(instr.Index)
	if index.IsZero() {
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
	if IsExact(base.Addrs) && base.Addrs[0].Object != 0 && !indices.IsEmpty() {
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
			all := !slices.ContainsFunc(instr.Methods, func(name string) bool { return tag.Methods[name] == nil })
			mayFail, mayHold = mayFail || !all, mayHold || all || tag.Partial
		}
	}
	return truth(mayFail, mayHold)
}

func (p *plan) findAccessed() {
	p.accessed = make([]bool, p.function.NumRegs)
	for _, block := range p.function.Blocks {
		start := len(p.accessed)
		for _, instr := range block.Instrs {
			if reg, ok := addressOperand(instr).(*ir.Reg); ok && reg.ID >= start {
				p.accessed[reg.ID] = true
			}
			if dst := instr.Head().Dst; dst != nil {
				start = min(start, dst.ID)
			}
		}
	}
}

func addressOperand(instr ir.Instr) ir.Operand {
	switch instr := instr.(type) {
	case *ir.Load, *ir.Store, *ir.Update, *ir.FieldAddr, *ir.Lock, *ir.Unlock:
		return ir.FirstOperand(instr)
	case *ir.IndexAddr:
		if instr.Len > 0 {
			return instr.X
		}
	}
	return nil
}
