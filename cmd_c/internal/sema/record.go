package sema

import (
	"cmp"
	"math/bits"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
)

func (c *checker) recordType(n *cc.StructOrUnionSpecifier) *ctypes.Type {
	keyword := c.token(n.StructOrUnion.Token)
	defines := n.Case == cc.StructOrUnionSpecifierDef
	typ := &ctypes.Type{Kind: ctypes.Struct, Record: &ctypes.Record{Union: keyword.Text == "union"}}
	if n.Token.Ch != 0 {
		tag := c.token(n.Token).Text
		earlier := c.scope.tags[tag]
		if !defines {
			earlier = c.scope.lookupTag(tag)
		}
		switch {
		case earlier == nil:
			typ.Record.Name = keyword.Text + " " + tag
			put(&c.scope.tags, tag, typ)
		case earlier.Kind != ctypes.Struct:
			c.fail(keyword.Pos, "%s is the tag of an enum", tag)
		case defines && earlier.Record.Complete:
			c.fail(keyword.Pos, "%s is defined twice", earlier)
		default:
			typ = earlier
		}
	}
	if defines {
		c.defineRecord(typ, n)
	}
	return typ
}

func (c *checker) defineRecord(typ *ctypes.Type, n *cc.StructOrUnionSpecifier) {
	taken := c.file.TakeRecordAttributes(n.StructOrUnion.Token, n.Token3)
	var members []*ctypes.Member
	for list := n.StructDeclarationList; list != nil; list = list.StructDeclarationList {
		if declaration := list.StructDeclaration; declaration.Case == cc.StructDeclarationAssert {
			c.staticAssert(declaration.StaticAssertDeclaration)
		} else {
			members = append(members, c.members(declaration)...)
		}
	}
	attrs, record := c.attributes(taken), typ.Record
	if record.Complete {
		c.fail(c.pos(n.Token2), "%s is defined within itself", typ)
	}
	record.Transparent = attrs.has("transparent_union")
	record.Define(members, ctypes.Packing{Packed: attrs.has("packed") || c.file.Options.Packs, Limit: c.file.Packing(n.Token2), Align: attrs["aligned"].Value})
	if typ.Size() > maxObjectSize {
		c.fail(c.pos(n.Token2), "%s is too large", typ)
	}
	if record.Name != "" && c.Records[record.Name] == nil {
		c.Records[record.Name] = typ
	}
}

func (c *checker) members(n *cc.StructDeclaration) []*ctypes.Member {
	s := c.specifierQualifiers(n.SpecifierQualifierList)
	if n.StructDeclaratorList == nil {
		if s.typ.Kind == ctypes.Struct && (s.typ.Record.Name == "" || c.file.Options.TaggedAnonymous && s.typ.IsComplete()) {
			return []*ctypes.Member{{Type: s.typ, Align: s.align}}
		}
		return nil
	}
	var members []*ctypes.Member
	for list := n.StructDeclaratorList; list != nil; list = list.StructDeclaratorList {
		members = append(members, c.member(s, n.StructDeclaratorList.StructDeclarator, list.StructDeclarator))
	}
	return members
}

func (c *checker) member(s *specifiers, first, n *cc.StructDeclarator) *ctypes.Member {
	member := &ctypes.Member{Type: s.typ, Align: s.align}
	if n.Declarator != nil {
		name := n.Declarator.NameTok()
		attrs := c.declaratorAttributes(cmp.Or(first.Declarator, n.Declarator).NameTok(), name)
		member.Type = c.resized(c.declarator(s.typ, n.Declarator), attrs)
		member.Name, member.Pos = c.token(name).Text, int32(c.pos(name))
		member.Packed, member.Align = attrs.has("packed"), max(s.align, attrs["aligned"].Value)
	}
	typ, pos := member.Type, c.last
	if typ.IsVariable() || !typ.IsComplete() && (typ.Kind != ctypes.Array || !typ.Elem.IsComplete()) {
		c.fail(pos, "the size of member %s is not known", member.Name)
	}
	if n.Case == cc.StructDeclaratorBitField {
		width := c.constant(n.ConstantExpression, "the width of a bit-field")
		if typ.Kind != ctypes.Integer || width.Value < 0 || width.Value > 8*typ.Size() {
			c.fail(width.Pos(), "a bit-field of type %s cannot have %d bits", typ, width.Value)
		}
		member.BitField, member.Width = true, width.Value
	}
	return member
}

func (c *checker) enumType(n *cc.EnumSpecifier) *ctypes.Type {
	var typ *ctypes.Type
	if n.EnumTypeSpecifier != nil {
		typ = c.specifierQualifiers(n.EnumTypeSpecifier.SpecifierQualifierList).typ
		if typ.Kind != ctypes.Integer {
			c.fail(c.pos(n.Token), "an enum cannot have type %s", typ)
		}
	}
	if n.EnumeratorList != nil {
		typ = c.defineEnum(n, typ).AsEnum()
	}
	if n.Token2.Ch != 0 && typ != nil {
		put(&c.scope.tags, c.token(n.Token2).Text, typ)
	} else if n.Token2.Ch != 0 {
		typ = c.scope.lookupTag(c.token(n.Token2).Text)
	}
	return cmp.Or(typ, c.ABI.Unsigned(c.ABI.Int))
}

// defineEnum declares the constants. Unless the type is fixed, it picks the one that GCC would.
func (c *checker) defineEnum(n *cc.EnumSpecifier, fixed *ctypes.Type) *ctypes.Type {
	attrs := c.attributes(c.file.TakeRecordAttributes(n.Token, n.Token5))
	var next int64
	var beyondInt []*entity
	width, negative, wide := 0, false, c.ABI.LongLong
	for list := n.EnumeratorList; list != nil; list = list.EnumeratorList {
		if value := list.Enumerator.ConstantExpression; value != nil {
			constant := c.constant(value, "an enumerator")
			next, wide = constant.Value, c.ABI.Promote(constant.Type())
		}
		typ := fixed
		switch {
		case fixed != nil:
		case next == c.ABI.Int.Wrap(next) && (next >= 0 || !wide.Unsigned):
			typ = c.ABI.Int
		case next == wide.Wrap(next):
			typ = wide
		default:
			typ = c.ABI.LongLong
		}
		name := c.token(list.Enumerator.Token)
		put(&c.scope.names, name.Text, &entity{typ: typ, constant: &tree.Int{Node: tree.At(name.Pos, typ), Value: next}})
		if typ != c.ABI.Int {
			beyondInt = append(beyondInt, c.scope.names[name.Text])
		}
		magnitude := next
		if next < 0 && !typ.Unsigned {
			magnitude, negative = ^next, true
		}
		width = max(width, bits.Len64(uint64(magnitude)))
		next++
	}
	if fixed != nil {
		return fixed
	}
	if negative {
		width++
	}
	size := int64(min(width, 64)+7) / 8
	if !attrs.has("packed") && !c.file.Options.ShortEnums {
		size = max(size, c.ABI.Int.Size())
	}
	typ := c.ABI.IntegerOfSize(size, !negative)
	for _, named := range beyondInt { // in enum { A = -1, B = 0x80000000u }, B ends up signed
		named.typ, named.constant = typ, &tree.Int{Node: tree.At(named.constant.Pos(), typ), Value: named.constant.Value}
	}
	return typ
}

func (c *checker) staticAssert(n *cc.StaticAssertDeclaration) {
	if value, ok := c.value(n.ConstantExpression).(*tree.Int); ok && value.Value == 0 {
		c.fail(c.pos(n.Token), "the static assertion fails")
	}
}
