package waits

import (
	"cmp"
	"go/token"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/ir"
)

// openToStrays opens the objects that may be meant by an operation which has none: one whose pointer
// was lost on the way, or one in a function that is handed out and was never seen to be called.
func (g *Graph) openToStrays() {
	var strays []stray
	for _, op := range g.Ops {
		if len(op.On) == 0 && op.Kind > Lock && op.Pos() != ir.NoPos {
			strays = append(strays, stray{field: keptIn(ir.FirstOperand(op.Instr))})
		}
	}
	for _, function := range g.unread() {
		for instr := range function.Instrs {
			if kindOf(instr) > Lock && ir.FirstOperand(instr) != nil {
				strays = append(strays, stray{keptIn(ir.FirstOperand(instr)), ir.FirstOperand(instr).Type().Elem})
			}
		}
	}
	for _, o := range g.objects {
		if o != nil && !o.Open && g.Work.Spend(len(strays)) {
			o.Open = slices.ContainsFunc(strays, func(s stray) bool { return s.mayMean(o) })
		}
	}
}

// A stray is an operation whose object is known only by the field that has it, or else by its type.
type stray struct {
	field *ir.Field
	typ   *ir.Type
}

func (s stray) mayMean(o *Object) bool {
	if s.field == nil {
		return s.typ != nil && o.Type != nil && o.Home() == nil && (s.typ == o.Type || o.IsChannel() && s.typ.Kind == ir.Channel && s.typ.Elem == o.Type.Elem)
	}
	return slices.ContainsFunc(append([]*sharing.Place{o.Place}, o.Cells...), func(p *sharing.Place) bool {
		for ; p != nil; p = p.Outer() {
			if p.Field != nil && p.Field.Pos == s.field.Pos {
				return true
			}
		}
		return false
	})
}

// keptIn returns the field of the user's that a value is, or has been read from, or nil.
func keptIn(v ir.Operand) *ir.Field {
	_, path := Origin(v)
	for _, field := range slices.Backward(path) {
		if field != nil && field.Pos != ir.NoPos && !field.Owner.Foreign {
			return field
		}
	}
	return nil
}

// unread lists the user's functions that have no frame, though code that has one makes a value of them or of their type.
func (g *Graph) unread() (unread []*ir.Function) {
	seen, tags := map[*ir.Function]bool{}, map[*ir.Tag]bool{}
	var scan func(*ir.Function)
	scan = func(function *ir.Function) {
		if function == nil || seen[function] || function.Approximate && !g.read[function] {
			return
		}
		if seen[function] = true; !g.read[function] && function.Pos != ir.NoPos {
			unread = append(unread, function)
		}
		named := func(operand *ir.Operand) {
			if value, ok := (*operand).(*ir.FuncValue); ok {
				scan(value.Function)
			}
		}
		for instr := range function.Instrs {
			if tagged, ok := instr.(*ir.Tagged); ok && !tags[tagged.Tag] {
				tags[tagged.Tag] = true
				scan(tagged.Tag.Code)
				for _, method := range tagged.Tag.Methods {
					scan(method)
				}
			}
			instr.Operands(named)
		}
	}
	for _, t := range g.Threads {
		scan(t.Root.Function)
	}
	return unread
}

// IsNeverSet reports whether the channel of an operation is a private field that nothing in the program assigns.
func (g *Graph) IsNeverSet(op *Op) bool {
	load := ir.Definition[*ir.Load](ir.FirstOperand(op.Instr))
	if load == nil || slices.ContainsFunc(op.On, func(o *Object) bool { return o.Alloc != nil }) {
		return false
	}
	at := ir.Definition[*ir.FieldAddr](load.Addr)
	if at == nil || at.Field.Pos == ir.NoPos || at.Field.Owner.Foreign || token.IsExported(at.Field.Name) {
		return false
	}
	if g.assigned == nil {
		g.findAssigned()
	}
	return !g.assigned[at.Field.Pos]
}

// findAssigned lists the fields whose address is used for anything but a read, or that are filled in some other way.
func (g *Graph) findAssigned() {
	g.assigned = map[ir.Pos]bool{}
	for _, function := range g.Program.Functions {
		for instr := range function.Instrs {
			switch i := instr.(type) {
			case *ir.Load:
				continue
			case *ir.Pack, *ir.Convert:
				if typ := i.Head().Dst.Typ; typ.Kind == ir.Struct || typ.Elem != nil {
					for _, field := range cmp.Or(typ.Elem, typ).Fields {
						g.assigned[field.Pos] = true
					}
				}
			}
			instr.Operands(func(operand *ir.Operand) {
				if at := ir.Definition[*ir.FieldAddr](*operand); at != nil {
					g.assigned[at.Field.Pos] = true
				} else if global, ok := (*operand).(*ir.Address); ok {
					for _, field := range naming.FieldsAt(global.Global.Typ, domain.Span{Offset: domain.At(global.Offset), Size: 1}) {
						g.assigned[field.Pos] = true
					}
				}
			})
		}
	}
}
