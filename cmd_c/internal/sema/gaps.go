package sema

import (
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/syntax"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// What heddle does not follow is a gap. One that belongs to a symbol counts only if the program uses the symbol.

func (l *linker) doubt(symbol *tree.Symbol, pos ir.Pos, what string) {
	l.doubts[symbol] = append(l.doubts[symbol], tree.Unmodelled(pos, what))
}

// placeGaps gives the gaps within a declaration at file scope to the symbols that it declares, or else to the program.
func (c *checker) placeGaps(n *cc.ExternalDeclaration, later []*cc.ExternalDeclaration) {
	for len(c.file.Gaps) > 0 && (len(later) == 0 || c.file.Gaps[0].Pos < c.file.Boundary(later[0])) {
		gap := c.file.Gaps[0]
		c.file.Gaps = c.file.Gaps[1:]
		if !c.isOwned(gap, n) {
			c.Gaps = append(c.Gaps, tree.Unmodelled(gap.Pos, gap.What))
			continue
		}
		for _, symbol := range c.owners {
			c.doubt(symbol, gap.Pos, gap.What)
		}
	}
}

// isOwned reports whether a gap can affect only the symbols of a declaration. A pragma outside a body, or an attribute of a type, reaches further.
func (c *checker) isOwned(gap syntax.Gap, n *cc.ExternalDeclaration) bool {
	if function := n.FunctionDefinition; function != nil {
		return !gap.IsPragma || gap.Pos > c.pos(function.CompoundStatement.Token) && gap.Pos < c.pos(function.CompoundStatement.Token2)
	}
	return !gap.IsPragma && len(c.owners) > 0 && !hasSpecifier(n.Declaration.DeclarationSpecifiers, definesRecord)
}

func definesRecord(n *cc.DeclarationSpecifiers) bool {
	return n.TypeSpecifier != nil && n.TypeSpecifier.StructOrUnionSpecifier != nil && n.TypeSpecifier.StructOrUnionSpecifier.Case == cc.StructOrUnionSpecifierDef
}

// settleGaps leaves a function's gaps in its body, and gives those of the other symbols in use to the program.
func (l *linker) settleGaps() {
	if l.Uses("pthread_exit", "pthread_cancel", "thrd_exit") {
		l.Gaps = append(l.Gaps, l.unwound...)
	}
	for _, symbol := range l.Symbols {
		l.checkWrapper(symbol)
		var skipped []tree.Stmt
		for _, gap := range l.doubts[symbol] {
			skipped = append(skipped, &tree.Unsupported{Gap: gap})
		}
		if symbol.Body != nil {
			symbol.Body.Stmts = slices.Insert(symbol.Body.Stmts, 0, skipped...)
		} else if symbol.Mentions > 0 || l.Source.InInput(symbol.Pos) && (symbol.Defined || symbol.Has("ifunc")) {
			l.Gaps = append(l.Gaps, l.doubts[symbol]...)
		}
	}
}

// checkWrapper notes a function that only the linker's flag --wrap can call. The command that links is seldom known.
func (l *linker) checkWrapper(symbol *tree.Symbol) {
	name, wraps := strings.CutPrefix(symbol.Name, "__wrap_")
	if wraps && symbol.Public && symbol.Defined && l.Uses(name) {
		l.Gaps = append(l.Gaps, tree.Unmodelled(symbol.Pos, "the linker's flag --wrap="+name))
	}
}

// checkInlineRival notes an inline function with a second, different definition. A call may run either.
func (l *linker) checkInlineRival(symbol *tree.Symbol, a, b *definition) {
	if a.strength > b.strength {
		a, b = b, a
	}
	if a.strength == inline && !l.Source.InSystemHeader(a.pos) && l.place(a.pos) != l.place(b.pos) && a.unit != b.unit {
		l.doubt(symbol, a.pos, "the choice between this inline definition and the one at "+l.place(b.pos))
	}
}
