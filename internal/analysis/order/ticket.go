package order

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/ir"
)

// A Dispenser is a variable that only rises, each time by a step that also reads it.
// What those steps read are tickets, and no two are equal.
type Dispenser struct {
	object uint32
	span   domain.Span
	// Step is the least by which two tickets differ.
	Step int64
}

// maxTicketStep is the largest step with which a dispenser is taken never to come round.
const maxTicketStep = 1 << 12

// DispenserOf returns the variable of which a symbol is a ticket, if it is one.
func (g *Graph) DispenserOf(symbol *engine.Symbol) (Dispenser, bool) {
	if g.tickets == nil {
		g.findTickets()
	}
	dispenser, found := g.tickets[symbol]
	return dispenser, found
}

func (g *Graph) findTickets() {
	g.tickets = map[*engine.Symbol]Dispenser{}
	steps := map[Dispenser]int64{}
	for _, occurrence := range g.Occurrences {
		ticket := drawnTicket(occurrence)
		if ticket == nil || !ticket.Scope.IsCounted() || slices.ContainsFunc(occurrence.Points(), isAlone) {
			continue
		}
		draw := occurrence.Event.(*engine.Access)
		a := draw.Pointer.Addrs[0]
		dispenser := Dispenser{object: a.Object, span: domain.Span{Offset: a.Offset, Size: draw.Size}}
		if _, known := steps[dispenser]; !known {
			steps[dispenser] = g.leastRise(dispenser, draw)
		}
		dispenser.Step = steps[dispenser]
		if earlier, seen := g.tickets[ticket]; dispenser.Step > 0 && (!seen || earlier == dispenser) {
			g.tickets[ticket] = dispenser
		}
	}
	// Under other locks the same instruction may read something else.
	for _, occurrence := range g.Occurrences {
		if access, ok := occurrence.Event.(*engine.Access); ok && len(g.tickets) > 0 {
			symbol := cmp.Or(access.Ticket, occurrence.Node.Path.Result(access.Instr))
			if dispenser, found := g.tickets[symbol]; found && !dispenser.isTargetOf(access) {
				delete(g.tickets, symbol)
			}
		}
	}
}

func isAlone(p *Point) bool { return p.Alone }

func (d Dispenser) isTargetOf(access *engine.Access) bool {
	addrs := access.Pointer.Addrs
	return len(addrs) == 1 && addrs[0].Object == d.object && addrs[0].Offset == d.span.Offset && access.Size == d.span.Size
}

// drawnTicket returns the old value of a variable that an event raises in one step.
func drawnTicket(occurrence Occurrence) *engine.Symbol {
	draw, ok := occurrence.Event.(*engine.Access)
	if !ok || draw.Adds <= 0 || draw.Adds > maxTicketStep || draw.Size < 4 || draw.Private != 0 ||
		len(draw.Pointer.Addrs) != 1 || !draw.Pointer.Addrs[0].Offset.IsConstant() {
		return nil
	}
	path := occurrence.Node.Path
	if _, atomic := draw.Instr.(*ir.Update); atomic {
		return path.Result(draw.Instr)
	}
	if draw.Ticket != nil {
		return draw.Ticket
	}
	// No branch and no lock operation may part the read from the write.
	stored, _ := draw.Stored.Form()
	var ticket *engine.Symbol
	for _, event := range occurrence.Node.Events[:slices.Index(occurrence.Node.Events, occurrence.Event)] {
		if read, ok := event.(*engine.Access); !ok {
			ticket = nil
		} else if !read.Write && path.Result(read.Instr) == stored.Root && stored.Add == draw.Adds {
			ticket = stored.Root
		}
	}
	return ticket
}

// leastRise returns the smallest step if, once there are threads, every store to a variable raises it
// and excludes the others. Otherwise it returns 0.
func (g *Graph) leastRise(d Dispenser, first *engine.Access) int64 {
	o, least := g.Result.Objects[d.object], first.Adds
	if o.Exposed || !o.Scope.IsRoot() {
		return 0
	}
	for _, occurrence := range g.storesTo(o) {
		store := occurrence.Event.(*engine.Access)
		if !g.covers(store, o, d.span) || !slices.ContainsFunc(occurrence.Points(), func(p *Point) bool { return !p.Alone }) {
			continue
		}
		_, atomic := store.Instr.(*ir.Update)
		_, firstAtomic := first.Instr.(*ir.Update)
		if !d.isTargetOf(store) || store.Adds <= 0 || store.Adds > maxTicketStep || atomic != firstAtomic {
			return 0
		}
		if atomic && !store.Order.IsAtomic() ||
			!atomic && (drawnTicket(occurrence) == nil || store.Locks != first.Locks || !locks.MustShare(g.Result, store.Locks, first.Locks, o.Scope)) {
			return 0
		}
		least = min(least, store.Adds)
	}
	return least
}
