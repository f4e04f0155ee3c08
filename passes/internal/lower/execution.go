package lower

import (
	"cmp"
	"go/types"
	"slices"
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
	"github.com/heddle/heddle/passes/internal/lower/repr"
	"github.com/heddle/heddle/passes/internal/models"
	"github.com/heddle/heddle/passes/internal/source"
)

// The analyses see an imported function as a summary or a model. The explorer runs its source,
// which is loaded and lowered when a thread first enters it. A function of the package that has
// such a model inline is then lowered a second time, with a call in its place:
//
//	func (c *Cache) key(id int) string { return fmt.Sprintf("%s/%d", c.name, id) }

// An origin is whose code a lowering is for.
type origin uint8

const (
	analysed origin = iota // the package's, as the analyses see it
	executed               // the package's, for the explorer
	dependency
	standard
	origins
)

func (b *body) isImported() bool { return b.unit.origin >= dependency }

// lowerAgain has the explorer lower a function for itself, if this is the form that the analyses see.
func (b *body) lowerAgain() {
	if b.unit.origin == analysed && b.Function.Actual == nil {
		b.Function.Actual = b.unit.execution.actual(b.source)
	}
}

// isExecuted is asked where the analyses and the explorer need different code, and sees to it that both get theirs.
func (b *body) isExecuted() bool {
	b.lowerAgain()
	return b.unit.origin != analysed
}

// An execution lowers code for the explorer, on demand.
type execution struct {
	lowerings [origins]*lowering
	sources   func() *source.Set
	functions memo.Map[*ssa.Function, *ir.Function]
	bodies    memo.Map[*ssa.Function, *ir.Function]
	methods   memo.Map[tagMethod, *ir.Function]
	setups    memo.Map[*source.Group, *ir.Setup]
	reflector reflector
}

type tagMethod struct {
	tag *ir.Tag
	id  string
}

func newExecution(l *lowering) *execution {
	x := &execution{}
	x.lowerings[analysed] = l
	x.sources = sync.OnceValue(func() *source.Set {
		if l.imports == nil {
			return source.NewSet(nil, l.Sizes())
		}
		return source.NewSet(l.imports.Locations(), l.Sizes())
	})
	l.FindMethod = x.method
	return x
}

func (x *execution) world() *repr.World { return x.lowerings[analysed].World }

func (x *execution) local() *ssa.Package { return x.lowerings[analysed].pkg }

// lowering returns the state for code of one origin. Imported code has no claims, and none of the user's places.
func (x *execution) lowering(whose origin) *lowering {
	if x.lowerings[whose] == nil {
		l := *x.lowerings[analysed]
		l.origin, l.models = whose, nil
		if whose != executed {
			l.claims, l.conditions = claims{}, nil
		}
		x.lowerings[whose] = &l
	}
	return x.lowerings[whose]
}

func (x *execution) originOf(function *ssa.Function) origin {
	if function.Prog == x.local().Prog {
		return executed
	}
	for function.Parent() != nil {
		function = function.Parent()
	}
	if pkg := cmp.Or(function.Origin(), function).Pkg; pkg != nil && x.sources().IsStandard(pkg.Pkg.Path()) {
		return standard
	}
	return dependency
}

// attempt finishes the functions that work makes. It fails if work panics, as on code that has a type of cgo.
func (x *execution) attempt(work func()) (ok bool) {
	succeeds := func(work func()) bool {
		defer func() { _ = recover() }()
		work()
		return true
	}
	for _, function := range x.world().ForExecution(func() { ok = succeeds(work) }) {
		if !succeeds(func() { ir.Finish(function) }) || !ok {
			function.Blocks = nil
		}
	}
	return ok
}

// later puts off making some code until the explorer needs it.
func (x *execution) later(build func() *ir.Function) func() *ir.Function {
	return sync.OnceValue(func() (code *ir.Function) {
		if !x.attempt(func() { code = build() }) {
			return nil
		}
		return code
	})
}

// function is [lowering.function] for code that is only executed.
func (x *execution) function(code *ssa.Function) *ir.Function {
	if function := cmp.Or(x.lowerings[analysed].functions[code], x.functions[code]); function != nil {
		return function
	}
	function := x.declare(code)
	x.functions.Set(code, function)
	function.Actual = x.actual(code)
	if object := declaration(code); object != nil {
		x.lowering(executed).addSample(function, object, code.Signature)
	}
	return function
}

// named stands for a function of a dependency that the package need not mention.
func (x *execution) named(path, name string) *ir.Function {
	return &ir.Function{Name: path + "." + name, Actual: x.later(func() *ir.Function {
		if pkg := x.sources().Load(path); pkg != nil {
			return x.lower(pkg.SSA.Func(name))
		}
		return nil
	})}
}

func (x *execution) declare(code *ssa.Function) *ir.Function {
	function := &ir.Function{Name: code.RelString(x.local().Pkg)}
	x.lowerings[analysed].declareSignature(function, code)
	return function
}

// actual returns the hook by which the explorer gets the body of a function.
func (x *execution) actual(code *ssa.Function) func() *ir.Function {
	return x.later(func() *ir.Function {
		if l := x.lowering(x.originOf(code)); l.model(code) != nil {
			function := x.add(code)
			l.wrapModel(function, code)
			return function
		}
		return x.lower(x.home(code))
	})
}

func (x *execution) add(code *ssa.Function) *ir.Function {
	function := x.declare(code)
	x.world().Functions = append(x.world().Functions, function)
	return function
}

// home returns the form of a function that has its body, or nil.
func (x *execution) home(code *ssa.Function) *ssa.Function {
	object := declaration(code)
	switch {
	case len(code.Blocks) > 0 && (object == nil || isWritten(code)):
		return code
	case object == nil || object.Pkg() == nil || slices.ContainsFunc(code.TypeArgs(), repr.IsGeneric):
		return nil
	case object.Pkg().Path() == x.local().Pkg.Path():
		return source.Find(x.local().Prog, x.local().Pkg, object, code.TypeArgs())
	}
	return x.sources().Function(object, code.TypeArgs())
}

// lower returns the code of a function that has a body, which it makes once.
func (x *execution) lower(code *ssa.Function) *ir.Function {
	if code == nil || len(code.Blocks) == 0 {
		return nil
	}
	l := x.lowering(x.originOf(code))
	if function := x.bodies[code]; function != nil {
		return function
	}
	first := len(l.Functions)
	function := x.add(code)
	if x.bodies.Set(code, function); l.origin == executed && isWritten(code) {
		function.Pos = ir.Pos(code.Pos())
	}
	l.lowerBody(code, function)
	if l.origin != executed {
		forgetPlaces(l.Functions[first:])
	}
	return function
}

// forgetPlaces has what imported code does reported at the user's call.
func forgetPlaces(functions []*ir.Function) {
	for _, function := range functions {
		function.Imported = true
		for instr := range function.Instrs {
			instr.Head().Pos = ir.NoPos
		}
	}
}

// method finds any method of a tag, where the analyses have only those that the package calls.
func (x *execution) method(tag *ir.Tag, id string) *ir.Function {
	return x.methods.Get(tagMethod{tag, id}, func() *ir.Function {
		return x.later(func() *ir.Function {
			typ, l := x.world().TagType(tag), x.lowering(executed)
			if id == models.DescriptorMethod {
				return x.descriptorMethod(typ)
			}
			method := x.selection(typ, id)
			if method == nil || types.IsInterface(typ) {
				return nil
			}
			return l.methodFunction(method)
		})()
	})
}

func (x *execution) selection(typ types.Type, id string) *types.Selection {
	for method := range x.local().Prog.MethodSets.MethodSet(typ).Methods() {
		if method.Obj().Id() == id {
			return method
		}
	}
	return nil
}

// implementation returns the hook by which the explorer tests a tag for an interface.
func (x *execution) implementation(iface *types.Interface) func(*ir.Tag) (holds, known bool) {
	type answer struct{ holds, known bool }
	var answers memo.Map[*ir.Tag, answer]
	return func(tag *ir.Tag) (holds, known bool) {
		a := answers.Get(tag, func() (a answer) {
			x.attempt(func() { a.holds, a.known = x.implements(tag, iface) })
			return a
		})
		return a.holds, a.known
	}
}

// implements compares signatures by their layouts, which are one for all the forms of a type.
func (x *execution) implements(tag *ir.Tag, iface *types.Interface) (holds, known bool) {
	w := x.world()
	typ := w.TagType(tag)
	for wanted := range iface.Methods() {
		if typ == nil || repr.IsGeneric(typ) {
			if tag.Methods[wanted.Id()] == nil {
				return false, !tag.Partial
			}
		} else if method := x.selection(typ, wanted.Id()); method == nil || w.Type(method.Type()) != w.Type(wanted.Type()) {
			return false, true
		}
	}
	return true, true
}
