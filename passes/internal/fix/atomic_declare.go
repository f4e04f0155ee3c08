package fix

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// declare changes a declaration that starts the variable at zero.
func (c *conversion) declare(v *types.Var) bool {
	path := c.pathTo(v.Pos())
	if len(path) < 4 || !c.importAtomic(v) {
		return false
	}
	switch parent := path[len(path)-2].(type) {
	case *ast.Field:
		owner, at := innermost[*ast.TypeSpec](path)
		return v.IsField() && at == len(path)-5 && !c.isCopied(c.TypesInfo.Defs[owner.Name].Type(), v) && c.retype(v, parent.Names, parent.Type, "")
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

func (c *conversion) redeclare(v *types.Var, declaration ast.Node, value ast.Expr, keyword string) bool {
	constant := c.TypesInfo.Types[value].Value
	if constant == nil || constant.String() != "0" && constant.String() != "false" {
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

// isCopied reports whether a struct is used as a value, or a literal of it sets a field.
func (c *conversion) isCopied(owner types.Type, field *types.Var) (copied bool) {
	c.inspect(func(node, parent ast.Node) {
		expr, _ := node.(ast.Expr)
		if function, ok := node.(*ast.FuncDecl); ok && function.Recv != nil {
			copied = copied || types.Identical(c.TypesInfo.TypeOf(function.Recv.List[0].Type), owner)
		}
		if known := c.TypesInfo.Types[expr]; !known.IsValue() || !types.Identical(known.Type, owner) {
			return
		}
		if literal, ok := expr.(*ast.CompositeLit); ok {
			copied = copied || slices.ContainsFunc(literal.Elts, func(part ast.Expr) bool {
				pair, keyed := part.(*ast.KeyValueExpr)
				return !keyed || types.ExprString(pair.Key) == field.Name()
			})
			return
		}
		switch parent.(type) {
		case *ast.SelectorExpr, *ast.UnaryExpr, *ast.ParenExpr:
		default:
			copied = true
		}
	})
	return copied
}
