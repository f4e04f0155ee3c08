package weak

import (
	"slices"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

// Synchronisation and bookkeeping are never weak. The operations on one resource take turns,
// and only the order of those that conflict matters.

// A resource is a lock, a channel or the like, or a piece of bookkeeping.
type resource struct {
	machine.Address
	isMemory bool
}

// A role says what an operation does with a resource. Two of one role commute, unless it is sole.
type role uint8

const (
	sole role = iota
	observer
	reader // of a lock
	giver  // it counts up or down, or posts
)

func roleIf(holds bool, r role) role {
	if holds {
		return r
	}
	return sole
}

// A claim is the use that one operation makes of one resource.
type claim struct {
	resource
	role role
	// An operation that blocks could not have come just before one that opens.
	blocks, opens bool
	amount        int64 // what it adds to a counter; in a turn, what is left of that
}

func (c claim) conflicts(other claim) bool {
	return c.resource == other.resource && (c.role == sole || c.role != other.role)
}

// A turn is a claim that has been made.
type turn struct {
	claim
	stamp
	choice *choice
}

// claims lists what an operation that is no access may use.
func (x *execution) claims(t *thread, op *machine.Op) (claims []claim) {
	c := claim{resource: resource{Address: op.Address}}
	if op.Kind == machine.Channel {
		for id := range x.m.Channels(t.thread) {
			claims = append(claims, claim{resource: resource{Address: machine.Address{Object: id}}})
		}
	}
	if op.Kind != machine.Lock && op.Kind != machine.Unlock && op.Kind != machine.Sync {
		return claims
	}
	switch instr := op.Instr.(type) {
	case *ir.Lock:
		c.role, c.blocks = roleIf(instr.Mode == ir.Shared, reader), !instr.Try
	case *ir.Unlock:
		c.role, c.opens = roleIf(x.m.Owner(op.Address) == machine.NoThread, reader), true
	case *ir.Signal:
		counts := instr.Kind == ir.Counter && !x.overdrawn[op.Address]
		c.role = roleIf(counts || instr.Kind == ir.Semaphore || instr.Kind == ir.Handover, giver)
		if instr.Kind == ir.Counter {
			c.amount = x.m.Amount(t.thread)
		}
		c.opens = counts && c.amount < 0 || instr.Kind == ir.Latch && !x.hasChanged(c.resource)
	case *ir.Wait:
		c.role = roleIf(instr.Kind != ir.Semaphore && instr.Kind != ir.Barrier, observer)
		c.blocks = !instr.Try && instr.Kind == ir.Latch
	}
	return []claim{c}
}

func (x *execution) hasChanged(r resource) bool {
	return slices.ContainsFunc(x.turns[r], func(earlier turn) bool { return earlier.role == sole })
}

// settled corrects the claims of an operation by what came of it.
func (x *execution) settled(t *thread, e *machine.Event, claims []claim) []claim {
	_, receives := e.Outcome.Case.(*ir.Receive)
	_, asks := e.Instr.(*ir.Buffered)
	if synchronises(e.Kind) && (e.Outcome.Failed && e.Kind != machine.Unlock || e.Outcome.Closed && receives || asks) {
		for i := range claims {
			claims[i].role = observer
		}
	}
	switch wait, _ := e.Instr.(*ir.Wait); {
	case wait != nil && wait.Kind == ir.Counter && !wait.Try:
		claims[0].blocks = true // the counts down before it were all needed
	case e.Kind == machine.Channel && len(e.Outcome.Others) > 0:
		claims = append(claims, x.threads[e.Outcome.Others[0]].offers...)
	}
	for _, other := range e.Outcome.Others {
		x.noteOffers(x.thread(other))
	}
	// A thread joins the waiters at a condition in the step that takes it there.
	if next := x.m.Op(t.thread); e.Kind == machine.Unlock && next.Kind == machine.Sync {
		if wait, ok := next.Instr.(*ir.Wait); ok && wait.Kind == ir.Condition {
			claims = append(claims, claim{resource: resource{Address: next.Address}, role: observer})
		}
	}
	return claims
}

// noteOffers remembers the channels at which a thread rests, since a partner may move it on.
func (x *execution) noteOffers(t *thread) {
	_, selects := x.m.Op(t.thread).Instr.(*ir.Select)
	t.selected, t.selects = t.selects, selects
	if t.offers = nil; x.m.Op(t.thread).Kind == machine.Channel {
		t.offers = x.claims(t, x.m.Op(t.thread))
	}
}

// takeTurn puts a step after the earlier ones that it conflicts with. On a processor they are
// full fences, so that is an order even where a language gives none, as when a try fails.
func (x *execution) takeTurn(t *thread, claims []claim) {
	for _, c := range claims {
		if c.amount < 0 && c.role == giver {
			x.withdraw(t, c)
		}
		by := informed
		if x.model.IsHardware() && !c.isMemory {
			by = synchronised
		}
		for i := len(x.turns[c.resource]) - 1; i >= 0; i-- {
			earlier := &x.turns[c.resource][i]
			if x.work++; c.conflicts(earlier.claim) {
				t.follow(&earlier.stamp, by)
			}
			if earlier.role == sole {
				break
			}
		}
	}
	for _, c := range claims {
		x.turns[c.resource] = append(x.turns[c.resource], turn{c, t.stamp, t.choice})
	}
}

// withdraw matches a count down with counts up that come before it in any order. While that
// works, the counter cannot go below zero, so its changes commute.
func (x *execution) withdraw(t *thread, c claim) {
	owed, turns := -c.amount, x.turns[c.resource]
	for i := len(turns) - 1; i >= 0 && owed > 0; i-- {
		if up := &turns[i]; up.amount > 0 && t.follows(&up.stamp, informed) {
			taken := min(owed, up.amount)
			owed, up.amount = owed-taken, up.amount-taken
		}
	}
	if owed > 0 {
		x.overdrawn[c.Address], x.outdated = true, true
	}
}
