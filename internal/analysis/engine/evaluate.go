package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// An evaluator computes on values where the result rests only on what their objects are. It reads no state.
type evaluator struct {
	*Result
	objects *objectTable
}

func (ev *evaluator) compare(op ir.Op, x, y Value) Value {
	switch op {
	case ir.Ne:
		equal := ev.compare(ir.Eq, x, y)
		return truth(equal.mayBeNonZero(), equal.mayBeZero())
	case ir.Gt:
		return ev.compare(ir.Lt, y, x)
	case ir.Ge:
		return ev.compare(ir.Le, y, x)
	default:
	}
	a, b := x.numbers(), y.numbers()
	if x.term.isNumeric() && y.term.isNumeric() && x.term.Root == y.term.Root && (op == ir.Eq || len(x.Addrs) == 0) {
		a, b = domain.Exactly(x.term.Add), domain.Exactly(y.term.Add)
	} else if len(x.Addrs) > 0 || len(y.Addrs) > 0 {
		if op != ir.Eq {
			return truth(true, true)
		}
		return truth(!ev.mustEqual(x, y), ev.mayEqual(x, y))
	}
	if op == ir.Eq {
		_, single := a.Constant()
		return truth(!single || a != b, !a.Meet(b).IsEmpty())
	}
	return truth(!a.Above(b, op == ir.Le).IsEmpty(), !a.Below(b, op == ir.Lt).IsEmpty())
}

func (ev *evaluator) mustEqual(x, y Value) bool {
	return x.Int.IsEmpty() && y.Int.IsEmpty() && IsExact(x.Addrs) && x.Addrs.Equal(y.Addrs) &&
		ev.Objects[x.Addrs[0].Object].Size > 0
}

func (ev *evaluator) mayEqual(x, y Value) bool {
	if !x.Int.Meet(y.Int).IsEmpty() || len(x.Addrs)*len(y.Addrs) > budget.ComparedAddresses ||
		len(x.Addrs) > 0 && number(y.Int).mayBeNonZero() || len(y.Addrs) > 0 && number(x.Int).mayBeNonZero() {
		return true
	}
	for _, a := range x.Addrs {
		for _, b := range y.Addrs {
			if ev.mayBeOne(a, b) {
				return true
			}
		}
	}
	return false
}

// mayBeOne reports whether two addresses may compare equal. Boxes compare by their
// contents, and empty objects may share an address.
func (ev *evaluator) mayBeOne(a, b domain.Address) bool {
	p, q := ev.Objects[a.Object], ev.Objects[b.Object]
	switch {
	case p.Kind == Outside || q.Kind == Outside:
		return true
	case a.Tag != b.Tag:
		return false
	case p == q:
		return point(a).Overlaps(point(b))
	}
	return p.IsConstant() && q.IsConstant() || p.Size == 0 && q.Size == 0 ||
		a.Offset.Last() >= p.Size || b.Offset.Last() >= q.Size
}

func (ev *evaluator) convert(value Value, from, to *ir.Type) Value {
	switch {
	case to.IsAggregate() || from.IsAggregate():
		return reshape(value, to)
	case to.Kind == ir.Float || from.Kind == ir.Float || to.Kind == ir.Text:
		return number(limits(to))
	case to.Kind == ir.Pointer && to.Elem != nil && to.Elem.Kind == ir.Struct:
		value.Addrs = ev.objects.retyped(value.Addrs, to.Elem)
	case to.Kind == ir.Int && len(value.Addrs) > 0 && to.Size < from.Size:
		value.Int, value.term = limits(to), nil
	}
	return fit(value, to)
}

func (ev *evaluator) fieldAddress(base Value, field *ir.Field) Value {
	base.Addrs = ev.objects.retyped(base.Addrs, field.Owner)
	if field.Offset == 0 {
		return base
	}
	address := moved(base, func(o domain.Offset) domain.Offset { return o.Plus(field.Offset) })
	address.term = base.term.plus(field.Offset)
	return address
}

func (ev *evaluator) tagged(pointer Value, tag *ir.Tag) Value {
	if tag == ir.OwnType {
		return pointer
	}
	id := ev.objects.tagID(tag)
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
func (ev *evaluator) isUntold(a domain.Address) bool {
	return a.Tag == 0 && ev.Objects[a.Object].Kind == Outside
}

// untagged keeps the addresses that carry a tag, or all if it is nil, and strips them.
func (ev *evaluator) untagged(pointer Value, tag *ir.Tag, as *ir.Type) Value {
	var result Value
	if pointer.term != nil {
		result.term = &term{Form: pointer.term.Form, route: pointer.term.route, opaque: true}
	}
	result.owner = pointer.owner
	result.Addrs = pointer.Addrs.Transform(func(a domain.Address) (domain.Address, bool) {
		if ev.isUntold(a) {
			result.Int = domain.Exactly(0)
			if tag != nil && tag.Elem != nil {
				return ev.objects.retype(a, tag.Elem), true
			} else if as != nil && as.Elem != nil {
				return ev.objects.retype(a, as.Elem), true
			}
			return a, true
		}
		if tag != nil && !tag.MayBe(ev.tags[a.Tag]) {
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

// inObjectsOf keeps the addresses that may be a constant distance from one of some others.
func (ev *evaluator) inObjectsOf(addrs, others domain.Addresses) domain.Addresses {
	return addrs.Transform(func(a domain.Address) (domain.Address, bool) {
		return a, ev.Objects[a.Object].Kind == Outside || slices.ContainsFunc(others, func(b domain.Address) bool {
			return b.Object == a.Object || ev.Objects[b.Object].Kind == Outside || ev.Objects[b.Object].Kind == Wild
		})
	})
}

func extract(from Value, field *ir.Field) Value {
	if field.Owner.IsCoarse() {
		return reshape(from.scrambled(), field.Type)
	}
	first, count := 0, field.Owner.LeafCount()
	for _, earlier := range field.Owner.Fields[:field.Index] {
		first += earlier.Type.LeafCount()
	}
	return build(field.Type, func(i int, _ ir.Leaf) Value { return from.leaf(first+i, count) })
}
