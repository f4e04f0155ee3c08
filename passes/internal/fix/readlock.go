package fix

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/internal/report"
)

// lockForWriting turns the read lock around a write into a write lock.
func lockForWriting(p *Package, f report.Finding) *analysis.SuggestedFix {
	var first string
	edits := atEachAccess(f, func(pos token.Pos) []analysis.TextEdit {
		s := p.readSectionAround(pos)
		if s == nil || !p.isWrite(p.pathTo(pos), pos) {
			return nil
		}
		if _, all := guardsOthers(s.lock.mutex, f); !all {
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

// readSectionAround returns the section of a read lock that holds a place in its own function, if
// every section of that mutex is brief.
func (p *Package) readSectionAround(pos token.Pos) *section {
	body := functionBody(p.pathTo(pos))
	if body == nil {
		return nil
	}
	for node := range ast.Preorder(body) {
		if lock, ok := p.asMutexCall(node); ok && lock.mutex != nil && lock.Sel.Name == "RLock" {
			sections := p.briefSections(lock.mutex)
			if i := slices.IndexFunc(sections, func(s *section) bool { return s.lock == lock && s.holds(pos) }); i >= 0 {
				return sections[i]
			}
		}
	}
	return nil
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
