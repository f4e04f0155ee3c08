package order

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
)

func observesTurn(op *operation) bool {
	return op.role == observes && op.exact && op.sync.Ticket != nil
}

// asTicketLock returns nil unless threads wait for a word to equal their own tickets, and only the one whose
// turn it is changes the word. What that one stores does not matter, since no two have the same ticket.
func (g *Graph) asTicketLock(o *syncObject) *spinLock {
	changes := func(op *operation) bool { return op.role == stores && op.isOn(o) }
	taken, l := &pointSet{}, &spinLock{free: map[*engine.Thread]*pointSet{}, claimed: &pointSet{}}
	var dispensers []Dispenser
	var waits []*operation
	for _, u := range o.uses() {
		if !u.exact || u.point.Alone || !observesTurn(u.op) {
			continue
		}
		if d, drawn := g.DispenserOf(u.op.sync.Ticket); drawn && g.draws(u.point.Thread, u.op.sync.Ticket) && g.isPrompt(u.point, u.op.sync.Instr, changes) {
			taken.add(u.point)
			waits = append(waits, u.op)
			l.free[u.point.Thread], dispensers = nil, append(dispensers, d)
		}
	}
	for t := range l.free {
		l.free[t] = g.reachedWithout(t, taken, changes)
	}
	isStray := func(u use) bool {
		return u.op.role == stores && !u.point.Alone && (!u.exact || !l.isHeldBefore(u.point) ||
			slices.ContainsFunc(waits, func(wait *operation) bool { return !g.synchronises(u.op, wait, o) }))
	}
	if len(slices.Compact(dispensers)) != 1 || slices.ContainsFunc(o.uses(), isStray) {
		return nil
	}
	return l
}

// draws reports whether a ticket is a thread's own, and not one that it was handed.
func (g *Graph) draws(t *engine.Thread, ticket *engine.Symbol) bool {
	return slices.ContainsFunc(g.Occurrences, func(occurrence Occurrence) bool {
		return occurrence.Frame.Thread == t && drawnTicket(occurrence) == ticket
	})
}
