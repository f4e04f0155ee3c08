package memmodel

// Fences returns the pairs that a processor keeps in order across the start of an event, and
// across its end, by the fences that it compiles to. With update, the event stands for a whole
// read-modify-write. A language's model has no such fences.
func (m *Model) Fences(e Event, update bool) (before, after Pairs) {
	if !m.IsHardware() {
		return 0, 0
	}
	x := &Execution{}
	if update {
		load, store := e, e
		load.Kind, store.Kind = Load, Store
		x.Update(x.Add(load), x.Add(store))
	} else {
		x.Add(e)
	}
	g := &graph{Execution: x, Model: m}
	first, last := g.fencingOf(0), g.fencingOf(len(x.events)-1)
	return first.before, first.after | last.after
}
