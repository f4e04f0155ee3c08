package order

import "slices"

// rank sorts a thread's points so that each edge goes forward, or stays within a stage.
// A stage is one point, or all the points of an outermost loop.
func (tg *threadGraph) rank() {
	// Kosaraju's algorithm, whose second pass meets the stages in order.
	seen := &pointSet{}
	for _, first := range slices.Backward(postorder(tg.points)) {
		if seen.has(first) {
			continue
		}
		stage := len(tg.ranked)
		for work := []*Point{first}; len(work) > 0; {
			p := work[len(work)-1]
			if work = work[:len(work)-1]; seen.add(p) {
				p.index, p.stage = len(tg.ranked), stage
				tg.ranked, work = append(tg.ranked, p), append(work, p.preds...)
			}
		}
	}
}

func postorder(points []*Point) []*Point {
	type visit struct {
		point *Point
		next  int
	}
	order, seen := make([]*Point, 0, len(points)), &pointSet{}
	for _, root := range points {
		if !seen.add(root) {
			continue
		}
		for stack := []visit{{root, 0}}; len(stack) > 0; {
			top := &stack[len(stack)-1]
			if top.next == len(top.point.succs) {
				order, stack = append(order, top.point), stack[:len(stack)-1]
			} else if top.next++; seen.add(top.point.succs[top.next-1]) {
				stack = append(stack, visit{top.point.succs[top.next-1], 0})
			}
		}
	}
	return order
}

// stageAt returns the points of the stage that begins at an index.
func (tg *threadGraph) stageAt(first int) []*Point {
	end := first + 1
	for end < len(tg.ranked) && tg.ranked[end].stage == first {
		end++
	}
	return tg.ranked[first:end]
}
