package engine

import (
	"cmp"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// An outside object of type T stands for any T that unseen code can point to, also within a larger
// object. Memory is taken to be used at its own type, at one of its family, or as bytes.

// A Layout is that of an object: values of one type, up to a size. With no type, anything may be anywhere in it.
type Layout struct {
	typ  *ir.Type
	size int64
}

// HostLayout returns an object's layout, and whether the memory of an outside object may lie in it.
func (o *Object) HostLayout() (layout Layout, isHost bool) {
	if o.Type != nil && (o.Kind != Allocated || o.Type != ir.Byte) {
		layout = Layout{o.Type, o.Size}
	}
	return layout, o.Exposed && !o.IsConstant() && o.Kind != Handle
}

// embeddingsOf returns the offsets in host at which the memory of an outside object may lie.
func embeddingsOf(outside, host *Object) []domain.Offset {
	layout, isHost := host.HostLayout()
	if outside.Kind != Outside || outside == host || !isHost {
		return nil
	}
	return outside.hosts.Get(layout, func() []domain.Offset { return layout.PlacesFor(outside.Type) })
}

// PlacesFor returns the offsets at which outside memory of a type, which may be nil, may lie.
func (l Layout) PlacesFor(inner *ir.Type) []domain.Offset {
	if inner == nil || l.typ == nil {
		return anywhereInHost
	}
	start := domain.At(0)
	if l.size > l.typ.Size && l.typ.Kind != ir.Map && l.typ.Kind != ir.Channel {
		start = start.Repeat(domain.Dimension{Stride: l.typ.Size, Count: domain.Endless}).Within(l.size - 1)
	}
	found := embeddings(nil, inner, l.typ, start)
	if len(found) > budget.Embeddings {
		return anywhereInHost
	}
	return found
}

var anywhereInHost = []domain.Offset{domain.AnyOffset()}

func embeddings(found []domain.Offset, inner, outer *ir.Type, at domain.Offset) []domain.Offset {
	switch {
	case inner == outer || inner.Size == outer.Size && inner.MayBe(outer) || inner.Family != "" && inner.Family == outer.Family:
		return append(found, at)
	case inner.Kind == ir.Struct && inner.MayBe(outer): // a generic type, and an instance
		return append(found, domain.AnyOffset())
	case outer.Size < inner.Size && outer.Kind != ir.Array && !inner.StandIn || len(found) > budget.Embeddings:
		return found
	case outer.IsCoarse():
		return append(found, domain.AnyOffset())
	case outer.Kind == ir.Array:
		return embeddings(found, inner, outer.Elem, at.Repeat(domain.Dimension{Stride: outer.Elem.Size, Count: cmp.Or(outer.Len, domain.Endless)}))
	}
	for _, field := range outer.Fields {
		found = embeddings(found, inner, field.Type, at.Plus(field.Offset))
	}
	return found
}

// Embed returns where a span of an outside object lies in a host.
func Embed(span domain.Span, at domain.Offset) domain.Span {
	span.Offset = at.Plus(span.Base).Repeat(span.Outer).Repeat(span.Inner)
	return span
}

func mayShareMemory(a, b *Object) bool {
	return len(embeddingsOf(a, b)) > 0 || len(embeddingsOf(b, a)) > 0
}

// mayCoincide reports whether spans of two different objects may be the same memory.
func mayCoincide(a *Object, inA domain.Span, b *Object, inB domain.Span) bool {
	for _, at := range embeddingsOf(a, b) {
		if Embed(inA, at).Overlaps(inB) {
			return true
		}
	}
	for _, at := range embeddingsOf(b, a) {
		if Embed(inB, at).Overlaps(inA) {
			return true
		}
	}
	return false
}
