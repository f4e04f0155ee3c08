package explore

import (
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

// Some operations tell a thread how far another is, and yet give no order. A race that follows one
// need never show as two accesses side by side, so an exhaustive search cannot rule it out.

// isWeakAtomic reports whether an access is an atomic that may be less than sequentially consistent.
func isWeakAtomic(op *machine.Op) bool {
	if update, ok := op.Instr.(*ir.Update); ok && update.Op == ir.CompareExchange && op.Order.IsAtomic() && update.Failure != ir.SeqCst {
		return true
	}
	return op.Kind <= machine.Update && op.Order.IsAtomic() && op.Order != ir.SeqCst
}
