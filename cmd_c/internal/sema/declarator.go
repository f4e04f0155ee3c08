package sema

import (
	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// maxObjectSize keeps offsets, counted in bits, within an int64.
const maxObjectSize = 1 << 48

func (c *checker) typeName(n *cc.TypeName) *ctypes.Type {
	base := c.specifierQualifiers(n.SpecifierQualifierList).typ
	return c.abstractDeclarator(c.resized(base, c.attributes(c.file.TypeAttributes(n))), n.AbstractDeclarator)
}

// declarator returns the type of the declared name. It emits the statements that compute array lengths.
func (c *checker) declarator(typ *ctypes.Type, n *cc.Declarator) *ctypes.Type {
	typ = c.pointers(typ, n.Pointer)
	for direct := n.DirectDeclarator; direct != nil; direct = direct.DirectDeclarator {
		switch direct.Case {
		case cc.DirectDeclaratorIdent:
		case cc.DirectDeclaratorDecl:
			return c.declarator(typ, direct.Declarator)
		case cc.DirectDeclaratorFuncParam, cc.DirectDeclaratorFuncIdent:
			typ = c.functionType(typ, direct.ParameterTypeList)
		default:
			typ = c.arrayType(typ, direct.AssignmentExpression)
		}
	}
	return typ
}

func (c *checker) abstractDeclarator(typ *ctypes.Type, n *cc.AbstractDeclarator) *ctypes.Type {
	if n == nil {
		return typ
	}
	typ = c.pointers(typ, n.Pointer)
	for direct := n.DirectAbstractDeclarator; direct != nil; direct = direct.DirectAbstractDeclarator {
		switch direct.Case {
		case cc.DirectAbstractDeclaratorDecl:
			return c.abstractDeclarator(typ, direct.AbstractDeclarator)
		case cc.DirectAbstractDeclaratorFunc:
			typ = c.functionType(typ, direct.ParameterTypeList)
		default:
			typ = c.arrayType(typ, direct.AssignmentExpression)
		}
	}
	return typ
}

func (c *checker) pointers(typ *ctypes.Type, n *cc.Pointer) *ctypes.Type {
	for ; n != nil; n = n.Pointer {
		typ = c.ABI.PointerTo(typ)
		for list := n.TypeQualifiers; list != nil; list = list.TypeQualifiers {
			typ = typ.Qualified(qualifierBits[list.TypeQualifier.Case])
		}
	}
	return typ
}

func (c *checker) arrayType(elem *ctypes.Type, n cc.ExpressionNode) *ctypes.Type {
	array := ctypes.ArrayOf(elem, -1)
	if elem.Kind == ctypes.Void || elem.Kind == ctypes.Function {
		c.fail(c.last, "an array cannot hold %s", elem)
	}
	if n == nil {
		return array
	}
	length := c.integer(c.value(n))
	if constant, ok := length.(*tree.Int); ok {
		if constant.Value < 0 || constant.Value > maxObjectSize/max(elem.Size(), 1) {
			c.fail(length.Pos(), "an array cannot have %d elements", constant.Value)
		}
		array.Len = constant.Value
		return array
	}
	array.Bound = &ctypes.Bound{}
	c.bounds[array.Bound] = c.temporary(c.convert(length, c.ABI.PtrdiffT)).Symbol
	return array
}

// fixedParts says how many objects of which fixed-size type make up one of typ.
func (c *checker) fixedParts(typ *ctypes.Type, pos ir.Pos) (count tree.Expr, elem *ctypes.Type) {
	count = c.intOf(pos, c.ABI.PtrdiffT, 1)
	for first := true; typ.IsVariable(); typ, first = typ.Elem, false {
		var length tree.Expr = c.intOf(pos, c.ABI.PtrdiffT, typ.Len)
		if typ.Bound != nil {
			length = &tree.Ref{Node: tree.At(pos, c.ABI.PtrdiffT), Symbol: c.bounds[typ.Bound]}
		}
		if !first {
			length = c.arithmetic(pos, ir.Mul, count, length)
		}
		count = length
	}
	return count, typ
}

func (c *checker) sizeOf(typ *ctypes.Type, pos ir.Pos) tree.Expr {
	if !typ.IsComplete() && typ.IsAggregate() {
		c.fail(pos, "the size of %s is not known", typ)
	}
	if typ.IsVariable() {
		count, elem := c.fixedParts(typ, pos)
		return c.convert(c.arithmetic(pos, ir.Mul, count, c.sizeOf(elem, pos)), c.ABI.SizeT)
	}
	return &tree.Int{Node: tree.At(pos, c.ABI.SizeT), Value: typ.Size(), SizeOf: typ}
}

func (c *checker) functionType(result *ctypes.Type, n *cc.ParameterTypeList) *ctypes.Type {
	if result.Kind == ctypes.Array || result.Kind == ctypes.Function {
		c.fail(c.last, "a function cannot return %s", result)
	}
	typ := &ctypes.Type{Kind: ctypes.Function, Elem: result.Unqualified()}
	if n == nil {
		return typ
	}
	typ.Prototyped, typ.Variadic = true, n.Case == cc.ParameterTypeListVar
	c.collect(func() { // a prototype's array lengths are never computed
		c.inScope(func() {
			for _, param := range c.parameters(n) {
				typ.Params = append(typ.Params, param.Type.Unqualified())
			}
		})
	})
	return typ
}

// parameters declares the parameters in the current scope.
func (c *checker) parameters(n *cc.ParameterTypeList) []*tree.Symbol {
	var params []*tree.Symbol
	for list := n.ParameterList; list != nil; list = list.ParameterList {
		declaration := list.ParameterDeclaration
		base := c.specifiers(declaration.DeclarationSpecifiers).typ
		if declaration.Declarator != nil {
			params = append(params, c.parameter(base, declaration.Declarator))
		} else if typ := c.abstractDeclarator(base, declaration.AbstractDeclarator); typ.Kind != ctypes.Void {
			params = append(params, &tree.Symbol{Type: c.decayed(typ), Defined: true})
		}
	}
	return params
}

func (c *checker) parameter(base *ctypes.Type, n *cc.Declarator) *tree.Symbol {
	typ := c.resized(c.decayed(c.declarator(base, n)), c.attributes(c.file.AttributesAt(n.NameTok()), c.file.AttributesAfter(n.NameTok())))
	name := c.token(n.NameTok())
	symbol := &tree.Symbol{Name: name.Text, Pos: name.Pos, Type: typ, Defined: true}
	put(&c.scope.names, name.Text, &entity{typ: typ, symbol: symbol})
	return symbol
}

// decayed turns an array or function type into a pointer.
func (c *checker) decayed(typ *ctypes.Type) *ctypes.Type {
	switch typ.Kind {
	case ctypes.Array:
		return c.ABI.PointerTo(typ.Elem)
	case ctypes.Function:
		return c.ABI.PointerTo(typ)
	default:
		return typ
	}
}

// parameterClause returns the part of a function's declarator that lists its own parameters.
func parameterClause(n *cc.Declarator) *cc.DirectDeclarator {
	var clause *cc.DirectDeclarator
	for direct := n.DirectDeclarator; direct != nil; {
		switch direct.Case {
		case cc.DirectDeclaratorDecl:
			direct = direct.Declarator.DirectDeclarator
		case cc.DirectDeclaratorFuncParam, cc.DirectDeclaratorFuncIdent:
			clause, direct = direct, direct.DirectDeclarator
		default:
			direct = direct.DirectDeclarator
		}
	}
	return clause
}
