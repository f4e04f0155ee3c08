package sema

import (
	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/syntax"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// A checker checks one translation unit.
type checker struct {
	*linker
	file     *syntax.File
	scope    *scope
	internal map[string]*tree.Symbol // the names with internal linkage
	aliases  []alias
	weak     map[*tree.Symbol]bool // as this unit declares them
	owners   []*tree.Symbol        // what the current declaration at file scope declares

	function *function   // nil at file scope
	out      []tree.Stmt // the statements being collected
	static   bool        // within the initialiser of a static variable
}

// An entity is what an ordinary name stands for: a symbol, a constant or, with neither, a typedef.
type entity struct {
	typ      *ctypes.Type
	symbol   *tree.Symbol
	constant *tree.Int // an enumerator, or the value of a constexpr symbol
	// prototyped is where a function first got a prototype. Bodies are checked last, so that may be after a call.
	prototyped ir.Pos
}

type scope struct {
	outer  *scope
	names  map[string]*entity
	tags   map[string]*ctypes.Type
	labels map[string]*label // those declared with __label__
}

func (s *scope) lookup(name string) *entity {
	for ; s != nil; s = s.outer {
		if found := s.names[name]; found != nil {
			return found
		}
	}
	return nil
}

func (s *scope) lookupTag(tag string) *ctypes.Type {
	for ; s != nil; s = s.outer {
		if found := s.tags[tag]; found != nil {
			return found
		}
	}
	return nil
}

// put adds to a map that may not exist yet, as most scopes declare nothing.
func put[V any](table *map[string]V, key string, value V) {
	if *table == nil {
		*table = map[string]V{}
	}
	(*table)[key] = value
}

func (c *checker) inScope(body func()) {
	c.scope = &scope{outer: c.scope}
	body()
	c.scope = c.scope.outer
}

func (c *checker) emit(stmts ...tree.Stmt) { c.out = append(c.out, stmts...) }

// collect returns the statements that body emits.
func (c *checker) collect(body func()) []tree.Stmt {
	outer := c.out
	c.out = nil
	body()
	collected := c.out
	c.out = outer
	return collected
}

func (c *checker) token(token cc.Token) syntax.Token {
	found := c.file.Token(token)
	c.last = found.Pos
	return found
}

func (c *checker) pos(token cc.Token) ir.Pos { return c.token(token).Pos }

// temporary declares an unnamed variable with a value, and returns a reference to it.
func (c *checker) temporary(value tree.Expr) *tree.Ref {
	symbol := &tree.Symbol{Pos: value.Pos(), Type: value.Type().Unqualified(), Defined: true}
	c.emit(&tree.Declare{Symbol: symbol, Initialised: true, Init: []tree.Initial{{Value: value}}})
	return &tree.Ref{Node: tree.At(value.Pos(), symbol.Type), Symbol: symbol}
}

// after puts statements before an expression. The result is a value, so it has no qualifiers.
func after(before []tree.Stmt, value tree.Expr) tree.Expr {
	if len(before) == 0 {
		return value
	}
	return &tree.Sequence{Node: tree.At(value.Pos(), value.Type().Unqualified()), Before: before, Value: value}
}
