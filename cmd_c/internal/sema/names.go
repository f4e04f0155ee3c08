package sema

import (
	"cmp"
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/syntax"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// This file says which symbol a name stands for, where an extension makes that another than its own.

// writtenFunctions returns the names of the functions that the program defines, other than inline.
func writtenFunctions(files []*syntax.File) map[string]bool {
	names := map[string]bool{}
	for _, file := range files {
		for _, external := range file.Declarations {
			if n := external.FunctionDefinition; n != nil && !hasSpecifier(n.DeclarationSpecifiers, isInline) {
				names[file.Token(n.Declarator.NameTok()).Text] = true
			}
		}
	}
	return names
}

func hasSpecifier(list *cc.DeclarationSpecifiers, is func(*cc.DeclarationSpecifiers) bool) bool {
	for list != nil && !is(list) {
		list = list.DeclarationSpecifiers
	}
	return list != nil
}

func isInline(n *cc.DeclarationSpecifiers) bool {
	return n.FunctionSpecifier != nil && n.FunctionSpecifier.Case == cc.FunctionSpecifierInline
}

func isRegister(n *cc.DeclarationSpecifiers) bool {
	return n.StorageClassSpecifier != nil && n.StorageClassSpecifier.Case == cc.StorageClassSpecifierRegister
}

// readLabels notes the names that a declaration gives the linker. One holds for the whole unit.
//
//	extern int y asm("x"); // y is x
func (c *checker) readLabels(n *cc.Declaration) {
	for list := n.InitDeclaratorList; list != nil; list = list.InitDeclaratorList {
		if d := list.InitDeclarator; d.Asm != nil && !hasSpecifier(n.DeclarationSpecifiers, isRegister) {
			name, label := c.token(d.Declarator.NameTok()), c.plainText(d.Asm.Token3)
			if label != "" && (parameterClause(d.Declarator) == nil || !c.isLibraryVariant(name, label)) {
				c.file.Renamed[name.Text] = label
			}
		}
	}
}

// isLibraryVariant reports whether a label only picks the C library's version of a function,
// as in fopen asm("fopen64"). The models go by the name in C.
func (c *checker) isLibraryVariant(name syntax.Token, label string) bool {
	reserved := strings.HasPrefix(label, "_") || strings.HasPrefix(name.Text, "__") || strings.HasSuffix(label, "64")
	related := strings.Contains(label, name.Text) || strings.Contains(name.Text, label)
	return !c.written[label] && (c.Source.InSystemHeader(name.Pos) || reserved && related)
}

// An alias is a name that a unit declares to be another for target.
type alias struct {
	symbol    *tree.Symbol
	target    string
	pos       ir.Pos
	reference bool // a weakref, whose target may be in another unit, or nowhere
}

// noteAlias reads the attributes alias and weakref, in any of their spellings.
func (c *checker) noteAlias(symbol *tree.Symbol, d *declared) {
	target := d.attrs["alias"].Text + d.attrs["weakref"].Text
	if target != "" {
		c.aliases = append(c.aliases, alias{symbol: symbol, target: target, pos: d.name.Pos, reference: d.attrs.has("weakref")})
	}
}

// readWeakPragmas applies #pragma weak, which may stand before or after the declarations.
func (c *checker) readWeakPragmas() {
	for _, pragma := range c.file.Weak {
		symbol := c.visible(c.linkName(pragma.Name))
		if target := c.visible(pragma.Target); symbol == nil && target != nil {
			symbol = c.symbolNamed(pragma.Name, pragma.Pos, target.Type, false)
		}
		if symbol == nil {
			continue
		}
		put(&symbol.Attributes, "weak", tree.Attribute{})
		if pragma.Target != "" {
			c.aliases = append(c.aliases, alias{symbol: symbol, target: pragma.Target, pos: pragma.Pos})
		}
	}
}

func (c *checker) linkName(name string) string { return cmp.Or(c.file.Renamed[name], name) }

// visible returns the symbol that a name means to the assembler in this unit, or nil.
func (c *checker) visible(name string) *tree.Symbol { return c.assemblerNames()(name) }

// assemblerNames is visible for the program to keep. It does not keep the unit's syntax alive.
func (c *checker) assemblerNames() func(name string) *tree.Symbol {
	internal, linked := c.internal, c.Linked
	return func(name string) *tree.Symbol { return cmp.Or(internal[name], linked[name]) }
}

// defineAliases offers each alias as a definition, which a strong one in another unit may replace.
func (c *checker) defineAliases() {
	for _, a := range c.aliases {
		target := c.visible(a.target)
		if a.reference && target == nil {
			target = c.symbolNamed(a.target, a.pos, a.symbol.Type, false)
		}
		if earlier := c.definitions[a.symbol]; target == nil || earlier != nil && earlier.alias == target {
			continue
		}
		if a.reference {
			put(&target.Attributes, "weak", tree.Attribute{})
		}
		if earlier := c.definitions[a.symbol]; earlier != nil && earlier.unit == c && earlier.strength == tentative {
			delete(c.definitions, a.symbol) // int y __attribute__((alias("x")));
		}
		c.choose(a.symbol, &definition{unit: c, alias: target, reference: a.reference, pos: a.pos, strength: c.strengthOf(a.symbol, strong)})
	}
}

// bindAliases makes each symbol whose chosen definition is an alias stand for its target.
func (l *linker) bindAliases() {
	for _, symbol := range l.Symbols {
		chosen := l.definitions[symbol]
		if chosen == nil || chosen.alias == nil {
			continue
		}
		if chosen.alias.Resolved() == symbol || chosen.alias.IsFunction() != symbol.IsFunction() {
			l.fail(chosen.pos, "%s cannot be another name for %s", symbol.Name, chosen.alias.Name)
		}
		symbol.Alias, symbol.Defined, symbol.Init = chosen.alias, false, nil
		l.use(chosen.alias)
		for _, role := range []string{"constructor", "destructor"} {
			if symbol.Has(role) {
				l.Gaps = append(l.Gaps, tree.Unmodelled(chosen.pos, "an alias that is a "+role))
			}
		}
		// An alias keeps the unit's own definition, even if the linker replaces that.
		if target := l.definitions[chosen.alias]; !chosen.reference && target != nil && target.unit != chosen.unit {
			l.doubt(symbol, chosen.pos, "an alias of "+chosen.alias.Name+", which another file replaces")
		}
	}
}

// strengthOf weakens a definition if its unit says that the symbol is weak.
func (c *checker) strengthOf(symbol *tree.Symbol, otherwise strength) strength {
	if c.weak[symbol] || slices.ContainsFunc(c.file.Weak, func(pragma syntax.Weak) bool { return c.linkName(pragma.Name) == symbol.Name }) {
		return min(weak, otherwise)
	}
	return otherwise
}
