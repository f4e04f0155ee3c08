package driver

import (
	"bytes"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/cmd/heddle/internal/cache"
)

// An outline is what the driver learns of a package by checking it, for the sake of its importers.
type outline struct {
	Face   face
	Bodies [][]span // by file: what is between the braces of each function
	// Abstract has the names of the methods of its interfaces, and Added those of the methods
	// that its test files give to its other files' types. Both are sorted.
	Abstract, Added []string
}

// A face is the hashes of all that importers see of a package.
type face struct {
	Declarations cache.Key // with those of all its imports
	Facts        cache.Key
}

type span struct{ From, To int }

// outlineOf leaves the face of the facts to be filled in.
func (u *unit) outlineOf(pass *analysis.Pass, sources [][]byte) (o outline) {
	declarations := [][]byte{[]byte(u.identity())}
	for i, file := range pass.Files {
		bodies, from := bodiesIn(pass.Fset, file), 0
		for _, body := range append(bodies, span{len(sources[i]), 0}) {
			declarations, from = append(declarations, u.portable(i, sources[i][from:body.From])), body.To
		}
		if bytes.Contains(sources[i], []byte("//line ")) || bytes.Contains(sources[i], []byte("/*line ")) {
			bodies = nil // a directive in one moves all that follows
		}
		o.Bodies = append(o.Bodies, bodies)
	}
	for _, imported := range u.imports {
		declarations = append(declarations, imported.Face.Declarations[:])
	}
	o.Face.Declarations = cache.Sum(declarations...)
	o.Abstract, o.Added = methodNames(pass)
	return o
}

func bodiesIn(fset *token.FileSet, file *ast.File) (bodies []span) {
	offsets := fset.File(file.FileStart)
	for _, decl := range file.Decls {
		if function, ok := decl.(*ast.FuncDecl); ok && function.Body != nil {
			bodies = append(bodies, span{offsets.Offset(function.Body.Lbrace) + 1, offsets.Offset(function.Body.Rbrace)})
		}
	}
	return bodies
}

func methodNames(pass *analysis.Pass) (abstract, added []string) {
	isInTest := func(object types.Object) bool {
		return strings.HasSuffix(pass.Fset.File(object.Pos()).Name(), "_test.go")
	}
	for _, object := range pass.TypesInfo.Defs {
		method, ok := object.(*types.Func)
		if !ok || method.Signature().Recv() == nil {
			continue
		}
		receiver := types.Unalias(method.Signature().Recv().Type())
		if pointer, ok := receiver.(*types.Pointer); ok {
			receiver = types.Unalias(pointer.Elem())
		}
		if named, _ := receiver.(*types.Named); types.IsInterface(receiver) {
			abstract = append(abstract, method.Name())
		} else if named != nil && isInTest(method) && !isInTest(named.Obj()) {
			added = append(added, method.Name())
		}
	}
	slices.Sort(abstract)
	slices.Sort(added)
	return slices.Compact(abstract), slices.Compact(added)
}

// withoutBodies empties the functions, in place, so that they need not be parsed. All else keeps its line and column.
func (o *outline) withoutBodies(sources [][]byte) [][]byte {
	for i, source := range sources {
		kept, from := source[:0], 0
		for _, body := range o.Bodies[i] {
			text := source[body.From:body.To]
			lines, columns := bytes.Count(text, []byte("\n")), len(text)-bytes.LastIndexByte(text, '\n')-1
			kept, from = append(kept, source[from:body.From]...), body.To
			for range lines {
				kept = append(kept, '\n')
			}
			for range columns {
				kept = append(kept, ' ')
			}
		}
		sources[i] = append(kept, source[from:]...)
	}
	return sources
}
