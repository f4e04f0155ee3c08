package engine

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// A walker takes a run over its frame in weak topological order (Bourdoncle, 1993).
// It decides which step runs next and from which state, and the run what the step does.
type walker struct{ run }

// newWalker reuses the buffers of a finished one where it can.
func (e *engine) newWalker(f *Frame) *walker {
	w := reuse(&e.spare)
	w.scratch.reset()
	w.run = run{
		engine: e, cursor: cursor{frame: f, nodes: w.nodes[:0]}, plan: f.plan,
		regs: filled(w.regs, f.Function.NumRegs, undefined), trail: w.trail[:0], scratch: w.scratch,
		inbox:  inbox{slots: filled(w.inbox.slots, f.plan.stepCount+2, nil), undo: w.inbox.undo[:0], arena: &w.scratch.flows},
		keeper: viewKeeper{Result: e.Result, objects: &e.objects, lockTable: &e.lockTable, writes: &e.writes, scratch: &w.scratch},
		memory: memory{
			Result: e.Result, state: &w.state, cursor: &w.cursor, keeper: &w.keeper,
			allowance: &e.allowance, agenda: &e.agenda, objects: &e.objects, env: &e.env, writes: &e.writes, pool: &e.pool,
			effects: effects{renewed: f.allocated}, assertions: e.Assertions, joins: e.joins,
		},
	}
	return w
}

// undefined is what a register holds until it is assigned.
var undefined = &Value{}

func filled[T *Value | []flow](buffer []T, length int, with T) []T {
	buffer = slices.Grow(buffer[:0], length)[:length]
	for i := range buffer {
		buffer[i] = with
	}
	return buffer
}

func (w *walker) start() {
	w.state, w.path, w.step = w.frame.entry.state, w.frame.names, &step{}
	w.open()
	for i, param := range w.plan.params {
		if param != nil {
			w.define(param, reshape(w.frame.entry.values[i], param.Typ))
		}
	}
	w.flowTo(w.plan.first(w.frame.Function.Blocks[0]))
}

// walk runs the blocks Order[first..last], which lie directly in the given loop.
func (w *walker) walk(first, last int, path *Path, within *ir.Loop) {
	loops := w.plan.loops
	for i := first; i <= last && !w.stopped(); i++ {
		block := loops.Order[i]
		if loop := loops.Innermost[block.Index]; loop != within {
			w.loop(loop, path)
			i = loop.Last
			continue
		}
		w.runSteps(w.plan.blocks[block.Index], path)
	}
}

func (w *walker) stopped() bool { return w.plan.isHopeless() || w.exhausted() }

func (w *walker) runSteps(steps []*step, path *Path) {
	for _, s := range steps {
		if flows := w.inbox.slots[s.index]; len(flows) <= 1 {
			for _, only := range flows {
				first, _ := w.runStep(s, path, only.configuration)
				link(first, only.from)
			}
			continue
		}
		groups := w.keeper.merge(w.inbox.slots[s.index])
		for i, first := range w.runGroups(s, path, groups) {
			link(first, groups[i].from...)
		}
	}
}

// runGroups runs a step from each group, and returns their first nodes. A callee has
// one frame for each partition, so groups that come to share one are merged before it.
func (w *walker) runGroups(s *step, path *Path, groups []group) []*Node {
	firsts := w.scratch.origins.take(len(groups))
	if len(groups) < 2 || !s.cut() {
		for i, g := range groups {
			firsts[i], _ = w.runStep(s, path, g.configuration)
		}
		return firsts
	}
	var calling []flow
	for i, g := range groups {
		var finished bool
		if firsts[i], finished = w.runStep(s.before, path, g.configuration); finished {
			w.returned = returnedAnything
			calling = w.scratch.flows.append(calling, flow{configuration{w.state, w.liveValues(s.call)}, w.node})
		}
	}
	for _, g := range w.keeper.merge(calling) {
		first, _ := w.runStep(s.call, path, g.configuration)
		link(first, g.from...)
	}
	return firsts
}

func link(to *Node, from ...*Node) {
	for _, node := range from {
		if !slices.Contains(node.Succs, to) {
			node.Succs = append(node.Succs, to)
		}
	}
}

func (w *walker) restore(s *step, at configuration) {
	w.state, w.step = at.state, s
	for i, id := range s.live {
		w.regs[id] = at.values[i]
	}
}

// runStep runs a step from a state. It returns its first node, and whether the state got past its last instruction.
func (w *walker) runStep(s *step, path *Path, at configuration) (first *Node, finished bool) {
	w.restore(s, at)
	w.path, w.trapped = path, false
	first = w.open()
	first.Enters = s.enters
	for _, phi := range s.phis {
		if s.has(phi.Dst) {
			w.define(phi.Dst, *w.regs[phi.Dst.ID])
		}
	}
	cost := len(s.instrs) + 1
	w.steps.Spend(cost)
	w.plan.steps += cost
	for i, instr := range s.instrs {
		w.node.Instrs, w.done = s.instrs[i-len(w.node.Instrs):i+1], i
		if !w.execute(instr) {
			return first, false
		}
	}
	return first, true
}
