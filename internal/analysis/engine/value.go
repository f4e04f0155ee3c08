package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// A Value is a set of numbers and addresses. Nil is the number 0, and a Text is
// its length. An aggregate has one part for each leaf of its type. The zero Value
// is empty.
type Value struct {
	Int   domain.Interval
	Addrs domain.Addresses
	term  *term
	owner *owner
	parts *[]Value
}

func number(i domain.Interval) Value { return Value{Int: i} }

func exactly(n int64) Value { return number(domain.Exactly(n)) }

// garbage is any number, and as a pointer leads to no object.
func garbage() Value { return number(domain.Unbounded()) }

func truth(mayFail, mayHold bool) Value {
	switch {
	case mayFail && mayHold:
		return number(domain.Range(0, 1))
	case mayHold:
		return exactly(1)
	case mayFail:
		return exactly(0)
	}
	return Value{}
}

// assemble makes a value of a type from its leaves.
func assemble(typ *ir.Type, leaves []Value) Value {
	if !typ.IsAggregate() {
		return leaves[0]
	}
	if typ.IsCoarse() { // these are the leaves of its fields, and not its own
		return reshape(Value{parts: &leaves}.scrambled(), typ)
	}
	return Value{parts: &leaves}
}

// build makes a value of a type by calling leaf for each of its scalars.
func build(typ *ir.Type, leaf func(int, ir.Leaf) Value) Value {
	if !typ.IsAggregate() {
		return leaf(0, ir.Leaf{Type: typ})
	}
	leaves := typ.Leaves()
	parts := make([]Value, len(leaves))
	for i := range leaves {
		parts[i] = leaf(i, leaves[i])
	}
	return Value{parts: &parts}
}

// leaf returns the i'th of a value's count scalars. If the value has another
// shape, as it may after a sloppy call, any of its pointers may be there.
func (v Value) leaf(i, count int) Value {
	switch {
	case v.parts == nil && (count == 1 || v.IsZero() || v.isEmpty()):
		return v
	case v.parts != nil && len(*v.parts) == count:
		return (*v.parts)[i]
	}
	return v.scrambled()
}

// scrambled is what remains of a value that is read at another size or offset.
func (v Value) scrambled() Value {
	if v.IsZero() || v.isEmpty() {
		return Value{Int: v.Int}
	}
	return Value{Int: domain.Unbounded(), Addrs: v.pointers()}
}

// pointers returns the addresses in all the leaves.
func (v Value) pointers() domain.Addresses {
	addrs := v.Addrs
	if v.parts != nil {
		for i := range *v.parts {
			addrs = addrs.Join((*v.parts)[i].Addrs)
		}
	}
	return addrs
}

// Form returns the value as an expression over symbols, if it is known as one.
func (v Value) Form() (Form, bool) {
	if v.term == nil {
		return Form{}, false
	}
	return v.term.Form, true
}

// Route returns how the value was reached. It has no anchor if that is not known.
func (v Value) Route() Route {
	if v.term == nil {
		return Route{}
	}
	return v.term.route
}

// Source returns the address from which a pointer's base was loaded, if that is known.
func (v Value) Source() (Value, bool) {
	if v.term == nil || v.term.origin == nil {
		return Value{}, false
	}
	return v.term.origin.from, true
}

// Intersects reports whether the two scalars may be equal.
func (v Value) Intersects(other Value) bool {
	return !v.Int.Meet(other.Int).IsEmpty() ||
		len(v.Addrs) > 0 && other.mayBeNonZero() || len(other.Addrs) > 0 && v.mayBeNonZero()
}

func (v Value) isEmpty() bool { return v.parts == nil && len(v.Addrs) == 0 && v.Int.IsEmpty() }

func (v Value) constant() (int64, bool) {
	if len(v.Addrs) > 0 {
		return 0, false
	}
	return v.Int.Constant()
}

// IsZero reports whether the value is certainly zero, or nil.
func (v Value) IsZero() bool {
	n, ok := v.constant()
	return ok && n == 0
}

func (v Value) mayBeZero() bool { return v.Int.Contains(0) }

func (v Value) mayBeNonZero() bool { return !v.IsZero() && !v.isEmpty() }

// numbers returns the value as an integer, where an address may be any but zero.
func (v Value) numbers() domain.Interval {
	if len(v.Addrs) > 0 || v.parts != nil {
		return v.Int.Join(domain.Unbounded().Without(0))
	}
	return v.Int
}

// plain drops what is known symbolically.
func (v Value) plain() Value { return Value{Int: v.Int, Addrs: v.Addrs} }

func (v Value) equal(other Value) bool {
	if v.parts != other.parts {
		return v.parts != nil && other.parts != nil && slices.EqualFunc(*v.parts, *other.parts, Value.equal)
	}
	return v.Int == other.Int && v.Addrs.Equal(other.Addrs) && sameTerm(v.term, other.term) && sameOwner(v.owner, other.owner)
}

// isIdentical is a quick test that implies equality.
func (v *Value) isIdentical(other *Value) bool {
	return v.term == other.term && v.owner == other.owner && v.parts == other.parts && v.Int == other.Int && isSameList(v.Addrs, other.Addrs)
}

// A merger is a join, or a widening to the given thresholds.
type merger struct {
	widen      bool
	thresholds []int64
	objects    []*Object   // if set, their arrays are thresholds too
	lost       *domain.Set // objects whose views may have been dropped after they escaped
	// closed means that the first state takes on no view that it lacks. Otherwise a view
	// may be gained and dropped for ever.
	closed bool
}

var join merger

// include is a join in place, for the loads of which an analysis mostly consists.
func (v *Value) include(other *Value) {
	switch {
	case other.isEmpty():
	case v.isEmpty():
		*v = *other
	case v.parts != nil || other.parts != nil:
		*v = join.aggregates(*v, *other)
	default:
		if v.term = joinTerms(v.term, other.term); v.owner != nil || other.owner != nil {
			v.owner = joinOwners(*v, *other)
		}
		v.Int, v.Addrs = v.Int.Join(other.Int), v.Addrs.Join(other.Addrs)
	}
}

func (m merger) values(a, b Value) Value {
	if !m.widen || a.isEmpty() || b.isEmpty() {
		a.include(&b)
		return a
	}
	if a.parts != nil || b.parts != nil {
		return m.aggregates(a, b)
	}
	return Value{
		Int: a.Int.Widen(b.Int, m.thresholds), Addrs: m.widenAddresses(a.Addrs, b.Addrs),
		term: joinTerms(a.term, b.term), owner: joinOwners(a, b),
	}
}

// widenAddresses stops at the end of the array that addresses have kept to, as a threshold does for numbers.
//
//	struct { struct list heads[8]; mutex locks[8]; } table; // a pointer to one of the heads leads to no lock
func (m merger) widenAddresses(before, next domain.Addresses) domain.Addresses {
	widened := before.Widen(next)
	if m.objects == nil || widened.Equal(before) {
		return widened
	}
	stopped := widened.Transform(func(a domain.Address) (domain.Address, bool) {
		if a.Offset.Outer.Count == domain.Endless && a.Offset.Base >= 0 {
			if end, _ := arrayAround(m.objects[a.Object].Type, a.Offset.Base); end > a.Offset.Base && end < domain.Endless {
				a.Offset = a.Offset.Within(end - 1)
			}
		}
		return a, true
	})
	if before.Leq(stopped) && next.Leq(stopped) {
		return stopped
	}
	return widened
}

func (m merger) aggregates(a, b Value) Value {
	if a.parts == b.parts {
		return a
	}
	if a.parts == nil {
		a, b = b, a
	}
	count := len(*a.parts)
	return a.mapLeaves(func(i int, part Value) Value { return m.values(part, b.leaf(i, count)) })
}

// mapLeaves applies f to each scalar, and returns v itself if none changes.
func (v Value) mapLeaves(f func(int, Value) Value) Value {
	if v.parts == nil {
		return f(0, v)
	}
	var changed []Value
	for i, part := range *v.parts {
		if mapped := f(i, part); !mapped.equal(part) {
			if changed == nil {
				changed = slices.Clone(*v.parts)
			}
			changed[i] = mapped
		}
	}
	if changed == nil {
		return v
	}
	return Value{parts: &changed}
}

// expiring returns the rewriting for objects that have a new instance.
func expiring(expired func(object uint32) bool) rewriting {
	return rewriting{expired: expired, rename: func(s *Symbol) *Symbol {
		if s.Object != nil && expired(s.Object.ID) {
			return nil
		}
		return s
	}}
}

// A rewriting is a change to the symbols and recent objects of a whole state.
type rewriting struct {
	rename  renaming                 // nil keeps all
	expired func(object uint32) bool // nil keeps all
}

func (w rewriting) value(v Value) Value {
	if v.parts != nil {
		return v.mapLeaves(func(_ int, part Value) Value { return w.value(part) })
	}
	v.Addrs = w.addresses(v.Addrs)
	if w.rename != nil {
		v.term, v.owner = w.rename.term(v.term), w.rename.owner(v.owner)
	}
	return v
}

func (w rewriting) addresses(addrs domain.Addresses) domain.Addresses {
	if w.expired == nil {
		return addrs
	}
	for i := range addrs {
		if addrs[i].Recent && w.expired(addrs[i].Object) {
			return addrs.Transform(func(a domain.Address) (domain.Address, bool) {
				a.Recent = a.Recent && !w.expired(a.Object)
				return a, true
			})
		}
	}
	return addrs
}

// limits returns every value of a scalar type that is not an address.
func limits(typ *ir.Type) domain.Interval {
	switch typ.Kind {
	case ir.Int:
		if typ == ir.Bool {
			return domain.Range(0, 1)
		}
		return domain.OfWidth(typ.Size, typ.Signed)
	case ir.Text:
		return domain.OfWidth(8, true).Above(domain.Exactly(0), false)
	default:
		return domain.Unbounded()
	}
}

// fit reinterprets a scalar's numbers in a type.
func fit(v Value, typ *ir.Type) Value {
	if typ.Kind != ir.Int || v.parts != nil {
		return v
	}
	if wrapped := v.Int.Wrap(typ.Size, typ.Signed); wrapped != v.Int {
		v.Int, v.term = wrapped, nil
	}
	return v
}
