package client

import (
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/system/memo"
)

// code answers the questions about a library that its types cannot.
type code struct {
	prog    *ssa.Program
	own     *ssa.Package
	methods map[string][]*ssa.Function // of the package's own types, by name
	// defaults has the fields that a method fills in if they are nil, which users may therefore leave so.
	defaults  map[types.Object]bool
	facts     map[*ssa.Function]*facts
	reaches   memo.Map[types.Object, []*ssa.Function]
	handed    memo.Map[types.Object, map[*ssa.Function]bool]
	outsiders memo.Map[*member, bool]
	parsed    memo.Map[*member, []string]
}

// facts are what one function's own instructions show.
type facts struct {
	refers   []*ssa.Function // what it calls or takes the value of
	values   []*ssa.Function // the latter
	calls    []*ssa.Function // by name, and in its own goroutine
	invokes  []string        // the methods that it calls through interfaces
	makes    []*types.TypeName
	compares []constant.Value
	routes   []route
	routed   int    // how many of refers came before the last of those
	starts   bool   // it has a go statement
	serves   bool   // it waits on a channel, or for a connection or a message, in a loop
	parses   string // a text that it takes, if it is an imported parser
	locks    bool   // it is imported, and takes a lock or is atomic
	leaves   bool   // it is imported, and uses the network or a file
}

func newCode(pkg *ssa.Package) *code {
	c := &code{prog: pkg.Prog, own: pkg, methods: map[string][]*ssa.Function{}, defaults: map[types.Object]bool{}, facts: map[*ssa.Function]*facts{}}
	scope := pkg.Pkg.Scope()
	for _, name := range scope.Names() {
		if declared, isType := scope.Lookup(name).(*types.TypeName); isType && !c.isInTests(declared.Pos()) {
			if named, ok := declared.Type().(*types.Named); ok {
				for method := range named.Methods() {
					if body := c.prog.FuncValue(method); body != nil {
						c.methods[method.Name()] = append(c.methods[method.Name()], body)
						c.noteDefaults(body)
					}
				}
			}
		}
	}
	return c
}

// noteDefaults looks for this:
//
//	if c.Client == nil {
//		c.Client = newClient()
func (c *code) noteDefaults(method *ssa.Function) {
	for _, block := range method.Blocks {
		branch, ok := block.Instrs[len(block.Instrs)-1].(*ssa.If)
		if !ok {
			continue
		}
		test, ok := branch.Cond.(*ssa.BinOp)
		if !ok || test.Op != token.EQL {
			continue
		}
		load, isLoad := test.X.(*ssa.UnOp)
		if other, ok := test.Y.(*ssa.Const); ok && other.IsNil() && isLoad && fieldAt(load.X) != nil {
			c.defaults[fieldAt(load.X)] = c.defaults[fieldAt(load.X)] || slices.ContainsFunc(block.Succs[0].Instrs, func(instr ssa.Instruction) bool {
				store, ok := instr.(*ssa.Store)
				return ok && fieldAt(store.Addr) == fieldAt(load.X)
			})
		}
	}
}

func fieldAt(address ssa.Value) *types.Var {
	if field, ok := address.(*ssa.FieldAddr); ok {
		if layout, ok := pointee(field.X.Type().Underlying()).Underlying().(*types.Struct); ok {
			return layout.Field(field.Field).Origin()
		}
	}
	return nil
}

func (c *code) isInTests(pos token.Pos) bool {
	file := c.prog.Fset.File(pos)
	return file != nil && strings.HasSuffix(file.Name(), "_test.go")
}

// bodies lists the library's functions that a call of a member may run.
func (c *code) bodies(m *member) []*ssa.Function {
	function, ok := m.object.(*types.Func)
	if !ok {
		return nil
	}
	if receiver := function.Signature().Recv(); receiver != nil && types.IsInterface(receiver.Type()) {
		return c.methods[function.Name()]
	}
	if body := c.prog.FuncValue(function.Origin()); body != nil && function.Pkg() == c.own.Pkg {
		return []*ssa.Function{body}
	}
	return nil
}

// generic returns the function as it was written: not an instance of it, nor an adapter to it.
func (c *code) generic(function *ssa.Function) *ssa.Function {
	if object, ok := function.Object().(*types.Func); ok && c.prog.FuncValue(object.Origin()) != nil {
		return c.prog.FuncValue(object.Origin())
	}
	if parent := function.Parent(); parent != nil {
		siblings := c.generic(parent).AnonFuncs
		if i := slices.IndexFunc(siblings, func(f *ssa.Function) bool { return f.Pos() == function.Pos() }); i >= 0 {
			return siblings[i]
		}
	}
	return function
}

func (c *code) factsOf(function *ssa.Function) *facts {
	f := c.facts[function]
	if f == nil {
		if f = (&facts{}); len(function.Blocks) == 0 {
			name := function.String()
			f.leaves, f.locks, f.parses = leavesProcess.MatchString(name) || sendsRequest.MatchString(name), synchronises.MatchString(name), sampleFor(name)
		}
		c.facts[function] = f
		for _, block := range function.Blocks {
			for _, instr := range block.Instrs {
				c.read(f, instr)
			}
		}
	}
	return f
}

func (c *code) read(f *facts, instr ssa.Instruction) {
	switch instr := instr.(type) {
	case *ssa.DebugRef:
		return
	case *ssa.Alloc:
		if elem := pointee(instr.Type()); !isPointer(elem) && instr.Heap || instr.Comment == "complit" {
			f.makes = append(f.makes, declaredAs(elem))
		}
	case *ssa.Select:
		f.serves = f.serves || instr.Blocking && isInLoop(instr.Block())
	case *ssa.UnOp:
		f.serves = f.serves || instr.Op == token.ARROW && isInLoop(instr.Block())
	case *ssa.BinOp:
		if c, ok := instr.Y.(*ssa.Const); ok && c.Value != nil && (instr.Op == token.EQL || instr.Op == token.NEQ) {
			f.compares = append(f.compares, c.Value)
		}
	case ssa.CallInstruction:
		_, starts := instr.(*ssa.Go)
		f.starts = f.starts || starts
		if call := instr.Common(); call.IsInvoke() {
			f.invokes = append(f.invokes, call.Method.Name())
			f.serves = f.serves || isPolled(call.Method.Name(), call.Signature()) && isInLoop(instr.Block())
		} else if !starts && call.StaticCallee() != nil {
			f.calls = append(f.calls, c.generic(call.StaticCallee()))
		}
	}
	for _, operand := range instr.Operands(nil) {
		if function, ok := (*operand).(*ssa.Function); ok {
			f.refers = append(f.refers, c.generic(function))
			if call, ok := instr.(ssa.CallInstruction); !ok || call.Common().Value != function {
				f.values = append(f.values, c.generic(function))
			}
		}
	}
	if call, ok := instr.(*ssa.Call); ok {
		f.noteRoute(call.Common())
	}
}

func isInLoop(block *ssa.BasicBlock) bool {
	return slices.Contains(closure(block.Succs, func(b *ssa.BasicBlock) []*ssa.BasicBlock { return b.Succs }), block)
}

// closure lists some nodes and all that they lead to, the nearest first.
func closure[T comparable](roots []T, next func(T) []T) (nodes []T) {
	seen := map[T]bool{}
	add := func(more []T) {
		for _, node := range more {
			if !seen[node] {
				seen[node], nodes = true, append(nodes, node)
			}
		}
	}
	add(roots)
	for done := 0; done != len(nodes); done++ {
		add(next(nodes[done]))
	}
	return nodes
}

// reach lists the functions that a member may run, or hand out, by name.
func (c *code) reach(m *member) []*ssa.Function {
	return c.reaches.Get(m.object, func() (functions []*ssa.Function) {
		for _, body := range c.bodies(m) {
			functions = append(functions, closure([]*ssa.Function{body}, func(f *ssa.Function) []*ssa.Function { return c.factsOf(f).refers })...)
		}
		return functions
	})
}

// handsOut reports whether a member may take a function as a value.
func (c *code) handsOut(m *member, function *ssa.Function) bool {
	return c.handed.Get(m.object, func() map[*ssa.Function]bool {
		values := map[*ssa.Function]bool{}
		for _, f := range c.reach(m) {
			for _, value := range c.factsOf(f).values {
				values[value] = true
			}
		}
		return values
	})[function]
}

// makes reports whether a member may allocate a value of some type.
func (c *code) makes(m *member, name *types.TypeName) bool {
	return slices.ContainsFunc(c.reach(m), func(f *ssa.Function) bool { return slices.Contains(c.factsOf(f).makes, name) })
}

// serves reports whether a member is of the kind that users start with go, such as Run.
func (c *code) serves(m *member) bool {
	called := closure(c.bodies(m), func(f *ssa.Function) []*ssa.Function { return c.factsOf(f).calls })
	return slices.ContainsFunc(called, func(f *ssa.Function) bool { return c.factsOf(f).serves })
}

// starts reports whether a member may start a goroutine.
func (c *code) starts(m *member) bool {
	return slices.ContainsFunc(c.reach(m), func(f *ssa.Function) bool { return c.factsOf(f).starts })
}

// locks reports whether a function may come to take a lock, or to use an atomic.
func (c *code) locks(function *ssa.Function) bool {
	called := closure([]*ssa.Function{function}, func(f *ssa.Function) []*ssa.Function { return c.factsOf(f).calls })
	return slices.ContainsFunc(called, func(f *ssa.Function) bool { return c.factsOf(f).locks })
}

func (c *code) isOutside(m *member) bool {
	return c.outsiders.Get(m, func() bool { return c.mayLeave(m) })
}

// mayLeave reports whether some members may come to use the network or a file.
func (c *code) mayLeave(members ...*member) bool {
	var roots []*ssa.Function
	for _, m := range members {
		roots = append(roots, c.bodies(m)...)
	}
	next := func(f *ssa.Function) []*ssa.Function {
		functions := slices.Clip(c.factsOf(f).refers)
		for _, name := range c.factsOf(f).invokes {
			functions = append(functions, c.methods[name]...)
		}
		return functions
	}
	return slices.ContainsFunc(closure(roots, next), func(f *ssa.Function) bool { return c.factsOf(f).leaves })
}
