package order

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
)

// Threads that count themselves in hold no part of the count from the start. But once it has been
// as high as the number that were started, each has counted itself, and zero means that all have left:
//
//	for (i = 0; i < n; i++) start(worker); // alive++; work(); alive--;
//	while (alive != n) wait(c, m);
//	while (alive != 0) wait(c, m);

// isRollCall reports whether a branch shows that every instance of the frozen thread has raised a count.
func (g *Graph) isRollCall(p *Point, m *aftermath) bool {
	t, call := m.child.thread, syncAt(p, engine.Observes)
	if call == nil || len(m.line) != 1 || !p.ops[0].exact || t.Scope.Thread != t.Parent || !t.Scope.Parent.IsRoot() {
		return false
	}
	turns := g.turnsOf(t.Parent, t.Scope)
	if len(turns) == 0 || slices.ContainsFunc(turns, func(q *Point) bool {
		return q.ops[0].sync.First < 0 || !atMost(q.ops[0].sync.Amount, call.Amount, g.Result.Root)
	}) {
		return false
	}
	o := p.ops[0].targets[0].object
	return o.Scope.IsRoot() && !o.Exposed && g.Result.Starting(o.Object, o.span).Int == domain.Exactly(0) &&
		g.isTally(p.ops[0], o) && g.ledger(o).sound && len(entrances(o, t)) > 0
}

// entrances returns the points at which a count rises, if that is only by one, and once in each instance of a thread.
func entrances(o *syncObject, t *engine.Thread) (points []*Point) {
	var only engine.Place
	for _, u := range o.uses() {
		if u.op.storeAdds() <= 0 {
			continue
		}
		at := engine.Place{Path: u.point.path, Instr: u.op.instr()}
		if !u.exact || u.op.storeAdds() != 1 || u.point.Thread != t || at.Path.Scope != t.Scope || points != nil && at != only {
			return nil
		}
		only, points = at, append(points, u.point)
	}
	return points
}

// followsRollCall reports whether a branch shows that the count is back at zero, while the frozen thread would still be in it.
func (g *Graph) followsRollCall(p, call *Point, m *aftermath) bool {
	o := call.ops[0].targets[0].object
	if p.floating || len(p.ops) == 0 || !p.ops[0].exact || p.ops[0].targets[0].object != o || p.Thread != call.Thread ||
		!g.observesZero(p, p.ops[0]) || !g.isPrompt(p, p.ops[0].sync.Instr, func(op *operation) bool { return op == call.ops[0] }) {
		return false
	}
	counted, within := true, m.line[0]
	search(entrances(o, within.thread), func(q *Point) []*Point {
		counted = counted && (!within.allowed.has(q) || g.ledger(o).held(q) >= 1)
		return q.succs
	})
	return counted
}
