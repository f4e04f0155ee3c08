package waits

import (
	"iter"
	"slices"
)

// Way returns the fewest calls by which a thread comes to an operation, the outermost first, and then the operation.
func (t *Thread) Way(op *Op) []*Op {
	return op.WayFrom(func(step *Op) bool { return step.Visit == t.Root })
}

// WayFrom returns the fewest calls to an operation from one that passes a test, or nil. It prefers those with one target.
func (op *Op) WayFrom(isStart func(*Op) bool) []*Op {
	if isStart(op) {
		return []*Op{op}
	}
	for _, rivals := range []bool{false, true} {
		inner := map[*Visit]*Op{op.Visit: op} // the step by which each leads on
		for queue := []*Visit{op.Visit}; len(queue) > 0; queue = queue[1:] {
			for _, step := range queue[0].Callers {
				switch {
				case step.HasRivals && !rivals:
				case isStart(step):
					way := []*Op{step}
					for ; step != op; way = append(way, step) {
						step = inner[step.Callee]
					}
					return way
				case inner[step.Visit] == nil:
					inner[step.Visit], queue = step, append(queue, step.Visit)
				}
			}
		}
	}
	return nil
}

// IsWithin reports whether an operation only runs during a visit that has one of some others.
func (op *Op) IsWithin(others []*Op) bool { return op.isInside(others, false) }

// IsUnder is IsWithin, or on a thread that is started there.
func (op *Op) IsUnder(others []*Op) bool { return op.isInside(others, true) }

func (op *Op) isInside(others []*Op, spawned bool) bool {
	seen := map[*Visit]bool{}
	for _, other := range others {
		seen[other.Visit] = true
	}
	for queue := []*Op{op}; len(queue) > 0; queue = queue[1:] {
		v := queue[0].Visit
		if seen[v] {
			continue
		}
		seen[v], queue = true, append(queue, v.Callers...)
		for _, t := range v.Threads {
			if t.Root != v {
				continue
			}
			if !spawned || len(t.Spawns) == 0 {
				return false
			}
			queue = append(queue, t.Spawns...)
		}
	}
	return true
}

// Takings yields the operations that take a lock which another holds, each with a way to that one from its function.
func (op *Op) Takings(lock *Object) iter.Seq2[*Op, []*Op] {
	takes := func(other *Op) bool { return other.Kind == Lock && slices.Contains(other.On, lock) }
	return func(yield func(*Op, []*Op) bool) {
		seen := map[*Visit]bool{}
		for ways := [][]*Op{{op}}; len(ways) > 0; ways = ways[1:] {
			step := ways[0][0]
			var taken *Op
			for _, other := range step.Visit.Ops {
				if (takes(other) || other.Callee != nil && slices.ContainsFunc(other.Callee.Ops, takes) && taken == nil) &&
					!other.Held.Has(lock.ID) && other.Dominates(step) {
					taken = other
				}
			}
			if taken != nil && !step.Visit.held.Has(lock.ID) && !yield(taken, ways[0]) {
				return
			}
			if step.Visit.held.Has(lock.ID) && !seen[step.Visit] {
				seen[step.Visit] = true
				for _, call := range step.Visit.Callers {
					ways = append(ways, append([]*Op{call}, ways[0]...))
				}
			}
		}
	}
}

// Recovers reports whether a visit, or one that calls it, may stop a panic.
func (v *Visit) Recovers() bool {
	return len(v.Ops) > 0 && v.Ops[0].WayFrom(func(step *Op) bool { return step.Visit.Function.Recovers }) != nil
}
