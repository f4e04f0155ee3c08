package engine

import "github.com/heddle/heddle/internal/ir"

// A counter describes how a loop counts its turns.
type counter struct {
	traits   traits
	monotone map[*ir.Phi]bool // the head's phis that move by a constant in each turn

	phi    *ir.Phi    // the one that the exit test reads, if any
	test   *ir.Binary // that test
	branch *ir.If
	bound  ir.Operand
	first  *ir.Const // set if the loop is for phi = first; phi < bound (or <=); phi++
}

func findCounter(loop *ir.Loop, loopTraits traits) *counter {
	c := &counter{traits: loopTraits, monotone: map[*ir.Phi]bool{}}
	if loop.Irreducible {
		return c
	}
	for phi := range loop.Head.Phis() {
		c.monotone[phi] = increment(loop, phi) != 0
	}
	if c.findTest(loop, loop.Head) {
		c.findFirst(loop)
		return c
	}
	for _, latch := range loop.Head.Preds {
		if loop.Contains(latch) && c.findTest(loop, latch) {
			break
		}
	}
	return c
}

// increment returns the constant that every back edge adds to a phi, or else 0.
func increment(loop *ir.Loop, phi *ir.Phi) int64 {
	var by int64
	for i, pred := range loop.Head.Preds {
		if loop.Contains(pred) {
			base, added := splitSum(phi.Edges[i])
			if base != phi.Dst || added == 0 || by != 0 && by != added {
				return 0
			}
			by = added
		}
	}
	return by
}

func startsConstant(loop *ir.Loop, phi *ir.Phi) bool {
	for i, pred := range loop.Head.Preds {
		if _, constant := phi.Edges[i].(*ir.Const); !constant && !loop.Contains(pred) {
			return false
		}
	}
	return true
}

// maxStep is the largest step with which a counter is taken never to come round.
const maxStep = 1 << 12

// splitSum splits x + constant. It refuses a sum that may soon wrap around.
func splitSum(operand ir.Operand) (base *ir.Reg, added int64) {
	reg, _ := operand.(*ir.Reg)
	if reg == nil {
		return nil, 0
	}
	switch def := reg.Def.(type) {
	case *ir.Binary:
		x, _ := def.X.(*ir.Reg)
		if c, ok := def.Y.(*ir.Const); ok && reg.Typ.Kind == ir.Int && (def.NoOverflow || reg.Typ.Size >= 4 && max(c.Int, -c.Int) <= maxStep) {
			switch def.Op {
			case ir.Add:
				return x, c.Int
			case ir.Sub:
				return x, -c.Int
			default:
			}
		}
	case *ir.IndexAddr:
		x, _ := def.X.(*ir.Reg)
		if c, ok := def.Index.(*ir.Const); ok {
			return x, c.Int * def.Stride
		}
	}
	return reg, 0
}

func unconverted(operand ir.Operand) ir.Operand {
	if convert := ir.Definition[*ir.Convert](operand); convert != nil && operand.Type().Size >= convert.X.Type().Size {
		return unconverted(convert.X)
	}
	return operand
}

func (c *counter) findTest(loop *ir.Loop, block *ir.Block) bool {
	branch, ok := block.Terminator().(*ir.If)
	if !ok || loop.Contains(block.Succs[0]) == loop.Contains(block.Succs[1]) {
		return false
	}
	test := ir.Definition[*ir.Binary](branch.Cond)
	if test == nil || !test.Op.IsComparison() {
		return false
	}
	for _, sides := range [][2]ir.Operand{{test.X, test.Y}, {test.Y, test.X}} {
		if base, _ := splitSum(unconverted(sides[0])); base != nil {
			if phi, ok := base.Def.(*ir.Phi); ok && c.monotone[phi] {
				c.phi, c.test, c.branch, c.bound = phi, test, branch, sides[1]
				return true
			}
		}
	}
	return false
}

func (c *counter) findFirst(loop *ir.Loop) {
	if increment(loop, c.phi) != 1 || unconverted(c.test.X) != ir.Operand(c.phi.Dst) ||
		c.test.Op != ir.Lt && c.test.Op != ir.Le || !loop.Contains(loop.Head.Succs[0]) {
		return
	}
	for i, pred := range loop.Head.Preds {
		if !loop.Contains(pred) {
			first, ok := c.phi.Edges[i].(*ir.Const)
			if !ok || c.first != nil && c.first.Int != first.Int {
				c.first = nil
				return
			}
			c.first = first
		}
	}
}

// turnsLeft returns about how many more turns the loop has, if that is a constant.
func (w *walker) turnsLeft(c *counter, head *step, at configuration) (int64, bool) {
	w.restore(head, at)
	now, known := w.regs[c.phi.Dst.ID].constant()
	bound, bounded := w.peek(c.bound, head).constant()
	return max(bound-now, now-bound), known && bounded
}

// peek evaluates, ahead of time and without effects, an operand that a loop reads.
func (w *walker) peek(operand ir.Operand, head *step) Value {
	reg, ok := operand.(*ir.Reg)
	if !ok || head.has(reg) {
		return w.value(operand)
	}
	switch def := reg.Def.(type) {
	case *ir.Convert:
		return w.peek(def.X, head)
	case *ir.Extract:
		return extract(w.peek(def.X, head), def.Field)
	case *ir.FieldAddr:
		return w.eval.fieldAddress(w.peek(def.X, head), def.Field)
	case *ir.Binary:
		if !def.Op.IsComparison() {
			return arithmetic(def.Op, w.peek(def.X, head), w.peek(def.Y, head), reg.Typ, def.NoOverflow)
		}
	case *ir.Buffered:
		return w.memory.buffered(def, w.peek(def.Chan, head))
	case *ir.Load:
		if targets := w.memory.targets(w.peek(def.Addr, head), nil); len(targets) > 0 {
			return build(reg.Typ, func(_ int, leaf ir.Leaf) Value { return w.memory.readAll(targets, leaf).value })
		}
	}
	return garbage()
}

// countTurn notes which way the test of a counted loop went, so that a loop of
// joins can be matched with a loop of spawns.
func (r *run) countTurn(branch *ir.If, stays bool) Event {
	loop := r.plan.loops.Innermost[r.step.block.Index]
	if loop == nil || r.frame.Path == nil || r.path.Scope == r.path.Parent.Scope {
		return nil
	}
	c := r.plan.counters[loop]
	if c.branch != branch || c.first == nil || c.traits&spawns == 0 {
		return nil
	}
	cond := r.value(branch.Cond)
	if cond.term == nil || cond.term.test == nil || !cond.term.test.op.IsComparison() {
		return nil
	}
	event := &Sync{Instr: branch, Op: Finishes, Loop: r.path.Scope, First: c.first.Int}
	event.Object, event.Amount = cond.term.test.x, cond.term.test.y
	if c.test.Op == ir.Le {
		event.Amount = arithmetic(ir.Add, event.Amount, exactly(1), ir.Int64, true)
	}
	if stays {
		event.Op = Turns
	} else {
		// The first turns may have been unrolled, and are then no part of this scope.
		event.First = max(event.First, event.Object.Int.Lo())
	}
	return event
}
