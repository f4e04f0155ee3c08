package fix

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"
)

// mayWait reports whether some code of a section may wait for anything, or leave by a panic
// while the release is not deferred. It adds the functions that it looks into to the section.
func (p *Package) mayWait(code ast.Node, s *section, deferred bool) bool {
	for node := range ast.Preorder(code) {
		if call, ok := node.(*ast.CallExpr); ok && p.callMayWait(call, s, deferred) || p.waitsItself(node) {
			return true
		}
	}
	return false
}

// waitsItself judges a node without its parts. Any loop but one that steps to a bound may be a spin.
func (p *Package) waitsItself(node ast.Node) bool {
	switch node := node.(type) {
	case *ast.SelectStmt, *ast.CommClause, *ast.SendStmt:
		return true
	case *ast.UnaryExpr:
		return node.Op == token.ARROW
	case *ast.BranchStmt:
		return node.Tok == token.GOTO
	case *ast.RangeStmt:
		return isActive(p.TypesInfo.TypeOf(node.X))
	case *ast.ForStmt:
		return !p.steps(node)
	case *ast.Ident:
		return p.isRedefined(p.TypesInfo.Uses[node])
	}
	return false
}

// steps reports whether a loop compares a variable that its post statement changes.
func (p *Package) steps(loop *ast.ForStmt) bool {
	var stepped ast.Expr
	switch post := loop.Post.(type) {
	case *ast.IncDecStmt:
		stepped = post.X
	case *ast.AssignStmt:
		stepped = post.Lhs[0]
	}
	test, ok := loop.Cond.(*ast.BinaryExpr)
	if !ok || stepped == nil || types.ExprString(test.X) != types.ExprString(stepped) {
		return false
	}
	for node := range ast.Preorder(loop.Post) { // for n := x.Load(); n == 0; n = x.Load() {}
		if call, ok := node.(*ast.CallExpr); ok && !p.calls(call, "container/list") {
			return false
		}
	}
	return true
}

func (p *Package) calls(call *ast.CallExpr, path string) bool {
	callee := typeutil.StaticCallee(p.TypesInfo, call)
	return callee != nil && callee.Pkg().Path() == path
}

// isActive reports whether a value of a type may be waited on, or brings code with it.
func isActive(typ types.Type) bool {
	switch typ.Underlying().(type) {
	case *types.Chan, *types.Signature, *types.Interface:
		return true
	}
	return false
}

func (p *Package) callMayWait(call *ast.CallExpr, s *section, deferred bool) bool {
	switch callee := typeutil.Callee(p.TypesInfo, call).(type) {
	case *types.Builtin:
		return callee.Name() == "panic" && !deferred
	case *types.Func:
		if typeutil.StaticCallee(p.TypesInfo, call) == nil {
			return true
		}
		if callee.Pkg() != p.Pkg {
			return !p.isPrompt(callee, call)
		}
		function, _ := innermost[*ast.FuncDecl](p.pathTo(callee.Origin().Pos()))
		if s.callees[function] {
			return false
		}
		s.callees[function] = true
		return function == nil || function.Body == nil || p.mayWait(function.Body, s, deferred)
	}
	_, isLiteral := ast.Unparen(call.Fun).(*ast.FuncLit)
	return !isLiteral && !p.TypesInfo.Types[call.Fun].IsType()
}

// isPrompt reports whether a call of an imported function neither waits nor runs the caller's code.
func (p *Package) isPrompt(callee *types.Func, call *ast.CallExpr) bool {
	mayRunCode := func(arg ast.Expr) bool { return !printsItself(p.TypesInfo.TypeOf(arg)) }
	switch name := callee.Name(); callee.Pkg().Path() {
	case "container/list", "sync/atomic":
		return true
	case "fmt":
		return (strings.HasPrefix(name, "Sprint") || name == "Errorf") && !slices.ContainsFunc(call.Args, mayRunCode)
	case "errors":
		return name == "New"
	case "time":
		return name != "Sleep" && !takesCode(callee)
	case "bytes", "cmp", "maps", "math", "math/bits", "slices", "strconv", "strings", "unicode", "unicode/utf8":
		return !takesCode(callee)
	}
	return false
}

// takesCode reports whether a function has a parameter that is a function or an interface.
func takesCode(function *types.Func) bool {
	return slices.ContainsFunc(slices.Collect(function.Origin().Signature().Params().Variables()), func(v *types.Var) bool {
		_, isParameter := v.Type().(*types.TypeParam)
		return !isParameter && isActive(v.Type())
	})
}

// printsItself reports whether fmt formats a value with no method but those of package time.
func printsItself(typ types.Type) bool {
	if named, ok := types.Unalias(typ).(*types.Named); ok && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == "time" {
		return true
	}
	if slice, ok := types.Unalias(typ).(*types.Slice); ok {
		return printsItself(slice.Elem())
	}
	_, isBasic := typ.Underlying().(*types.Basic)
	return isBasic && types.NewMethodSet(typ).Len() == 0
}
