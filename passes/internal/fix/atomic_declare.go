package fix

import (
	"go/ast"
	"go/token"
	"go/types"
	"go/version"
	"slices"
	"strings"
)

// declare changes a declaration that starts the variable at zero.
func (c *conversion) declare(v *types.Var) bool {
	path := c.pathTo(v.Pos())
	if len(path) < 4 || !c.hasAtomicTypes(v) || c.isLinked(v) || !c.importAtomic(v) {
		return false
	}
	switch parent := path[len(path)-2].(type) {
	case *ast.Field:
		owner, at := innermost[*ast.TypeSpec](path)
		return v.IsField() && at == len(path)-5 && !owner.Assign.IsValid() && !c.siblings().mention(owner.Name.Name) &&
			!c.showsLayout(v) && c.retype(v, parent.Names, parent.Type, "")
	case *ast.ValueSpec:
		keyword := "var "
		if path[len(path)-3].(*ast.GenDecl).Lparen.IsValid() {
			keyword = ""
		}
		if len(parent.Values) == 0 {
			return c.retype(v, parent.Names, parent.Type, keyword)
		}
		return len(parent.Names) == 1 && c.redeclare(v, parent, parent.Values[0], "")
	case *ast.AssignStmt:
		_, inBlock := path[len(path)-3].(*ast.BlockStmt)
		return inBlock && len(parent.Lhs) == 1 && c.redeclare(v, parent, parent.Rhs[0], "var ")
	}
	return false
}

// hasAtomicTypes reports whether the file of a variable is for a Go that has atomic.Int64 and its kin.
func (c *conversion) hasAtomicTypes(v *types.Var) bool {
	declared := c.TypesInfo.FileVersions[c.fileAt(v.Pos())]
	return declared == "" || version.Compare(declared, "go1.19") >= 0
}

// isLinked reports whether go:linkname gives a variable another name.
func (c *conversion) isLinked(v *types.Var) bool {
	for _, file := range c.Files {
		for _, group := range file.Comments {
			if slices.ContainsFunc(group.List, func(comment *ast.Comment) bool {
				return strings.HasPrefix(comment.Text+" ", "//go:linkname "+v.Name()+" ")
			}) {
				return true
			}
		}
	}
	return false
}

func (c *conversion) redeclare(v *types.Var, declaration ast.Node, value ast.Expr, keyword string) bool {
	// A named constant may be another in another build, or the last use of its import.
	if text := types.ExprString(value); text != "0" && text != "false" && text != v.Type().String()+"(0)" {
		return false
	}
	c.edit(declaration.Pos(), declaration.End(), keyword+v.Name()+" atomic."+atomicFor(v.Type()), 0)
	return true
}

// retype moves the names that stay plain to a line of their own.
func (c *conversion) retype(v *types.Var, names []*ast.Ident, written ast.Expr, keyword string) bool {
	typ := "atomic." + atomicFor(v.Type())
	if _, isPointer := v.Type().(*types.Pointer); isPointer {
		star, ok := written.(*ast.StarExpr)
		if !ok {
			return false
		}
		typ += "[" + types.ExprString(star.X) + "]"
	}
	var changed, kept []string
	for _, name := range names {
		if own, _ := c.TypesInfo.Defs[name].(*types.Var); slices.Contains(c.variables, own) {
			changed = append(changed, name.Name)
		} else {
			kept = append(kept, name.Name)
		}
	}
	if len(kept) == 0 {
		c.edit(written.Pos(), written.End(), typ, 0)
		return true
	}
	indent := strings.Repeat("\t", max(c.Fset.Position(names[0].Pos()).Column-1-len(keyword), 0))
	c.edit(names[0].Pos(), written.Pos(), strings.Join(changed, ", ")+" "+typ+"\n"+indent+keyword+strings.Join(kept, ", ")+" ", 0)
	return true
}

// importAtomic makes the name atomic stand for the package where a variable is declared.
func (c *conversion) importAtomic(v *types.Var) bool {
	file := c.fileAt(v.Pos())
	if _, found := c.TypesInfo.Scopes[file].Innermost(v.Pos()).LookupParent("atomic", token.NoPos); found != nil {
		name, ok := found.(*types.PkgName)
		return ok && name.Imported().Path() == "sync/atomic"
	}
	if c.siblings().declared["atomic"] {
		return false
	}
	const path = `"sync/atomic"`
	for _, declaration := range file.Decls {
		group, ok := declaration.(*ast.GenDecl)
		if !ok || group.Tok != token.IMPORT || !group.Lparen.IsValid() || c.Fset.Position(group.Lparen).Line == c.Fset.Position(group.Rparen).Line {
			continue
		}
		after := group.Lparen + 1
		for _, spec := range group.Specs {
			if other := spec.(*ast.ImportSpec); other.Path.Value < path && !strings.Contains(other.Path.Value, ".") {
				if after = other.End(); other.Comment != nil {
					after = other.Comment.End()
				}
			}
		}
		c.edit(after, after, "\n\t"+path, 0)
		return true
	}
	if len(file.Imports) == 1 && file.Imports[0].Path.Value != `"C"` && file.Imports[0].Comment == nil && !file.Decls[0].(*ast.GenDecl).Lparen.IsValid() {
		only, before, after := file.Imports[0], "", "\n\t"+path
		if only.Path.Value > path {
			before, after = path+"\n\t", ""
		}
		c.edit(only.Pos(), only.Pos(), "(\n\t"+before, 0)
		c.edit(only.End(), only.End(), after+"\n)", 0)
		return true
	}
	c.edit(file.Name.End(), file.Name.End(), "\n\nimport "+path, 0)
	return true
}

// showsLayout reports whether the package depends on a field's type other than by its name: it copies
// the struct, lists its fields in a literal, converts it, or hands it to code that may reflect on it.
func (c *conversion) showsLayout(field *types.Var) (shows bool) {
	c.inspect(func(node ast.Node, stack []ast.Node) {
		expr, ok := node.(ast.Expr)
		if shows = shows || ok && c.copies(field, expr, stack); shows {
			return
		}
		switch node := node.(type) {
		case *ast.CompositeLit:
			record, ok := pointee(c.TypesInfo.TypeOf(node)).Underlying().(*types.Struct)
			if ok && len(node.Elts) > 0 && slices.ContainsFunc(slices.Collect(record.Fields()), func(own *types.Var) bool { return own.Origin() == field }) {
				_, keyed := node.Elts[0].(*ast.KeyValueExpr)
				shows = !keyed
			}
		case *ast.CallExpr:
			shows = c.reinterprets(node, field)
		}
	})
	return shows
}

// reinterprets reports whether a call converts a value that leads to a field, or passes it as an empty interface.
func (c *conversion) reinterprets(call *ast.CallExpr, field *types.Var) bool {
	leads := func(expr ast.Expr) bool {
		typ := c.TypesInfo.TypeOf(expr)
		for range 2 { // []*T
			if outer, ok := typ.Underlying().(interface{ Elem() types.Type }); ok {
				typ = outer.Elem()
			}
		}
		return holdsField(typ, field, map[types.Type]bool{})
	}
	callee := c.TypesInfo.Types[call.Fun]
	if callee.IsType() {
		return !c.TypesInfo.Types[call.Args[0]].IsNil() && (leads(call.Fun) || leads(call.Args[0]))
	}
	if callee.IsBuiltin() {
		return false
	}
	signature, ok := callee.Type.Underlying().(*types.Signature)
	return slices.ContainsFunc(call.Args, leads) && (!ok || slices.ContainsFunc(slices.Collect(signature.Params().Variables()), func(v *types.Var) bool {
		typ := v.Type()
		if rest, ok := typ.(*types.Slice); ok {
			typ = rest.Elem()
		}
		methods, ok := typ.Underlying().(*types.Interface)
		return ok && methods.Empty()
	}))
}
