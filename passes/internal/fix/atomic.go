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

// makeAtomic gives the variables of a critical cycle types of sync/atomic, and changes every use.
func makeAtomic(p *Package, f report.Finding) *analysis.SuggestedFix {
	c := &conversion{Package: p}
	for _, link := range toMakeAtomic(f.Cycle) {
		v, isAtomic := p.variableAt(link)
		if !isAtomic && (v == nil || v.Exported() && v.IsField() || !p.seesAllUses(v)) {
			return nil
		}
		if !isAtomic && !slices.Contains(c.variables, v) {
			c.variables = append(c.variables, v)
		}
	}
	var names []string
	for _, v := range c.variables {
		if names = append(names, v.Name()); atomicFor(v.Type()) == "" || !c.declare(v) || !c.convertUses(v) {
			return nil
		}
	}
	slices.Sort(names)
	return &analysis.SuggestedFix{Message: "make " + strings.Join(names, " and ") + " atomic", TextEdits: c.merged()}
}

// toMakeAtomic returns only the flags if they pass one write on from thread to thread, and else every access.
func toMakeAtomic(cycle []report.Link) []report.Link {
	var flags []report.Link
	others := 0
	for i, link := range cycle {
		if link.Edge == "rf" && cycle[(i+len(cycle)-1)%len(cycle)].Edge == "po" {
			flags = append(flags, link)
		} else if link.Edge != "po" {
			others++
		}
	}
	if others <= 1 {
		return flags
	}
	return cycle
}

// variableAt returns the variable or field that an access names, unless the access is atomic already.
func (p *Package) variableAt(link report.Link) (v *types.Var, isAtomic bool) {
	for _, node := range slices.Backward(p.pathTo(token.Pos(link.Position.Pos))) {
		name, _ := node.(*ast.Ident)
		switch node := node.(type) {
		case *ast.SelectorExpr:
			name = node.Sel
		case *ast.CallExpr:
			callee, _ := node.Fun.(*ast.SelectorExpr)
			if callee != nil && p.TypesInfo.Uses[callee.Sel].Pkg() != nil && p.TypesInfo.Uses[callee.Sel].Pkg().Path() == "sync/atomic" {
				return nil, true
			}
		}
		v, ok := p.TypesInfo.Uses[name].(*types.Var)
		if ok && atomicFor(v.Type()) != "" && strings.HasSuffix("."+link.Subject, "."+v.Name()) {
			return v.Origin(), false
		}
	}
	return nil, false
}

// atomicFor returns the name of the type in sync/atomic that can hold another, or "".
func atomicFor(typ types.Type) string {
	switch typ := typ.(type) {
	case *types.Pointer:
		return "Pointer"
	case *types.Basic:
		return map[types.BasicKind]string{
			types.Bool: "Bool", types.Int32: "Int32", types.Int64: "Int64", types.Int: "Int64",
			types.Uint32: "Uint32", types.Uint64: "Uint64", types.Uint: "Uint64", types.Uintptr: "Uintptr",
		}[typ.Kind()]
	}
	return ""
}

// A conversion gathers edits. Those at one place go in the order of their ranks.
type conversion struct {
	*Package
	variables []*types.Var
	edits     []rankedEdit
}

type rankedEdit struct {
	pos, end token.Pos
	text     string
	rank     int
}

func (c *conversion) edit(pos, end token.Pos, text string, rank int) {
	if next := (rankedEdit{pos, end, text, rank}); !slices.Contains(c.edits, next) {
		c.edits = append(c.edits, next)
	}
}

// merged joins the edits that touch, whose order a driver would not keep.
func (c *conversion) merged() (edits []analysis.TextEdit) {
	slices.SortStableFunc(c.edits, func(a, b rankedEdit) int {
		return cmp.Or(cmp.Compare(a.pos, b.pos), cmp.Compare(a.end, b.end), cmp.Compare(a.rank, b.rank))
	})
	for _, e := range c.edits {
		if last := len(edits) - 1; last >= 0 && edits[last].End == e.pos {
			edits[last].End, edits[last].NewText = e.end, append(edits[last].NewText, e.text...)
		} else {
			edits = append(edits, analysis.TextEdit{Pos: e.pos, End: e.end, NewText: []byte(e.text)})
		}
	}
	return edits
}

func (c *conversion) convertUses(v *types.Var) bool {
	possible := true
	c.inspect(func(node ast.Node, _ []ast.Node) {
		name, _ := node.(*ast.Ident)
		if used, ok := c.TypesInfo.Uses[name].(*types.Var); ok && used.Origin() == v {
			possible = possible && c.convertUse(v, c.pathTo(name.Pos()))
		}
	})
	return possible
}

func (c *conversion) convertUse(v *types.Var, path []ast.Node) bool {
	at := len(path) - 1
	if selector, ok := path[at-1].(*ast.SelectorExpr); ok && selector.Sel == path[at] {
		at--
	}
	place := path[at].(ast.Expr)
	if _, bracketed := path[at-1].(*ast.ParenExpr); bracketed || v.IsField() && !c.TypesInfo.Types[place].Addressable() {
		return false
	}
	if c.isInConstant(path) || isWidened(v) && (c.isShadowed(v.Type().String(), place) || c.isShadowed(strings.ToLower(atomicFor(v.Type())), place)) {
		return false
	}
	switch parent := path[at-1].(type) {
	case *ast.IncDecStmt:
		c.edit(place.End(), parent.End(), step(v, parent.Tok), 0)
		return true
	case *ast.AssignStmt:
		if slices.Contains(parent.Lhs, place) {
			return len(parent.Lhs) == 1 && c.convertAssignment(v, parent)
		}
	case *ast.UnaryExpr:
		if parent.Op == token.AND {
			return false
		}
	case *ast.RangeStmt:
		if parent.X != place {
			return false
		}
	}
	if c.precedesCall(place, path) {
		return false
	}
	if c.edit(place.End(), place.End(), ".Load()", -len(path)); isWidened(v) {
		c.edit(place.Pos(), place.Pos(), v.Type().String()+"(", len(path))
		c.edit(place.End(), place.End(), ")", -len(path))
	}
	return true
}

// isInConstant reports whether a path leads into a constant such as unsafe.Offsetof(s.n), which can hold no call.
func (c *conversion) isInConstant(path []ast.Node) bool {
	return slices.ContainsFunc(path, func(node ast.Node) bool {
		expr, ok := node.(ast.Expr)
		return ok && c.TypesInfo.Types[expr].Value != nil
	})
}

func (c *conversion) isShadowed(predeclared string, at ast.Node) bool {
	scope, _ := c.Pkg.Scope().Innermost(at.Pos()).LookupParent(predeclared, at.Pos())
	return scope != types.Universe || c.siblings().declared[predeclared]
}

// precedesCall reports whether a call or a receive comes after a read in its statement. The compiler
// reads a plain variable after these, but would call Load before them:
//
//	return n, next()
func (c *conversion) precedesCall(read ast.Expr, path []ast.Node) (precedes bool) {
	whole, at := innermost[ast.Stmt](path)
	var root ast.Node = whole
	if spec, specAt := innermost[*ast.ValueSpec](path); specAt > at {
		root = spec
	}
	ast.Inspect(root, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.BinaryExpr:
			if isOrdered := node.Op == token.LAND || node.Op == token.LOR; isOrdered && node.X.Pos() <= read.Pos() && read.End() <= node.X.End() {
				precedes = precedes || c.precedesCall(read, []ast.Node{&ast.ExprStmt{X: node.X}})
				return false
			}
		case *ast.CallExpr:
			callee := c.TypesInfo.Types[node.Fun]
			precedes = precedes || node.Pos() > read.Pos() && !callee.IsType() && !callee.IsBuiltin()
		case *ast.UnaryExpr:
			precedes = precedes || node.Pos() > read.Pos() && node.Op == token.ARROW
		case ast.Stmt:
			return node == root
		}
		return true
	})
	return precedes
}

// isWidened reports whether the atomic type is another than the variable's own.
func isWidened(v *types.Var) bool {
	return v.Type() == types.Typ[types.Int] || v.Type() == types.Typ[types.Uint]
}

func step(v *types.Var, operator token.Token) string {
	switch typ := atomicFor(v.Type()); {
	case operator == token.INC:
		return ".Add(1)"
	case strings.HasPrefix(typ, "U"):
		return ".Add(^" + strings.ToLower(typ) + "(0))"
	}
	return ".Add(-1)"
}

func (c *conversion) convertAssignment(v *types.Var, assignment *ast.AssignStmt) bool {
	method := map[token.Token]string{token.ASSIGN: "Store", token.ADD_ASSIGN: "Add"}[assignment.Tok]
	value, opening, closing := assignment.Rhs[0], "."+method+"(", ")"
	if isWidened(v) && !isLiteral(value) {
		opening, closing = opening+strings.ToLower(atomicFor(v.Type()))+"(", "))"
	}
	c.edit(assignment.Lhs[0].End(), value.Pos(), opening, 0)
	c.edit(value.End(), value.End(), closing, 0)
	_, isReceive := ast.Unparen(value).(*ast.UnaryExpr)
	_, inCase := innermost[*ast.CommClause](c.pathTo(assignment.Pos()))
	return method != "" && !(isReceive && inCase >= 0)
}

func isLiteral(value ast.Expr) bool {
	_, ok := value.(*ast.BasicLit)
	return ok
}
