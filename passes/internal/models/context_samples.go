package models

import (
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// When it is executed, a cancel function ends all the descendants of its context before
// it returns, and does nothing the second time. One list links each Done channel to its parent's.

// The fields of a link.
const (
	linkNext = iota
	linkParent
	linkChild
)

func linkType(b repr.Builder) *ir.Type { return b.Tuple(b.Word, doneType(b), doneType(b)) }

func links(b repr.Builder) ir.Operand { return b.State("the tree of contexts", b.Word) }

func hasEnded(b repr.Builder, done ir.Operand) ir.Operand {
	return b.Value(ir.Bool, &ir.Wait{Kind: ir.Latch, Addr: done, Try: true})
}

// adopt takes a parent context and its child's Done channel.
func adopt(b repr.Builder, params []ir.Operand) ir.Operand {
	parent, child := b.Call(doneType(b), b.Method(params[0], "Done")), params[1]
	b.When(b.IsSet(parent), func() {
		exclusively(b, links(b), func() {
			b.Store(links(b), b.Freeze(linkType(b), b.Load(links(b), ir.Hidden), parent, child), ir.Hidden)
			b.When(hasEnded(b, parent), func() { endTree(b, child) })
		})
	})
	return nil
}

func cancelTree(b repr.Builder) ir.Operand {
	done := b.Env(doneType(b))
	exclusively(b, links(b), func() { endTree(b, done) })
	return nil
}

func endTree(b repr.Builder, done ir.Operand) {
	b.Call(nil, b.Static(b.Sample("context.end", nil, func(b repr.Builder) ir.Operand {
		done, cursor := b.Param("", doneType(b)), b.Slot(b.PointerTo(linkType(b)))
		b.When(hasEnded(b, done), func() { b.Return(nil) })
		b.Emit(&ir.Signal{Kind: ir.Latch, Addr: done})
		b.Store(cursor, b.Load(links(b), ir.Hidden), ir.Hidden)
		b.While(func() ir.Operand { return b.Load(cursor, ir.Hidden) }, func(link ir.Operand) {
			b.When(b.Compare(ir.Eq, b.Peek(link, linkParent), done), func() { endTree(b, b.Peek(link, linkChild)) })
			b.Store(cursor, b.Peek(link, linkNext), ir.Hidden)
		})
		return nil
	}), done))
}

// endedError yields an error that is not nil, and that differs from no other for certain.
func endedError(b repr.Builder, typ *ir.Type) ir.Operand {
	tag := b.ModelTag("context.error", func(tag *ir.Tag) { tag.Elem, tag.Partial = ir.Byte, true })
	return b.Tagged(typ, b.Box(b.Unknown(ir.Byte)), tag)
}

// expireAtOnce takes a timeout and a cancel function. With no time left, a context has ended when it is returned.
func expireAtOnce(b repr.Builder, params []ir.Operand) ir.Operand {
	b.When(b.Compare(ir.Le, params[0], b.Number(0)), func() { b.Call(nil, repr.Dynamic(params[1])) })
	return nil
}
