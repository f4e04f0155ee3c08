package models

import (
	"cmp"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

func addAllocation(t *Table) {
	t.Add("malloc valloc pvalloc", Allocates(ir.Alloc{Heap: true}, 0))
	t.Add("aligned_alloc memalign", Allocates(ir.Alloc{Heap: true}, 1))
	t.Add("calloc", Allocates(ir.Alloc{Heap: true, Zeroed: true}, 0, 1))
	t.Add("posix_memalign", Allocates(ir.Alloc{Heap: true}, 2), func(c *lower.Call) { output(c, 0, c.Result) }, succeeds)
	t.Add("realloc", Reallocates(0, 1))
	t.Add("reallocarray", Reallocates(0, 1, 2))
	t.Add("free cfree", Frees(0))
	t.Add("malloc_usable_size malloc_trim mallopt mallinfo mallinfo2 malloc_stats")
	t.addFallible("mmap mmap64", Fresh, orMinusOne)
	t.addFallible("munmap", FillsBytes(0, 1), validated)
	t.addFallible("mremap", Reallocates(0, 2), orMinusOne)
	t.addFallible("mprotect posix_madvise mlock munlock mlockall munlockall", status)
	t.addFallible("madvise", advises, validated)
	t.addFallible("msync", ReadsBytes(0, 1), validated)
}

// advises writes the pages that it may be told to discard.
func advises(c *lower.Call) {
	const dontNeed, free, remove = 4, 8, 9
	if advice, known := c.Arg(2).(*ir.Const); !known || advice.Int == dontNeed || advice.Int == free || advice.Int == remove {
		touch(c, 0, ir.Touch{Size: c.Integer(1), Write: true, Clobber: true, Guess: !known})
	}
}

// Allocates yields a new object like the given one. Its size is the product of some arguments.
func Allocates(like ir.Alloc, factors ...int) lower.Effect {
	return func(c *lower.Call) { c.Result = allocate(c, like, factors).Dst }
}

func allocate(c *lower.Call, alloc ir.Alloc, factors []int) *ir.Alloc {
	size := c.Convert(c.Arg(factors[0]), c.SizeT)
	for _, i := range factors[1:] {
		size = multiply(c.Emitter, size, c.Convert(c.Arg(i), c.SizeT))
	}
	alloc.Elem, alloc.Count = ir.Byte, size
	for _, candidate := range likelyElements(c, factors) {
		count := divide(c.Emitter, size, candidate.Size())
		if isOne(count) || count != nil && !hasOpenEnd(candidate) {
			alloc.Elem, alloc.Count = c.Type(candidate), count
			break
		}
	}
	if wanted := c.Wanted; alloc.Elem == ir.Byte && wanted != nil && wanted.Elem.IsComplete() && wanted.Elem.Size() > 1 && hasOpenEnd(wanted.Elem) {
		unit := wanted.Elem.Size()
		alloc.Elem, alloc.Count = c.Type(wanted.Elem), c.BinaryConst(ir.Div, c.BinaryConst(ir.Add, size, unit-1), unit)
	}
	if isOne(alloc.Count) {
		alloc.Count = nil
	}
	c.Value(c.PointerTo(alloc.Elem), &alloc)
	return &alloc
}

// likelyElements lists the types that an allocation may be of: what the result is
// converted to point to, and then those whose size the arguments mention.
func likelyElements(c *lower.Call, factors []int) []*ctypes.Type {
	var found []*ctypes.Type
	add := func(typ *ctypes.Type) {
		if typ != nil && typ.IsComplete() && !typ.IsVariable() && typ.Size() > 1 {
			found = append(found, typ)
		}
	}
	var search func(x tree.Expr)
	search = func(x tree.Expr) {
		switch x := x.(type) {
		case *tree.Int:
			add(x.SizeOf)
		case *tree.Cast:
			search(x.X)
		case *tree.Binary:
			search(x.X)
			search(x.Y)
		}
	}
	if c.Wanted != nil {
		add(c.Wanted.Elem)
	}
	for _, i := range factors {
		if c.Syntax != nil && i < len(c.Syntax.Args) {
			search(c.Syntax.Args[i])
		}
	}
	return found
}

// hasOpenEnd reports whether extra space after a struct belongs to its last member.
func hasOpenEnd(typ *ctypes.Type) bool {
	if typ.Kind != ctypes.Struct || len(typ.Record.Members) == 0 {
		return false
	}
	last := typ.Record.Members[len(typ.Record.Members)-1]
	return typ.Record.IsOpenEnded(last) || hasOpenEnd(last.Type)
}

func isOne(value ir.Operand) bool {
	constant, ok := value.(*ir.Const)
	return ok && constant.Int == 1
}

func multiply(e *lower.Emitter, x, y ir.Operand) ir.Operand {
	a, xKnown := x.(*ir.Const)
	b, yKnown := y.(*ir.Const)
	if xKnown && yKnown {
		return e.Convert(ir.IntConst(ir.Int64, a.Int*b.Int), x.Type())
	}
	return e.Binary(ir.Mul, x, y)
}

// divide returns size/unit if the way that size was computed shows it to be exact, or else nil.
func divide(e *lower.Emitter, size ir.Operand, unit int64) ir.Operand {
	switch size := size.(type) {
	case *ir.Const:
		if size.Int > 0 && size.Int%unit == 0 {
			return ir.IntConst(size.Typ, size.Int/unit)
		}
	case *ir.Reg:
		switch def := size.Def.(type) {
		case *ir.Convert:
			if def.X.Type().Kind == ir.Int && def.X.Type().Size <= size.Typ.Size {
				return divide(e, def.X, unit)
			}
		case *ir.Binary:
			if def.Op == ir.Mul {
				return divideProduct(e, def.X, def.Y, unit)
			}
		}
	}
	return nil
}

func divideProduct(e *lower.Emitter, x, y ir.Operand, unit int64) ir.Operand {
	for range 2 {
		if rest := divide(e, y, unit); isOne(rest) {
			return x
		} else if rest != nil {
			return multiply(e, x, e.Convert(rest, x.Type()))
		}
		x, y = y, x
	}
	return nil
}

// Reallocates moves an object to a new one, whose size is the product of some arguments.
func Reallocates(old int, factors ...int) lower.Effect {
	return func(c *lower.Call) {
		moved, from := allocate(c, ir.Alloc{Heap: true}, factors), c.Pointer(old)
		unlessNull(c.Emitter, from, func() {
			count := cmp.Or[ir.Operand](moved.Count, ir.IntConst(c.SizeT, 1))
			c.Emit(&ir.Copy{To: moved.Dst, From: from, Count: upTo(c.Emitter, ir.Unseen, count), Elem: moved.Elem})
			Frees(old)(c)
		})
		c.Result = moved.Dst
	}
}

// elementOf returns what a pointer is declared to point to, without the arrays around it.
func elementOf(pointer ir.Operand) *ir.Type {
	elem := pointer.Type().Elem
	for elem != nil && elem.Kind == ir.Array {
		elem = elem.Elem
	}
	return elem
}

// Copies moves bytes from one argument to another, as whole elements where the types show them.
func Copies(to, from, size int) lower.Effect {
	return func(c *lower.Call) {
		move := &ir.Copy{To: c.Pointer(to), From: c.Pointer(from), Count: c.Integer(size), Elem: ir.Byte}
		other := elementOf(move.From)
		elem := cmp.Or(elementOf(move.To), other)
		if elem != nil && elem.Size > 1 && (other == nil || other == elem) {
			if count := divide(c.Emitter, move.Count, elem.Size); count != nil {
				move.Elem, move.Count = elem, count
			}
		}
		c.Emit(move)
	}
}

// Repeats sets bytes to the value of an argument, or to zero if its index is negative.
func Repeats(to, value, size int) lower.Effect {
	return func(c *lower.Call) {
		fill := &ir.Fill{Addr: c.Pointer(to), Byte: ir.Zero(ir.Byte), Size: c.Integer(size)}
		if value >= 0 {
			fill.Byte = c.Convert(c.Arg(value), ir.Byte)
		}
		c.Emit(fill)
	}
}

// anyElement returns a function that picks an element of the array that qsort or bsearch is given.
func anyElement(c *lower.Call, base, count, size int) (pick func() ir.Operand, elem *ir.Type, parts ir.Operand) {
	start, bytes := c.Pointer(base), c.Convert(c.Arg(size), c.SizeT)
	elem, parts = ir.Byte, bytes
	if constant, ok := bytes.(*ir.Const); ok && elementOf(start) != nil && elementOf(start).Size == constant.Int {
		elem, parts = elementOf(start), ir.IntConst(c.SizeT, 1)
	}
	return func() ir.Operand {
		index := c.Unknown(c.SizeT, ir.Unseen)
		c.Emit(&ir.Assume{Cond: c.Binary(ir.Lt, index, c.Convert(c.Arg(count), c.SizeT))})
		if constant, ok := bytes.(*ir.Const); ok {
			return c.Value(c.PointerTo(elem), &ir.IndexAddr{X: start, Index: index, Stride: constant.Int})
		}
		return c.Index(start, c.Binary(ir.Mul, index, bytes), ir.Byte)
	}, elem, parts
}

// sorts compares and swaps any elements, any number of times.
func sorts(c *lower.Call) {
	pick, elem, parts := anyElement(c, 0, 1, 2)
	c.Repeat(func() {
		a, b := pick(), pick()
		c.Invoke(nil, c.Pointer(3), a, b, c.Arg(4))
		spare := c.Value(c.PointerTo(elem), &ir.Alloc{Elem: elem, Count: parts})
		for _, move := range [][2]ir.Operand{{spare, a}, {a, b}, {b, spare}} {
			c.Emit(&ir.Copy{To: move[0], From: move[1], Count: parts, Elem: elem})
		}
	})
}

func searches(c *lower.Call) {
	pick, _, _ := anyElement(c, 1, 2, 3)
	c.Repeat(func() { c.Invoke(nil, c.Pointer(4), c.Arg(0), pick()) })
	c.Result = c.Choose(c.Opaque, c.Unknown(ir.Bool, ir.Unseen), pick, func() ir.Operand { return ir.Zero(c.Opaque) })
}
