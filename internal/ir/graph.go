package ir

import "slices"

// none stands for no node.
const none = -1

// A graph has nodes 0 to size-1, and is entered at node 0.
type graph struct {
	size int
	// edge returns the target of a node's i-th edge, or none after the last.
	edge func(node, i int) int
}

// flowGraph has a node for each block. Edges are listed handler first and
// Succs[0] last, so that reverse postorder reads like the source.
func flowGraph(blocks []*Block) graph {
	return graph{len(blocks), func(node, i int) int {
		block := blocks[node]
		if block.Unwind != nil {
			if i == 0 {
				return block.Unwind.Index
			}
			i--
		}
		if i >= len(block.Succs) {
			return none
		}
		return block.Succs[len(block.Succs)-1-i].Index
	}}
}

// A spanningTree is the result of a depth-first search. It lists reachable nodes only.
type spanningTree struct {
	preorder, postorder []int
	number              []int // by node: its index in preorder, or none
	parent              []int // by node
}

func (g graph) search() spanningTree {
	tree := spanningTree{
		preorder:  make([]int, 0, g.size),
		postorder: make([]int, 0, g.size),
		number:    filled(g.size, none),
		parent:    filled(g.size, none),
	}
	if g.size == 0 {
		return tree
	}
	tree.number[0], tree.preorder = 0, append(tree.preorder, 0)
	nextEdge := make([]int, g.size)
	for node := 0; node != none; {
		target := g.edge(node, nextEdge[node])
		nextEdge[node]++
		switch {
		case target == none:
			tree.postorder = append(tree.postorder, node)
			node = tree.parent[node]
		case tree.number[target] == none:
			tree.number[target], tree.parent[target] = len(tree.preorder), node
			tree.preorder = append(tree.preorder, target)
			node = target
		}
	}
	return tree
}

// eachEdge calls visit on the target of each edge from a node.
func (g graph) eachEdge(node int, visit func(target int)) {
	for i := 0; ; i++ {
		target := g.edge(node, i)
		if target == none {
			return
		}
		visit(target)
	}
}

func filled(size, value int) []int { return slices.Repeat([]int{value}, size) }

// A multimap keeps a list of numbers for each node, all in two slices.
type multimap struct {
	latest  []int // by node: its newest entry, or none
	entries []multimapEntry
}

type multimapEntry struct{ value, previous int }

func newMultimap(size int) *multimap {
	return &multimap{latest: filled(size, none), entries: make([]multimapEntry, 0, size)}
}

func (m *multimap) add(node, value int) {
	m.entries = append(m.entries, multimapEntry{value, m.latest[node]})
	m.latest[node] = len(m.entries) - 1
}

// newest returns the value last added for a node, or none.
func (m *multimap) newest(node int) int {
	if m.latest[node] == none {
		return none
	}
	return m.entries[m.latest[node]].value
}

// each visits a node's values, newest first.
func (m *multimap) each(node int, visit func(value int)) {
	for i := m.latest[node]; i != none; i = m.entries[i].previous {
		visit(m.entries[i].value)
	}
}

// A unionFind holds each node's parent, or none for the root of a set.
type unionFind []int

func (u unionFind) find(node int) int {
	root := node
	for u[root] != none {
		root = u[root]
	}
	for node != root {
		next := u[node]
		u[node] = root
		node = next
	}
	return root
}

func pop[T any](stack *[]T) T {
	last := len(*stack) - 1
	top := (*stack)[last]
	*stack = (*stack)[:last]
	return top
}
