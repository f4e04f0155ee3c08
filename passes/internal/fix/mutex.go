package fix

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/heddle/heddle/internal/report"
)

// A mutexCall is a call of a method of a sync.Mutex or sync.RWMutex.
type mutexCall struct {
	*ast.SelectorExpr
	mutex *types.Var // the field or variable, or nil if it has no name
}

func (p *Package) asMutexCall(node ast.Node) (mutexCall, bool) {
	call, ok := node.(*ast.CallExpr)
	if !ok {
		return mutexCall{}, false
	}
	selector, _ := call.Fun.(*ast.SelectorExpr)
	selection := p.TypesInfo.Selections[selector]
	if selection == nil || selection.Kind() != types.MethodVal || !isMutex(selection.Obj().(*types.Func).Signature().Recv().Type()) {
		return mutexCall{}, false
	}
	found := mutexCall{SelectorExpr: selector}
	switch operand := ast.Unparen(selector.X).(type) {
	case *ast.Ident:
		found.mutex, _ = p.TypesInfo.Uses[operand].(*types.Var)
	case *ast.SelectorExpr:
		found.mutex, _ = p.TypesInfo.Uses[operand.Sel].(*types.Var)
	}
	holder, path := selection.Recv(), selection.Index()
	for _, embedded := range path[:len(path)-1] {
		found.mutex = pointee(holder).Underlying().(*types.Struct).Field(embedded)
		holder = found.mutex.Type()
	}
	if found.mutex != nil {
		found.mutex = found.mutex.Origin()
	}
	return found, true
}

func pointee(typ types.Type) types.Type {
	if pointer, ok := typ.Underlying().(*types.Pointer); ok {
		return pointer.Elem()
	}
	return typ
}

func isMutex(typ types.Type) bool { return isSync(typ, "Mutex") || isSync(typ, "RWMutex") }

func isSync(typ types.Type, name string) bool {
	named, ok := types.Unalias(pointee(typ)).(*types.Named)
	return ok && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == "sync" && named.Obj().Name() == name
}

// guardsOthers reports whether the other accesses of a race hold a mutex, if they hold any.
func guardsOthers(mutex *types.Var, f report.Finding) (holders int, all bool) {
	for _, related := range f.Related {
		_, held, ok := strings.Cut(related.Message, "holding ")
		if !ok || related.Role != report.RoleAccess {
			continue
		}
		if !slices.ContainsFunc(strings.Fields(held), func(name string) bool { return spells(name, mutex) }) {
			return 0, false
		}
		holders++
	}
	return holders, true
}

func spells(name string, mutex *types.Var) bool {
	if mutex.IsField() {
		return strings.HasSuffix(name, "."+mutex.Name())
	}
	return name == mutex.Name()
}

// isCalledUnder reports whether a function is reached from one that takes a mutex. It goes by
// names alone, which covers interfaces and function values too.
func (p *Package) isCalledUnder(function *ast.FuncDecl, mutex *types.Var) bool {
	seen := map[*ast.FuncDecl]bool{}
	for queue := []*ast.FuncDecl{function}; len(queue) > 0; queue = queue[1:] {
		for _, caller := range p.users(queue[0].Name.Name) {
			if p.takes(caller, mutex) {
				return true
			}
			if !seen[caller] {
				seen[caller], queue = true, append(queue, caller)
			}
		}
	}
	return false
}

// isHeldUnseen reports whether a mutex may be held in ways that isCalledUnder does not follow.
func (p *Package) isHeldUnseen(mutex *types.Var) bool {
	return p.isOffered(mutex) ||
		slices.ContainsFunc(p.users(mutex.Name()), func(user *ast.FuncDecl) bool { return p.lendsOut(user, mutex) }) ||
		slices.ContainsFunc(p.holders(mutex), func(holder *ast.FuncDecl) bool { return p.keeps(holder, mutex) || p.callsBack(holder) })
}

func (p *Package) holders(mutex *types.Var) []*ast.FuncDecl {
	lockers := slices.Concat(p.users("Lock"), p.users("RLock"), p.users("TryLock"), p.users("TryRLock"))
	return slices.DeleteFunc(lockers, func(function *ast.FuncDecl) bool { return !p.takes(function, mutex) })
}

// isOffered reports whether importers can take a mutex themselves.
func (p *Package) isOffered(mutex *types.Var) bool { return mutex.Exported() && p.Pkg.Name() != "main" }

// users returns the functions that mention a function or a mutex of some name.
func (p *Package) users(name string) []*ast.FuncDecl {
	if p.callers == nil {
		p.indexCallers()
	}
	return p.callers[name]
}

func (p *Package) indexCallers() {
	p.callers = map[string][]*ast.FuncDecl{}
	for _, file := range p.Files {
		for _, decl := range file.Decls {
			if function, ok := decl.(*ast.FuncDecl); ok && function.Body != nil {
				for node := range ast.Preorder(function.Body) {
					if name, ok := node.(*ast.Ident); ok && !slices.Contains(p.callers[name.Name], function) && p.isFunctionOrMutex(name) {
						p.callers[name.Name] = append(p.callers[name.Name], function)
					}
				}
			}
		}
	}
}

func (p *Package) isFunctionOrMutex(name *ast.Ident) bool {
	object := p.TypesInfo.Uses[name]
	_, isFunction := object.(*types.Func)
	return isFunction || object != nil && isMutex(object.Type())
}

// count returns how often a function locks and unlocks a mutex, or one that may be it.
func (p *Package) count(function *ast.FuncDecl, mutex *types.Var) (locks, unlocks int) {
	for node := range ast.Preorder(function) {
		if call, ok := p.asMutexCall(node); ok && (call.mutex == mutex || call.mutex == nil) {
			if strings.HasSuffix(call.Sel.Name, "Unlock") {
				unlocks++
			} else {
				locks++
			}
		}
	}
	return locks, unlocks
}

func (p *Package) takes(function *ast.FuncDecl, mutex *types.Var) bool {
	locks, unlocks := p.count(function, mutex)
	return locks+unlocks > 0
}

// keeps reports whether a function is a wrapper, whose callers then hold the mutex.
func (p *Package) keeps(function *ast.FuncDecl, mutex *types.Var) bool {
	locks, unlocks := p.count(function, mutex)
	return locks > unlocks
}

// lendsOut reports whether a function takes the address of a mutex, as for a sync.Cond.
func (p *Package) lendsOut(function *ast.FuncDecl, mutex *types.Var) bool {
	for node := range ast.Preorder(function) {
		if unary, ok := node.(*ast.UnaryExpr); ok && unary.Op == token.AND && strings.HasSuffix("."+types.ExprString(unary.X), "."+mutex.Name()) {
			return true
		}
	}
	return false
}

// callsBack reports whether a function runs code which a client may supply.
func (p *Package) callsBack(function *ast.FuncDecl) bool {
	for node := range ast.Preorder(function) {
		if call, ok := node.(*ast.CallExpr); ok && p.isDynamic(call) {
			return true
		}
	}
	return false
}

func (p *Package) isDynamic(call *ast.CallExpr) bool {
	_, isLiteral := ast.Unparen(call.Fun).(*ast.FuncLit)
	callee := p.TypesInfo.Types[call.Fun]
	return !isLiteral && !callee.IsType() && !callee.IsBuiltin() && typeutil.StaticCallee(p.TypesInfo, call) == nil
}
