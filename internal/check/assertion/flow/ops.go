package flow

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/internal/ir"
)

// An Op is one step of a routine.
type Op interface{ op() }

// Assign gives Dst a value, wrapped to its type unless it is known to fit.
type Assign struct {
	Dst   relation.Var
	Value relation.Expr
	Fits  bool
}

// Choose gives Dst any of some values.
type Choose struct {
	Dst    relation.Var
	Values domain.Interval
}

// Compute is arithmetic that may not be linear.
type Compute struct {
	Dst        relation.Var
	Op         ir.Op
	X, Y       relation.Expr
	NoOverflow bool
}

// Decide makes Dst 1 if a condition holds, and else 0.
type Decide struct {
	Dst relation.Var
	Condition
}

// Assume drops the executions in which a condition fails.
type Assume struct{ Condition }

// Claim is an assertion that the engine did not prove.
type Claim struct {
	Event *engine.Claim
	Condition
	Spot Spot
}

// Load reads memory, which may be both a scalar cell and an element of an array.
type Load struct {
	Dst             relation.Var
	Scalar, Element *Cell
	Index           relation.Expr
	Event           *Event
}

// Store makes some writes.
type Store struct {
	Writes  []*Write
	Between *Pause // nil if they are made in one step
}

// Reset gives a cell that is not shared its initial value.
type Reset struct{ Cell *Cell }

// Pause is where other threads may run.
type Pause struct {
	Points []*order.Point // nil if they are not known
	// Locks are those held, if KnowsLocks. They are the same for every thread.
	Locks      domain.Lockset
	KnowsLocks bool
}

// Hold changes the locks that are held.
type Hold struct {
	Locks    domain.Lockset
	Releases bool
}

// Branch is where the program may get a second thread.
type Branch struct{ Certain bool }

// Enter starts a thread or calls a shared frame.
type Enter struct{ Routine *Routine }

// Resume goes on after a shared frame, which may have made some writes.
type Resume struct{ Writes []*Write }

// Join comes after the end of a thread, which nothing else waits for.
type Join struct{ Routine *Routine }

// Exit ends a thread.
type Exit struct{}

func (*Assign) op()  {}
func (*Choose) op()  {}
func (*Compute) op() {}
func (*Decide) op()  {}
func (*Assume) op()  {}
func (*Claim) op()   {}
func (*Load) op()    {}
func (*Store) op()   {}
func (*Reset) op()   {}
func (*Pause) op()   {}
func (*Hold) op()    {}
func (*Branch) op()  {}
func (*Enter) op()   {}
func (*Resume) op()  {}
func (*Join) op()    {}
func (*Exit) op()    {}
func (*Event) op()   {}

// Operands returns the register that an op assigns, or 0, and the variables that it
// reads. A store's are those of its writes.
func Operands(op Op) (dst relation.Var, uses []relation.Var) {
	switch op := op.(type) {
	case *Assign:
		return op.Dst, variablesOf(op.Value)
	case *Choose:
		return op.Dst, nil
	case *Compute:
		return op.Dst, variablesOf(op.X, op.Y)
	case *Decide:
		return op.Dst, variablesOf(op.Expr)
	case *Assume:
		return 0, variablesOf(op.Expr)
	case *Claim:
		return 0, variablesOf(op.Expr)
	case *Load:
		for _, cell := range []*Cell{op.Scalar, op.Element} {
			if cell != nil {
				uses = append(uses, cell.Var)
			}
		}
		return op.Dst, append(uses, variablesOf(op.Index)...)
	case *Enter:
		return 0, op.Routine.Inputs
	}
	return 0, nil
}

// Uses returns the variables that a write reads.
func (w *Write) Uses() []relation.Var { return variablesOf(w.Value, w.Index) }

func variablesOf(exprs ...relation.Expr) []relation.Var {
	var vars []relation.Var
	for _, e := range exprs {
		for _, t := range e.Terms() {
			vars = append(vars, t.Var)
		}
	}
	return vars
}
