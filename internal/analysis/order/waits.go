package order

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
)

// A Wait is a join, or a wait for a counter, with what must happen before it returns.
type Wait struct {
	may, must *pointSet
	onlyMust  bool
}

// MayNeed reports whether the wait may last for as long as a thread is at p.
func (w *Wait) MayNeed(p *Point) bool { return w.may.has(p) }

// Needs reports whether a thread at p still owes the wait its signal.
func (w *Wait) Needs(p *Point) bool { return w.must.has(p) }

// Wait finds what a join or a wait for a counter waits for, through further such waits too.
// With onlyMust, it is good only for [Wait.Needs].
func (g *Graph) Wait(event *engine.Sync, onlyMust bool) *Wait {
	w := &Wait{may: &pointSet{}, must: &pointSet{}, onlyMust: onlyMust}
	op := &operation{role: awaitsZero, sync: event}
	for _, a := range event.Object.Addrs {
		span := domain.Span{Offset: a.Offset, Size: 1}
		if o := g.objects[objectKey{a.Object, span}]; o != nil {
			op.targets = append(op.targets, target{o, span})
		}
	}
	w.add(op, len(event.Object.Addrs) == 1, map[*operation]bool{})
	return w
}

func (w *Wait) add(wait *operation, certain bool, seen map[*operation]bool) {
	if seen[wait] || wait.role != awaitsZero && (wait.sync == nil || wait.sync.Op != engine.Joins) {
		return
	}
	seen[wait], certain = true, certain && len(wait.targets) == 1
	for _, t := range wait.targets {
		for _, u := range t.object.uses() {
			if u.op.role != closes && (u.op.role != adds || u.op.amount.Lo() >= 0) {
				continue
			}
			owes := certain && isOwed(u)
			if !owes && (w.onlyMust || w.may.has(u.point)) {
				continue
			}
			w.may.addAll(search([]*Point{u.point}, func(p *Point) []*Point {
				if !owes && w.may.has(p) { // as is all before it
					return nil
				}
				for _, op := range p.ops {
					w.add(op, owes && !p.floating, seen)
				}
				return p.preds
			}))
			if owes {
				w.must.addAll(leadingTo(u.point.preds, u.point.path.Scope))
			}
		}
	}
}

// isOwed reports whether a signal is due from the moment that its thread starts, as
// it is not if the thread itself raises the counter.
func isOwed(signal use) bool {
	t := signal.point.Thread
	if signal.point.floating || t.IsAssumed() || len(signal.op.targets) != 1 {
		return false
	}
	return !slices.ContainsFunc(signal.op.targets[0].object.uses(), func(u use) bool {
		return u.point.Thread == t && u.op.role == adds && u.op.amount.Hi() > 0
	})
}

// Exit returns the point at which a thread has ended.
func (g *Graph) Exit(t *engine.Thread) *Point { return g.threads[t].exit }
