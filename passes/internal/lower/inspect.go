package lower

import (
	"go/types"
	"iter"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
	"github.com/heddle/heddle/passes/internal/models"
)

// Imported code looks inside the values that it is given, and calls the methods of what
// it finds there. No interface ever holds the Price here, yet its method runs:
//
//	type Order struct{ Total Price }
//	json.Marshal(Order{}) // calls Price.MarshalJSON
//
// So a tag has two methods that no source declares: one that prints the value, and one
// that stands for reflection, which unseen code runs as it does all the others.

// Dynamic emits the conversion to an interface of a value that generic code takes for one.
func (u *Unit) Dynamic(into *ir.Builder, value ir.Operand) ir.Operand {
	b, typ := repr.Builder{Builder: into, World: u.World}, value.Type()
	switch source := u.GoType(typ); {
	case typ == b.Word:
		return b.Tagged(typ, value, ir.OwnType)
	case source != nil && !types.IsInterface(source):
		return b.Wrap(b.Word, value, source)
	case typ.Kind == ir.Pointer && typ.Elem == nil:
		return value
	}
	b.Leak(value)
	return b.Unknown(b.Word)
}

// Parts yields the fields, elements or target that a value of a type shows to reflection.
func Parts(typ types.Type) iter.Seq[types.Type] {
	return func(yield func(types.Type) bool) {
		switch shape := typ.Underlying().(type) {
		case *types.Struct:
			for field := range shape.Fields() {
				if isReflected(field) && !yield(field.Type()) {
					return
				}
			}
		case *types.Map:
			_ = yield(shape.Key()) && yield(shape.Elem())
		case interface{ Elem() types.Type }:
			yield(shape.Elem())
		}
	}
}

func isReflected(field *types.Var) bool { return field.Exported() || field.Embedded() }

// A typeSearch finds the types that are of some kind, or have a part that is.
type typeSearch struct {
	wanted func(types.Type) bool
	known  map[types.Type]bool
}

func (s *typeSearch) finds(typ types.Type) bool {
	seen := map[types.Type]bool{}
	var search func(types.Type) bool
	search = func(typ types.Type) bool {
		if found, known := s.known[typ]; known || seen[typ] || repr.IsGeneric(typ) {
			return found
		}
		seen[typ] = true
		found := s.wanted(typ)
		for part := range Parts(typ) {
			found = found || search(part)
		}
		if found {
			s.known[typ] = true
		}
		return found
	}
	if search(typ) {
		return true
	}
	for typ := range seen {
		s.known[typ] = false
	}
	return false
}

// An inspector writes the methods that stand for what imported code does with a value.
type inspector struct {
	*lowering
	printed, reflected typeSearch
}

func newInspector(l *lowering) *inspector {
	prints := func(typ types.Type) bool { return types.IsInterface(typ) || len(models.PrintingMethods(typ)) > 0 }
	hasCode := func(typ types.Type) bool {
		named, ok := types.Unalias(typ).(*types.Named)
		return ok && l.owns(named) && named.NumMethods() > 0
	}
	return &inspector{l, typeSearch{prints, map[types.Type]bool{}}, typeSearch{hasCode, map[types.Type]bool{}}}
}

// describer returns the method that prints the value in an interface, or nil if that runs no code.
func (in *inspector) describer(typ types.Type) *ir.Function {
	if !in.printed.finds(typ) {
		return nil
	}
	code := in.printer(typ)
	if repr.IsBoxed(in.Type(typ)) {
		return in.unboxing(code, in.Type(typ))
	}
	return code
}

// printer returns the function that calls the printing methods of a value, or else those of its parts.
func (in *inspector) printer(typ types.Type) *ir.Function {
	return in.Helper(ir.Describe, in.Type(typ), func(b repr.Builder) ir.Operand {
		b.Function.Approximate = true
		value := b.Param("", b.Type(typ))
		if types.IsInterface(typ) {
			b.Call(nil, b.Method(value, ir.Describe))
			return nil
		}
		methods := models.PrintingMethods(typ)
		for _, method := range methods {
			in.maybeCall(b, typ, method, value)
		}
		if len(methods) == 0 || methods[0].Name() == "GoString" {
			in.printParts(b, typ, value)
		}
		return nil
	})
}

func (in *inspector) printParts(b repr.Builder, typ types.Type, value ir.Operand) {
	printPart := func(typ types.Type, part func() ir.Operand) {
		if in.printed.finds(typ) {
			b.Call(nil, b.Static(in.printer(typ), part()))
		}
	}
	anyElement := func(first ir.Operand) ir.Operand { return b.Load(b.Element(first, b.Unknown(b.Int)), ir.Hidden) }
	switch shape := typ.Underlying().(type) {
	case *types.Struct:
		for i := range shape.NumFields() {
			if field := shape.Field(i); isReflected(field) {
				printPart(field.Type(), func() ir.Operand { return b.Part(value, i) })
			}
		}
	case *types.Pointer:
		printPart(shape.Elem(), func() ir.Operand { return b.Load(value, ir.Hidden) })
	case *types.Slice:
		printPart(shape.Elem(), func() ir.Operand { return anyElement(b.Part(value, repr.SlicePtr)) })
	case *types.Array:
		printPart(shape.Elem(), func() ir.Operand { return anyElement(b.As(b.PointerTo(b.Type(shape.Elem())), b.Box(value))) })
	case *types.Map:
		next := &ir.Table{Op: ir.TableNext, Map: value, Key: b.Slot(b.Int), Order: ir.Hidden}
		entry := b.Value(b.Tuple(ir.Bool, b.Type(shape.Key()), b.Type(shape.Elem())), next)
		printPart(shape.Key(), func() ir.Operand { return b.Part(entry, 1) })
		printPart(shape.Elem(), func() ir.Operand { return b.Part(entry, 2) })
	}
}

// maybeCall calls a method with unknown arguments. So is its receiver, if there is none.
func (in *inspector) maybeCall(b repr.Builder, typ types.Type, method types.Object, receiver ...ir.Operand) {
	selection := in.pkg.Prog.MethodSets.MethodSet(typ).Lookup(method.Pkg(), method.Name())
	if source := in.methodCode(selection); source != nil {
		b.Maybe(func() { b.Call(nil, b.Static(in.function(source), receiver...)) })
	}
}

// reflector returns the function that calls the package's methods on a value of a type, on
// a pointer to one, as reflect.New makes, and on its parts. It is nil if there are none.
func (in *inspector) reflector(typ types.Type) *ir.Function {
	if !in.reflected.finds(typ) {
		return nil
	}
	return in.Helper(ir.Reflect, in.Type(typ), func(b repr.Builder) ir.Operand {
		b.Function.Approximate = true
		if in.reflected.wanted(typ) {
			pointer := types.NewPointer(typ)
			for method := range in.pkg.Prog.MethodSets.MethodSet(pointer).Methods() {
				if method.Obj().Exported() {
					in.maybeCall(b, pointer, method.Obj())
				}
			}
		}
		for part := range Parts(typ) {
			if code := in.reflector(part); code != nil {
				b.Call(nil, b.Static(code))
			}
		}
		return nil
	})
}

// tagReflector is the reflector for the values with a tag, if it adds to the tag's own methods.
func (in *inspector) tagReflector(typ types.Type) *ir.Function {
	if pointer, ok := types.Unalias(typ).(*types.Pointer); ok {
		for part := range Parts(pointer.Elem()) {
			if in.reflected.finds(part) {
				return in.reflector(typ)
			}
		}
		return nil
	}
	return in.reflector(typ)
}
