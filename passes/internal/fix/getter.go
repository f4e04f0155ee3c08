package fix

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/internal/report"
)

// lockInGetter has a function that only returns a value take the mutex that the other accesses hold.
func lockInGetter(p *Package, f report.Finding) *analysis.SuggestedFix {
	var first string
	edits := atEachAccess(f, func(pos token.Pos) []analysis.TextEdit {
		getter, _ := innermost[*ast.FuncDecl](p.pathTo(pos))
		if getter == nil || !p.isPlainGetter(getter) {
			return nil
		}
		mutex, spelling := p.guardOf(getter, f)
		if mutex == nil {
			return nil
		}
		if sections := p.briefSections(mutex); sections == nil || isCalledIn(sections, getter) {
			return nil
		}
		p.locking[getter] = true
		first = cmp.Or(first, spelling)
		return p.lockBody(getter.Body, mutex, spelling)
	})
	return &analysis.SuggestedFix{Message: "take " + first + " in the getter", TextEdits: edits}
}

// isPlainGetter reports whether a function is one return statement that cannot block, and
// hands out no map or slice, which the caller would use after the unlock.
func (p *Package) isPlainGetter(function *ast.FuncDecl) bool {
	if function.Body == nil || len(function.Body.List) != 1 {
		return false
	}
	result, ok := function.Body.List[0].(*ast.ReturnStmt)
	if !ok || len(result.Results) == 0 {
		return false
	}
	for node := range ast.Preorder(result) {
		switch node := node.(type) {
		case *ast.FuncLit:
			return false
		case *ast.UnaryExpr:
			ok = ok && node.Op != token.ARROW && node.Op != token.AND
		case *ast.BinaryExpr: // on && s.n > 0 may be called with a nil s
			ok = ok && (function.Recv == nil || node.Op != token.LAND && node.Op != token.LOR || p.selects(node.X))
		case *ast.CallExpr:
			callee := p.TypesInfo.Types[node.Fun]
			ok = ok && (callee.IsType() || callee.IsBuiltin())
		}
	}
	return ok && !slices.ContainsFunc(result.Results, func(value ast.Expr) bool {
		switch p.TypesInfo.TypeOf(value).Underlying().(type) {
		case *types.Map, *types.Slice:
			return true
		}
		return false
	})
}

// selects reports whether an expression names a field.
func (p *Package) selects(expr ast.Expr) bool {
	for node := range ast.Preorder(expr) {
		if selector, ok := node.(*ast.SelectorExpr); ok && p.TypesInfo.Selections[selector] != nil {
			return true
		}
	}
	return false
}

// guardOf returns the one mutex, of the receiver or the package, that the other accesses hold.
func (p *Package) guardOf(getter *ast.FuncDecl, f report.Finding) (mutex *types.Var, spelling string) {
	candidates := map[*types.Var]string{}
	for _, name := range p.Pkg.Scope().Names() {
		variable, ok := p.Pkg.Scope().Lookup(name).(*types.Var)
		if _, visible := p.TypesInfo.Scopes[getter.Type].LookupParent(name, token.NoPos); ok && visible == variable {
			candidates[variable] = name
		}
	}
	if receiver := p.TypesInfo.Defs[getter.Name].(*types.Func).Signature().Recv(); receiver != nil {
		_, isPointer := receiver.Type().(*types.Pointer)
		record, isRecord := pointee(receiver.Type()).Underlying().(*types.Struct)
		if !isPointer || !isRecord || !p.readsOnly(getter, receiver) {
			return nil, ""
		}
		for field := range record.Fields() {
			candidates[field.Origin()] = receiver.Name() + "." + field.Name()
		}
	}
	maps.DeleteFunc(candidates, func(candidate *types.Var, _ string) bool {
		if _, mayBeNil := candidate.Type().Underlying().(*types.Pointer); mayBeNil || !isMutex(candidate.Type()) {
			return true
		}
		holders, all := guardsOthers(candidate, f)
		return holders == 0 || !all
	})
	for mutex, spelling := range candidates {
		if len(candidates) == 1 {
			return mutex, spelling
		}
	}
	return nil, ""
}

// readsOnly reports whether a method uses its receiver, and only to select its fields, and
// selects from no other variable. One that compares it with nil may be called on nil.
func (p *Package) readsOnly(method *ast.FuncDecl, receiver *types.Var) bool {
	uses, selections := 0, 0
	for node := range ast.Preorder(method.Body) {
		switch node := node.(type) {
		case *ast.Ident:
			if p.TypesInfo.Uses[node] == receiver {
				uses++
			}
		case *ast.SelectorExpr:
			if name, ok := node.X.(*ast.Ident); ok && p.TypesInfo.Selections[node] != nil {
				if selections++; p.TypesInfo.Uses[name] != receiver {
					return false
				}
			}
		}
	}
	return uses > 0 && uses == selections
}

func (p *Package) lockBody(body *ast.BlockStmt, mutex *types.Var, spelling string) []analysis.TextEdit {
	prefix := ""
	if isSync(mutex.Type(), "RWMutex") {
		prefix = "R"
	}
	text := fmt.Sprintf("%s.%sLock()\n\tdefer %[1]s.%[2]sUnlock()\n\t", spelling, prefix)
	result := body.List[0]
	if p.Fset.Position(body.Lbrace).Line != p.Fset.Position(result.Pos()).Line {
		return []analysis.TextEdit{{Pos: result.Pos(), NewText: []byte(text)}}
	}
	if result.Pos()-body.Lbrace > 2 || body.Rbrace-result.End() > 1 { // a comment may lie between
		return nil
	}
	return []analysis.TextEdit{
		{Pos: body.Lbrace + 1, End: result.Pos(), NewText: []byte("\n\t" + text)},
		{Pos: result.End(), End: body.Rbrace, NewText: []byte("\n")},
	}
}
