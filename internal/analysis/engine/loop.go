package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// loopHistory lets an inner loop that is solved very often start from its last result.
type loopHistory struct {
	passes int
	heads  []snapshot
}

func (w *walker) loop(loop *ir.Loop, path *Path) {
	head := w.plan.first(loop.Head)
	if len(w.inbox.slots[head.index]) == 0 && !loop.Irreducible {
		return
	}
	if w.unroll(loop, head, path) {
		return
	}
	w.iterate(loop, head, path.repeated(loop, w.frame.Thread))
}

// unroll runs a short loop that synchronises one turn at a time, so that its threads
// and signals can be counted. It reports whether that finished the loop.
//
//	for range 3 { go work(done) } // three threads
//	for range 3 { <-done }        // and three waits
func (w *walker) unroll(loop *ir.Loop, head *step, path *Path) bool {
	c := w.plan.counters[loop]
	if w.frame.Path == nil || c.phi == nil || c.traits&(spawns|synchronises) == 0 {
		return false
	}
	turns := 0
	for turn := 0; turn <= budget.UnrolledTurns+1; turn++ {
		groups := w.keeper.merge(w.inbox.slots[head.index])
		if len(groups) == 0 {
			return true
		}
		for _, g := range groups {
			w.path = path
			left, known := w.turnsLeft(c, head, g.configuration)
			if turns = max(turns, int(min(left, budget.UnrolledCopies+1))); !known || turns > budget.UnrolledTurns ||
				turns*path.copies > budget.UnrolledCopies {
				return false
			}
		}
		w.pass(loop, head, path.unrolled(loop, turn, max(turns, 1)), groups, true)
		w.clearBody(loop, head)
	}
	return false
}

// pass runs the loop's body once, and returns the first node of each group.
func (w *walker) pass(loop *ir.Loop, head *step, path *Path, groups []group, linked bool) []*Node {
	w.inbox.set(head.index, nil)
	nodes := w.runGroups(head, path, groups)
	for i, g := range groups {
		if linked {
			link(nodes[i], g.from...)
		}
	}
	w.runSteps(w.plan.blocks[loop.Head.Index][1:], path)
	w.walk(loop.First+1, loop.Last, path, loop)
	return nodes
}

func (w *walker) clearBody(loop *ir.Loop, head *step) {
	for _, block := range w.plan.loops.Order[loop.First : loop.Last+1] {
		for _, s := range w.plan.blocks[block.Index] {
			if s != head && len(w.inbox.slots[s.index]) > 0 {
				w.inbox.set(s.index, nil)
			}
		}
	}
}

// iterate finds an invariant for the loop's head by widening, and narrows it once.
// Only the nodes of the last pass are kept.
func (w *walker) iterate(loop *ir.Loop, head *step, path *Path) {
	entries := w.nameCounters(loop, head, path, w.inbox.slots[head.index])
	heads := w.keeper.merge(entries)
	history := w.frame.heads[path]
	if !w.thorough {
		w.widenCounters(loop, head, heads)
	}
	if history.passes > budget.PassesBeforeWarmStart || history.passes > 0 && !w.thorough {
		heads, _ = w.keeper.absorb(w.recall(history), heads, merger{widen: true})
	}
	mark := w.mark(loop)
	w.inbox.iterating++
	defer func() { w.inbox.iterating-- }()
	for passes, narrowed := 1, false; ; passes++ {
		nodes := w.pass(loop, head, path, heads, false)
		repeats := w.nameCounters(loop, head, path, w.nextTurn(w.inbox.slots[head.index], path.Scope))
		arriving := w.keeper.merge(slices.Concat(entries, repeats))
		widening := merger{widen: true, closed: passes > budget.PassesBeforeClosing}
		if passes <= budget.PassesWithThresholds && w.thorough {
			widening.thresholds = w.plan.thresholds
		}
		grown, changed := w.keeper.absorb(w.scratch.groups.clone(heads), arriving, widening)
		if !changed && !narrowed && w.thorough && passes > 1 && !slices.EqualFunc(heads, arriving, sameGroup) {
			grown, changed, narrowed = arriving, true, true
		}
		w.plan.diverged = w.plan.diverged || passes >= budget.LoopPasses
		if !changed || w.stopped() {
			for _, g := range arriving {
				if at := groupFor(heads, g.partition); at >= 0 {
					link(nodes[at], g.from...)
				}
			}
			w.rememberLoop(path, history.passes+passes, heads)
			return
		}
		heads = grown
		w.rollBack(mark)
	}
}

func sameGroup(a, b group) bool { return a.equal(&b.configuration) }

func (w *walker) rememberLoop(path *Path, passes int, heads []group) {
	history := loopHistory{passes, make([]snapshot, len(heads))}
	for i := range heads {
		history.heads[i] = heads[i].snapshot()
	}
	w.frame.heads.Set(path, history)
}

func (w *walker) recall(history loopHistory) []group {
	heads := w.scratch.groups.take(len(history.heads))
	for i := range heads {
		heads[i] = group{configuration: history.heads[i].configuration(&w.scratch)}
	}
	return heads
}

// widenCounters gives each counter at once the range that iteration would find.
func (w *walker) widenCounters(loop *ir.Loop, head *step, heads []group) {
	c := w.plan.counters[loop]
	for i := range heads {
		values := w.scratch.registers.clone(heads[i].values)
		for _, phi := range head.phis {
			at, live := slices.BinarySearch(head.live, phi.Dst.ID)
			if !live || !c.monotone[phi] || phi.Dst.Typ.Kind != ir.Int || len(values[at].Addrs) > 0 {
				continue
			}
			values[at] = w.scratch.box(*values[at])
			if start := values[at].Int; increment(loop, phi) > 0 {
				values[at].Int = start.Join(limits(phi.Dst.Typ).Above(start, false))
			} else {
				values[at].Int = start.Join(limits(phi.Dst.Typ).Below(start, false))
			}
			if bound, fixed := c.bound.(*ir.Const); fixed && phi == c.phi {
				values[at].Int = heads[i].values[at].Int.Join(domain.Exactly(bound.Int))
			}
		}
		heads[i].values = values
	}
}

// nameCounters gives each phi of the head the symbol that it has in every turn.
func (w *walker) nameCounters(loop *ir.Loop, head *step, path *Path, flows []flow) []flow {
	flows = w.scratch.flows.clone(flows)
	for i := range flows {
		values := w.scratch.registers.clone(flows[i].values)
		for _, phi := range head.phis {
			if at, live := slices.BinarySearch(head.live, phi.Dst.ID); live && values[at].parts == nil {
				symbol := path.symbol(phi.Dst, 0)
				symbol.Distinct = w.plan.counters[loop].monotone[phi]
				symbol.Sweeps = symbol.Distinct && startsConstant(loop, phi)
				values[at] = w.scratch.box(*values[at])
				values[at].term = symbolic(symbol)
			}
		}
		flows[i].values = values
	}
	return flows
}

// nextTurn takes flows round a back edge, where the turn's symbols and objects
// stop being the current ones.
func (w *walker) nextTurn(flows []flow, scope *Scope) []flow {
	turning := rewriting{
		expired: func(object uint32) bool { return scope.contains(w.Objects[object].Scope) },
		rename: func(s *Symbol) *Symbol {
			if scope.contains(s.Scope) {
				return nil
			}
			return s
		},
	}
	turned := w.scratch.flows.take(len(flows))
	for i, f := range flows {
		w.state, w.node, w.path, w.step = f.state, f.from, f.from.Path, &step{}
		w.branchOff()
		w.node.Repeats, w.returned = scope, returnedAnything
		w.keeper.rewrite(&w.state, turning)
		turned[i] = flow{configuration{w.state, w.scratch.registers.clone(f.values)}, w.node}
		for j, value := range f.values {
			if next := turning.value(*value); !next.isIdentical(value) {
				turned[i].values[j] = w.scratch.box(next)
			}
		}
	}
	return turned
}

type runMark struct {
	nodes, undo int
	sideEntries map[*Node]int // nodes that jump into the loop's body, and their successor counts
}

func (w *walker) mark(loop *ir.Loop) runMark {
	mark := runMark{nodes: len(w.nodes), undo: len(w.inbox.undo)}
	if loop.Irreducible {
		mark.sideEntries = map[*Node]int{}
		for _, node := range w.nodes {
			mark.sideEntries[node] = len(node.Succs)
		}
	}
	return mark
}

func (w *walker) rollBack(mark runMark) {
	w.inbox.takeBack(mark.undo)
	w.pool.recycle(w.nodes[mark.nodes:])
	w.nodes = w.nodes[:mark.nodes]
	for node, succs := range mark.sideEntries {
		node.Succs = node.Succs[:succs]
	}
}
