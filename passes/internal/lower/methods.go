package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// A methodTable is a tag whose Methods grow as more of them are needed.
type methodTable struct {
	tag     *ir.Tag
	missing []*types.Selection
	lost    bool // some method has no code that fits
	printed bool // it has been given the method that prints it, if there is one
}

func (t *methodTable) set(id string, code *ir.Function) {
	if code == nil {
		return
	}
	if t.tag.Methods == nil {
		t.tag.Methods = map[string]*ir.Function{}
	}
	t.tag.Methods[id] = code
}

// An interfaceTest is a type assertion to an interface.
type interfaceTest struct {
	instr *ir.HasTag
	iface *types.Interface
}

// fillMethodTables adds the methods that are now needed, and reports whether there were any.
func (l *lowering) fillMethodTables() (added bool) {
	for i, tag := range l.Tags { // any that this pass makes wait for the next
		if i == len(l.tables) {
			methods := l.pkg.Prog.MethodSets.MethodSet(l.TagType(tag)).Methods()
			l.tables = append(l.tables, methodTable{tag: tag, missing: slices.Collect(methods)})
			l.tables[i].set(ir.Reflect, l.inspector.tagReflector(l.TagType(tag)))
		}
		table := &l.tables[i]
		if typ := l.TagType(tag); !table.printed && (l.NeedsMethod(ir.Describe) || l.owns(typ)) {
			table.printed, added = true, true
			table.set(ir.Describe, l.inspector.describer(typ))
		}
		table.missing = slices.DeleteFunc(table.missing, func(method *types.Selection) bool {
			if !l.NeedsMethod(method.Obj().Id()) && (!method.Obj().Exported() || !l.owns(method.Recv())) {
				return false
			}
			added = true
			l.addMethod(table, method)
			return true
		})
		table.tag.Partial = table.lost || len(table.missing) > 0
	}
	return added || len(l.queue) > 0 || len(l.tables) < len(l.Tags)
}

// owns reports whether the package declares the type, or the one that it points to.
func (l *lowering) owns(typ types.Type) bool {
	named := repr.NamedBase(typ)
	return named != nil && named.Obj().Pkg() == l.pkg.Pkg
}

func (l *lowering) addMethod(table *methodTable, method *types.Selection) {
	code := l.methodFunction(method)
	table.lost = table.lost || code == nil
	table.set(method.Obj().Id(), code)
}

// methodFunction returns a method as a tag holds it, or nil.
func (l *lowering) methodFunction(method *types.Selection) *ir.Function {
	source := l.methodCode(method)
	if source == nil {
		return nil
	}
	if receiver := l.Type(method.Recv()); repr.IsBoxed(receiver) {
		return l.unboxing(l.function(source), receiver)
	}
	return l.function(source)
}

// methodCode falls back on the uninstantiated method, for a type inside a generic body.
func (l *lowering) methodCode(method *types.Selection) *ssa.Function {
	if source := l.pkg.Prog.MethodValue(method); source != nil {
		return source
	}
	object := method.Obj().(*types.Func)
	if !types.Identical(object.Signature().Recv().Type(), method.Recv()) {
		return nil
	}
	for argument := range repr.NamedBase(method.Recv()).TypeArgs().Types() {
		if l.Type(argument) != l.Word {
			return nil
		}
	}
	return l.pkg.Prog.FuncValue(object.Origin())
}

// unboxing adapts a method to take its receiver in a box.
func (l *lowering) unboxing(method *ir.Function, receiver *ir.Type) *ir.Function {
	return l.Define(method.Name+"$boxed", func(b repr.Builder) ir.Operand { return b.CallUnboxed(method, receiver) })
}

// refineInterfaceTests corrects the tests that names alone would get wrong, such as
// that for Unwrap() error of a type with Unwrap() []error. They also ask for a
// marker, which only the tags that do implement the interface have.
func (l *lowering) refineInterfaceTests() {
	tags := slices.AppendSeq(slices.Clone(l.Tags), l.ModelTags())
	for _, test := range l.tests {
		var fitting []*ir.Tag
		misfit := false
		for _, tag := range tags {
			switch typ := l.TagType(tag); {
			case slices.ContainsFunc(test.instr.Methods, func(id string) bool { return tag.Methods[id] == nil }):
			case typ == nil || repr.IsGeneric(typ) || types.Implements(typ, test.iface):
				fitting = append(fitting, tag)
			default:
				misfit = true
			}
		}
		if misfit {
			marker := test.iface.String()
			for _, tag := range fitting {
				tag.Methods[marker] = tag.Methods[test.instr.Methods[0]]
			}
			test.instr.Methods = append(test.instr.Methods, marker)
		}
	}
}
