package domain

import "math/bits"

// A node is a big-endian Patricia tree (Okasaki and Gill, 1998), and nil is the
// empty one. Its shape depends only on its keys.
type node[V comparable] struct {
	// key is a leaf's key. In a branch it is the prefix that all the keys share,
	// then a one at the bit on which they part, then zeros.
	key         uint32
	size        uint32
	left, right *node[V] // a branch has both
	value       *V       // a leaf's, allocated with it so that branches stay small
}

func newLeaf[V comparable](key uint32, value V) *node[V] {
	leaf := &struct {
		node  node[V]
		value V
	}{node[V]{key: key, size: 1}, value}
	leaf.node.value = &leaf.value
	return &leaf.node
}

// link joins two trees of which neither covers the other.
func link[V comparable](a, b *node[V]) *node[V] {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	case b.key < a.key:
		a, b = b, a
	}
	bit := uint32(1) << (bits.Len32(a.key^b.key) - 1)
	return &node[V]{key: b.key &^ (bit - 1), size: a.size + b.size, left: a, right: b}
}

func (n *node[V]) isLeaf() bool { return n.left == nil }

// bit returns the bit on which a branch parts, and 0 for a leaf.
func (n *node[V]) bit() uint32 {
	if n.isLeaf() {
		return 0
	}
	return n.key & -n.key
}

// covers reports whether n is a branch with the prefix of key.
func (n *node[V]) covers(key uint32) bool {
	bit := n.bit()
	return (key^n.key)>>1 < bit
}

// encloses reports whether other belongs strictly below n.
func (n *node[V]) encloses(other *node[V]) bool { return n.bit() > other.bit() && n.covers(other.key) }

func (n *node[V]) towards(key uint32) *node[V] {
	if key < n.key {
		return n.left
	}
	return n.right
}

func (n *node[V]) withChildren(left, right *node[V]) *node[V] {
	if left == n.left && right == n.right {
		return n
	}
	return link(left, right)
}

func (n *node[V]) withValue(value V, keep bool) *node[V] {
	switch {
	case !keep:
		return nil
	case value == *n.value:
		return n
	}
	return newLeaf(n.key, value)
}

func (n *node[V]) set(key uint32, value V) *node[V] {
	switch {
	case n != nil && n.isLeaf() && n.key == key:
		return n.withValue(value, true)
	case n == nil || !n.covers(key):
		return link(n, newLeaf(key, value))
	case key < n.key:
		return n.withChildren(n.left.set(key, value), n.right)
	}
	return n.withChildren(n.left, n.right.set(key, value))
}

func (n *node[V]) delete(key uint32) *node[V] {
	switch {
	case n == nil || n.isLeaf() && n.key == key:
		return nil
	case !n.covers(key):
		return n
	case key < n.key:
		return n.withChildren(n.left.delete(key), n.right)
	}
	return n.withChildren(n.left, n.right.delete(key))
}

func (n *node[V]) each(yield func(uint32, V) bool) bool {
	switch {
	case n == nil:
		return true
	case n.isLeaf():
		return yield(n.key, *n.value)
	}
	return n.left.each(yield) && n.right.each(yield)
}

func (n *node[V]) transform(f func(uint32, V) (V, bool)) *node[V] {
	switch {
	case n == nil:
		return nil
	case n.isLeaf():
		return n.withValue(f(n.key, *n.value))
	}
	return n.withChildren(n.left.transform(f), n.right.transform(f))
}

func (n *node[V]) within(other *node[V], leq func(a, b V) bool) bool {
	switch {
	case n == nil || n == other:
		return true
	case other == nil || n.size > other.size:
		return false
	case other.encloses(n):
		return n.within(other.towards(n.key), leq)
	case n.key != other.key || n.bit() != other.bit():
		return false
	case n.isLeaf():
		return *n.value == *other.value || leq(*n.value, *other.value)
	}
	return n.left.within(other.left, leq) && n.right.within(other.right, leq)
}

// A combiner says what becomes of the subtrees, perhaps empty, that only one of
// two trees has, and of the keys that have a different value in each.
type combiner[V comparable] struct {
	onlyA, onlyB func(*node[V]) *node[V]
	both         func(key uint32, a, b V) (V, bool)
}

func (c *combiner[V]) combine(a, b *node[V]) *node[V] {
	switch {
	case a == b:
		return a
	case a == nil:
		return c.onlyB(b)
	case b == nil:
		return c.onlyA(a)
	case a.key == b.key && a.bit() == b.bit():
		return c.combineAligned(a, b)
	case a.encloses(b) && b.key < a.key:
		return a.withChildren(c.combine(a.left, b), c.onlyA(a.right))
	case a.encloses(b):
		return a.withChildren(c.onlyA(a.left), c.combine(a.right, b))
	case b.encloses(a) && a.key < b.key:
		return b.withChildren(c.combine(a, b.left), c.onlyB(b.right))
	case b.encloses(a):
		return b.withChildren(c.onlyB(b.left), c.combine(a, b.right))
	case a.key < b.key:
		return link(c.onlyA(a), c.onlyB(b))
	}
	return link(c.onlyB(b), c.onlyA(a))
}

// combineAligned returns a if that is the result, and else b if it can.
func (c *combiner[V]) combineAligned(a, b *node[V]) *node[V] {
	if a.isLeaf() {
		if *a.value == *b.value {
			return a
		}
		value, keep := c.both(a.key, *a.value, *b.value)
		if keep && value == *b.value {
			return b
		}
		return a.withValue(value, keep)
	}
	left, right := c.combine(a.left, b.left), c.combine(a.right, b.right)
	if left == a.left && right == a.right {
		return a
	}
	return b.withChildren(left, right)
}
