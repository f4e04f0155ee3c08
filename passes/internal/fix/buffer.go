package fix

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/internal/report"
)

// addBuffer gives a local channel room for the one value that one goroutine sends as its last act.
// The goroutine then ends whether or not the value is received, and can do nothing sooner than before.
//
//	result := make(chan int)
//	go func() { result <- work() }()
func addBuffer(p *Package, f report.Finding) *analysis.SuggestedFix {
	path := p.pathTo(token.Pos(f.Position.Pos))
	send, _ := innermost[*ast.SendStmt](path)
	sender, at := innermost[*ast.FuncLit](path)
	if f.Kind != report.KindStuck || send == nil || at < 2 || !isStartedBy(path[at-2], sender) || defers(sender) {
		return nil
	}
	name, isVariable := ast.Unparen(send.Chan).(*ast.Ident)
	if !isVariable {
		return nil
	}
	channel := p.TypesInfo.Uses[name]
	made := p.unbufferedMake(channel)
	if made == nil || !p.runsOnceAfter(path[:at], made) || !p.isSentOnce(channel, sender) {
		return nil
	}
	return &analysis.SuggestedFix{
		Message:   "Give " + name.Name + " a buffer of one",
		TextEdits: []analysis.TextEdit{{Pos: made.Args[0].End(), NewText: []byte(", 1")}},
	}
}

func isStartedBy(node ast.Node, function *ast.FuncLit) bool {
	start, ok := node.(*ast.GoStmt)
	return ok && start.Call.Fun == function
}

func defers(function *ast.FuncLit) bool {
	for node := range ast.Preorder(function) {
		if _, ok := node.(*ast.DeferStmt); ok {
			return true
		}
	}
	return false
}

// unbufferedMake returns the call by which a variable is declared with :=, if that is make with no size.
func (p *Package) unbufferedMake(channel types.Object) *ast.CallExpr {
	declaration, _ := innermost[*ast.AssignStmt](p.pathTo(channel.Pos()))
	if declaration == nil || len(declaration.Lhs) != len(declaration.Rhs) {
		return nil
	}
	at := slices.IndexFunc(declaration.Lhs, func(name ast.Expr) bool { return name.Pos() == channel.Pos() })
	if at < 0 {
		return nil
	}
	if call, ok := declaration.Rhs[at].(*ast.CallExpr); ok && len(call.Args) == 1 {
		if name, ok := call.Fun.(*ast.Ident); ok && p.TypesInfo.Uses[name] == types.Universe.Lookup("make") {
			return call
		}
	}
	return nil
}

// runsOnceAfter reports whether the statement at the end of a path runs at most once for each time that an expression does.
func (p *Package) runsOnceAfter(path []ast.Node, earlier ast.Expr) bool {
	around := p.pathTo(earlier.Pos())
	for _, node := range path {
		switch node := node.(type) {
		case *ast.ForStmt:
			if !slices.Contains(around, ast.Node(node.Body)) {
				return false
			}
		case *ast.RangeStmt, *ast.FuncLit:
			if !slices.Contains(around, node) {
				return false
			}
		case *ast.FuncDecl:
			for inner := range ast.Preorder(node) {
				if jump, ok := inner.(*ast.BranchStmt); ok && jump.Tok == token.GOTO {
					return false
				}
			}
		}
	}
	return true
}

// isSentOnce reports whether each use of a channel is a receive outside a goroutine, or a send with which that ends.
func (p *Package) isSentOnce(channel types.Object, sender *ast.FuncLit) bool {
	holds := true
	p.inspect(func(node ast.Node, stack []ast.Node) {
		if name, ok := node.(*ast.Ident); !ok || p.TypesInfo.Uses[name] != channel {
			return
		}
		switch use := stack[len(stack)-1].(type) {
		case *ast.UnaryExpr:
			holds = holds && use.Op == token.ARROW && !slices.Contains(stack, ast.Node(sender))
		case *ast.SendStmt:
			function, at := innermost[*ast.FuncLit](stack)
			holds = holds && use.Chan == node && function == sender && isLastAct(stack[at+1:])
		default:
			holds = false
		}
	})
	return holds
}

// isLastAct reports whether a function returns at once after a statement, given the path to that from its body.
func isLastAct(path []ast.Node) bool {
	for i := len(path) - 2; i >= 0; i-- {
		switch outer := path[i].(type) {
		case *ast.IfStmt:
			if outer.Init == path[i+1] {
				return false
			}
		case *ast.BlockStmt:
			if rest := outer.List[slices.Index(outer.List, path[i+1].(ast.Stmt))+1:]; len(rest) > 0 {
				end, returns := rest[0].(*ast.ReturnStmt)
				return returns && len(end.Results) == 0
			}
		default:
			return false
		}
	}
	return true
}
