// Package tree is a linked and typed C program. Conversions are explicit,
// constants are folded, and loops are written with labels, so that what is left
// maps directly to the IR.
package tree

import (
	"regexp"
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/internal/ir"
)

// A Program is all the translation units, linked.
type Program struct {
	ABI      *ctypes.ABI
	Source   *source.Set
	Symbols  []*Symbol               // the functions and file-scope variables, as first declared
	Linked   map[string]*Symbol      // those with external linkage
	Typedefs map[string]*ctypes.Type // the first at file scope of each name
	Records  map[string]*ctypes.Type // the first definition of each name, such as "struct node"

	Extended map[string]bool   // the names of the records that may be allocated with more room at the end
	overlaid map[string]string // a record's name leads to that of another of its family, or to itself
	Placed   []*Symbol         // those that are defined in a named section, in any scope
	Assembly []*Asm            // at file scope
	Gaps     []ir.Gap          // what is not modelled, and belongs to no one function

	Wraps        bool // some unit defines signed overflow
	ThreadLocals bool // some variable, in any scope, is PerThread
}

// Uses reports whether the program refers to any of the external names.
func (p *Program) Uses(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return p.Linked[name] != nil && p.Linked[name].Mentions > 0 })
}

// Function returns the function with a body that an external name stands for, or nil.
func (p *Program) Function(name string) *Symbol {
	if symbol := p.Linked[name].Resolved(); symbol != nil && symbol.Body != nil {
		return symbol
	}
	return nil
}

// Unmodelled returns the gap that some valid C leaves.
func Unmodelled(pos ir.Pos, what string) ir.Gap {
	return ir.Gap{Pos: pos, Reason: what + " is not modelled"}
}

var loaderSection = regexp.MustCompile(`^(\.(preinit_array|init_array|fini_array|ctors|dtors)(\.\d+)?|\.init|\.fini|.*__mod_(init|term)_func.*|\.CRT\$.*)$`)

// IsRunByLoader reports whether a section holds what runs before or after main.
func IsRunByLoader(section string) bool { return loaderSection.MatchString(section) }

// Storage says where a symbol lives.
type Storage uint8

// The kinds of storage. A function is Static.
const (
	Automatic Storage = iota
	Static
	PerThread
)

// A Symbol is a variable or a function.
type Symbol struct {
	Name       string // empty for a temporary
	Pos        ir.Pos
	Type       *ctypes.Type // of the definition, if there is one
	Storage    Storage
	Public     bool // it has external linkage
	Defined    bool
	Inline     bool
	Header     ir.Pos // where a header first declares it, if one does
	Addressed  bool   // some expression takes its address, or that of a part
	Attributes map[string]Attribute
	Alias      *Symbol // the symbol that this is another name for

	Init []Initial // of a static variable
	Body *Body     // of a function that is defined, unless nothing could use it

	Mentions int     // in expressions
	Calls    []*Call // the direct calls of a function, even those that were folded away
}

// An Attribute is the argument of a GNU attribute.
type Attribute struct {
	Text  string
	Value int64
}

// Has reports whether any declaration gave the symbol an attribute.
func (s *Symbol) Has(attribute string) bool {
	_, ok := s.Attributes[attribute]
	return ok
}

// Resolved returns the symbol that an alias stands for, or else the symbol itself, which may be nil.
func (s *Symbol) Resolved() *Symbol {
	for s != nil && s.Alias != nil {
		s = s.Alias
	}
	return s
}

// IsFunction reports whether the symbol is a function.
func (s *Symbol) IsFunction() bool { return s.Type.Kind == ctypes.Function }

// A Body is the definition of a function.
type Body struct {
	Params  []*Symbol
	Stmts   []Stmt
	Targets []*Label // those whose address is taken; the address of Targets[i] is i+1
	End     ir.Pos
}

// An Initial gives a value to one part of a variable. Parts with none are zero.
type Initial struct {
	Path   []Step
	Offset int64
	Value  Expr // of the part's type
}

// A Step leads to a member or, if Member is nil, to an element.
type Step struct {
	Within *ctypes.Type
	Member *ctypes.Member
	Index  int64
}

// BitField returns the bit-field that the value is for, or nil.
func (i Initial) BitField() *ctypes.Member {
	if len(i.Path) > 0 {
		if member := i.Path[len(i.Path)-1].Member; member != nil && member.BitField {
			return member
		}
	}
	return nil
}
