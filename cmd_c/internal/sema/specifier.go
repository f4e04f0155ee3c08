package sema

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/syntax"
	"github.com/heddle/heddle/cmd_c/internal/tree"
)

// specifiers is what comes before the declarators of a declaration.
type specifiers struct {
	typ        *ctypes.Type
	qualifiers ctypes.Qualifiers
	align      int64

	typedef, extern, static, perThread, inline, noReturn, inRegister bool

	longs                              int
	short, signed, unsigned, isComplex bool
}

func (c *checker) specifiers(list *cc.DeclarationSpecifiers) *specifiers {
	s := &specifiers{}
	for ; list != nil; list = list.DeclarationSpecifiers {
		c.specifier(s, list.TypeSpecifier, list.TypeQualifier, list.AlignmentSpecifier)
		if class := list.StorageClassSpecifier; class != nil {
			s.typedef = s.typedef || class.Case == cc.StorageClassSpecifierTypedef
			s.extern = s.extern || class.Case == cc.StorageClassSpecifierExtern
			s.static = s.static || class.Case == cc.StorageClassSpecifierStatic
			s.perThread = s.perThread || class.Case == cc.StorageClassSpecifierThreadLocal
		}
		if function := list.FunctionSpecifier; function != nil {
			s.inline = s.inline || function.Case == cc.FunctionSpecifierInline
			s.noReturn = s.noReturn || function.Case == cc.FunctionSpecifierNoreturn
		}
	}
	c.resolve(s)
	return s
}

func (c *checker) specifierQualifiers(list *cc.SpecifierQualifierList) *specifiers {
	s := &specifiers{}
	for ; list != nil; list = list.SpecifierQualifierList {
		c.specifier(s, list.TypeSpecifier, list.TypeQualifier, list.AlignmentSpecifier)
	}
	c.resolve(s)
	return s
}

// specifier adds whichever of the three is set.
func (c *checker) specifier(s *specifiers, typ *cc.TypeSpecifier, qualifier *cc.TypeQualifier, align *cc.AlignmentSpecifier) {
	switch {
	case typ != nil:
		c.typeSpecifier(s, typ)
	case qualifier != nil:
		s.qualifiers |= qualifierBits[qualifier.Case]
	case align != nil && align.TypeName != nil:
		s.align = max(s.align, c.typeName(align.TypeName).Align())
	case align != nil:
		s.align = max(s.align, c.constant(align.ConstantExpression, "an alignment").Value)
	}
}

var qualifierBits = map[cc.TypeQualifierCase]ctypes.Qualifiers{
	cc.TypeQualifierConst:    ctypes.Const,
	cc.TypeQualifierVolatile: ctypes.Volatile,
	cc.TypeQualifierAtomic:   ctypes.Atomic,
}

func (c *checker) typeSpecifier(s *specifiers, n *cc.TypeSpecifier) {
	switch n.Case {
	case cc.TypeSpecifierLong:
		s.longs++
	case cc.TypeSpecifierShort:
		s.short = true
	case cc.TypeSpecifierSigned:
		s.signed = true
	case cc.TypeSpecifierUnsigned:
		s.unsigned = true
	case cc.TypeSpecifierComplex, cc.TypeSpecifierImaginary:
		s.isComplex = true
	default:
		if s.typ != nil {
			c.fail(c.file.Start(n), "the declaration has two types; is a ';' missing?")
		}
		s.typ = c.baseType(n)
	}
}

func (c *checker) baseType(n *cc.TypeSpecifier) *ctypes.Type {
	switch n.Case {
	case cc.TypeSpecifierStructOrUnion:
		return c.recordType(n.StructOrUnionSpecifier)
	case cc.TypeSpecifierEnum:
		return c.enumType(n.EnumSpecifier)
	case cc.TypeSpecifierAtomic:
		return c.typeName(n.AtomicTypeSpecifier.TypeName).Qualified(ctypes.Atomic)
	case cc.TypeSpecifierTypeofExpr, cc.TypeSpecifierTypeofType:
		return c.typeOf(n)
	case cc.TypeSpecifierTypeName:
		name := c.token(n.Token)
		found := c.scope.lookup(name.Text)
		if found == nil {
			c.fail(name.Pos, "%s is not a type", name.Text)
		}
		return found.typ
	default:
		return c.keywordType(n.Case)
	}
}

func (c *checker) keywordType(keyword cc.TypeSpecifierCase) *ctypes.Type {
	switch abi := c.ABI; keyword {
	case cc.TypeSpecifierVoid:
		return abi.Void
	case cc.TypeSpecifierBool:
		return abi.Bool
	case cc.TypeSpecifierChar:
		return abi.Char
	case cc.TypeSpecifierInt:
		return abi.Int
	case cc.TypeSpecifierInt128:
		return abi.Int128
	case cc.TypeSpecifierUint128:
		return abi.Unsigned(abi.Int128)
	case cc.TypeSpecifierFloat16, cc.TypeSpecifierBFloat16:
		return abi.Half
	case cc.TypeSpecifierFloat, cc.TypeSpecifierFloat32, cc.TypeSpecifierDecimal32:
		return abi.Float
	case cc.TypeSpecifierDouble, cc.TypeSpecifierFloat64, cc.TypeSpecifierFloat32x, cc.TypeSpecifierDecimal64:
		return abi.Double
	case cc.TypeSpecifierFloat64x:
		return abi.LongDouble
	default:
		return abi.Quad
	}
}

func (c *checker) typeOf(n *cc.TypeSpecifier) *ctypes.Type {
	var typ *ctypes.Type
	if n.TypeName != nil {
		typ = c.typeName(n.TypeName)
	} else {
		x := c.expr(n.ExpressionList)
		if typ = x.Type(); isVariablyModified(typ) && c.function != nil {
			c.emit(&tree.Evaluate{X: c.decay(x)})
		}
	}
	if slices.ContainsFunc(c.file.AttributesAt(n.Token), func(a *syntax.Attribute) bool { return a.Name == syntax.Unqualified }) {
		return typ.Unqualified()
	}
	return typ
}

func isVariablyModified(typ *ctypes.Type) bool {
	return typ.IsVariable() || (typ.Kind == ctypes.Pointer || typ.Kind == ctypes.Array) && isVariablyModified(typ.Elem)
}

// resolve combines the base type with its modifiers. With no base it is int, as in C89.
func (c *checker) resolve(s *specifiers) {
	abi, typ := c.ABI, s.typ
	switch {
	case typ == nil && s.isComplex:
		typ = abi.Double
	case typ == abi.Double && s.longs > 0:
		typ = abi.LongDouble
	case typ == abi.Char && s.signed:
		typ = abi.SChar
	case s.short:
		typ = abi.Short
	case s.longs == 1:
		typ = abi.Long
	case s.longs > 1:
		typ = abi.LongLong
	case typ == nil:
		typ = abi.Int
	}
	if s.unsigned && typ.Kind == ctypes.Integer {
		typ = abi.Unsigned(typ)
	}
	if s.isComplex && typ.Kind == ctypes.Floating {
		typ = ctypes.ComplexOf(typ)
	}
	s.typ = typ.Qualified(s.qualifiers)
}

// attributes holds the attributes of one declarator or record, by name.
type attributes map[string]tree.Attribute

func (a attributes) has(name string) bool {
	_, ok := a[name]
	return ok
}

// largestAlignment is what the attribute aligned asks for without an argument.
const largestAlignment = 16

func (c *checker) attributes(lists ...[]*syntax.Attribute) attributes {
	var found map[string]tree.Attribute
	for _, attribute := range slices.Concat(lists...) {
		argument := tree.Attribute{Text: attribute.Text}
		if attribute.Value != nil {
			argument.Value = c.constant(attribute.Value, "the argument of "+attribute.Name).Value
		} else if attribute.Name == "aligned" {
			argument.Value = largestAlignment
		}
		put(&found, attribute.Name, argument)
	}
	return found
}

// declaratorAttributes returns those of the declarator with the given name, in a declaration whose first name is first.
func (c *checker) declaratorAttributes(first, name cc.Token) attributes {
	return c.attributes(c.file.LeadingAttributes(first), c.file.LeadingAttributes(name), c.file.TrailingAttributes(name))
}

var modeSizes = map[string]int64{"QI": 1, "byte": 1, "HI": 2, "SI": 4, "DI": 8, "TI": 16}

// resized applies the attributes that change the size of an arithmetic type.
func (c *checker) resized(typ *ctypes.Type, attrs attributes) *ctypes.Type {
	if mode, ok := attrs["mode"]; ok && typ.Kind == ctypes.Integer {
		size := cmp.Or(modeSizes[strings.Trim(mode.Text, "_")], c.ABI.PointerSize)
		typ = c.ABI.IntegerOfSize(size, typ.Unsigned).Qualified(typ.Qualifiers)
	}
	if size := attrs["vector_size"].Value; size > 0 && typ.IsArithmetic() {
		name := fmt.Sprintf("a vector of %d bytes of %s", size, typ)
		if c.vectors[name] == nil {
			vector := &ctypes.Record{Name: vectorName}
			vector.Define([]*ctypes.Member{{Name: "lanes", Type: ctypes.ArrayOf(typ.Unqualified(), size/typ.Size())}}, ctypes.Packing{Align: size})
			put(&c.vectors, name, vector)
		}
		typ = &ctypes.Type{Kind: ctypes.Struct, Record: c.vectors[name]}
	}
	return typ
}
