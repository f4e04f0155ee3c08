// Package flow turns the engine's graph into a program over integer variables.
//
// Each thread becomes one routine, with the frames that have a path inlined. A shared
// frame becomes a routine of its own. Registers and the memory that can be followed
// become variables, and all else yields any value of its type.
package flow

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/internal/ir"
)

// A Program is what the threads do to integers.
type Program struct {
	Routines  []*Routine // the main thread first
	Variables []Variable // by relation.Var
	Cells     []*Cell
	// Uninterrupted holds the locks under which no other thread runs.
	Uninterrupted domain.Set

	timeline
}

// A Variable is a register, a cell or the index of a cell.
type Variable struct {
	Size   int64
	Signed bool
	Name   string // as the user knows it, if at all
	Cell   *Cell
}

// Limits returns the values of the variable's type.
func (v Variable) Limits() domain.Interval { return domain.OfWidth(v.Size, v.Signed) }

// A Routine is the control-flow graph of a thread or of a shared frame.
type Routine struct {
	Thread *engine.Thread // nil for a shared frame
	Inputs []relation.Var // the arguments, which are assigned before each Enter
	Blocks []*ir.Block    // only their edges
	Ops    [][]Op         // by block index
	Loops  *ir.Loops
	Begin  *Event // of a thread
}

// A Cell is a scalar in the current instance of an object. In an array it is the
// element at Index, a variable that is arbitrary but fixed, so what holds for the cell
// holds for every element (Monniaux and Alberti, 2015).
type Cell struct {
	Var, Index relation.Var // Index is 0 outside an array
	Object     *engine.Object
	Span       domain.Span
	Initial    domain.Interval
	Indices    domain.Interval // what Index ranges over
	Writes     []*Write
	Reads      []Use
}

// IsShared reports whether more than one thread may use the cell.
func (c *Cell) IsShared() bool { return c.Object.Shared }

// IsSharedScalar reports whether a cell, which may be nil, is one location that threads share.
func (c *Cell) IsSharedScalar() bool { return c != nil && c.IsShared() && c.Index == 0 }

// A Write is what one access may do to one cell.
type Write struct {
	Cell    *Cell
	Value   relation.Expr // before it is wrapped to the cell's type
	Fits    bool          // it needs no wrapping
	Index   relation.Expr // the element, in an array
	Certain bool          // otherwise it may go elsewhere
	Pos     ir.Pos
	Event   *Event
	Ghost   Ghost // if Cell is a shared scalar
	Points  []*order.Point
	Locks   domain.Lockset
	// Floating means that a shared frame makes it, so that its caller is not known.
	Floating bool
	// Early means that it comes before any second thread.
	Early bool
}

// A Test says how a [Condition] compares its expression with zero.
type Test uint8

// The tests.
const (
	NonZero Test = iota
	Zero
	NonPositive
)

// A Condition is a test of an expression.
type Condition struct {
	Test Test
	Expr relation.Expr
}

// Not returns the opposite condition.
func (c Condition) Not() Condition {
	switch c.Test {
	case NonZero:
		return Condition{Zero, c.Expr}
	case Zero:
		return Condition{NonZero, c.Expr}
	default:
		return Condition{NonPositive, c.Expr.Scale(-1).Plus(1)}
	}
}
