package fix

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/heddle/heddle/internal/report"
)

// A section is the statements of one block from an RLock to its RUnlock.
type section struct {
	lock    mutexCall
	body    []ast.Stmt
	unlocks []mutexCall
}

// lockForWriting turns the read lock around a write into a write lock.
func lockForWriting(p *Package, f report.Finding) *analysis.SuggestedFix {
	var first string
	edits := atEachAccess(f, func(pos token.Pos) []analysis.TextEdit {
		path := p.pathTo(pos)
		function, _ := innermost[*ast.FuncDecl](path)
		s := p.sectionAround(path)
		if s == nil || function == nil || s.lock.mutex == nil || !p.isWrite(path, pos) {
			return nil
		}
		if _, all := guardsOthers(s.lock.mutex, f); !all || !p.cannotBlock(s) || p.isCalledUnder(function, s.lock.mutex) {
			return nil
		}
		first = cmp.Or(first, types.ExprString(s.lock.X))
		var edits []analysis.TextEdit
		for _, call := range append([]mutexCall{s.lock}, s.unlocks...) {
			edits = append(edits, analysis.TextEdit{Pos: call.Sel.Pos(), End: call.Sel.End(), NewText: []byte(strings.TrimPrefix(call.Sel.Name, "R"))})
		}
		return edits
	})
	return &analysis.SuggestedFix{Message: "lock " + first + " for writing", TextEdits: edits}
}

func (p *Package) isWrite(path []ast.Node, pos token.Pos) bool {
	switch statement, _ := innermost[ast.Stmt](path); statement := statement.(type) {
	case *ast.IncDecStmt:
		return true
	case *ast.AssignStmt:
		return statement.Tok != token.DEFINE && pos <= statement.TokPos
	case *ast.ExprStmt:
		call, ok := statement.X.(*ast.CallExpr)
		return ok && p.TypesInfo.Types[call.Fun].IsBuiltin()
	}
	return false
}

// sectionAround returns the section that a path leads into, within the innermost function.
func (p *Package) sectionAround(path []ast.Node) *section {
	_, literal := innermost[*ast.FuncLit](path)
	for i := len(path) - 2; i > literal; i-- {
		block, ok := path[i].(*ast.BlockStmt)
		if !ok {
			continue
		}
		inner := slices.IndexFunc(block.List, func(s ast.Stmt) bool { return s == path[i+1] })
		for j := inner - 1; j >= 0; j-- {
			if call, ok := p.statementCall(block.List[j]); ok && call.Sel.Name == "RLock" {
				if s := p.sectionFrom(call, block.List[j+1:], isFunction(path[i-1])); s != nil && j+len(s.body) >= inner {
					return s
				}
				return nil
			}
		}
	}
	return nil
}

func isFunction(node ast.Node) bool {
	_, declared := node.(*ast.FuncDecl)
	_, literal := node.(*ast.FuncLit)
	return declared || literal
}

func (p *Package) statementCall(statement ast.Stmt) (mutexCall, bool) {
	if expression, ok := statement.(*ast.ExprStmt); ok {
		return p.asMutexCall(expression.X)
	}
	return mutexCall{}, false
}

// sectionFrom returns nil unless the statements that follow a lock surely release it.
func (p *Package) sectionFrom(lock mutexCall, rest []ast.Stmt, endsFunction bool) *section {
	s := &section{lock: lock}
	releases := func(call mutexCall) bool {
		return call.Sel.Name == "RUnlock" && types.ExprString(call.X) == types.ExprString(lock.X)
	}
	closed := false
	for _, statement := range rest {
		s.body = append(s.body, statement)
		for node := range ast.Preorder(statement) {
			if branch, ok := node.(*ast.BranchStmt); ok && branch.Label != nil {
				return nil
			}
			if call, ok := p.asMutexCall(node); ok {
				if s.unlocks = append(s.unlocks, call); !releases(call) {
					return nil
				}
			}
		}
		if _, ok := p.statementCall(statement); ok {
			return s
		}
		if deferred, ok := statement.(*ast.DeferStmt); ok && !closed {
			_, closed = p.asMutexCall(deferred.Call)
		}
	}
	if closed && endsFunction {
		return s
	}
	return nil
}

// cannotBlock reports whether a section ends whatever other readers do, and takes no lock.
func (p *Package) cannotBlock(s *section) bool {
	seen := map[*ast.FuncDecl]bool{}
	return !slices.ContainsFunc(s.body, func(statement ast.Stmt) bool { return p.mayBlock(statement, s, seen) })
}

func (p *Package) mayBlock(code ast.Node, s *section, seen map[*ast.FuncDecl]bool) bool {
	for node := range ast.Preorder(code) {
		blocks := false
		switch node := node.(type) {
		case *ast.SelectStmt, *ast.SendStmt:
			blocks = true
		case *ast.UnaryExpr:
			blocks = node.Op == token.ARROW
		case *ast.RangeStmt:
			blocks = isActive(p.TypesInfo.TypeOf(node.X))
		case *ast.CallExpr:
			isOwn := slices.ContainsFunc(s.unlocks, func(unlock mutexCall) bool { return unlock.SelectorExpr == node.Fun })
			blocks = !isOwn && p.callMayBlock(node, s, seen)
		}
		if blocks {
			return true
		}
	}
	return false
}

func isActive(typ types.Type) bool {
	switch typ.Underlying().(type) {
	case *types.Chan, *types.Signature, *types.Interface:
		return true
	}
	return false
}

// pure lists the packages whose functions neither wait nor lock, unless they are given code to run.
var pure = []string{"bytes", "cmp", "container/list", "errors", "fmt", "maps", "math", "slices", "strconv", "strings", "sync/atomic", "time", "unicode"}

func (p *Package) callMayBlock(call *ast.CallExpr, s *section, seen map[*ast.FuncDecl]bool) bool {
	callee := typeutil.StaticCallee(p.TypesInfo, call)
	switch {
	case callee == nil:
		return p.isDynamic(call)
	case callee.Pkg() != p.Pkg:
		return !slices.Contains(pure, callee.Pkg().Path()) || slices.ContainsFunc(call.Args, func(arg ast.Expr) bool {
			typ := p.TypesInfo.TypeOf(arg)
			named, isNamed := types.Unalias(pointee(typ)).(*types.Named)
			return isActive(typ) || isNamed && named.Obj().Pkg() == p.Pkg && named.NumMethods() > 0
		})
	}
	function, _ := innermost[*ast.FuncDecl](p.pathTo(callee.Origin().Pos()))
	if seen[function] {
		return false
	}
	seen[function] = true
	return function == nil || function.Body == nil || p.mayBlock(function.Body, s, seen)
}
