package domain

import (
	"cmp"
	"fmt"
)

// Endless is the count or size of something that has no known end. It is larger
// than any object, and small enough that sums of it do not overflow.
const Endless = 1 << 48

// An Offset is a set of byte offsets into an object: a base plus up to two array
// indices. So a[i].b[j] and a[i].c stay apart whatever i and j are.
type Offset struct {
	Base         int64
	Outer, Inner Dimension // Outer has the larger stride; an unused one is zero
}

// A Dimension adds Stride times any index from 0 to Count-1.
type Dimension struct{ Stride, Count int64 }

// At returns the offset that is exactly base.
func At(base int64) Offset { return Offset{Base: base} }

// AnyOffset returns every offset.
func AnyOffset() Offset { return Offset{Outer: Dimension{1, Endless}} }

// IsConstant reports whether the set has one member.
func (o Offset) IsConstant() bool { return o.Outer.Stride == 0 }

// Last returns the greatest member, which is Endless or more if there is none.
func (o Offset) Last() int64 { return o.Base + o.Outer.reach() + o.Inner.reach() }

// reach returns the most that the dimension adds.
func (d Dimension) reach() int64 { return cappedProduct(d.Stride, max(d.Count-1, 0)) }

// Plus moves every member.
func (o Offset) Plus(bytes int64) Offset {
	o.Base += bytes
	return o
}

// Index adds stride times any value of index. An index with no lower bound is
// taken to stay inside the object.
func (o Offset) Index(index Interval, stride int64) Offset {
	if stride < 0 {
		index, stride = Exactly(0).Sub(index), -stride
	}
	if stride == 0 || index.IsEmpty() {
		return o
	}
	limit := Endless / 1024 / stride
	lo, hi := index.Lo(), index.Hi()
	if lo < -limit || lo > limit {
		o.Base = floorMod(o.Base, stride)
		return o.Repeat(Dimension{stride, Endless})
	}
	o.Base += lo * stride
	if hi > limit {
		return o.Repeat(Dimension{stride, Endless})
	}
	return o.Repeat(Dimension{stride, hi - lo + 1})
}

// Repeat adds a dimension. Where that makes three, the inner two become one.
func (o Offset) Repeat(d Dimension) Offset {
	if d.Stride == 0 || d.Count <= 1 {
		return o
	}
	switch {
	case d.Stride == o.Outer.Stride:
		o.Outer = o.Outer.fuse(d)
	case d.Stride > o.Outer.Stride:
		o.Outer, o.Inner = d, o.Outer.fuse(o.Inner)
	default:
		o.Inner = o.Inner.fuse(d)
	}
	return o
}

func (d Dimension) fuse(other Dimension) Dimension {
	return spanning(gcd(d.Stride, other.Stride), d.reach()+other.reach())
}

func spanning(stride, reach int64) Dimension {
	switch {
	case stride == 0 || reach == 0:
		return Dimension{}
	case reach >= Endless/2:
		return Dimension{stride, Endless}
	}
	return Dimension{stride, reach/stride + 1}
}

// Step returns the greatest number that divides the distance between any two members.
func (o Offset) Step() int64 { return gcd(o.Outer.Stride, o.Inner.Stride) }

// Leq reports whether other certainly has every member of o.
func (o Offset) Leq(other Offset) bool {
	if o == other {
		return true
	}
	shift := o.Base - other.Base
	if other.IsConstant() || shift < 0 {
		return false
	}
	other = other.flattened()
	outer := other.Outer
	if other.Inner.Stride == 0 {
		return shift%outer.Stride == 0 && o.Step()%outer.Stride == 0 && outer.covers(o.Last()-other.Base)
	}
	outerReach, innerReach := shift-shift%outer.Stride, shift%outer.Stride
	for _, d := range []Dimension{o.Outer, o.Inner} {
		switch {
		case d.Stride%outer.Stride == 0:
			outerReach += d.reach()
		case d.Stride%other.Inner.Stride == 0:
			innerReach += d.reach()
		default:
			return false
		}
	}
	return shift%outer.Stride%other.Inner.Stride == 0 && outer.covers(outerReach) && other.Inner.covers(innerReach)
}

// flattened returns the same members in one dimension, if the rows leave no gap.
func (o Offset) flattened() Offset {
	if step := o.Inner.Stride; step != 0 && o.Outer.Stride%step == 0 && o.Inner.reach()+step >= o.Outer.Stride {
		return Offset{Base: o.Base, Outer: o.Outer.fuse(o.Inner)}
	}
	return o
}

func (d Dimension) covers(reach int64) bool { return d.Count == Endless || reach <= d.reach() }

// Join returns an offset that has the members of both.
func (o Offset) Join(other Offset) Offset {
	if other.Leq(o) {
		return o
	}
	if o.Leq(other) {
		return other
	}
	base := min(o.Base, other.Base)
	stride := gcd(gcd(o.Step(), other.Step()), max(o.Base, other.Base)-base)
	return Offset{Base: base, Outer: spanning(stride, max(o.Last(), other.Last())-base)}
}

// farBelow is further before an object than any pointer that comes back into it.
const farBelow = 1 << 32

// Widen is a Join that stops any rising chain.
func (o Offset) Widen(next Offset) Offset {
	joined := o.Join(next)
	if joined == o {
		return o
	}
	step := joined.Step()
	switch residue := floorMod(joined.Base, step); {
	case joined.Base >= o.Base:
	case joined.Base >= 0:
		joined.Base = residue
	default:
		joined.Base = residue - farBelow/step*step
	}
	return Offset{Base: joined.Base, Outer: Dimension{step, Endless}}
}

// Within drops members outside an object of the given size, as far as it cheaply
// can. It keeps the address just past the end, and never returns an empty set.
func (o Offset) Within(size int64) Offset {
	if o.IsConstant() {
		return o
	}
	if o.Base < 0 && o.Inner.Stride == 0 && o.Last() >= 0 {
		base := floorMod(o.Base, o.Outer.Stride)
		o = Offset{Base: base, Outer: spanning(o.Outer.Stride, o.Last()-base)}
	}
	if size < Endless && o.Base <= size && o.Base+o.Outer.reach() > size {
		o = At(o.Base).Repeat(spanning(o.Outer.Stride, size-o.Base)).Repeat(o.Inner)
	}
	return o
}

func (o Offset) compare(other Offset) int {
	return cmp.Or(cmp.Compare(o.Base, other.Base),
		cmp.Compare(o.Outer.Stride, other.Outer.Stride), cmp.Compare(o.Outer.Count, other.Outer.Count),
		cmp.Compare(o.Inner.Stride, other.Inner.Stride), cmp.Compare(o.Inner.Count, other.Inner.Count))
}

// String returns the base, followed by each dimension that is in use.
func (o Offset) String() string {
	text := fmt.Sprint(o.Base)
	for _, d := range []Dimension{o.Outer, o.Inner} {
		if d.Count == Endless {
			text += fmt.Sprintf("+%d*[0..]", d.Stride)
		} else if d.Stride != 0 {
			text += fmt.Sprintf("+%d*[0..%d]", d.Stride, d.Count-1)
		}
	}
	return text
}

// A Span is Size bytes at any member of an offset.
type Span struct {
	Offset
	Size int64
}

// End returns a bound on the bytes that the span may cover.
func (s Span) End() int64 { return s.Last() + s.Size }

// Overlaps reports whether the two spans may share a byte.
func (s Span) Overlaps(other Span) bool {
	if s.Size == 0 || other.Size == 0 || s.End() <= other.Base || other.End() <= s.Base {
		return false
	}
	if s.IsConstant() && other.IsConstant() {
		return true
	}
	for _, period := range [...]int64{s.Outer.Stride, other.Outer.Stride, gcd(s.Step(), other.Step())} {
		if period == 0 {
			continue
		}
		distance := floorMod(other.Base-s.Base, period)
		if distance >= s.Width(period) && period-distance >= other.Width(period) {
			return false
		}
	}
	return true
}

// Width returns how many bytes the span ranges over within one period.
func (s Span) Width(period int64) int64 {
	width := s.Size
	for _, d := range [...]Dimension{s.Outer, s.Inner} {
		if d.Stride%period != 0 {
			width += d.reach()
		}
	}
	return width
}

// AlignsWith reports whether the two spans, wherever they overlap, coincide.
func (s Span) AlignsWith(other Span) bool {
	if s.Size != other.Size {
		return false
	}
	apart := gcd(gcd(s.Step(), other.Step()), max(s.Base-other.Base, other.Base-s.Base))
	return apart == 0 || apart >= s.Size
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

func floorMod(a, b int64) int64 { return (a%b + b) % b }

func cappedProduct(a, b int64) int64 {
	const small = 1 << 23 // spares the division
	if a != 0 && uint64(a|b) >= small && b >= Endless/a {
		return Endless
	}
	return a * b
}
