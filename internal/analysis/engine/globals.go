package engine

import "github.com/heddle/heddle/internal/ir"

// BehindGlobals marks, by ID, the globals and all that they lead to, through closures too.
// Where unseen code may set one, that is any outside struct of a type that it can point to.
func (r *Result) BehindGlobals() []bool {
	marked, pointees := make([]bool, len(r.Objects)), map[*ir.Type]bool{}
	var markTypes func(typ *ir.Type)
	markTypes = func(typ *ir.Type) {
		for _, field := range typ.Fields {
			markTypes(field.Type)
		}
		if elem := typ.Elem; elem != nil && typ.Kind == ir.Array {
			markTypes(elem)
		} else if elem != nil && !pointees[elem] {
			pointees[elem] = true
			markTypes(elem)
		}
	}
	var work []*Object
	for _, o := range r.Objects {
		if o.Kind == Static {
			marked[o.ID], work = true, append(work, o)
		}
	}
	for ; len(work) > 0; work = work[1:] {
		if o := work[0]; o.clobbered && o.Type != nil {
			markTypes(o.Type)
		}
		for _, a := range work[0].links {
			if !marked[a.Object] {
				marked[a.Object], work = true, append(work, r.Objects[a.Object])
			}
		}
	}
	for _, o := range r.Objects { // a holder is older than what it holds
		if o.Kind == Outside && (o.Holder != nil && marked[o.Holder.ID] || o.Holder == nil && pointees[o.Type] && o.Type.Name != "" && o.Type.Kind == ir.Struct) {
			marked[o.ID] = true
		}
	}
	return marked
}
