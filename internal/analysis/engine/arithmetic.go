package engine

import (
	"math"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

func (r *run) binary(instr *ir.Binary) Value {
	x, y, typ := r.value(instr.X), r.value(instr.Y), instr.X.Type()
	if instr.Op.IsComparison() {
		if typ.Kind != ir.Int && typ.Kind != ir.Pointer {
			return truth(true, true)
		}
		if typ.Kind == ir.Pointer && number(x.Int).mayBeNonZero() && number(y.Int).mayBeNonZero() {
			x, y = asBits(x, typ), asBits(y, typ)
		}
		result := r.eval.compare(instr.Op, x, y)
		if _, decided := result.constant(); !result.isEmpty() && (!decided || observable(x) || observable(y)) {
			result.term = derived(r.path.symbol(instr.Dst, 0), nil, &test{op: instr.Op, x: x, y: y})
		}
		return result
	}
	if instr.X == instr.Y && typ.Kind == ir.Int && (instr.Op == ir.Xor || instr.Op == ir.Sub) {
		return exactly(0)
	}
	if (instr.Op == ir.Div || instr.Op == ir.Rem) && typ.Kind == ir.Int && y.mayBeZero() {
		r.mayTrap()
	}
	result := arithmetic(instr.Op, x, y, instr.Dst.Typ, instr.NoOverflow)
	if _, byConstant := y.constant(); byConstant && instr.Op == ir.Add && result.term == nil && observable(x) && typ.Kind == ir.Int {
		// The sum may wrap, but its exact value still tells what was read.
		result.term = derived(r.path.symbol(instr.Dst, 0), nil, &test{op: ir.Add, x: x, y: y, typ: typ})
	}
	return result
}

// asBits gives a pointer that was made from a number the same value, whatever sign that had.
func asBits(pointer Value, typ *ir.Type) Value {
	if pointer.Int == domain.Unbounded() {
		return pointer
	}
	return fit(pointer, &ir.Type{Kind: ir.Int, Size: typ.Size})
}

func observable(v Value) bool { return v.term != nil && (v.term.origin != nil || v.term.test != nil) }

func arithmetic(op ir.Op, x, y Value, typ *ir.Type, noOverflow bool) Value {
	switch {
	case typ.Kind == ir.Text:
		return number(x.Int.Add(y.Int).Meet(limits(typ)))
	case typ.Kind == ir.Float || x.parts != nil || y.parts != nil:
		return garbage()
	case len(x.Addrs) > 0 || len(y.Addrs) > 0:
		return addressArithmetic(op, x, y, typ)
	}
	exact := IntegerResult(op, x.Int, y.Int, typ.Size, limits(typ))
	result := number(exact.Wrap(typ.Size, typ.Signed))
	if noOverflow {
		if fitting := exact.Meet(limits(typ)); !fitting.IsEmpty() {
			result.Int = fitting
		}
	}
	if noOverflow || result.Int == exact {
		result.term = sumTerm(op, x, y)
	}
	return result
}

func sumTerm(op ir.Op, x, y Value) *term {
	if n, ok := y.constant(); ok && op == ir.Add {
		return x.term.plus(n)
	} else if ok && op == ir.Sub {
		return x.term.plus(-n)
	}
	if n, ok := x.constant(); ok && op == ir.Add {
		return y.term.plus(n)
	}
	return nil
}

// IntegerResult returns x op y on integers of a size, before it wraps. Where it cannot tell, it returns whole.
func IntegerResult(op ir.Op, x, y domain.Interval, size int64, whole domain.Interval) domain.Interval {
	switch {
	case op == ir.Add:
		return x.Add(y)
	case op == ir.Sub:
		return x.Sub(y)
	case op == ir.Mul:
		return x.Mul(y)
	case op == ir.Div && y != domain.Exactly(0):
		return x.Div(y)
	case op == ir.Rem && y != domain.Exactly(0):
		return x.Rem(y)
	case op == ir.And:
		return x.And(y)
	case op == ir.Or:
		return x.Or(y)
	case op == ir.Xor:
		return x.Xor(y)
	case op == ir.Shl && y.Lo() >= 0 && y.Hi() < 8*size:
		return x.Shl(y)
	case op == ir.Shr && y.Lo() >= 0:
		return x.Shr(y)
	}
	return whole
}

// addressArithmetic computes with a pointer that was cast to an integer. The result
// stays within the same objects.
func addressArithmetic(op ir.Op, x, y Value, typ *ir.Type) Value {
	result := number(limits(typ))
	if op == ir.Sub && x.Int.IsEmpty() && y.Int.IsEmpty() || op == ir.Rem { // a quotient may be multiplied back: (p + 15) / 16 * 16
		return result
	}
	by, isConstant := y.constant()
	if isConstant && op == ir.And && isFieldMask(by) {
		return number(domain.Range(0, by))
	}
	if op == ir.Sub {
		by = -by
	}
	moves := isConstant && (op == ir.Add || op == ir.Sub)
	if op == ir.Sub && len(x.Addrs) > 0 && len(y.Addrs) > 0 && x.Addrs[0].Object == y.Addrs[0].Object {
		return result
	}
	result.Addrs = x.Addrs.Join(y.Addrs).Transform(func(a domain.Address) (domain.Address, bool) {
		if moves {
			a.Offset = a.Offset.Plus(by)
		} else {
			a.Offset = domain.AnyOffset()
		}
		return a, true
	})
	if moves && x.Int.IsEmpty() {
		result.Int, result.term, result.owner = x.Int, x.term.plus(by), x.owner
	}
	return result
}

// isFieldMask reports whether a mask leaves too little of an address to rebuild it from.
// Whole bytes may be on their way to be put together again.
func isFieldMask(mask int64) bool {
	return mask >= 0 && mask < 1<<24 && mask != math.MaxUint8 && mask != math.MaxUint16
}

func point(a domain.Address) domain.Span { return domain.Span{Offset: a.Offset, Size: 1} }

// IsExact reports whether the addresses are one place in one instance.
func IsExact(addrs domain.Addresses) bool {
	return len(addrs) == 1 && addrs[0].Recent && addrs[0].Offset.IsConstant()
}
