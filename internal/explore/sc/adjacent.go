package sc

import (
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/machine"
)

// A search that caches states cannot keep clocks. It finds a race as two threads that rest at conflicting accesses.

// findRaces looks for a thread whose next access conflicts with that of the given one.
func (x *exhaustion) findRaces(thread machine.ThreadID) {
	for other := range machine.ThreadID(x.m.Threads()) {
		if other != thread && x.m.Op(other).Kind.IsAccess() && conflict(x.m.Op(thread), x.m.Op(other)) {
			if mayTear(x.m.Op(other)) || mayTear(x.m.Op(thread)) && x.m.Exclusive() != thread {
				x.unsure |= Assertion | Deadlock
			}
			key := keyOf(Race, x.m.Pos(thread), x.m.Pos(other))
			if x.suspects[key] = true; !x.m.Doubtful() && x.wants(key) {
				x.proposeRace(key, thread, other)
			}
		}
	}
}

// mayTear reports whether an access that the machine makes in one step really takes several.
func mayTear(op *machine.Op) bool {
	return op.Size > wordSize || op.Kind == machine.Bulk || op.Type.LeafCount() > 1
}

func conflict(a, b *machine.Op) bool {
	for first := range a.Accesses {
		for second := range b.Accesses {
			if first.Conflicts(second) {
				return true
			}
		}
	}
	return false
}

// proposeRace makes both accesses, and between them the rest of any exclusive section.
func (x *exhaustion) proposeRace(key faultKey, first, second machine.ThreadID) {
	mark, moves := x.m.Mark(), len(x.schedule)
	x.perform(first, 0)
	for n := 0; n < budget.ExhaustiveStride && x.m.Exclusive() == first && x.m.Ways(first) > 0; n++ {
		x.perform(first, x.random.IntN(x.m.Ways(first)))
	}
	if x.m.Ways(second) > 0 {
		x.perform(second, 0)
		x.propose(key, machine.NoThread)
	}
	x.m.Undo(mark)
	x.schedule = x.schedule[:moves]
}
