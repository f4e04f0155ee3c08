package source

import (
	"go/ast"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// A variable's value may depend on how other packages start:
//
//	func init() { sql.Register("a", driver{}) }  // by a call for its effect
//	var verbose = flag.Bool("v", false, "")      // by one whose result is kept
//	func init() { plugins.Add(png{}) }           // by way of a package that calls image.RegisterFormat
//
// Any call of a package outside the standard library may change its variables, and those of its imports.

// registers matches the standard library's functions that leave something behind in its variables.
var registers = regexp.MustCompile(`^(flag|expvar)\.|^[\w/]+\.(Register|Handle|Set|Add)`)

func seemsStandard(path string) bool {
	first, _, _ := strings.Cut(path, "/")
	return !strings.Contains(first, ".")
}

// A registrar collects the other packages on which some code acts.
type registrar struct {
	pkg      *types.Package
	info     *types.Info
	standard bool
	paths    map[string]bool
	assigned map[string]bool // those whose variables it assigns to
}

// registrations returns [Location.Registers], [Location.Changes] and [Location.Assigns].
func registrations(pkg *types.Package, files []*ast.File, info *types.Info, standard bool) (atStart, atAll, assigns []string) {
	assigned := map[string]bool{}
	early, late := registrar{pkg, info, standard, map[string]bool{}, assigned}, registrar{pkg, info, true, map[string]bool{}, assigned}
	var work []ast.Node
	bodies := map[types.Object]*ast.BlockStmt{}
	for _, file := range files {
		for _, decl := range file.Decls {
			switch decl := decl.(type) {
			case *ast.FuncDecl:
				if bodies[info.Defs[decl.Name]] = decl.Body; decl.Body != nil && isInit(decl) {
					work = append(work, decl.Body)
				} else if decl.Body != nil && !standard {
					ast.Inspect(decl.Body, func(node ast.Node) bool { late.read(node); return true })
				}
			case *ast.GenDecl:
				for _, spec := range decl.Specs {
					if spec, ok := spec.(*ast.ValueSpec); ok && (spec.Names[0].Name == "_" || !standard) {
						work = append(work, spec)
					}
				}
			}
		}
	}
	for ; len(work) > 0; work = work[1:] {
		ast.Inspect(work[0], func(node ast.Node) bool {
			early.read(node)
			switch node := node.(type) {
			case *ast.ExprStmt:
				if call, ok := node.X.(*ast.CallExpr); ok {
					actOn[types.Object](early, call.Fun, early.paths)
				}
			case *ast.Ident:
				if function, ok := info.Uses[node].(*types.Func); ok && bodies[function.Origin()] != nil {
					work = append(work, bodies[function.Origin()])
					delete(bodies, function.Origin())
				}
			}
			return true
		})
	}
	maps.DeleteFunc(late.paths, func(path string, _ bool) bool { return !seemsStandard(path) })
	return slices.Sorted(maps.Keys(early.paths)), slices.Sorted(maps.Keys(late.paths)), slices.Sorted(maps.Keys(assigned))
}

// read notes an assignment to another package's variable, or the mention of a function that may make one.
func (r registrar) read(node ast.Node) {
	switch node := node.(type) {
	case *ast.AssignStmt:
		for _, target := range node.Lhs {
			actOn[*types.Var](r, target, r.paths)
			actOn[*types.Var](r, target, r.assigned)
		}
	case *ast.SelectorExpr:
		function, ok := r.info.Uses[node.Sel].(*types.Func)
		if !ok || function.Pkg() == nil || function.Pkg() == r.pkg {
			return
		}
		if path := function.Pkg().Path(); !seemsStandard(path) && !r.standard || function.Signature().Recv() == nil && registers.MatchString(path+"."+function.Name()) {
			r.paths[path] = true
		}
	}
}

// actOn notes the packages whose objects of some kind an expression names.
func actOn[T types.Object](r registrar, target ast.Expr, paths map[string]bool) {
	for node := range ast.Preorder(target) {
		if name, ok := node.(*ast.Ident); ok {
			if used, ok := r.info.Uses[name].(T); ok && used.Pkg() != nil && used.Pkg() != r.pkg && used.Parent() == used.Pkg().Scope() {
				paths[used.Pkg().Path()] = true
			}
		}
	}
}

// A Registrar is a package that may change the variables of another as it starts.
type Registrar struct {
	Path string
	Via  []string // the packages that it uses to that end
}

// Registrars lists those for one variable of a package.
func (s *Set) Registrars(path string, variable *Variable) (registrars []Registrar) {
	if s.IsStandard(path) && variable.isBasic && !variable.isChanged && !s.isAssignedTo(path) { // as syscall.Stderr
		return nil
	}
	leads := map[string]bool{path: true}
	var leadsThere func(from string) bool
	leadsThere = func(from string) bool {
		if _, known := leads[from]; !known {
			leads[from] = false
			if l := s.locations[from]; l != nil && !l.Standard {
				leads[from] = slices.Contains(l.Changes, path) || slices.ContainsFunc(l.Imports, func(next string) bool { return !s.IsStandard(next) && leadsThere(next) })
			}
		}
		return leads[from]
	}
	for _, name := range s.inOrder() {
		if via := slices.DeleteFunc(slices.Clone(s.locations[name].Registers), func(used string) bool { return !leadsThere(used) }); len(via) > 0 {
			registrars = append(registrars, Registrar{name, via})
		}
	}
	return registrars
}

func (s *Set) isAssignedTo(path string) bool {
	return slices.ContainsFunc(s.inOrder(), func(name string) bool { return slices.Contains(s.locations[name].Assigns, path) })
}

// inOrder lists the packages, each after those that it imports.
func (s *Set) inOrder() []string {
	if s.order != nil {
		return s.order
	}
	seen := map[string]bool{}
	var visit func(paths []string)
	visit = func(paths []string) {
		for _, path := range paths {
			if !seen[path] && s.locations[path] != nil {
				seen[path] = true
				visit(s.locations[path].Imports)
				s.order = append(s.order, path)
			}
		}
	}
	visit(slices.Sorted(maps.Keys(s.locations)))
	return s.order
}
