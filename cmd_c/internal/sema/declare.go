package sema

import (
	"cmp"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/syntax"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// A declared is one name of a declaration, with all that is said about it.
type declared struct {
	*specifiers
	name  syntax.Token
	typ   *ctypes.Type
	attrs attributes
	init  *cc.Initializer
	value tree.Expr // the initialiser, if it had to be checked to learn the type
}

func (c *checker) declaration(n *cc.Declaration) {
	switch n.Case {
	case cc.DeclarationAssert:
		c.staticAssert(n.StaticAssertDeclaration)
	case cc.DeclarationAuto:
		c.inferredDeclaration(n)
	default:
		s := c.specifiers(n.DeclarationSpecifiers)
		if c.function != nil && s.extern {
			c.readLabels(n)
		} else if c.function == nil && hasSpecifier(n.DeclarationSpecifiers, isRegister) { // register long sp asm("rsp");
			s.extern, s.inRegister = true, true
		}
		for list := n.InitDeclaratorList; list != nil; list = list.InitDeclaratorList {
			d := c.declared(s, n.InitDeclaratorList.InitDeclarator.Declarator, list.InitDeclarator.Declarator)
			d.init = list.InitDeclarator.Initializer
			if label := list.InitDeclarator.Asm; label != nil && c.function != nil && s.static {
				c.emit(&tree.Unsupported{Gap: tree.Unmodelled(d.name.Pos, "the asm label of a local variable")})
			}
			c.declare(d)
		}
	}
}

func (c *checker) declared(s *specifiers, first, n *cc.Declarator) *declared {
	d := &declared{specifiers: s, typ: c.declarator(s.typ, n), name: c.token(n.NameTok())}
	d.attrs = c.declaratorAttributes(first.NameTok(), n.NameTok())
	if s.align > d.attrs["aligned"].Value {
		put((*map[string]tree.Attribute)(&d.attrs), "aligned", tree.Attribute{Value: s.align})
	}
	d.typ = c.resized(d.typ, d.attrs)
	return d
}

func (c *checker) inferredDeclaration(n *cc.Declaration) {
	if n.Initializer.AssignmentExpression == nil {
		c.fail(c.pos(n.Token), "a type cannot be inferred from a list in braces")
	}
	value := c.value(n.Initializer.AssignmentExpression)
	d := c.declared(&specifiers{typ: value.Type().Unqualified()}, n.Declarator, n.Declarator)
	d.init, d.value = n.Initializer, value
	c.declare(d)
}

func (c *checker) declare(d *declared) {
	isFunction := d.typ.Kind == ctypes.Function
	switch {
	case d.typedef:
		c.declareTypedef(d)
	case isFunction && d.init != nil:
		c.fail(d.name.Pos, "function %s cannot have an initialiser", d.name.Text)
	case isFunction || d.extern && d.init == nil:
		c.linkedSymbol(d)
	case d.typ.IsVariable() && (c.function == nil || d.static || d.init != nil && d.init.InitializerList != nil):
		c.fail(d.name.Pos, "the length of %s is not constant", d.name.Text)
	case c.function == nil:
		c.defineGlobal(d)
	default:
		c.defineLocal(d)
	}
}

func (c *checker) declareTypedef(d *declared) {
	typ := d.typ
	if d.name.Text == "__builtin_va_list" {
		typ = c.ABI.ArgumentList()
	}
	if d.name.Text == "sig_atomic_t" && typ.Kind == ctypes.Integer {
		typ = typ.AsSigAtomic()
	}
	if typ.Kind == ctypes.Struct {
		typ.Record.Name = cmp.Or(typ.Record.Name, d.name.Text)
		typ.Record.Transparent = typ.Record.Transparent || d.attrs.has("transparent_union")
	}
	if align := d.attrs["aligned"].Value; align > 0 {
		typ = typ.Aligned(align)
	}
	put(&c.scope.names, d.name.Text, &entity{typ: typ})
	if c.function == nil && c.Typedefs[d.name.Text] == nil {
		c.Typedefs[d.name.Text] = typ
	}
}

// linkedSymbol declares a name that has linkage, and returns the symbol that all its declarations share.
func (c *checker) linkedSymbol(d *declared) *tree.Symbol {
	symbol := c.symbolNamed(c.linkName(d.name.Text), d.name.Pos, d.typ, d.static)
	c.owners = append(c.owners, symbol)
	if !c.Source.InInput(d.name.Pos) {
		symbol.Header = cmp.Or(symbol.Header, d.name.Pos)
	}
	if symbol.IsFunction() != (d.typ.Kind == ctypes.Function) {
		c.fail(d.name.Pos, "%s is both a function and a variable; it is also declared at %s", symbol.Name, c.place(symbol.Pos))
	}
	prototyped := d.name.Pos
	if earlier := c.scope.lookup(d.name.Text); earlier != nil && earlier.symbol == symbol {
		d.typ = fuller(earlier.typ, d.typ)
		if earlier.typ.Prototyped {
			prototyped = earlier.prototyped
		}
	}
	if !symbol.Defined {
		symbol.Type = fuller(symbol.Type, d.typ)
	}
	if d.perThread {
		symbol.Storage, c.ThreadLocals = tree.PerThread, true
	}
	if d.inRegister {
		symbol.Storage = tree.PerThread
	}
	for name, argument := range d.attrs {
		if argument != (tree.Attribute{}) || !symbol.Has(name) {
			put(&symbol.Attributes, name, argument)
		}
	}
	if d.attrs.has("weak") {
		c.weak[symbol] = true
	}
	if d.noReturn {
		put(&symbol.Attributes, "noreturn", tree.Attribute{})
	}
	c.noteAlias(symbol, d)
	put(&c.scope.names, d.name.Text, &entity{typ: d.typ, symbol: symbol, prototyped: prototyped})
	return symbol
}

func (c *checker) symbolNamed(name string, pos ir.Pos, typ *ctypes.Type, internal bool) *tree.Symbol {
	table := c.Linked
	if internal || c.internal[name] != nil {
		table, internal = c.internal, true
	}
	if table[name] == nil {
		table[name] = &tree.Symbol{Name: name, Pos: pos, Type: typ, Storage: tree.Static, Public: !internal}
		c.Symbols = append(c.Symbols, table[name])
	}
	return table[name]
}

// fuller returns the later type of a name, unless the earlier one says more.
func fuller(earlier, later *ctypes.Type) *ctypes.Type {
	if earlier.Kind == later.Kind && (earlier.Prototyped && !later.Prototyped || earlier.IsComplete() && !later.IsComplete()) {
		return earlier
	}
	return later
}

func (c *checker) defineGlobal(d *declared) {
	symbol := c.linkedSymbol(d)
	c.notePlace(symbol)
	if d.init == nil {
		earlier := c.definitions[symbol]
		if (earlier == nil || earlier.unit != c) && c.choose(symbol, &definition{unit: c, pos: d.name.Pos, strength: c.strengthOf(symbol, tentative)}) {
			symbol.Init = nil
		}
		if symbol.Init == nil && d.typ.Size() > symbol.Type.Size() {
			symbol.Type = d.typ
		}
		return
	}
	init := c.initialiseName(d, true)
	if earlier := c.definitions[symbol]; earlier != nil && earlier.unit == c && symbol.Init == nil {
		delete(c.definitions, symbol) // it was tentative
	}
	if c.choose(symbol, &definition{unit: c, pos: d.name.Pos, strength: c.strengthOf(symbol, strong)}) {
		symbol.Type, symbol.Init = d.typ, init
	}
}

func (l *linker) notePlace(symbol *tree.Symbol) {
	if symbol.Has("section") {
		l.Placed = append(l.Placed, symbol)
	}
}

// initialiseName checks the initialiser of a name that is in scope, and completes its type.
func (c *checker) initialiseName(d *declared, static bool) []tree.Initial {
	named, outer := c.scope.names[d.name.Text], c.static
	c.static = static
	var init []tree.Initial
	if d.value != nil {
		init = []tree.Initial{{Value: d.value}}
	} else {
		init, d.typ = c.initialise(d.typ, d.init, d.name.Pos)
	}
	c.static, named.typ = outer, d.typ
	if d.attrs.has(syntax.Constexpr) && d.typ.IsScalar() && len(init) == 1 {
		named.constant, _ = init[0].Value.(*tree.Int)
	}
	return init
}

func (c *checker) defineLocal(d *declared) {
	symbol := &tree.Symbol{Name: d.name.Text, Pos: d.name.Pos, Type: d.typ, Defined: true, Attributes: d.attrs}
	if d.perThread {
		symbol.Storage, c.ThreadLocals = tree.PerThread, true
	} else if d.static {
		symbol.Storage = tree.Static
	}
	if c.scope.names[symbol.Name] != nil {
		c.fail(symbol.Pos, "%s is declared twice", symbol.Name)
	}
	put(&c.scope.names, symbol.Name, &entity{typ: d.typ, symbol: symbol})
	var init []tree.Initial
	if d.init != nil {
		init = c.initialiseName(d, symbol.Storage != tree.Automatic)
		symbol.Type = d.typ
	}
	if !d.typ.IsComplete() {
		c.fail(symbol.Pos, "the size of %s is not known", symbol.Name)
	}
	if symbol.Storage != tree.Automatic {
		symbol.Init = init
		c.notePlace(symbol)
		return
	}
	declare := &tree.Declare{Symbol: symbol, Initialised: d.init != nil, Init: init, Repeats: c.function.mayRepeat()}
	if d.typ.IsVariable() {
		declare.Count, _ = c.fixedParts(d.typ, symbol.Pos)
	}
	c.emit(declare)
	if cleanup, ok := d.attrs["cleanup"]; ok {
		callee := c.decay(c.name(syntax.Token{Text: cleanup.Text, Pos: symbol.Pos}))
		call := c.callOf(callee, []tree.Expr{c.addressOf(symbol.Pos, c.name(d.name))})
		c.function.cleanup = &tree.Cleanup{Call: call, Outer: c.function.cleanup}
		if c.file.Options.Unwinds {
			c.unwound = append(c.unwound, tree.Unmodelled(symbol.Pos, "the cleanup of "+symbol.Name+" when its thread exits or is cancelled"))
		}
	}
}
