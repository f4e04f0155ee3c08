package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// A run is one pass over a frame, in weak topological order (Bourdoncle, 1993).
type run struct {
	*engine
	state

	frame   *Frame
	plan    *plan
	regs    []Value
	effects effects
	lost    domain.Set // the objects that have escaped on some path

	step *step
	path *Path
	node *Node
	done int // how many of the step's instructions have run

	forks int // how many are under way
	trail []savedRegister

	nodes []*Node
	inbox [][]flow // by step, then the two kinds of exit
	undo  []inboxEntry
}

// A flow is a state on its way from a node to a step.
type flow struct {
	snapshot
	from *Node
}

// A group is the flows into a step that share a partition, and their join.
type group struct {
	snapshot
	flows []flow
}

type inboxEntry struct {
	slot  int
	flows []flow
}

func (e *engine) newRun(f *Frame) *run {
	return &run{
		engine: e, frame: f, plan: f.plan, effects: effects{renewed: f.allocated},
		regs: make([]Value, f.Function.NumRegs), inbox: make([][]flow, f.plan.stepCount+2),
	}
}

func (r *run) exitSlot(unwinds bool) int {
	if unwinds {
		return r.plan.stepCount + 1
	}
	return r.plan.stepCount
}

func (r *run) start() {
	r.state, r.path, r.step = r.frame.entry.state, r.frame.names, &step{}
	r.open()
	for i, param := range r.plan.params {
		if param != nil {
			r.define(param, reshape(r.frame.entry.values[i], param.Typ))
		}
	}
	r.flowTo(r.plan.first(r.frame.Function.Blocks[0]))
}

// open begins a node at the current instruction.
func (r *run) open() *Node {
	r.node = &Node{Index: len(r.nodes), Block: r.step.block, Path: r.path, Unwinding: r.unwinding != running}
	r.nodes = append(r.nodes, r.node)
	return r.node
}

// branchOff begins a node that follows the current one.
func (r *run) branchOff() {
	from := r.node
	from.Succs = append(from.Succs, r.open())
}

func (r *run) emit(event Event) { r.node.Events = append(r.node.Events, event) }

func (r *run) setInbox(slot int, flows []flow) {
	r.undo = append(r.undo, inboxEntry{slot, r.inbox[slot]})
	r.inbox[slot] = flows
}

func (r *run) send(slot int, values []Value) {
	r.setInbox(slot, append(r.inbox[slot], flow{snapshot{r.state, values}, r.node}))
}

func (r *run) flowTo(to *step) {
	values := make([]Value, len(to.live))
	for i, id := range to.live {
		values[i] = r.regs[id]
	}
	if len(to.phis) > 0 {
		edge := slices.Index(to.block.Preds, r.step.block)
		for _, phi := range to.phis {
			if at, live := slices.BinarySearch(to.live, phi.Dst.ID); live {
				values[at] = r.value(phi.Edges[edge])
			}
		}
	}
	r.send(to.index, values)
}

// leave sends the state out of the frame.
func (r *run) leave(unwinds bool, result Value) {
	before := r.unwinding
	values := []Value{result}
	if !unwinds {
		if entered := r.frame.entry.unwinding; entered == running || r.unwinding != maybeRecovered {
			r.unwinding = entered
		}
		if r.plan.size <= tinyFunction && r.step.block != nil {
			for _, param := range r.frame.Function.Params {
				values = append(values, r.regs[param.ID])
			}
		}
	}
	r.send(r.exitSlot(unwinds), values)
	r.unwinding = before
}

// merge joins flows that hold the same locks. Paths with different locksets stay
// apart until there are too many (Vojdani et al., 2016, section 3).
func (r *run) merge(flows []flow) []group {
	var groups []group
	for _, f := range flows {
		at := r.groupFor(groups, f.partition)
		if at < 0 {
			groups = append(groups, group{f.snapshot, []flow{f}})
			continue
		}
		g := &groups[at]
		g.snapshot, g.flows = r.mergeInto(join, g.snapshot, f.snapshot), append(g.flows, f)
	}
	return groups
}

func (r *run) groupFor(groups []group, p partition) int {
	at := slices.IndexFunc(groups, func(g group) bool { return g.partition == p })
	if at < 0 && len(groups) >= maxThreadPartitions {
		at = slices.IndexFunc(groups, func(g group) bool { return g.locks == p.locks && g.unwinding == p.unwinding })
	}
	if at < 0 && len(groups) >= maxPartitions {
		for i := range groups {
			if groups[i].unwinding == p.unwinding && (at < 0 || groups[i].locks.Len() < groups[at].locks.Len()) {
				at = i
			}
		}
	}
	return at
}

func (r *run) mergeInto(m merger, a, b snapshot) snapshot {
	merged := m.snapshots(a, b)
	if a.locks != b.locks {
		r.settleViews(&merged.state)
	}
	return merged
}

// walk runs the blocks Order[first..last], which lie directly in the given loop.
func (r *run) walk(first, last int, path *Path, within *ir.Loop) {
	loops := r.plan.loops
	for i := first; i <= last && !r.stopped(); i++ {
		block := loops.Order[i]
		if loop := loops.Innermost[block.Index]; loop != within {
			r.loop(loop, path)
			i = loop.Last
			continue
		}
		r.runSteps(r.plan.blocks[block.Index], path)
	}
}

func (r *run) stopped() bool { return r.plan.overspent() || r.exhausted() }

func (r *run) runSteps(steps []*step, path *Path) {
	for _, s := range steps {
		for _, g := range r.merge(r.inbox[s.index]) {
			link(g.flows, r.runStep(s, path, g.snapshot))
		}
	}
}

func link(flows []flow, to *Node) {
	for _, f := range flows {
		if !slices.Contains(f.from.Succs, to) {
			f.from.Succs = append(f.from.Succs, to)
		}
	}
}

func (r *run) restore(s *step, at snapshot) {
	r.state, r.step = at.state, s
	for i, id := range s.live {
		r.regs[id] = at.values[i]
	}
}

// runStep runs a step from a state, and returns its first node.
func (r *run) runStep(s *step, path *Path, at snapshot) *Node {
	r.restore(s, at)
	r.path = path
	first := r.open()
	for _, phi := range s.phis {
		if s.has(phi.Dst) {
			r.define(phi.Dst, r.regs[phi.Dst.ID])
		}
	}
	cost := len(s.instrs) + 1
	r.steps += cost
	r.plan.steps += cost
	for i, instr := range s.instrs {
		r.node.Instrs, r.done = s.instrs[i-len(r.node.Instrs):i+1], i
		if !r.execute(instr) {
			break
		}
	}
	return first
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
	value Value
}

// change gives a register a new value that a fork can take back.
func (r *run) change(id int, value Value) {
	if r.forks > 0 {
		r.trail = append(r.trail, savedRegister{id, r.regs[id]})
	}
	r.regs[id] = value
}
