package memmodel

import "slices"

// Timeline returns the events of a consistent execution in an order in which they can be
// said to take effect. It departs from program order only where it must. Without atomic
// stores, a load may also come after a store that it does not see yet.
func (m *Model) Timeline(x *Execution) []int {
	g := newGraph(m, x)
	fenced := g
	if !m.IsHardware() {
		fenced = newGraph(RMO, x) // so that an acquire or a release is not what gets the blame
	}
	order := newRelation(g.size)
	for _, wish := range []relation{
		g.rmw, g.rfe.or(g.synchronised), g.noReorder(), g.co, fenced.noReorder(),
		g.po.and(g.sameLocation).between(g.every, g.stores), g.fr, g.po.between(g.loads, g.every), g.po,
	} {
		order.grant(wish)
	}
	return order.sorted()
}

// grant adds to a transitive relation each edge that closes no cycle, later events first.
func (r relation) grant(wish relation) {
	for from := r.size - 1; from >= 0; from-- {
		for to := range wish.row(from).all() {
			if r.has(from, to) || r.has(to, from) {
				continue
			}
			for earlier := range r.size {
				if earlier == from || r.has(earlier, from) {
					r.add(earlier, to)
					r.row(earlier).addAll(r.row(to))
				}
			}
		}
	}
}

// sorted lists the events of an order that has no cycle, by number where it leaves a choice.
func (r relation) sorted() []int {
	earlier, listed := r.inverse(), make(set, words(r.size))
	var list []int
	var visit func(int)
	visit = func(event int) {
		if listed.has(event) {
			return
		}
		listed.add(event)
		for other := range earlier.row(event).all() {
			visit(other)
		}
		list = append(list, event)
	}
	for event := range r.size {
		visit(event)
	}
	return list
}

// total extends an order that has no cycle to every pair.
func (r relation) total() relation {
	result, later := newRelation(r.size), make(set, words(r.size))
	for _, event := range slices.Backward(r.sorted()) {
		copy(result.row(event), later)
		later.add(event)
	}
	return result
}
