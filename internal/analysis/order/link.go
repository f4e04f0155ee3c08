package order

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/calls"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A Moment is an event, as exactly as a shared frame allows.
type Moment struct {
	Point  *Point
	Frame  *engine.Frame
	Node   *engine.Node
	Locked bool
	// Object and Span are what it accesses, which cannot be its own flag.
	Object *engine.Object
	Span   domain.Span
}

// neighbours is what a thread does before and after a moment.
type neighbours struct {
	before, after []*operation
	waits         map[linkKey][]*operation // those before, by what they wait on
}

// A linkKey names a synchronisation object as all clients do.
type linkKey struct {
	object *engine.Object
	alloc  *ir.Alloc
	typ    *ir.Type
	offset int64
}

func (t target) linkKey() linkKey {
	if typ := t.object.Type; typ.IsConcurrent() {
		return linkKey{typ: typ, offset: t.span.Base}
	}
	if alloc := t.object.Alloc; alloc != nil {
		return linkKey{alloc: alloc, offset: t.span.Base}
	}
	return linkKey{object: t.object.Object, offset: t.span.Base}
}

// givesBack reports whether the thread goes on to receive from a channel. One that only
// sends hands work over, where one that does both uses the channel as a lock.
func (n *neighbours) givesBack(channel linkKey) bool {
	return slices.ContainsFunc(n.after, func(op *operation) bool {
		return op.role == receives && slices.ContainsFunc(op.targets, func(t target) bool { return t.linkKey() == channel })
	})
}

// index keeps of each list only the distinct operations that matter.
func (n *neighbours) index() {
	n.waits = map[linkKey][]*operation{}
	n.after = withoutRepeats(n.after)
	n.before = slices.DeleteFunc(withoutRepeats(n.before), func(op *operation) bool {
		for _, t := range op.targets {
			if op.waits() {
				n.waits[t.linkKey()] = append(n.waits[t.linkKey()], op)
			}
		}
		return op.role != stores
	})
}

type momentKey struct {
	point *Point
	node  *engine.Node
}

// Linked reports whether a signal that follows one moment matches a wait that
// precedes the other, or one starts the other's thread. Unlike [Graph.MayOrder] it
// serves for the threads of different clients, which name their objects by type, and
// so it follows no chains.
func (g *Graph) Linked(a, b Moment) bool { return g.leadsTo(a, b) || g.leadsTo(b, a) }

func (g *Graph) leadsTo(a, b Moment) bool {
	first, waits := g.around(a), g.around(b).waits
	accessed := target{&syncObject{Object: a.Object}, a.Span}.linkKey()
	isSignal := func(op *operation) bool {
		return op.role != stores || op.setsState() && !slices.ContainsFunc(op.targets, func(t target) bool { return t.linkKey() == accessed })
	}
	matches := func(signal *operation) bool {
		return len(waits) > 0 && isSignal(signal) && slices.ContainsFunc(signal.targets, func(t target) bool {
			return slices.ContainsFunc(waits[t.linkKey()], func(wait *operation) bool {
				if signal.role == receives && !g.around(b).givesBack(t.linkKey()) {
					return false
				}
				return signal.role == closes && wait.role == receives || releases(signal, wait, t.object)
			})
		})
	}
	for _, signal := range first.after {
		if matches(signal) || slices.ContainsFunc(signal.starts, func(t *engine.Thread) bool { return t.Spawn != nil && isStartedBy(b.Point.Thread, t) }) {
			return true
		}
	}
	// A flag that is set earlier under the same lock is seen only after the unlock.
	return slices.ContainsFunc(first.before, func(store *operation) bool {
		return a.Locked && matches(store) || isSignal(store) && claims(store, waits)
	})
}

// setsState reports whether a store gives a flag a fixed value, or publishes a pointer
// atomically. Counts and other data say nothing about whose turn it is.
func (op *operation) setsState() bool {
	stored := op.access.Stored
	_, fixed := stored.Int.Constant()
	return fixed && len(stored.Addrs) == 0 || op.access.Order.IsAtomic() && len(stored.Addrs) > 0
}

// claims reports whether a store sets a flag that another thread has found not set,
// as when a running flag says whose turn it is.
func claims(store *operation, waits map[linkKey][]*operation) bool {
	return slices.ContainsFunc(store.targets, func(t target) bool {
		return slices.ContainsFunc(waits[t.linkKey()], func(wait *operation) bool {
			return wait.role == observes && store.access.Stores() && !store.access.Stored.Intersects(wait.sync.Amount)
		})
	})
}

func isStartedBy(t, like *engine.Thread) bool {
	for ; t != nil; t = t.Parent {
		if t.Spawn == like.Spawn && t.Function == like.Function {
			return true
		}
	}
	return false
}

func (g *Graph) around(m Moment) *neighbours {
	key := momentKey{m.Point, m.Node}
	if g.neighbours[key] != nil {
		return g.neighbours[key]
	}
	n := &neighbours{}
	g.neighbours.Set(key, n)
	collect := func(into *[]*operation, p *Point) {
		if !p.floating {
			*into = append(*into, p.ops...)
		} else if p != m.Point || m.Frame.Path != nil {
			*into = append(*into, g.operationsIn(p.callee, budget.OrderCalleeDepth)...)
		}
	}
	search(m.Point.succs, func(p *Point) []*Point {
		collect(&n.after, p)
		return p.succs
	})
	search([]*Point{m.Point}, func(p *Point) []*Point {
		if collect(&n.before, p); p == g.threads[p.Thread].start && p.Thread != p.Client {
			return g.threads[p.Thread].spawns
		}
		if p.ends(m.Point.path.Scope) {
			return nil
		}
		return p.preds
	})
	if m.Frame.Path == nil {
		g.addShared(n, m)
	}
	n.index()
	return n
}

// addShared adds the operations of a shared frame, whose nodes are in the order in
// which they first run, and those of the calls that lead to it.
func (g *Graph) addShared(n *neighbours, m Moment) {
	level := []calls.Site{{Caller: m.Frame, Node: m.Node}}
	for range budget.OrderCalleeDepth + 1 {
		var callers []calls.Site
		for _, at := range level {
			later := laterNodes(at.Caller, at.Node)
			for _, node := range at.Caller.Nodes {
				depth := budget.OrderCalleeDepth
				if node == at.Node {
					depth = 0
				}
				if node.Index <= at.Node.Index {
					n.before = g.operationsOf(n.before, node, depth)
				}
				if later[node.Index] {
					n.after = g.operationsOf(n.after, node, depth)
				}
			}
			if from, only := g.onlyCaller(at.Caller); only {
				callers = append(callers, from)
			}
		}
		level = callers
	}
}

// laterNodes marks a node, and those that it leads to before a loop comes round.
func laterNodes(f *engine.Frame, from *engine.Node) []bool {
	later := make([]bool, len(f.Nodes))
	later[from.Index] = true
	for _, node := range f.Nodes[from.Index:] {
		if !later[node.Index] {
			continue
		}
		next := calls.Successors(node)
		for _, succ := range next {
			later[succ.Index] = later[succ.Index] || succ.Index > from.Index
		}
		if len(next) == 0 && node.Repeats != nil || slices.ContainsFunc(next, func(succ *engine.Node) bool { return succ.Index <= from.Index }) {
			// What follows the loop follows each of its turns.
			for i := node.Index; i < len(later); i++ {
				later[i] = true
			}
		}
	}
	return later
}

// onlyCaller returns the first call of a frame from a shared one, if all such calls are in one function.
func (g *Graph) onlyCaller(f *engine.Frame) (first calls.Site, only bool) {
	for _, site := range g.Calls.Callers(f) {
		switch {
		case site.Caller.Path != nil:
		case !only:
			first, only = site, true
		case site.Caller.Function != first.Caller.Function:
			return first, false
		}
	}
	return first, only
}

func (g *Graph) operationsOf(ops []*operation, node *engine.Node, depth int) []*operation {
	for _, event := range node.Events {
		if op := g.operations[event]; op != nil && len(op.targets)+len(op.starts) > 0 {
			ops = append(ops, op)
		}
	}
	for _, call := range node.Calls {
		if depth > 0 {
			ops = append(ops, g.operationsIn(call.Callee, depth-1)...)
		}
	}
	return ops
}

type frameDepth struct {
	frame *engine.Frame
	depth int
}

// operationsIn lists the distinct operations of a frame, and of its callees to some depth.
func (g *Graph) operationsIn(f *engine.Frame, depth int) []*operation {
	return g.within.Get(frameDepth{f, depth}, func() (ops []*operation) {
		for _, node := range f.Nodes {
			ops = g.operationsOf(ops, node, depth)
		}
		return slices.Clone(withoutRepeats(ops))
	})
}

// withoutRepeats keeps the first of each operation that is not on a lock.
func withoutRepeats(ops []*operation) []*operation {
	seen := map[*operation]bool{}
	return slices.DeleteFunc(ops, func(op *operation) bool {
		repeated := seen[op] || op.locks()
		seen[op] = true
		return repeated
	})
}
