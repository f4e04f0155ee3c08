package engine

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A run is one pass over a frame. It says what each instruction does to the registers and the state.
type run struct {
	*engine
	state
	cursor
	plan   *plan
	inbox  inbox
	keeper viewKeeper
	memory memory

	regs    []*Value
	trail   []savedRegister
	scratch scratch
	forks   int  // how many are under way
	trapped bool // the step has been left by a trap, which in a large program stands for its others
}

// A cursor is where a run has got to, and the nodes that it has made on the way.
type cursor struct {
	frame *Frame
	step  *step
	path  *Path
	done  int // how many of the step's instructions have run
	node  *Node
	nodes []*Node
}

func (c *cursor) instr() ir.Instr { return c.step.instrs[c.done] }

// open begins a node at the current instruction.
func (r *run) open() *Node {
	r.node = reuse(&r.pool.nodes)
	r.node.Index, r.node.Block, r.node.Path, r.node.Unwinding = len(r.nodes), r.step.block, r.path, r.unwinding != running
	r.nodes = append(r.nodes, r.node)
	return r.node
}

// branchOff begins a node that follows the current one.
func (r *run) branchOff() {
	from := r.node
	from.Succs = append(from.Succs, r.open())
}

func (c *cursor) emit(event Event) { c.node.Events = append(c.node.Events, event) }

func (r *run) flowTo(to *step) {
	if len(to.block.Preds) > 1 && to == r.plan.first(to.block) && !to.endsProcedure() {
		defer func(before returned) { r.returned = before }(r.returned)
		r.returned = returnedAnything
	}
	values := r.liveValues(to)
	if len(to.phis) > 0 {
		edge := slices.Index(to.block.Preds, r.step.block)
		for _, phi := range to.phis {
			if at, live := slices.BinarySearch(to.live, phi.Dst.ID); live {
				values[at] = r.boxed(phi.Edges[edge])
			}
		}
	}
	if to.verdict != nil && r.thorough {
		if at, live := slices.BinarySearch(to.live, to.verdict.ID); live {
			r.returned = returnedAs(*values[at])
		}
	}
	r.inbox.send(to.index, flow{configuration{r.state, values}, r.node})
}

// leave sends the state out of the frame.
func (r *run) leave(unwinds bool, result Value) {
	before := r.partition
	r.returned = returnedAnything
	if !unwinds && r.frame.Path != nil && (r.thorough || r.plan.traits&(spawns|synchronises) != 0 && r.plan.size <= budget.WrapperSize) {
		if r.returned = returnedAs(result); r.thorough && r.frame.Function.Result == nil {
			r.returned = before.returned
		}
	}
	values := r.scratch.registers.append(nil, r.scratch.box(result))
	if !unwinds {
		if entered := r.frame.entry.unwinding; entered == running || r.unwinding != maybeRecovered {
			r.unwinding = entered
		}
		if r.plan.size <= budget.TinyFunction && r.step.block != nil {
			for _, param := range r.frame.Function.Params {
				values = r.scratch.registers.append(values, r.regs[param.ID])
			}
		}
	}
	r.inbox.send(r.inbox.exitSlot(unwinds), flow{configuration{r.state, values}, r.node})
	r.partition = before
}

func (r *run) boxed(operand ir.Operand) *Value {
	if reg, ok := operand.(*ir.Reg); ok {
		return r.regs[reg.ID]
	}
	return r.scratch.box(r.env.constant(operand))
}

func (r *run) assign(reg *ir.Reg, value Value) { r.regs[reg.ID] = r.scratch.box(value) }

func (r *run) liveValues(s *step) []*Value {
	values := r.scratch.registers.take(len(s.live))
	for i, id := range s.live {
		values[i] = r.regs[id]
	}
	return values
}

// fork runs one outcome of an instruction in a node of its own, and then puts the
// state back for the next outcome.
func (r *run) fork(outcome func()) {
	state, node, mark := r.state, r.node, len(r.trail)
	r.branchOff()
	r.forks++
	outcome()
	r.forks--
	for _, old := range slices.Backward(r.trail[mark:]) {
		r.regs[old.id] = old.value
	}
	r.state, r.node, r.trail = state, node, r.trail[:mark]
}

type savedRegister struct {
	id    int
	value *Value
}

// change gives a register a new value that a fork can take back.
func (r *run) change(id int, value Value) {
	if value.isIdentical(r.regs[id]) {
		return
	}
	if r.forks > 0 {
		r.trail = append(r.trail, savedRegister{id, r.regs[id]})
	}
	r.regs[id] = r.scratch.box(value)
}
