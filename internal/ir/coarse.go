package ir

import "slices"

// maxParts is how many fields and elements, counted at every depth, a value is followed in. An array
// counts one element.
const maxParts = 8192

// IsCoarse reports whether a type has too many parts to visit one by one, as happens when they
// double with each line:
//
//	struct s1 { struct s0 a, b; };
//	struct s2 { struct s1 a, b; };
//
// A whole value of it is then a run of bytes with pointers anywhere. Its fields keep their own
// addresses and types. As with [Type.Leaves], the first call must not run beside another.
func (t *Type) IsCoarse() bool { return t.countParts() > maxParts }

func (t *Type) countParts() int {
	if !t.IsAggregate() {
		return 1
	}
	if t.parts == 0 {
		parts := 1
		if t.Kind == Array {
			parts += t.Elem.countParts()
		}
		for _, field := range t.Fields {
			parts += field.Type.countParts()
		}
		t.parts = min(parts, maxParts+1)
	}
	return t.parts
}

// coarseLeaves overlap, as those of a union do.
func (t *Type) coarseLeaves() []Leaf {
	throughout := func(scalar *Type) Leaf {
		return Leaf{Type: scalar, Repeats: []Repeat{{scalar.Size, t.Size / scalar.Size}}}
	}
	if t.Size == 0 {
		return []Leaf{}
	}
	inner := []*Type{t.Elem}
	if t.Kind == Struct {
		inner = nil
		for _, field := range t.Fields {
			inner = append(inner, field.Type)
		}
	}
	for _, typ := range inner {
		if leaf := typ.pointerLeaf(); leaf != nil {
			return []Leaf{throughout(Byte), throughout(&Type{Kind: Pointer, Size: leaf.Type.Size})}
		}
	}
	return []Leaf{throughout(Byte)}
}

func (t *Type) pointerLeaf() *Leaf {
	leaves := t.Leaves()
	if i := slices.IndexFunc(leaves, func(leaf Leaf) bool { return leaf.Type.Kind == Pointer }); i >= 0 {
		return &leaves[i]
	}
	return nil
}
