package source

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// To read one variable the explorer need not initialise its whole package. Each initialiser and
// init function is a step. Steps run alone, unless one may change what another defines:
//
//	var table = build()                  // alone
//	var names = map[int]string{}         // these three in turn
//	var first = names[0]
//	func init() { names[0] = "zero" }

// A Step is an initialiser or an init function.
type Step struct {
	Code    *ssa.Function
	Changes []*ssa.Global // which it may, and so are not known if it cannot be run

	defines []*types.Var
	calls   map[string]bool // the packages whose functions it does
	group   *Group
}

// A Group is steps that must run together, in order.
type Group struct{ Steps []*Step }

// A Variable says how a package-level variable gets its value.
type Variable struct {
	Group   *Group // nil if it stays zero
	Unknown bool   // the linker or the runtime sets it
	Mutable bool   // it, or what it leads to, may change after the package has started, or be set by the linker's -X
	Fixed   bool   // its own memory is only ever read by then

	isBasic   bool // it leads to nothing
	isChanged bool // by its own package, so that a call of that can
}

type start struct {
	types     *types.Package
	steps     []*Step
	codes     []*types.Func // of the steps
	variables map[string]*Variable
}

// Variable returns nil if the package declares none of that name.
func (p *Package) Variable(name string) *Variable { return p.variables[name] }

// Effects lists the groups that hold an init function, the initialiser of a blank variable, or one that calls any of some packages.
func (p *Package) Effects(via []string) (groups []*Group) {
	for _, step := range p.steps {
		calls := slices.ContainsFunc(via, func(path string) bool { return step.calls[path] })
		if (calls || len(step.defines) == 0 || step.defines[0].Name() == "_") && !slices.Contains(groups, step.group) {
			groups = append(groups, step.group)
		}
	}
	return groups
}

// addInitialisers turns each initialiser into an init function, where go/ssa would make one function of all.
func (p *Package) addInitialisers(pkg *types.Package) {
	p.types = pkg
	var written []*types.Func
	for function := range p.functions {
		if object, ok := p.info.Defs[function.Name].(*types.Func); ok && isInit(function) {
			written = append(written, object)
		}
	}
	for _, initialiser := range p.info.InitOrder {
		pos := initialiser.Rhs.Pos()
		assign := &ast.AssignStmt{Tok: token.ASSIGN, Rhs: []ast.Expr{initialiser.Rhs}}
		for _, variable := range initialiser.Lhs {
			name := &ast.Ident{Name: variable.Name(), NamePos: pos}
			p.info.Uses[name], assign.Lhs = variable, append(assign.Lhs, name)
		}
		function := &ast.FuncDecl{
			Name: &ast.Ident{Name: "init", NamePos: pos},
			Type: &ast.FuncType{Func: pos, Params: &ast.FieldList{}},
			Body: &ast.BlockStmt{List: []ast.Stmt{assign}, Rbrace: initialiser.Rhs.End()},
		}
		object := types.NewFunc(pos, pkg, "init", types.NewSignatureType(nil, nil, nil, nil, nil, false))
		p.info.Defs[function.Name] = object
		file := p.files[slices.IndexFunc(p.files, func(f *ast.File) bool { return f.FileStart <= pos && pos <= f.FileEnd })]
		file.Decls = append(file.Decls, function)
		p.steps, p.codes = append(p.steps, &Step{defines: initialiser.Lhs}), append(p.codes, object)
	}
	for _, object := range written {
		p.steps, p.codes = append(p.steps, &Step{}), append(p.codes, object)
	}
	p.info.InitOrder = nil
}

// planStart groups the steps.
func (p *Package) planStart() {
	p.declareVariables()
	uses := usage{pkg: p.SSA, byFunction: map[*ssa.Function]*functionUses{}}
	mentions, contested, lost := map[*ssa.Global][]*Step{}, map[*ssa.Global]bool{}, false
	for i, step := range p.steps {
		step.Code, step.group = p.SSA.Prog.FuncValue(p.codes[i]), &Group{}
		lost = lost || len(step.Code.Blocks) == 0 && len(step.defines) == 0
		used, calls := uses.from(step.Code)
		step.calls = calls
		for _, defined := range step.defines {
			if global := p.SSA.Var(defined.Name()); global != nil {
				used[global] |= changed
			}
		}
		for global, how := range used {
			if mentions[global] = append(mentions[global], step); how&changed != 0 {
				step.Changes = append(step.Changes, global)
				contested[global] = contested[global] || !slices.Contains(step.defines, global.Object().(*types.Var))
			}
		}
		slices.SortFunc(step.Changes, func(a, b *ssa.Global) int { return int(a.Pos() - b.Pos()) })
	}
	p.group(mentions, contested)
	for function := range p.functions {
		if object, ok := p.info.Defs[function.Name].(*types.Func); ok && function.Name.Name != "_" {
			p.noteLaterUses(&uses, p.SSA.Prog.FuncValue(object), isInit(function))
		}
	}
	for _, variable := range p.variables { // an init function that could not be built may set any
		variable.Unknown = variable.Unknown || lost && variable.Group == nil
	}
}

func (p *Package) declareVariables() {
	p.variables = map[string]*Variable{}
	for _, file := range p.files {
		for _, decl := range file.Decls {
			decl, ok := decl.(*ast.GenDecl)
			if !ok || decl.Tok != token.VAR {
				continue
			}
			for _, spec := range decl.Specs {
				spec := spec.(*ast.ValueSpec)
				byLinker := hasDirective(decl.Doc, "//go:embed ") || hasDirective(spec.Doc, "//go:embed ") ||
					len(spec.Values) == 0 && (hasDirective(decl.Doc, "//go:linkname ") || hasDirective(spec.Doc, "//go:linkname "))
				for _, name := range spec.Names {
					object := p.info.Defs[name]
					p.variables[name.Name] = &Variable{
						Unknown: byLinker,
						isBasic: object != nil && isBasic(object.Type()),
						Mutable: object != nil && (name.IsExported() && !isError(object.Type()) || object.Type() == types.Typ[types.String]),
						Fixed:   !name.IsExported(),
					}
				}
			}
		}
	}
}

// group joins the steps that mention a contested variable.
func (p *Package) group(mentions map[*ssa.Global][]*Step, contested map[*ssa.Global]bool) {
	joined := map[*Group]*Group{}
	root := func(group *Group) *Group {
		for joined[group] != nil {
			group = joined[group]
		}
		return group
	}
	for global, steps := range mentions {
		for _, step := range steps {
			if first, own := root(steps[0].group), root(step.group); contested[global] && own != first {
				joined[own] = first
			}
		}
	}
	for _, step := range p.steps {
		step.group = root(step.group)
		step.group.Steps = append(step.group.Steps, step)
		for _, global := range step.Changes {
			p.variables[global.Name()].Group = step.group
		}
	}
}

// noteLaterUses looks at what a function may do once the package has started. Of a step, that is what it lets out.
func (p *Package) noteLaterUses(uses *usage, function *ssa.Function, isStep bool) {
	for global, how := range uses.of(function).globals {
		variable := p.variables[global.Name()]
		variable.isChanged = variable.isChanged || how&changed != 0 && !isStep || how&escapes != 0
		variable.Mutable = variable.Mutable || variable.isChanged
		variable.Fixed = variable.Fixed && how&escapes == 0 && (isStep || how&assigned == 0)
	}
	for _, inner := range function.AnonFuncs {
		p.noteLaterUses(uses, inner, false)
	}
}

func isBasic(typ types.Type) bool {
	_, ok := typ.Underlying().(*types.Basic)
	return ok
}

func isError(typ types.Type) bool { return typ == types.Universe.Lookup("error").Type() }
