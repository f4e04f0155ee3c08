package ir

import "slices"

// A DomTree is a function's dominator tree, over normal and unwind edges.
//
// It has two nodes for a block. The start holds the phis and leads to the handler.
// The body holds the rest and leads to the successors.
type DomTree struct {
	preds    *multimap
	idom     []int
	preorder []int // of the dominator tree
	// The nodes that a node dominates are preorder[first[node]:end[node]].
	first, end []int
}

func startNode(b *Block) int { return 2 * b.Index }
func bodyNode(b *Block) int  { return 2*b.Index + 1 }

func splitGraph(blocks []*Block) graph {
	return graph{2 * len(blocks), func(node, i int) int {
		block := blocks[node/2]
		switch isBody := node == bodyNode(block); {
		case isBody && i < len(block.Succs):
			return startNode(block.Succs[i])
		case !isBody && i == 0:
			return bodyNode(block)
		case !isBody && i == 1 && block.Unwind != nil:
			return startNode(block.Unwind)
		}
		return none
	}}
}

// Dominators computes the dominator tree of a finished function.
func Dominators(f *Function) *DomTree {
	flow := splitGraph(f.Blocks)
	tree := flow.search()
	d := &DomTree{preds: newMultimap(flow.size)}
	for _, node := range tree.preorder {
		flow.eachEdge(node, func(target int) { d.preds.add(target, node) })
	}
	d.idom = immediateDominators(tree, d.preds)
	d.number(tree.preorder)
	return d
}

// Dominates reports whether every path from the entry to b enters a. A block
// dominates itself.
func (d *DomTree) Dominates(a, b *Block) bool { return d.dominates(startNode(a), startNode(b)) }

func (d *DomTree) dominates(a, b int) bool {
	return d.first[a] <= d.first[b] && d.first[b] < d.end[a]
}

// number lays the tree out in preorder. In nodes, each comes after its dominator.
func (d *DomTree) number(nodes []int) {
	size := make([]int, len(d.idom))
	for _, node := range slices.Backward(nodes) {
		size[node]++
		if parent := d.idom[node]; parent != none {
			size[parent] += size[node]
		}
	}
	d.first, d.end = filled(len(size), none), filled(len(size), none)
	d.preorder = make([]int, len(nodes))
	for _, node := range nodes {
		at := 0
		if parent := d.idom[node]; parent != none {
			at = d.end[parent]
			d.end[parent] += size[node]
		}
		d.preorder[at], d.first[node], d.end[node] = node, at, at+1
	}
}

// frontiers returns each node's dominance frontier (Cytron et al., 1991).
func (d *DomTree) frontiers() *multimap {
	frontiers := newMultimap(len(d.idom))
	for _, join := range d.preorder {
		d.preds.each(join, func(node int) {
			for ; node != d.idom[join] && frontiers.newest(node) != join; node = d.idom[node] {
				frontiers.add(node, join)
			}
		})
	}
	return frontiers
}

// immediateDominators is the simple algorithm of Lengauer and Tarjan, 1979.
func immediateDominators(tree spanningTree, preds *multimap) []int {
	size := len(tree.number)
	idom, waiting := filled(size, none), newMultimap(size)
	forest := semiForest{semi: slices.Clone(tree.number), ancestor: filled(size, none), best: make([]int, size)}
	for i := len(tree.preorder) - 1; i >= 0; i-- {
		node := tree.preorder[i]
		forest.best[node] = node
		waiting.each(node, func(below int) {
			idom[below] = node
			if best := forest.eval(below); forest.semi[best] < i {
				idom[below] = best
			}
		})
		if i == 0 {
			break
		}
		preds.each(node, func(pred int) {
			forest.semi[node] = min(forest.semi[node], forest.semi[forest.eval(pred)])
		})
		waiting.add(tree.preorder[forest.semi[node]], node)
		forest.ancestor[node] = tree.parent[node]
	}
	for _, node := range tree.preorder {
		if node != 0 && idom[node] != tree.preorder[forest.semi[node]] {
			idom[node] = idom[idom[node]]
		}
	}
	return idom
}

// A semiForest is the part of the spanning tree whose semidominators are known.
type semiForest struct {
	semi     []int // the preorder number of a node's semidominator
	ancestor []int
	best     []int // the node of least semi from here up to, and without, ancestor
	path     []int
}

// eval returns the node of least semi on the path from a node up to, and without, its root.
func (f *semiForest) eval(node int) int {
	if f.ancestor[node] == none {
		return node
	}
	for n := node; f.ancestor[f.ancestor[n]] != none; n = f.ancestor[n] {
		f.path = append(f.path, n)
	}
	for len(f.path) > 0 {
		n := pop(&f.path)
		above := f.ancestor[n]
		if f.semi[f.best[above]] < f.semi[f.best[n]] {
			f.best[n] = f.best[above]
		}
		f.ancestor[n] = f.ancestor[above]
	}
	return f.best[node]
}
