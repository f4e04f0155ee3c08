package lower

import (
	"go/types"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
	"github.com/heddle/heddle/passes/internal/models"
)

// function returns the IR function for an SSA one. A body from source is queued, and
// one from a model or a summary is made at once.
func (l *lowering) function(source *ssa.Function) *ir.Function {
	if l.origin != analysed {
		return l.execution.function(source)
	}
	if function := l.functions[source]; function != nil {
		return function
	}
	function := l.NewFunction(source.RelString(l.pkg.Pkg))
	l.functions[source] = function
	l.declareSignature(function, source)
	switch object := declaration(source); {
	case l.model(source) != nil:
		l.guardBody(function, func() { l.wrapModel(function, source) })
		if models.IsReplaced(object) {
			function.Actual = l.execution.actual(source)
		}
	case object != nil && object.Pkg() != l.pkg.Pkg:
		if l.imports != nil {
			l.guardBody(function, func() { l.imports.Import(l.Unit, object, source.Signature, function) })
		}
		function.Actual = l.execution.actual(source)
		l.addSample(function, object, source.Signature)
	default:
		if isWritten(source) {
			function.Pos = ir.Pos(source.Pos())
		}
		if len(source.Blocks) > 0 {
			l.queue = append(l.queue, source)
		}
	}
	return function
}

// declaration returns the declared function that source is or instantiates. It is nil
// for a function literal, and for a wrapper, thunk or bound method.
func declaration(source *ssa.Function) *types.Func {
	object, ok := source.Object().(*types.Func)
	if !ok || isAdapter(source) {
		return nil
	}
	return object.Origin()
}

func isAdapter(source *ssa.Function) bool {
	kind, _, _ := strings.Cut(source.Synthetic, " ")
	return kind == "wrapper" || kind == "thunk" || kind == "bound"
}

// isWritten reports whether the user wrote the function's code.
func isWritten(source *ssa.Function) bool {
	return !isAdapter(source) && !strings.HasPrefix(source.Synthetic, "instantiation wrapper")
}

func (l *lowering) declareSignature(function *ir.Function, source *ssa.Function) {
	addParam := func(variable *types.Var) {
		function.AddParam(variableName(variable.Name()), l.Type(variable.Type()))
	}
	if receiver := source.Signature.Recv(); receiver != nil {
		addParam(receiver)
	}
	for param := range source.Signature.Params().Variables() {
		addParam(param)
	}
	function.Result = l.Results(source.Signature)
	if len(source.FreeVars) == 0 {
		return
	}
	members := make([]repr.Member, len(source.FreeVars))
	for i, captured := range source.FreeVars {
		members[i] = repr.Member{Name: captured.Name(), Type: l.Type(captured.Type())}
		if l.byValue[captured] {
			members[i].Type = members[i].Type.Elem
		}
	}
	function.Env = function.NewReg(l.PointerTo(l.Record(members...)))
}

// model returns what stands for a library function, or nil.
func (l *lowering) model(source *ssa.Function) models.Model {
	return l.models.Get(source, func() models.Model {
		object := declaration(source)
		switch {
		case object == nil:
			return nil
		case l.origin == analysed:
			return models.Lookup(object, source.TypeArgs()...)
		}
		return models.Executed(object, l.origin == standard, source.TypeArgs()...)
	})
}

// wrapModel gives a modelled function the body that it needs to be a value.
func (l *lowering) wrapModel(function *ir.Function, source *ssa.Function) {
	b := l.NewBuilder(function)
	b.Return(l.model(source).Apply(b, source.Signature, operands(function.Params)))
}

// addSample lets the explorer get past a call with an opaque argument, if the library allows that.
func (l *lowering) addSample(function *ir.Function, object *types.Func, signature *types.Signature) {
	if sample := models.Sample(object); sample != nil {
		body := repr.Routine(func(b repr.Builder, params []ir.Operand) ir.Operand { return sample.Apply(b, signature, params) })
		function.Sample = l.Sample(function.Name, nil, body.Taking(operands(function.Params)...))
	}
}

func operands(params []*ir.Reg) []ir.Operand {
	list := make([]ir.Operand, len(params))
	for i, param := range params {
		list[i] = param
	}
	return list
}

// variableName drops the names that go/ssa makes up for values and allocations.
func variableName(comment string) string {
	switch comment {
	case "_", "new", "complit", "slicelit", "makeslice", "varargs", "rangeindex", "&&", "||":
		return ""
	}
	if strings.ContainsAny(comment, "$.") {
		return ""
	}
	return comment
}

// ownInstrs lists a function's instructions of one type.
func ownInstrs[T ssa.Instruction](source *ssa.Function) (found []T) {
	for _, block := range source.Blocks {
		for _, instr := range block.Instrs {
			if typed, ok := instr.(T); ok {
				found = append(found, typed)
			}
		}
	}
	return found
}

// allInstrs is [ownInstrs] with those of the function literals inside.
func allInstrs[T ssa.Instruction](source *ssa.Function) []T {
	found := ownInstrs[T](source)
	for _, closure := range source.AnonFuncs {
		found = append(found, allInstrs[T](closure)...)
	}
	return found
}
