package fix

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// siblings is what is known of the files in a package's folder that this build leaves out: those
// of other build tags, tests and assembly. They have no types, so only names can be compared.
type siblings struct {
	unreadable bool
	mentioned  map[string]bool // by files of the same package
	imported   map[string]bool // by files of another, such as external tests
	declared   map[string]bool // at the top level, or as methods
}

var word = regexp.MustCompile(`\w+`)

func (p *Package) readSiblings() *siblings {
	s := &siblings{mentioned: map[string]bool{}, imported: map[string]bool{}, declared: map[string]bool{}}
	var seen []string
	for _, file := range p.Files {
		seen = append(seen, p.Fset.Position(file.Package).Filename) // of cgo's copy, the original
	}
	folder := filepath.Dir(seen[0])
	entries, err := os.ReadDir(folder)
	s.unreadable = err != nil
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		switch extension := filepath.Ext(path); {
		case slices.Contains(seen, path) || strings.ContainsAny(entry.Name()[:1], "._"):
		case extension == ".go":
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
			if s.unreadable = s.unreadable || err != nil; err == nil {
				s.add(file, file.Name.Name == p.Pkg.Name())
			}
		case extension == ".s":
			text, err := os.ReadFile(path)
			s.unreadable = s.unreadable || err != nil
			for _, name := range word.FindAllString(string(text), -1) {
				s.mentioned[name] = true
			}
		}
	}
	return s
}

func (s *siblings) add(file *ast.File, isSamePackage bool) {
	ast.PreorderStack(file, nil, func(node ast.Node, stack []ast.Node) bool {
		name, ok := node.(*ast.Ident)
		switch {
		case ok && isSamePackage:
			s.mentioned[name.Name] = true
			s.declared[name.Name] = s.declared[name.Name] || isTopLevelName(name, stack)
		case ok:
			s.imported[name.Name] = true
		}
		return true
	})
}

func isTopLevelName(name *ast.Ident, stack []ast.Node) bool {
	const specDepth = 3 // a file, a declaration and the specification
	switch parent := stack[len(stack)-1].(type) {
	case *ast.FuncDecl:
		return true
	case *ast.TypeSpec:
		return len(stack) == specDepth && parent.Name == name
	case *ast.ValueSpec:
		return len(stack) == specDepth && slices.Contains(parent.Names, name)
	}
	return false
}

func (s *siblings) mention(name string) bool {
	return s.unreadable || s.mentioned[name] || token.IsExported(name) && s.imported[name]
}

// isRedefined reports whether another build may give a name of the package another meaning.
func (p *Package) isRedefined(object types.Object) bool {
	_, isFunction := object.(*types.Func)
	return object != nil && object.Pkg() == p.Pkg && (isFunction || object.Parent() == p.Pkg.Scope()) && p.siblings().declared[object.Name()]
}

// seesAllUses reports whether no code but the files at hand can name a variable.
func (p *Package) seesAllUses(v *types.Var) bool {
	if !v.IsField() && v.Parent() != v.Pkg().Scope() {
		return true
	}
	return v.Pkg() == p.Pkg && (!v.Exported() || p.Pkg.Name() == "main") && !p.siblings().mention(v.Name())
}
