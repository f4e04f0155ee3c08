// Package fix suggests changes to Go source that mend a finding. A fix is offered only
// where the package itself shows that it cannot add a deadlock or break the build.
package fix

import (
	"bytes"
	"go/ast"
	"go/token"
	"go/types"
	"os"
	"slices"
	"sync"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/system/memo"
)

// A fixer returns nil if it has no safe fix for a finding.
type fixer func(p *Package, f report.Finding) *analysis.SuggestedFix

// fixers lists, by check, what to try in turn.
var fixers = map[string][]fixer{
	check.DataRace: {lockForWriting, lockInGetter},
	check.Blocking: {addBuffer},
	check.Reorder:  {makeAtomic},
}

// A Package is the source that fixes are made for.
type Package struct {
	*analysis.Pass
	siblings func() *siblings
	sections memo.Map[*types.Var, []*section] // nil for a mutex that may be held for long
	locking  map[*ast.FuncDecl]bool           // the getters that an earlier fix gives a lock
}

// Suggest gives each finding the first fix that suits it.
func Suggest(pass *analysis.Pass, findings []report.Finding) {
	p := &Package{Pass: pass, locking: map[*ast.FuncDecl]bool{}}
	p.siblings = sync.OnceValue(p.readSiblings)
	for i, finding := range findings {
		for _, try := range fixers[finding.Check] {
			if findings[i].Fix == nil {
				findings[i].Fix = p.portable(try(p, finding))
			}
		}
	}
}

// portable gives a fix by file and offset, and with the line endings of its files. It returns
// nil for one that would change a generated file, which cgo's copy of a file also is.
func (p *Package) portable(suggested *analysis.SuggestedFix) *report.Fix {
	if suggested == nil || len(suggested.TextEdits) == 0 {
		return nil
	}
	fix := &report.Fix{Message: suggested.Message}
	for _, edit := range suggested.TextEdits {
		if file := p.fileAt(edit.Pos); file == nil || ast.IsGenerated(file) {
			return nil
		}
		file, text := p.Fset.File(edit.Pos), edit.NewText
		source, err := os.ReadFile(file.Name())
		if err != nil || len(source) != file.Size() {
			return nil
		}
		if bytes.Contains(source, []byte("\r\n")) {
			text = bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n"))
		}
		next := report.Edit{File: file.Name(), Start: file.Offset(edit.Pos), End: file.Offset(max(edit.Pos, edit.End)), Text: string(text)}
		if !slices.Contains(fix.Edits, next) {
			fix.Edits = append(fix.Edits, next)
		}
	}
	return fix
}

// ForDiagnostic returns a finding's fix, if it has one, as the analysis drivers take it.
func ForDiagnostic(pass *analysis.Pass, fix *report.Fix) []analysis.SuggestedFix {
	if fix == nil {
		return nil
	}
	suggested := analysis.SuggestedFix{Message: fix.Message}
	for _, edit := range fix.Edits {
		for _, syntax := range pass.Files {
			if file := pass.Fset.File(syntax.FileStart); file.Name() == edit.File {
				suggested.TextEdits = append(suggested.TextEdits, analysis.TextEdit{Pos: file.Pos(edit.Start), End: file.Pos(edit.End), NewText: []byte(edit.Text)})
			}
		}
	}
	return []analysis.SuggestedFix{suggested}
}

func (p *Package) fileAt(pos token.Pos) *ast.File {
	for _, file := range p.Files {
		if file.FileStart <= pos && pos <= file.FileEnd {
			return file
		}
	}
	return nil
}

// inspect visits each node below the files, with the nodes that hold it.
func (p *Package) inspect(visit func(node ast.Node, stack []ast.Node)) {
	for _, file := range p.Files {
		ast.PreorderStack(file, nil, func(node ast.Node, stack []ast.Node) bool {
			if len(stack) > 0 {
				visit(node, stack)
			}
			return true
		})
	}
}

// pathTo returns the nodes that hold a position, outermost first.
func (p *Package) pathTo(pos token.Pos) []ast.Node {
	var path []ast.Node
	if file := p.fileAt(pos); file != nil {
		ast.Inspect(file, func(node ast.Node) bool {
			holds := node != nil && node.Pos() <= pos && pos < node.End()
			if holds {
				path = append(path, node)
			}
			return holds
		})
	}
	return path
}

// innermost returns the last node of a type on a path, and its index, or -1.
func innermost[T ast.Node](path []ast.Node) (node T, index int) {
	for i := len(path) - 1; i >= 0; i-- {
		if node, ok := path[i].(T); ok {
			return node, i
		}
	}
	return node, -1
}

// accesses returns the places of a race's accesses, the one to repair first.
func accesses(f report.Finding) []token.Pos {
	places := []token.Pos{token.Pos(f.Position.Pos)}
	for _, related := range f.Related {
		if related.Role == report.RoleAccess {
			places = append(places, token.Pos(related.Position.Pos))
		}
	}
	return places
}

// atEachAccess gathers the edits that mend each access, provided that the first has some.
func atEachAccess(f report.Finding, mend func(token.Pos) []analysis.TextEdit) []analysis.TextEdit {
	var edits []analysis.TextEdit
	for _, pos := range accesses(f) {
		if edits = append(edits, mend(pos)...); len(edits) == 0 {
			return nil
		}
	}
	return edits
}
