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
	heads  []group
}

func (r *run) loop(loop *ir.Loop, path *Path) {
	head := r.plan.first(loop.Head)
	if len(r.inbox[head.index]) == 0 && !loop.Irreducible {
		return
	}
	if r.unroll(loop, head, path) {
		return
	}
	r.iterate(loop, head, path.repeated(loop, r.frame.Thread))
}

// unroll runs a short loop that synchronises one turn at a time, so that its threads
// and signals can be counted. It reports whether that finished the loop.
func (r *run) unroll(loop *ir.Loop, head *step, path *Path) bool {
	c := r.plan.counters[loop]
	if r.frame.Path == nil || c.phi == nil || c.traits&(spawns|synchronises) == 0 {
		return false
	}
	turns := 0
	for turn := 0; turn <= budget.UnrolledTurns+1; turn++ {
		groups := r.merge(r.inbox[head.index])
		if len(groups) == 0 {
			return true
		}
		for _, g := range groups {
			r.path = path
			left, known := r.turnsLeft(c, head, g.snapshot)
			if turns = max(turns, int(min(left, budget.UnrolledCopies+1))); !known || turns > budget.UnrolledTurns ||
				turns*path.copies > budget.UnrolledCopies {
				return false
			}
		}
		r.pass(loop, head, path.unrolled(loop, turn, max(turns, 1)), groups, true)
		r.clearBody(loop, head)
	}
	return false
}

// pass runs the loop's body once, and returns the first node of each group.
func (r *run) pass(loop *ir.Loop, head *step, path *Path, groups []group, linked bool) []*Node {
	r.setInbox(head.index, nil)
	nodes := r.runGroups(head, path, groups)
	for i, g := range groups {
		if linked {
			link(nodes[i], g.from...)
		}
	}
	r.runSteps(r.plan.blocks[loop.Head.Index][1:], path)
	r.walk(loop.First+1, loop.Last, path, loop)
	return nodes
}

func (r *run) clearBody(loop *ir.Loop, head *step) {
	for _, block := range r.plan.loops.Order[loop.First : loop.Last+1] {
		for _, s := range r.plan.blocks[block.Index] {
			if s != head && len(r.inbox[s.index]) > 0 {
				r.setInbox(s.index, nil)
			}
		}
	}
}

// iterate finds an invariant for the loop's head by widening, and narrows it once.
// Only the nodes of the last pass are kept.
func (r *run) iterate(loop *ir.Loop, head *step, path *Path) {
	entries := r.nameCounters(loop, head, path, r.inbox[head.index])
	heads := r.merge(entries)
	history := r.frame.heads[path]
	if !r.thorough {
		r.widenCounters(loop, head, heads)
	}
	if history.passes > budget.PassesBeforeWarmStart || history.passes > 0 && !r.thorough {
		heads, _ = r.absorb(slices.Clone(history.heads), heads, merger{widen: true})
	}
	mark := r.mark(loop)
	r.iterating++
	defer func() { r.iterating-- }()
	for passes, narrowed := 1, false; ; passes++ {
		nodes := r.pass(loop, head, path, heads, false)
		repeats := r.nameCounters(loop, head, path, r.nextTurn(r.inbox[head.index], path.Scope))
		arriving := r.merge(slices.Concat(entries, repeats))
		widening := merger{widen: true, closed: passes > budget.PassesBeforeClosing}
		if passes <= budget.PassesWithThresholds && r.thorough {
			widening.thresholds = r.plan.thresholds
		}
		grown, changed := r.absorb(slices.Clone(heads), arriving, widening)
		if !changed && !narrowed && r.thorough && passes > 1 && !slices.EqualFunc(heads, arriving, sameGroup) {
			grown, changed, narrowed = arriving, true, true
		}
		r.plan.diverged = r.plan.diverged || passes >= budget.LoopPasses
		if !changed || r.stopped() {
			for _, g := range arriving {
				if at := r.groupFor(heads, g.partition); at >= 0 {
					link(nodes[at], g.from...)
				}
			}
			r.rememberLoop(path, loopHistory{history.passes + passes, heads})
			return
		}
		heads = grown
		r.rollBack(mark)
	}
}

func sameGroup(a, b group) bool { return a.equal(&b.snapshot) }

func (r *run) rememberLoop(path *Path, history loopHistory) {
	if r.frame.heads == nil {
		r.frame.heads = map[*Path]loopHistory{}
	}
	for i := range history.heads {
		// The values may lie in the run's arena.
		history.heads[i].from, history.heads[i].values = nil, slices.Clone(history.heads[i].values)
	}
	r.frame.heads[path] = history
}

// widenCounters gives each counter at once the range that iteration would find.
func (r *run) widenCounters(loop *ir.Loop, head *step, heads []group) {
	c := r.plan.counters[loop]
	for i := range heads {
		values := slices.Clone(heads[i].values)
		for _, phi := range head.phis {
			at, live := slices.BinarySearch(head.live, phi.Dst.ID)
			if !live || !c.monotone[phi] || phi.Dst.Typ.Kind != ir.Int || len(values[at].Addrs) > 0 {
				continue
			}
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

func (r *run) absorb(heads, arriving []group, m merger) (grown []group, changed bool) {
	for _, g := range arriving {
		at := r.groupFor(heads, g.partition)
		if at < 0 {
			heads, changed = append(heads, g), true
		} else if merged := r.mergeInto(m, heads[at].snapshot, g.snapshot); !merged.equal(&heads[at].snapshot) {
			heads[at].snapshot, changed = merged, true
		}
	}
	return heads, changed
}

// nameCounters gives each phi of the head the symbol that it has in every turn.
func (r *run) nameCounters(loop *ir.Loop, head *step, path *Path, flows []flow) []flow {
	flows = slices.Clone(flows)
	for i := range flows {
		values := slices.Clone(flows[i].values)
		for _, phi := range head.phis {
			if at, live := slices.BinarySearch(head.live, phi.Dst.ID); live && values[at].parts == nil {
				symbol := path.symbol(phi.Dst, 0)
				symbol.Distinct = r.plan.counters[loop].monotone[phi]
				symbol.Sweeps = symbol.Distinct && startsConstant(loop, phi)
				values[at].term = symbolic(symbol)
			}
		}
		flows[i].values = values
	}
	return flows
}

// nextTurn takes flows round a back edge, where the turn's symbols and objects
// stop being the current ones.
func (r *run) nextTurn(flows []flow, scope *Scope) []flow {
	w := rewriting{
		expired: func(object uint32) bool { return scope.contains(r.Objects[object].Scope) },
		rename: func(s *Symbol) *Symbol {
			if scope.contains(s.Scope) {
				return nil
			}
			return s
		},
	}
	turned := make([]flow, len(flows))
	for i, f := range flows {
		r.state, r.node, r.path, r.step = f.state, f.from, f.from.Path, &step{}
		r.branchOff()
		r.node.Repeats, r.returned = scope, returnedAnything
		r.rewrite(&r.state, w)
		turned[i] = flow{snapshot{r.state, make([]Value, len(f.values))}, r.node}
		for j, value := range f.values {
			turned[i].values[j] = w.value(value)
		}
	}
	return turned
}

type runMark struct {
	nodes, undo int
	sideEntries map[*Node]int // nodes that jump into the loop's body, and their successor counts
}

func (r *run) mark(loop *ir.Loop) runMark {
	mark := runMark{nodes: len(r.nodes), undo: len(r.undo)}
	if loop.Irreducible {
		mark.sideEntries = map[*Node]int{}
		for _, node := range r.nodes {
			mark.sideEntries[node] = len(node.Succs)
		}
	}
	return mark
}

func (r *run) rollBack(mark runMark) {
	for _, entry := range slices.Backward(r.undo[mark.undo:]) {
		r.inbox[entry.slot] = entry.flows
	}
	r.nodes, r.undo = r.nodes[:mark.nodes], r.undo[:mark.undo]
	for node, succs := range mark.sideEntries {
		node.Succs = node.Succs[:succs]
	}
}
