package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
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

	trapped bool // the step has been left by a trap, which in a large program stands for its others
	forks   int  // how many are under way
	trail   []savedRegister

	nodes     []*Node
	inbox     [][]flow // by step, then the two kinds of exit
	iterating int      // how many loops may yet take back what is sent
	undo      []inboxEntry
	flows     arena[flow]
	live      arena[Value]
}

// A flow is a state on its way from a node to a step.
type flow struct {
	snapshot
	from *Node
}

// A group is the flows into a step that share a partition, and their join.
type group struct {
	snapshot
	from []*Node
}

type inboxEntry struct {
	slot  int
	flows []flow
}

// newRun reuses the buffers of a finished run where it can.
func (e *engine) newRun(f *Frame) *run {
	r := &run{}
	if last := len(e.spare) - 1; last >= 0 {
		r, e.spare = e.spare[last], e.spare[:last]
	}
	*r = run{
		engine: e, frame: f, plan: f.plan, effects: effects{renewed: f.allocated},
		regs: zeroed(r.regs, f.Function.NumRegs), inbox: zeroed(r.inbox, f.plan.stepCount+2), undo: r.undo[:0], trail: r.trail[:0],
		flows: r.flows.emptied(), live: r.live.emptied(),
	}
	return r
}

func zeroed[T any](buffer []T, length int) []T {
	buffer = slices.Grow(buffer[:0], length)[:length]
	clear(buffer)
	return buffer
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
	if r.iterating > 0 {
		r.undo = append(r.undo, inboxEntry{slot, r.inbox[slot]})
	}
	r.inbox[slot] = flows
}

func (r *run) send(slot int, values []Value) {
	flows := r.inbox[slot]
	if len(flows) == cap(flows) {
		flows = append(r.flows.take(2*len(flows) + 1)[:0], flows...)
	}
	r.setInbox(slot, append(flows, flow{snapshot{r.state, values}, r.node}))
}

func (r *run) flowTo(to *step) {
	if len(to.block.Preds) > 1 && to == r.plan.first(to.block) {
		defer func(before returned) { r.returned = before }(r.returned)
		r.returned = returnedAnything
	}
	values := r.liveValues(to)
	if len(to.phis) > 0 {
		edge := slices.Index(to.block.Preds, r.step.block)
		for _, phi := range to.phis {
			if at, live := slices.BinarySearch(to.live, phi.Dst.ID); live {
				if values[at] = r.value(phi.Edges[edge]); phi == to.verdict && r.thorough {
					r.returned = returnedAs(values[at])
				}
			}
		}
	}
	r.send(to.index, values)
}

// leave sends the state out of the frame.
func (r *run) leave(unwinds bool, result Value) {
	before := r.partition
	r.returned = returnedAnything
	if !unwinds && r.frame.Path != nil && (r.thorough || r.plan.traits&(spawns|synchronises) != 0 && r.plan.size <= budget.WrapperSize) {
		r.returned = returnedAs(result)
	}
	values := []Value{result}
	if !unwinds {
		if entered := r.frame.entry.unwinding; entered == running || r.unwinding != maybeRecovered {
			r.unwinding = entered
		}
		if r.plan.size <= budget.TinyFunction && r.step.block != nil {
			for _, param := range r.frame.Function.Params {
				values = append(values, r.regs[param.ID])
			}
		}
	}
	r.send(r.exitSlot(unwinds), values)
	r.partition = before
}

// merge joins flows that hold the same locks. Paths with different locksets stay
// apart until there are too many (Vojdani et al., 2016, section 3).
func (r *run) merge(flows []flow) []group {
	var groups []group
	for i := range flows {
		f := &flows[i]
		at := r.groupFor(groups, f.partition)
		if at < 0 {
			groups = append(groups, group{f.snapshot, []*Node{f.from}})
			continue
		}
		g := &groups[at]
		g.snapshot, g.from = r.mergeInto(join, g.snapshot, f.snapshot), append(g.from, f.from)
		if g.partition != f.partition {
			groups = r.foldTwin(groups, at)
		}
	}
	return groups
}

// foldTwin keeps the partitions distinct after a group has lost some locks.
func (r *run) foldTwin(groups []group, changed int) []group {
	for i := range groups {
		if twin := &groups[i]; i != changed && twin.partition == groups[changed].partition {
			twin.snapshot = r.mergeInto(join, twin.snapshot, groups[changed].snapshot)
			twin.from = append(twin.from, groups[changed].from...)
			return slices.Delete(groups, changed, changed+1)
		}
	}
	return groups
}

func (r *run) groupFor(groups []group, p partition) int {
	at := slices.IndexFunc(groups, func(g group) bool { return g.partition == p })
	if at < 0 && len(groups) >= budget.ThreadPartitions {
		at = slices.IndexFunc(groups, func(g group) bool { return g.locks == p.locks && g.unwinding == p.unwinding })
	}
	if at < 0 && len(groups) >= budget.LockPartitions {
		for i := range groups {
			if groups[i].unwinding == p.unwinding && (at < 0 || groups[i].locks.Len() < groups[at].locks.Len()) {
				at = i
			}
		}
	}
	return at
}

func (r *run) mergeInto(m merger, a, b snapshot) snapshot {
	m.lost = &r.lost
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

func (r *run) stopped() bool { return r.plan.isHopeless() || r.exhausted() }

func (r *run) runSteps(steps []*step, path *Path) {
	for _, s := range steps {
		if flows := r.inbox[s.index]; len(flows) <= 1 {
			for _, only := range flows {
				link(r.runStep(s, path, only.snapshot), only.from)
			}
			continue
		}
		groups := r.merge(r.inbox[s.index])
		for i, first := range r.runGroups(s, path, groups) {
			link(first, groups[i].from...)
		}
	}
}

// runGroups runs a step from each group, and returns their first nodes. A callee has
// one frame for each partition, so groups that come to share one are merged before it.
func (r *run) runGroups(s *step, path *Path, groups []group) []*Node {
	firsts := make([]*Node, len(groups))
	if len(groups) < 2 || !s.cut() {
		for i, g := range groups {
			firsts[i], _ = r.tryStep(s, path, g.snapshot)
		}
		return firsts
	}
	var calling []flow
	for i, g := range groups {
		var finished bool
		if firsts[i], finished = r.tryStep(s.before, path, g.snapshot); finished {
			r.returned = returnedAnything
			calling = append(calling, flow{snapshot{r.state, r.liveValues(s.call)}, r.node})
		}
	}
	for _, g := range r.merge(calling) {
		link(r.runStep(s.call, path, g.snapshot), g.from...)
	}
	return firsts
}

func (r *run) liveValues(s *step) []Value {
	values := r.live.take(len(s.live))
	for i, id := range s.live {
		values[i] = r.regs[id]
	}
	return values
}

func link(to *Node, from ...*Node) {
	for _, node := range from {
		if !slices.Contains(node.Succs, to) {
			node.Succs = append(node.Succs, to)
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
	first, _ := r.tryStep(s, path, at)
	return first
}

// tryStep also reports whether the state got past the step's last instruction.
func (r *run) tryStep(s *step, path *Path, at snapshot) (first *Node, finished bool) {
	r.restore(s, at)
	r.path, r.trapped = path, false
	first = r.open()
	first.Enters = s.enters
	for _, phi := range s.phis {
		if s.has(phi.Dst) {
			r.define(phi.Dst, r.regs[phi.Dst.ID])
		}
	}
	cost := len(s.instrs) + 1
	r.steps.Spend(cost)
	r.plan.steps += cost
	for i, instr := range s.instrs {
		r.node.Instrs, r.done = s.instrs[i-len(r.node.Instrs):i+1], i
		if !r.execute(instr) {
			return first, false
		}
	}
	return first, true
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
