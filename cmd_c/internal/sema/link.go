// Package sema resolves the names and types of parsed translation units, and
// links them into one [tree.Program].
//
// It does not use cc's type checker, which mistypes atomics and C23, and checks
// every inline function of every header. Here a header's function is checked
// only if something refers to it.
package sema

import (
	"fmt"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/cmd_c/internal/syntax"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// A linker holds what the translation units share.
type linker struct {
	*tree.Program
	definitions map[*tree.Symbol]*definition
	bounds      map[*ctypes.Bound]*tree.Symbol // the variables that hold array lengths
	vectors     map[string]*ctypes.Record      // by their size and lanes
	unchecked   []*tree.Symbol
	written     map[string]bool // the names of the functions that have a body
	doubts      map[*tree.Symbol][]ir.Gap
	unwound     []ir.Gap // they count if a thread can end early
	observe     Observer
	last        ir.Pos // the latest token that was read
}

// A definition is the one that linking chose for a symbol.
type definition struct {
	unit     *checker
	function *cc.FunctionDefinition // nil for a variable
	pos      ir.Pos
	strength strength

	alias     *tree.Symbol // set if it is only another name for this
	reference bool         // that name is a weakref
}

// A strength says which definition replaces which.
type strength uint8

const (
	inline strength = iota
	weak
	tentative
	strong
)

// Link checks the files, and links them by their external names.
func Link(set *source.Set, abi *ctypes.ABI, files []*syntax.File) (*tree.Program, error) {
	return LinkObserved(set, abi, files, func(cc.ExpressionNode, tree.Expr) {})
}

// An Observer is shown what each expression means, inner ones first.
type Observer func(cc.ExpressionNode, tree.Expr)

// LinkObserved is [Link] for a caller that must find its way back to the syntax.
func LinkObserved(set *source.Set, abi *ctypes.ABI, files []*syntax.File, observe Observer) (program *tree.Program, err error) {
	l := &linker{
		observe: observe,
		Program: &tree.Program{
			ABI: abi, Source: set, Linked: map[string]*tree.Symbol{},
			Typedefs: map[string]*ctypes.Type{}, Records: map[string]*ctypes.Type{},
		},
		definitions: map[*tree.Symbol]*definition{},
		written:     writtenFunctions(files), doubts: map[*tree.Symbol][]ir.Gap{},
		bounds: map[*ctypes.Bound]*tree.Symbol{},
	}
	defer set.Catch(&err, &l.last)
	for _, file := range files {
		l.checkUnit(file)
	}
	l.bindAliases()
	l.checkBodies()
	l.settleGaps()
	return l.Program, nil
}

func (l *linker) fail(pos ir.Pos, format string, args ...any) {
	source.Fail(l.Source.Errorf(pos, format, args...))
}

func (l *linker) checkUnit(file *syntax.File) {
	c := &checker{linker: l, file: file, scope: &scope{}, internal: map[string]*tree.Symbol{}, weak: map[*tree.Symbol]bool{}}
	l.Wraps = l.Wraps || file.Options.Wraps
	for _, external := range file.Declarations {
		if external.Case == cc.ExternalDeclarationDecl {
			c.readLabels(external.Declaration)
		}
	}
	for i, external := range file.Declarations {
		c.owners = nil
		switch external.Case {
		case cc.ExternalDeclarationFuncDef:
			c.defineFunction(external.FunctionDefinition)
		case cc.ExternalDeclarationDecl:
			c.declaration(external.Declaration)
		case cc.ExternalDeclarationAsmStmt:
			l.Assembly = append(l.Assembly, c.asm(external.AsmStatement.Asm))
		default:
		}
		if len(file.Gaps) > 0 {
			c.placeGaps(external, file.Declarations[i+1:])
		}
	}
	c.readWeakPragmas()
	c.defineAliases()
}

// checkBodies checks the functions that the user wrote or that can be called from outside, and all that they use.
func (l *linker) checkBodies() {
	for _, symbol := range l.Symbols {
		written := l.Source.InInput(symbol.Pos) && !symbol.Has("gnu_inline")
		if written || symbol.Public && !symbol.Inline || symbol.Has("constructor") || symbol.Has("destructor") {
			l.unchecked = append(l.unchecked, symbol)
		}
	}
	for len(l.unchecked) > 0 {
		symbol := l.unchecked[0]
		l.unchecked = l.unchecked[1:]
		if chosen := l.definitions[symbol]; chosen != nil && chosen.function != nil && symbol.Body == nil {
			symbol.Body = chosen.unit.functionBody(symbol, chosen.function)
		}
	}
}

func (l *linker) use(symbol *tree.Symbol) {
	if symbol.Mentions == 0 && symbol.IsFunction() {
		l.unchecked = append(l.unchecked, symbol)
	}
	symbol.Mentions++
}

// choose records a definition, and reports whether it is the one that counts.
func (l *linker) choose(symbol *tree.Symbol, candidate *definition) bool {
	earlier := l.definitions[symbol]
	if earlier != nil && candidate.function != nil {
		l.checkInlineRival(symbol, earlier, candidate)
	}
	switch {
	case earlier == nil || candidate.strength > earlier.strength:
	case candidate.strength < strong:
		return false
	default:
		l.fail(candidate.pos, "%s is defined twice; the other definition is at %s", symbol.Name, l.place(earlier.pos))
	}
	l.definitions[symbol] = candidate
	symbol.Defined, symbol.Pos = true, candidate.pos
	return true
}

func (l *linker) place(pos ir.Pos) string {
	position := l.Source.Locate(pos)
	return fmt.Sprintf("%s:%d", position.File, position.Line)
}
