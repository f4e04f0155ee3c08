package facts

import (
	"go/ast"
	"go/types"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/heddle/heddle/internal/ir"
)

// An initialiser has no summary, so an importer does not have the goroutines that it starts. They meet
// the importer's at the package's variables:
//
//	func init() { go func() { for job := range jobs { job.done = true } }() }
//	func Submit(job *Job) { jobs <- job }

// startsInBackground reports whether a package's initialiser comes to a go statement by direct calls within it.
func startsInBackground(pass *analysis.Pass) (starts bool) {
	var work []ast.Node
	uncalled := map[types.Object]*ast.FuncDecl{}
	for _, file := range pass.Files {
		for _, decl := range file.Decls {
			if function, ok := decl.(*ast.FuncDecl); ok && (function.Recv != nil || function.Name.Name != "init") {
				uncalled[pass.TypesInfo.Defs[function.Name]] = function
			} else {
				work = append(work, decl)
			}
		}
	}
	for ; len(work) > 0 && !starts; work = work[1:] {
		ast.Inspect(work[0], func(node ast.Node) bool {
			switch node := node.(type) {
			case *ast.GoStmt:
				starts = true
			case *ast.FuncLit:
				return false
			case *ast.CallExpr:
				if literal, ok := ast.Unparen(node.Fun).(*ast.FuncLit); ok {
					work = append(work, literal.Body)
				} else if callee := typeutil.StaticCallee(pass.TypesInfo, node); callee != nil && uncalled[callee.Origin()] != nil {
					work = append(work, uncalled[callee.Origin()])
					delete(uncalled, callee.Origin())
				}
			}
			return true
		})
	}
	return starts
}

// backgroundGaps has a gap for each such package whose variables the lowered one uses.
func (l *linker) backgroundGaps() (gaps []ir.Gap) {
	listed := map[string]bool{l.pass.Pkg.Path(): true}
	for _, global := range l.unit.Program.Globals {
		path, _ := splitKey(l.unit.GlobalKey(global))
		if library := l.known[l.known.homeOf(path)]; library != nil && library.Background && !listed[path] {
			listed[path] = true
			gaps = append(gaps, ir.Gap{Pos: ir.Pos(l.pass.Files[0].Package), Reason: "the goroutines that the initialiser of " + path + " starts are not followed"})
		}
	}
	return gaps
}
