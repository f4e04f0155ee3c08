package engine

import "slices"

// An inbox holds the states that wait at each step of a run. A pass over a loop can be taken back.
type inbox struct {
	slots     [][]flow // by step, then the two kinds of exit
	iterating int      // how many loops may yet take back what is sent
	undo      []inboxEntry
	arena     *arena[flow]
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

func (in *inbox) send(slot int, f flow) { in.set(slot, in.arena.append(in.slots[slot], f)) }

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

// A configuration is a state with the registers that are live at a step, in the run's [scratch].
type configuration struct {
	state
	values []*Value
}

func (c *configuration) equal(other *configuration) bool {
	return c.state.equal(&other.state) && slices.EqualFunc(c.values, other.values, sameValue)
}

func sameValue(a, b *Value) bool { return a == b || a.equal(*b) }

// snapshot returns a copy that outlasts the run.
func (c *configuration) snapshot() snapshot {
	values := make([]Value, len(c.values))
	for i, value := range c.values {
		values[i] = *value
	}
	return snapshot{c.state, values}
}

func (s *snapshot) configuration(room *scratch) configuration {
	values := room.registers.take(len(s.values))
	for i := range values {
		values[i] = &s.values[i]
	}
	return configuration{s.state, values}
}

// A flow is a state on its way from a node to a step.
type flow struct {
	configuration
	from *Node
}

// A group is the flows into a step that share a partition, and their join.
type group struct {
	configuration
	from []*Node
}
