package ir

import "slices"

// Loops is a weak topological order of a function's blocks (Bourdoncle, 1993).
// Every normal or unwind edge goes forward in Order, or else to the Head of a
// loop that contains its source.
type Loops struct {
	Order     []*Block
	All       []*Loop // by rising First, so a loop comes before those inside it
	Innermost []*Loop // by block index; nil outside every loop
	Rank      []int   // by block index: the index in Order
}

// A Loop is a strongly connected component of the function, or of what is left
// of its Parent without the head.
type Loop struct {
	Head        *Block
	Parent      *Loop
	Depth       int  // 1 for an outermost loop
	First, Last int  // its blocks are Order[First] to Order[Last], Head first
	Irreducible bool // it can be entered other than at Head

	rank []int
}

// Contains reports whether a block is in the loop, at any depth.
func (l *Loop) Contains(b *Block) bool {
	return l.First <= l.rank[b.Index] && l.rank[b.Index] <= l.Last
}

// AnalyseLoops orders the blocks of a finished function, in almost linear time.
func AnalyseLoops(f *Function) *Loops {
	flow := flowGraph(f.Blocks)
	tree := flow.search()
	loops := &Loops{
		Order:     make([]*Block, len(tree.preorder)),
		Innermost: make([]*Loop, flow.size),
		Rank:      filled(flow.size, none),
	}
	loops.layOut(f.Blocks, tree, findNesting(flow, tree))
	loops.markIrreducible()
	return loops
}

// nesting is a loop forest.
type nesting struct {
	isHead []bool
	outer  []int // by node: the head of the innermost loop around it but its own, or none
}

// findNesting collapses loops from the inside out (Ramalingam, 1999). An edge is
// hidden until the common ancestor of its ends is reached, which keeps the search
// for a loop's members inside the subtree of its head.
func findNesting(flow graph, tree spanningTree) nesting {
	back, hidden, edges := classifyEdges(flow, tree)
	nest := nesting{make([]bool, flow.size), filled(flow.size, none)}
	collapsed, preds := unionFind(filled(flow.size, none)), newMultimap(flow.size)
	var work []int
	push := func(node int) { work = append(work, node) }
	for _, head := range slices.Backward(tree.preorder) {
		hidden.each(head, func(i int) { preds.add(collapsed.find(edges[i].to), edges[i].from) })
		back.each(head, push)
		nest.isHead[head] = len(work) > 0
		for len(work) > 0 {
			if member := collapsed.find(pop(&work)); member != head {
				collapsed[member], nest.outer[member] = head, head
				preds.each(member, push)
			}
		}
	}
	return nest
}

type edge struct{ from, to int }

// classifyEdges lists the sources of back edges under their target, and indices
// into the other edges under the lowest common ancestor of their ends.
func classifyEdges(flow graph, tree spanningTree) (back, byAncestor *multimap, others []edge) {
	back, byAncestor = newMultimap(flow.size), newMultimap(flow.size)
	finished := unionFind(filled(flow.size, none))
	for _, node := range tree.postorder {
		flow.eachEdge(node, func(target int) {
			if finished[target] == none {
				back.add(target, node)
				return
			}
			byAncestor.add(finished.find(target), len(others))
			others = append(others, edge{node, target})
		})
		finished[node] = tree.parent[node]
	}
	return back, byAncestor, others
}

// layOut puts the parts of each loop in reverse postorder, a nested loop where its head is.
func (l *Loops) layOut(blocks []*Block, tree spanningTree, nest nesting) {
	size := make([]int, len(blocks))
	for _, node := range tree.postorder {
		size[node]++
		if head := nest.outer[node]; head != none {
			size[head] += size[node]
		}
	}
	whole := &Loop{Last: -1} // Last is the last place given out so far
	for _, node := range slices.Backward(tree.postorder) {
		around := whole
		if head := nest.outer[node]; head != none {
			around = l.Innermost[head]
			l.Innermost[node] = around
		}
		at := around.Last + 1
		around.Last += size[node]
		l.Order[at], l.Rank[node] = blocks[node], at
		if nest.isHead[node] {
			l.Innermost[node] = &Loop{
				Head: blocks[node], Parent: l.Innermost[node], Depth: around.Depth + 1,
				First: at, Last: at, rank: l.Rank,
			}
			l.All = append(l.All, l.Innermost[node])
		}
	}
	slices.SortFunc(l.All, func(a, b *Loop) int { return a.First - b.First })
}

// markIrreducible finds the loops in which a block other than the head has a
// predecessor before the loop.
func (l *Loops) markIrreducible() {
	earliest := filled(len(l.Order), len(l.Order)) // by First: the least rank of such a predecessor
	for at, block := range slices.Backward(l.Order) {
		loop, from := l.Innermost[block.Index], earliest[at]
		if loop != nil && loop.Head == block {
			loop.Irreducible = from < at
			loop = loop.Parent
		}
		if loop == nil {
			continue
		}
		for _, pred := range block.Preds {
			from = min(from, l.Rank[pred.Index])
		}
		earliest[loop.First] = min(earliest[loop.First], from)
	}
}
