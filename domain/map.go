package domain

import "iter"

// A Map is a persistent map from uint32. The zero value is empty.
//
// An operation that changes nothing returns the very same map, and one on two
// maps skips all that they share. So == is a cheap test that implies equality.
type Map[V comparable] struct{ root *node[V] }

// IsEmpty reports whether the map has no key.
func (m Map[V]) IsEmpty() bool { return m.root == nil }

// Len returns the number of keys, in constant time.
func (m Map[V]) Len() int {
	if m.root == nil {
		return 0
	}
	return int(m.root.size)
}

// Get returns the value of a key, and whether it has one.
func (m Map[V]) Get(key uint32) (V, bool) {
	n := m.root
	for n != nil && !n.isLeaf() {
		n = n.towards(key)
	}
	if n == nil || n.key != key {
		var none V
		return none, false
	}
	return *n.value, true
}

// Set returns the map with the key bound to the value.
func (m Map[V]) Set(key uint32, value V) Map[V] { return Map[V]{m.root.set(key, value)} }

// Delete returns the map without the key.
func (m Map[V]) Delete(key uint32) Map[V] { return Map[V]{m.root.delete(key)} }

// All yields the entries by ascending key.
func (m Map[V]) All() iter.Seq2[uint32, V] {
	return func(yield func(uint32, V) bool) { m.root.each(yield) }
}

// Transform replaces each value, by ascending key, and drops those for which f returns false.
func (m Map[V]) Transform(f func(key uint32, value V) (V, bool)) Map[V] {
	return Map[V]{m.root.transform(f)}
}

// Merge combines two maps. A key with the same value in both keeps it. For every
// other key, ascending, f gives the value, or false to drop it.
func (m Map[V]) Merge(other Map[V], f func(key uint32, a, b V, inA, inB bool) (V, bool)) Map[V] {
	var absent V
	onlyA := func(key uint32, a V) (V, bool) { return f(key, a, absent, true, false) }
	onlyB := func(key uint32, b V) (V, bool) { return f(key, absent, b, false, true) }
	c := combiner[V]{
		onlyA: func(a *node[V]) *node[V] { return a.transform(onlyA) },
		onlyB: func(b *node[V]) *node[V] { return b.transform(onlyB) },
		both:  func(key uint32, a, b V) (V, bool) { return f(key, a, b, true, true) },
	}
	return Map[V]{c.combine(m.root, other.root)}
}

// Union returns the entries of both maps. Where their values differ, join gives the value.
func (m Map[V]) Union(other Map[V], join func(a, b V) V) Map[V] {
	keep := func(n *node[V]) *node[V] { return n }
	c := combiner[V]{onlyA: keep, onlyB: keep, both: func(_ uint32, a, b V) (V, bool) { return join(a, b), true }}
	return Map[V]{c.combine(m.root, other.root)}
}

// Equal reports whether the maps have the same keys, with values that are == or else equal.
func (m Map[V]) Equal(other Map[V], equal func(a, b V) bool) bool {
	return m.Len() == other.Len() && m.Leq(other, equal)
}

// Leq reports whether each key is also in other, with a value that is == or else satisfies leq.
func (m Map[V]) Leq(other Map[V], leq func(a, b V) bool) bool { return m.root.within(other.root, leq) }
