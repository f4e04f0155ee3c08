package ir

// A Dataflow is a monotone dataflow problem (Kildall, 1973) on a graph whose nodes are numbered
// from 0, such as the blocks of a function. It converges fastest if they are in reverse postorder.
type Dataflow[Fact any] struct {
	Nodes int
	// Backward says that facts mostly flow to lower numbers. It changes only the order of the work.
	Backward bool
	// Transfer is given the fact at a node, and sends one along each edge that can be taken.
	Transfer func(node int, fact Fact, send func(to int, fact Fact))
	// Join merges a fact that arrives with the one that is there, and reports whether that changed.
	// Facts are shared, so neither function may modify one.
	Join func(old, arriving Fact) (joined Fact, changed bool)
}

// Solve returns the least fixed point in which a fact arrives at each of the entries.
// A node that is not reached has the zero Fact, which is never joined.
func (d Dataflow[Fact]) Solve(initial Fact, entries ...int) (facts []Fact, reached []bool) {
	facts, reached = make([]Fact, d.Nodes), make([]bool, d.Nodes)
	pending, waiting := make([]bool, d.Nodes), 0
	send := func(to int, fact Fact) {
		changed := true
		if reached[to] {
			fact, changed = d.Join(facts[to], fact)
		}
		if facts[to], reached[to] = fact, true; changed && !pending[to] {
			pending[to] = true
			waiting++
		}
	}
	for _, entry := range entries {
		send(entry, initial)
	}
	for turn := 0; waiting > 0; turn = (turn + 1) % d.Nodes {
		node := turn
		if d.Backward {
			node = d.Nodes - 1 - turn
		}
		if pending[node] {
			pending[node] = false
			waiting--
			d.Transfer(node, facts[node], send)
		}
	}
	return facts, reached
}
