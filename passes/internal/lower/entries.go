package lower

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
)

// listEntries lists the initialiser, main, and the functions that another package can call by name.
func (l *lowering) listEntries(h *harness, api []*ssa.Function) []ir.Entry {
	entries := []ir.Entry{{Function: h.init}}
	if h.main != nil {
		entries = append(entries, ir.Entry{Function: h.main})
	}
	visible := visibleTypes(l.pkg.Pkg)
	for _, source := range api {
		if receiver := receiverName(source); receiver == nil || visible[receiver] {
			entries = append(entries, ir.Entry{Function: l.function(source), Exported: true, Method: receiver != nil})
		}
	}
	return entries
}

// visibleTypes finds the package's types of which another package can have a value outside an interface.
func visibleTypes(pkg *types.Package) map[*types.TypeName]bool {
	visible := map[*types.TypeName]bool{}
	var visit func(types.Type)
	visit = func(typ types.Type) {
		switch typ := types.Unalias(typ).(type) {
		case *types.Named:
			if typ.Obj().Pkg() != pkg || visible[typ.Obj()] {
				return
			}
			visible[typ.Obj()] = true
			for method := range typ.Methods() {
				if method.Exported() {
					visit(method.Type())
				}
			}
			visit(typ.Underlying())
		case *types.Signature:
			for result := range typ.Results().Variables() {
				visit(result.Type())
			}
		default:
			for part := range Parts(typ) {
				visit(part)
			}
		}
	}
	for _, name := range pkg.Scope().Names() {
		if object := pkg.Scope().Lookup(name); object.Exported() {
			visit(object.Type())
		}
	}
	return visible
}
