package engine

import "slices"

// An inbox holds the states that wait at each step of a run. A pass over a loop can be taken back.
type inbox struct {
	slots     [][]flow // by step, then the two kinds of exit
	iterating int      // how many loops may yet take back what is sent
	undo      []inboxEntry
	arena     arena[flow]
}

func (in *inbox) exitSlot(unwinds bool) int {
	if unwinds {
		return len(in.slots) - 1
	}
	return len(in.slots) - 2
}

func (in *inbox) set(slot int, flows []flow) {
	if in.iterating > 0 {
		in.undo = append(in.undo, inboxEntry{slot, in.slots[slot]})
	}
	in.slots[slot] = flows
}

func (in *inbox) send(slot int, f flow) {
	flows := in.slots[slot]
	if len(flows) == cap(flows) {
		flows = append(in.arena.take(2*len(flows) + 1)[:0], flows...)
	}
	in.set(slot, append(flows, f))
}

// takeBack undoes all but the first so many changes.
func (in *inbox) takeBack(kept int) {
	for _, entry := range slices.Backward(in.undo[kept:]) {
		in.slots[entry.slot] = entry.flows
	}
	in.undo = in.undo[:kept]
}

type inboxEntry struct {
	slot  int
	flows []flow
}

// A flow is a state on its way from a node to a step.
type flow struct {
	snapshot
	from *Node
}

// A group is the flows into a step that share a partition, and their join.
type group struct {
	snapshot
	from []*Node
}
