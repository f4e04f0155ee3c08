package facts

import (
	"go/types"

	"github.com/heddle/heddle/internal/ir"
)

// The lowering gives a tag only the methods that the package calls. A value that
// the package hands to its importers needs the others too.

type methodKey struct {
	tag  *ir.Tag
	name string
}

func (l *linker) methodSet(tag *ir.Tag) *types.MethodSet {
	if typ := l.unit.TagType(tag); typ != nil {
		return l.methodSets.MethodSet(typ)
	}
	return new(types.MethodSet)
}

// MethodNames implements [summary.Namer].
func (l *linker) MethodNames(tag *ir.Tag) []string {
	var names []string
	for method := range l.methodSet(tag).Methods() {
		// Only a type's own package calls its unexported methods, and those are in the table.
		if object := method.Obj(); object.Exported() || object.Pkg() != l.pass.Pkg {
			names = append(names, object.Id())
		}
	}
	return names
}

// Method implements [summary.Policy].
func (l *linker) Method(tag *ir.Tag, name string) *ir.Function {
	key := methodKey{tag, name}
	if _, known := l.methods[key]; !known {
		l.methods[key] = nil
		for method := range l.methodSet(tag).Methods() {
			if method.Obj().Id() == name {
				l.methods[key] = l.importMethod(tag, method)
			}
		}
	}
	return l.methods[key]
}

// importMethod makes a function that takes the untagged pointer. A promoted method stays unseen code.
func (l *linker) importMethod(tag *ir.Tag, method *types.Selection) *ir.Function {
	object := method.Obj().(*types.Func)
	code := &ir.Function{Name: object.FullName(), Result: l.unit.Results(object.Signature())}
	if len(method.Index()) > 1 || object.Pkg() == l.pass.Pkg {
		return code
	}
	receiver := code.AddParam("", l.unit.Type(object.Signature().Recv().Type()))
	for i := range object.Signature().Params().Len() {
		code.AddParam("", l.unit.Type(object.Signature().Params().At(i).Type()))
	}
	l.Import(l.unit, object.Origin(), object.Signature(), code)
	ir.Finish(code)
	if receiver.Typ != tag.Elem {
		return code
	}
	return l.byValue(code, object.Signature().Recv().Type())
}

// byValue adapts a method to load its receiver through a pointer.
func (l *linker) byValue(method *ir.Function, receiver types.Type) *ir.Function {
	f := &ir.Function{Name: method.Name, Result: method.Result}
	b := l.unit.NewBuilder(f)
	b.Return(b.CallUnboxed(method, l.unit.Type(receiver)))
	ir.Finish(f)
	return f
}

// Dynamic implements [summary.Linker].
func (l *linker) Dynamic(b *ir.Builder, value ir.Operand) ir.Operand { return l.unit.Dynamic(b, value) }
