package order

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
)

// An Awaited is a thread that must have got somewhere before a wait returns.
type Awaited struct {
	Thread *engine.Thread
	// Signals are the events of which it has begun one. With none, it has ended.
	Signals []*engine.Sync
}

// Awaited returns the threads that a wait cannot do without, as far as they use its object.
func (g *Graph) Awaited(wait *engine.Sync) []Awaited {
	op := g.operations[wait]
	if op == nil || len(op.targets) != 1 || !op.isCounted() {
		return nil
	}
	var after []*Point
	var threads []*engine.Thread
	signals := map[*engine.Thread][]use{}
	for _, u := range op.targets[0].object.uses() {
		if t := u.point.Thread; u.op == op {
			after = append(after, u.point)
		} else if u.supplies(op.role) > 0 {
			if signals[t] = append(signals[t], u); len(signals[t]) == 1 {
				threads = append(threads, t)
			}
		}
	}
	var found []Awaited
	for _, t := range threads {
		if awaited, ok := g.needs(after, t, signals[t]); ok {
			found = append(found, awaited)
		}
	}
	return found
}

// needs keeps a thread from its signals, and reports whether no point after a wait is then reached.
func (g *Graph) needs(after []*Point, t *engine.Thread, signals []use) (Awaited, bool) {
	awaited, withheld := Awaited{Thread: t}, &limit{t, &pointSet{}}
	if len(after) == 0 || slices.ContainsFunc(after, func(p *Point) bool { return p.floating || p.Thread == t }) {
		return awaited, false
	}
	for _, u := range signals {
		if u.point.floating || u.op.sync == nil && len(signals) > 1 {
			return awaited, false
		} else if u.op.sync != nil {
			awaited.Signals = append(awaited.Signals, u.op.sync)
		}
	}
	for _, p := range g.threads[t].points {
		if !slices.ContainsFunc(signals, func(u use) bool { return u.point == p }) {
			withheld.allowed.add(p)
		}
	}
	return awaited, !slices.ContainsFunc(after, g.reachable(withheld, g.Result.Threads[0], g.Result.Root).has)
}
