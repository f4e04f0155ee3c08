package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"path"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
)

// Global returns the variable with the key "import/path.name". One that is not
// yet known is made as an external variable of the given type.
func (u *Unit) Global(key string, typ *ir.Type) *ir.Global {
	global := u.globals[key]
	if global == nil {
		global = &ir.Global{Name: path.Base(key), Typ: typ, External: true, Internal: isInternal(key, u.path), Start: u.execution.start(key)}
		u.globals[key], u.keys[global] = global, key
		u.Program.Globals = append(u.Program.Globals, global)
	}
	return global
}

// isInternal reports whether a variable is in an internal package that another is, or lies beside.
func isInternal(key, pkg string) bool {
	folder := key[:max(strings.LastIndex(key, "."), 0)]
	at := strings.LastIndex("/"+folder+"/", "/internal/")
	return at >= 0 && folder == pkg || at > 0 && strings.HasPrefix(pkg+"/", folder[:at])
}

// GlobalKey returns the key by which any package finds a variable, or "" if it has none.
func (u *Unit) GlobalKey(global *ir.Global) string { return u.keys[global] }

func (l *lowering) variable(object types.Object) *ir.Global {
	typ := l.Type(object.Type())
	global := l.Global(object.Pkg().Path()+"."+object.Name(), typ)
	global.Name, global.Pos, global.Typ = l.Qualified(object), ir.Pos(object.Pos()), typ
	return global
}

func (l *lowering) address(source *ssa.Global) *ir.Address {
	if l.origin != analysed {
		return &ir.Address{Typ: l.Type(source.Type()), Global: l.execution.variable(source)}
	}
	return l.addresses.Get(source, func() *ir.Address {
		return &ir.Address{Typ: l.Type(source.Type()), Global: l.variable(source.Object())}
	})
}

func (l *lowering) declareGlobals(files []*ast.File, info *types.Info) {
	for _, file := range files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.GenDecl); ok && decl.Tok == token.VAR {
				for _, spec := range decl.Specs {
					l.declareGlobalSpec(spec.(*ast.ValueSpec), setByLinker(decl.Doc), info)
				}
			}
		}
	}
}

func (l *lowering) declareGlobalSpec(spec *ast.ValueSpec, external bool, info *types.Info) {
	for _, name := range spec.Names {
		if name.Name != "_" {
			global := l.variable(info.Defs[name])
			global.External, global.Start = external || setByLinker(spec.Doc), nil
		}
	}
}

// setByLinker reports whether a directive gives a variable contents that the source does not show.
func setByLinker(doc *ast.CommentGroup) bool {
	return doc != nil && slices.ContainsFunc(doc.List, func(comment *ast.Comment) bool {
		return strings.HasPrefix(comment.Text, "//go:embed ") || strings.HasPrefix(comment.Text, "//go:linkname ")
	})
}

// findLinked finds the strings that only the linker's -X flag can change. An execution takes the source's value.
//
//	var version = "dev"
func findLinked(pkg *ssa.Package, sources []*ssa.Function) map[*ssa.Global]bool {
	linked := map[*ssa.Global]bool{}
	for _, member := range pkg.Members {
		if global, ok := member.(*ssa.Global); ok && types.Identical(global.Type(), types.NewPointer(types.Typ[types.String])) {
			linked[global] = true
		}
	}
	var operands []*ssa.Value
	init := pkg.Func("init")
	for work := append([]*ssa.Function{init}, sources...); len(work) > 0 && len(linked) > 0; work = work[1:] {
		work = append(work, work[0].AnonFuncs...)
		for _, block := range work[0].Blocks {
			for _, instr := range block.Instrs {
				if store, ok := instr.(*ssa.Store); ok && work[0] == init {
					if _, constant := store.Val.(*ssa.Const); constant {
						continue
					}
				}
				operands = instr.Operands(operands[:0])
				for _, operand := range operands {
					if global, ok := (*operand).(*ssa.Global); ok && !reads(instr, global) {
						delete(linked, global)
					}
				}
			}
		}
	}
	return linked
}
