package race

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
)

// asBare reports whether two accesses are so plainly to one variable or member that only a signal between
// their own threads would excuse them. That stands in for the author's intent where the front end gives none.
//
//	void *work(void *arg) { for (;;) { fetch(next_job()); fetched++; } }
func (c *checker) asBare(a, b *record) (meeting order.Meeting, ok bool) {
	switch {
	case c.Program.Entries != nil || a.Span.Offset != b.Span.Offset || !isUse(a) || !isUse(b) || isForAnyCaller(a) || isForAnyCaller(b):
		return 0, false
	case c.stops(a, b) || c.stops(b, a):
		return order.AtStopFlag, true
	case a.Frame.Function == b.Frame.Function: // on the heap, each thread is apt to have an object of its own
		return order.InSameCode, a.Span.IsConstant() && (a.Object.Global != nil || a.Held.IsEmpty() != b.Held.IsEmpty())
	}
	return order.AtData, !c.hasPolled(a) && !c.hasPolled(b)
}

// stops reports whether a write stores a number at which a read ends its loop.
//
//	quit = 1;   ||   while (!quit) serve();
func (c *checker) stops(write, read *record) bool {
	stored, isConstant := write.Stored.Int.Constant()
	load, loads := read.Instr.(*ir.Load)
	if !write.Write || !isConstant || !loads {
		return false
	}
	loops := c.owners.LoopsOf(read.Frame.Function)
	return slices.ContainsFunc(loops.Order, func(block *ir.Block) bool {
		branch, branches := block.Terminator().(*ir.If)
		loop := loops.Innermost[block.Index]
		if !branches || loop == nil {
			return false
		}
		outcome, isKnown := valueIf(branch.Cond, load.Dst, stored)
		return isKnown && !loop.Contains(block.Succs[ir.Bit(outcome == 0)])
	})
}

// valueIf works out a test, if it only compares one register with constants.
func valueIf(test ir.Operand, reg *ir.Reg, value int64) (outcome int64, isKnown bool) {
	switch def := ir.Definition[ir.Instr](test).(type) {
	case *ir.Convert:
		return valueIf(def.X, reg, value)
	case *ir.Binary:
		x, isKnown := valueIf(def.X, reg, value)
		if y, ok := def.Y.(*ir.Const); ok && (def.Op == ir.Eq || def.Op == ir.Ne) {
			return int64(ir.Bit(x == y.Int == (def.Op == ir.Eq))), isKnown
		}
	}
	return value, test == reg
}

func (c *checker) hasPolled(r *record) bool {
	return c.polled.Get(r, func() bool { return c.owners.HasPolled(r.Instr, r.Frame.Function, r.Frame.Path) })
}

// isForAnyCaller reports whether a helper writes to a global that it is handed, and the engine has not kept its callers apart.
func isForAnyCaller(r *record) bool {
	return r.Write && r.Frame.Path == nil && r.Object.Global != nil && r.Object.Global.Pos != ir.NoPos && !r.Frame.Function.Names(r.Object.Global)
}

// isUse reports whether an access reads or writes a value, and does not end the life of an object.
func isUse(r *record) bool {
	touch, ok := r.Instr.(*ir.Touch)
	return !ok || touch.Verb == ""
}

// overruns reports whether an access that begins in an array meets another only by running past its end.
//
//	memcpy(s->buffer, data, length);   ||   s->count++;
func overruns(r, other *record) bool {
	whole := r.Object.Type
	if whole == nil || whole.Kind != ir.Struct || whole.Size == 0 || r.Span.IsConstant() && r.Span.Size <= whole.Size {
		return false
	}
	at, theirs := r.Span.Base%whole.Size, other.Span.Base%whole.Size
	for typ, start := whole, int64(0); typ.Kind == ir.Struct; {
		field := typ.FieldAt(at - start)
		if field == nil {
			break
		}
		if typ, start = field.Type, start+field.Offset; typ.Kind == ir.Array && start+typ.Size < whole.Size {
			return theirs >= start+typ.Size || theirs+other.Span.Size <= start
		}
	}
	return false
}
