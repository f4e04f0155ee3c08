package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
)

const proveDirective = "//heddle:prove"

// claims are the assertions of a package.
type claims struct {
	calls  map[token.Pos]assertCall // by the opening parenthesis, as go/ssa places a call
	guards []*ast.IfStmt            // marked as never entered
}

type assertCall struct {
	pos    token.Pos
	params int // not counting a receiver
}

// readSyntax notes what go/ssa does not keep: assertions, even in dead code, and the conditions of if statements.
func (l *lowering) readSyntax(file *ast.File, info *types.Info) {
	marks := l.proveMarks(file)
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.CallExpr:
			if params := assertParams(node, info); params > 0 {
				l.claims.calls[node.Lparen] = assertCall{node.Pos(), params}
				l.Program.Assertions = append(l.Program.Assertions, ir.Pos(node.Pos()))
			}
		case *ast.IfStmt:
			l.noteConditions(node.Cond)
			if i := slices.IndexFunc(marks, func(m proveMark) bool { return m.line == l.line(node.If) }); i >= 0 {
				marks = slices.Delete(marks, i, i+1)
				l.claims.guards = append(l.claims.guards, node)
				l.Program.Assertions = append(l.Program.Assertions, ir.Pos(node.If))
			}
		}
		return true
	})
	for _, mark := range marks {
		l.Program.Gaps = append(l.Program.Gaps, ir.Gap{Pos: ir.Pos(mark.pos), Reason: proveDirective + " must be directly above an if statement"})
	}
}

// A proveMark is a directive, and the line that follows its group of comments.
type proveMark struct {
	pos  token.Pos
	line int
}

func (l *lowering) proveMarks(file *ast.File) (marks []proveMark) {
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if rest, ok := strings.CutPrefix(comment.Text, proveDirective); ok && (rest == "" || rest[0] == ' ' || rest[0] == '\t') {
				marks = append(marks, proveMark{comment.Pos(), l.line(group.End()) + 1})
				break
			}
		}
	}
	return marks
}

func (l *lowering) line(pos token.Pos) int { return l.fset.PositionFor(pos, false).Line }

// assertParams returns the number of the callee's parameters if a call is an assertion,
// and else 0. The capital is the only way to offer such a function to other packages.
func assertParams(call *ast.CallExpr, info *types.Info) int {
	name := calleeName(call.Fun)
	if name == nil || name.Name != "assert" && name.Name != "Assert" || !info.Types[call.Fun].IsValue() || info.Uses[name] == nil {
		return 0
	}
	signature, ok := info.Uses[name].Type().Underlying().(*types.Signature)
	if !ok || signature.Params().Len() == 0 {
		return 0
	}
	if first, ok := signature.Params().At(0).Type().Underlying().(*types.Basic); !ok || first.Kind() != types.Bool {
		return 0
	}
	return signature.Params().Len()
}

func calleeName(callee ast.Expr) *ast.Ident {
	switch callee := ast.Unparen(callee).(type) {
	case *ast.Ident:
		return callee
	case *ast.SelectorExpr:
		return callee.Sel
	case *ast.IndexExpr:
		return calleeName(callee.X)
	case *ast.IndexListExpr:
		return calleeName(callee.X)
	}
	return nil
}

// assertArgument claims the first argument of an assertion. The call itself is still
// made, since its callee decides whether a failure panics, exits or is only logged.
func (b *body) assertArgument(call *ssa.CallCommon, inputs []ir.Operand) {
	if site, ok := b.unit.claims.calls[call.Pos()]; ok {
		b.Emit(&ir.Assert{Header: ir.Header{Pos: ir.Pos(site.pos)}, Cond: inputs[len(inputs)-site.params], Survives: true})
	}
}

// assertNotEntered fails where control first comes into the body of a marked if statement.
func (b *body) assertNotEntered(instr ssa.Instruction) {
	for _, guard := range b.unit.claims.guards {
		if pos := ownPosition(instr); pos < guard.Body.Pos() || pos >= guard.Body.End() || !b.contains(guard) {
			continue
		}
		if !slices.ContainsFunc(b.entered[guard], func(block *ssa.BasicBlock) bool { return block.Dominates(instr.Block()) }) {
			b.entered.Set(guard, append(b.entered[guard], instr.Block()))
			b.Emit(&ir.Assert{Header: ir.Header{Pos: ir.Pos(guard.If)}, Cond: ir.Zero(ir.Bool), Survives: true})
		}
	}
}

func (b *body) contains(node ast.Node) bool {
	syntax := b.source.Syntax()
	return syntax != nil && syntax.Pos() < node.Pos() && node.End() <= syntax.End()
}
