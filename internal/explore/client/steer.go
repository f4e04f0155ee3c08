package client

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/ir"
)

// farAway is the distance of an access that no block which was entered leads to.
const farAway = 1000

// frontier returns the blocks that came nearest to one side's access, and how near.
func (s *search) frontier(t *trial, side int) (nearest []*ir.Block, distance int) {
	distances, distance := s.index.distancesTo(s.Sides[side].Pos), farAway
	consider := func(blocks map[*ir.Block]bool) {
		for block := range blocks {
			if own, leads := distances[block]; leads && own+1 < distance {
				nearest, distance = append(nearest[:0], block), own+1
			} else if leads && own+1 == distance {
				nearest = append(nearest, block)
			}
		}
	}
	if consider(t.ByOthers); s.calls[side].Starts {
		consider(t.ByMain)
	}
	return nearest, distance
}

// needs has the variables on which a trial's failure depends, each with how directly, from 0 to 1.
type needs struct {
	*index
	trial   *trial
	weights map[ir.Pos]float64
	seen    map[*ir.Reg]float64
}

// Each step away from the branch counts for less, until it counts for nothing.
const (
	fading    = 0.6
	minWeight = 0.1
)

func (s *search) newNeeds(t *trial) *needs {
	if t.deciders == nil {
		t.deciders = map[*function]bool{}
	}
	return &needs{s.index, t, map[ir.Pos]float64{}, map[*ir.Reg]float64{}}
}

func (s *search) needsOf(t *trial) map[ir.Pos]float64 {
	n := s.newNeeds(t)
	for _, stop := range t.Stops {
		if stop.Crashes() || !t.Returned || !t.isThere() || isStuck(stop) {
			n.stack(append([]ir.Pos{stop.Pos}, stop.Calls...))
		}
	}
	for _, exit := range t.Exits {
		n.stack(exit)
	}
	if !t.Returned {
		if t.stop(isStuck) == nil {
			n.branches(t.ByMain, fading*fading)
			weight := 1.0
			for _, block := range t.Latest { // an error is returned soon after the test that finds it
				if len(block.Succs) > 1 {
					n.instr(block, block.Terminator(), weight)
					weight *= (3 + fading) / 4
				}
			}
		}
		return n.weights
	}
	for side := range s.Sides {
		blocks, _ := s.frontier(t, side)
		for _, block := range blocks {
			if t.distance[side] > 0 {
				n.instr(block, block.Terminator(), 1)
			}
			for _, instr := range block.Instrs {
				if target := targetOf(instr); target != nil && target.Static() == nil && t.distance[side] > 0 {
					n.operand(block, target.Callee, 1)
				}
			}
		}
		if t.isThere() {
			n.place(s.Sides[side].Pos, 1)
		}
	}
	if t.meets {
		n.branches(t.ByOthers, fading) // another path to the same accesses may lack the order
	} else {
		n.branches(t.ByOthers, minWeight)
	}
	return n.weights
}

// stack is [needs.place] for a thread's calls, innermost first.
func (n *needs) stack(places []ir.Pos) {
	weight := 1.0
	for _, pos := range places {
		n.place(pos, weight)
		weight *= (1 + fading) / 2
	}
}

// place notes what the accesses and calls at a place depend on, and the branch that led there.
func (n *needs) place(pos ir.Pos, weight float64) {
	if pos == ir.NoPos {
		return
	}
	for _, block := range slices.Concat(n.blocks[pos], n.tests[pos]) {
		for _, instr := range block.Instrs {
			if instr.Head().Pos == pos {
				n.instr(block, instr, weight)
			}
		}
		n.guards(block, weight)
	}
}

// guards notes what the last few branches before a block depend on.
func (n *needs) guards(block *ir.Block, weight float64) {
	for _, pred := range block.Preds {
		if weight >= minWeight && n.wasEntered(pred) {
			n.instr(pred, pred.Terminator(), weight)
			n.guards(pred, weight*fading/float64(len(block.Preds)))
		}
	}
}

// branches notes what the branches depend on that always went one way.
func (n *needs) branches(entered map[*ir.Block]bool, weight float64) {
	for block := range entered {
		if owner := n.owners[block]; owner != nil && owner.Pos != ir.NoPos && slices.ContainsFunc(block.Succs, func(succ *ir.Block) bool { return !entered[succ] }) {
			n.instr(block, block.Terminator(), weight)
		}
	}
}

func (n *needs) instr(block *ir.Block, instr ir.Instr, weight float64) {
	instr.Operands(func(operand *ir.Operand) { n.operand(block, *operand, weight) })
}

func (n *needs) wasEntered(block *ir.Block) bool {
	return n.trial.ByOthers[block] || n.trial.ByMain[block]
}

// operand follows a value of a block's function back to the variables that it comes from.
func (n *needs) operand(block *ir.Block, operand ir.Operand, weight float64) {
	if global, ok := operand.(*ir.Address); ok {
		n.variable(global.Global.Pos, weight)
	}
	reg, ok := operand.(*ir.Reg)
	if !ok || weight < minWeight || n.seen[reg] >= weight {
		return
	}
	n.seen[reg] = weight
	switch def := reg.Def.(type) {
	case nil:
		n.parameter(n.owners[block], reg, weight)
		return
	case *ir.Phi:
		for _, own := range n.owners[block].Blocks {
			if slices.Contains(own.Instrs, ir.Instr(def)) {
				n.guards(own, weight)
			}
		}
	case *ir.Call:
		for _, callee := range slices.Concat(n.methods[def.Method], n.callees[def.Pos]) {
			for _, form := range n.forms(callee) {
				n.result(form, weight)
			}
		}
		weight *= fading
	}
	if field := fieldOf(reg.Def); field != ir.NoPos {
		n.variable(field, weight)
		weight *= fading
	}
	n.instr(block, reg.Def, weight)
}

func (n *needs) result(callee *function, weight float64) {
	if weight > fading/2 && callee.Pos != ir.NoPos {
		n.trial.deciders[callee] = true
	}
	for _, block := range callee.Blocks {
		if n.wasEntered(block) {
			n.instr(block, block.Terminator(), weight)
		}
	}
}

// parameter notes the function itself, since the changes to its arguments are known by it, and what its callers pass.
func (n *needs) parameter(f *function, param *ir.Reg, weight float64) {
	n.variable(f.Pos, weight)
	i := slices.Index(f.Params, param)
	for _, block := range n.callsOf(f) {
		if i < 0 || !n.wasEntered(block) {
			continue
		}
		for _, instr := range block.Instrs {
			if target := targetOf(instr); target != nil && slices.ContainsFunc(n.callees[instr.Head().Pos], func(callee *function) bool { return callee.Pos == f.Pos }) && i < len(target.Args) {
				n.operand(block, target.Args[i], weight)
			}
		}
	}
}

func (n *needs) variable(pos ir.Pos, weight float64) {
	if pos != ir.NoPos && weight >= minWeight && n.weights[pos] < weight {
		n.weights[pos] = weight
		for _, origin := range n.copies[pos] {
			n.variable(origin, weight*(1+fading)/2)
		}
	}
}

// stepsFrom lists the changes that are worth making to a trial, the most promising first.
func (s *search) stepsFrom(t *trial) (steps []step) {
	if s.isOver() {
		return nil
	}
	needs := s.needsOf(t)
	for _, change := range t.Changes {
		if change.Method != "" && !t.callsFake(change.Method) {
			continue
		}
		relevance := s.relevance(change, needs)
		// A value may matter in ways that are not followed, as long as the calls run.
		mayMatter := !change.Optional && (t.Returned && (!t.isThere() || t.meets || change.Uses == nil) || !t.survived() && t.stop(isStuck) == nil)
		if relevance > 0 || mayMatter {
			steps = append(steps, step{t, change, costOf(change, relevance)})
		}
	}
	// A type has many methods that write the same fields, and they must not crowd out the other changes.
	const crowding = 0.2
	calls := 0.0
	for i, own := range sorted(steps) {
		if own.change.Optional && s.index.isCall(own.change) {
			steps[i].cost, calls = own.cost+calls*crowding, calls+1
		}
	}
	return steps
}

// stepsAside lists the changes that may complete one which did not help by itself: those that
// it raised, such as a new call's arguments, and those that write what the new call went by.
//
//	c.Set("a", 1)  // without this,
//	it.Next()      // this does nothing
func (s *search) stepsAside(t *trial, after step) (steps []step) {
	offered, added := map[string]bool{after.change.Key: true}, map[*ir.Block]bool{}
	for _, change := range after.from.Changes {
		offered[change.Key] = true
	}
	for block := range t.ByMain {
		if !after.from.ByMain[block] {
			added[block] = true
		}
	}
	n := s.newNeeds(t)
	n.branches(added, fading)
	for _, own := range s.stepsFrom(t) {
		if !offered[own.change.Key] {
			steps = append(steps, step{t, own.change, after.cost + own.cost})
		}
	}
	for _, change := range t.Changes {
		if relevance := s.relevance(change, n.weights); relevance > 0 && change.Optional && offered[change.Key] && after.change.Optional {
			steps = append(steps, step{t, change, after.cost + costOf(change, relevance)})
		}
	}
	return steps
}

// stepsToMend lists the changes that another has raised, if that made things worse: its call's
// arguments, or the other answers of its fake.
func (s *search) stepsToMend(t *trial, after step) (steps []step) {
	for _, change := range t.Changes {
		isNew := !slices.ContainsFunc(after.from.Changes, func(other ir.Change) bool { return other.Key == change.Key })
		switch {
		case !isNew || change.Optional:
		case change.Method != "" && t.callsFake(change.Method):
			steps = append(steps, step{t, change, after.cost + float64(change.Rank-1)})
		case change.Method == "" && !t.survived() && after.change.Optional:
			steps = append(steps, step{t, change, after.cost + float64(change.Rank)})
		}
	}
	return steps
}

func (t *trial) callsFake(method string) bool {
	return slices.ContainsFunc(t.Functions, func(f *ir.Function) bool {
		return f.Pos == ir.NoPos && !f.Imported && strings.HasSuffix(f.Name, ")."+method)
	})
}

// relevance is the weight of the most needed variable that a change writes. It is a little less for a change that writes many.
func (s *search) relevance(change ir.Change, needs map[ir.Pos]float64) (relevance float64) {
	const breadth = 200
	for _, used := range change.Uses {
		written := s.index.writtenBy(use{used, !change.Optional})
		for variable, weight := range needs {
			if written[variable] > 0 && (variable != used || !change.Optional || len(s.index.declared[used]) == 0) {
				relevance = max(relevance, weight*written[variable]*breadth/float64(breadth+min(len(written), breadth/2)))
			}
		}
	}
	return relevance
}

func costOf(change ir.Change, relevance float64) float64 {
	const ranksPerRelevance = 4
	if change.Optional {
		return float64(change.Rank-1) + ranksPerRelevance*(1-relevance)
	}
	if change.Uses == nil {
		relevance = fading // it is about the client's form
	}
	return float64(max(change.Rank, 1)) + ranksPerRelevance*(1-relevance)*fading
}

func sorted(steps []step) []step {
	slices.SortStableFunc(steps, func(a, b step) int { return cmp.Compare(a.cost, b.cost) })
	return steps
}
