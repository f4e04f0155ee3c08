// Package lower translates one type-checked Go package to the IR.
package lower

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/heddle/heddle/internal/ir"
)

// An Importer gives bodies to the functions of other packages.
type Importer interface {
	// Import fills in stub, which has its Params (receiver first) and Result, or
	// leaves it bodiless. The callee is the generic origin, if there is one, and
	// the signature is that of the instance. The caller finishes the function.
	Import(unit *Unit, callee *types.Func, signature *types.Signature, stub *ir.Function)
}

// A Unit is a lowered package.
type Unit struct {
	Program *ir.Program
}

// Package lowers a package. With no Importer, other packages are unseen code.
func Package(fset *token.FileSet, pkg *types.Package, files []*ast.File, info *types.Info, sizes types.Sizes, imports Importer) *Unit {
	return &Unit{Program: &ir.Program{}}
}

// Function returns the code of a function or method that the package declares, or
// nil if a model stands for it.
func (u *Unit) Function(declared *types.Func) *ir.Function { return nil }

// Type returns the layout of a Go type.
func (u *Unit) Type(typ types.Type) *ir.Type { return nil }

// GoType returns the Go type that a layout was made for, or nil.
func (u *Unit) GoType(typ *ir.Type) types.Type { return nil }

// Global returns the variable with the key "import/path.name". One that is not
// yet known is made as an external variable of the given type.
func (u *Unit) Global(key string, typ *ir.Type) *ir.Global { return nil }

// GlobalKey returns the key by which any package finds a variable.
func (u *Unit) GlobalKey(global *ir.Global) string { return "" }

// Tag returns the tag of the interface values that hold a concrete type.
func (u *Unit) Tag(typ types.Type) *ir.Tag { return nil }

// TagType returns the concrete type that a tag stands for, or nil.
func (u *Unit) TagType(tag *ir.Tag) types.Type { return nil }

// NeedMethod puts a method, named as by [types.Id], in the table of every tag that has it.
func (u *Unit) NeedMethod(id string) {}

// AddFunction adds a helper that an [Importer] made to the program.
func (u *Unit) AddFunction(helper *ir.Function) {}
