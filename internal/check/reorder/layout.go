package reorder

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/conflict"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A layout builds the flow.
type layout struct {
	*flow
	*Graph
	racing     map[*engine.Access]bool
	irrelevant map[*engine.Frame]bool
	bodies     map[bodyKey]*body
	starts     map[*engine.Thread]*step
	exits      map[*engine.Thread]*step
	objects    []syncObject
	byName     memo.Map[string, *step]
	thread     *engine.Thread
}

type bodyKey struct {
	frame *engine.Frame
	call  ir.Pos
}

// A body is a frame in one thread.
type body struct {
	entry *step
	exits []*step
	// abandoned follows every step of it, once some caller may leave it at any point.
	abandoned *step
	steps     []*step
	callees   []*body
}

type syncObject struct {
	addrs domain.Addresses
	step  *step
}

func (g *Graph) layOut(whole bool) *flow {
	l := &layout{
		flow: &flow{events: map[conflict.Party][]*event{}, whole: whole}, Graph: g, racing: map[*engine.Access]bool{},
		irrelevant: map[*engine.Frame]bool{}, starts: map[*engine.Thread]*step{}, exits: map[*engine.Thread]*step{},
	}
	for _, c := range g.conflicts {
		l.racing[c.A.Access], l.racing[c.B.Access] = true, true
	}
	for _, t := range g.result.Threads {
		l.thread = t
		l.starts[t], l.exits[t] = l.newStep(nil), l.newStep(nil)
		l.exits[t].ends = true
	}
	for _, t := range g.result.Threads {
		l.thread, l.bodies = t, map[bodyKey]*body{}
		own := l.addFrame(t.Frame, ir.NoPos)
		connect(l.starts[t], own.entry)
		for _, last := range own.exits {
			connect(last, l.exits[t])
		}
	}
	for _, a := range l.objects {
		for _, b := range l.objects {
			if a.step != b.step && g.result.MayAlias(a.addrs, b.addrs) {
				a.step.syncEdges = append(a.step.syncEdges, b.step)
			}
		}
	}
	return l.flow
}

func (l *layout) newStep(from *step) *step {
	s := &step{id: len(l.steps), thread: l.thread}
	if l.steps = append(l.steps, s); from != nil {
		connect(from, s)
	}
	return s
}

func connect(from, to *step) {
	if len(from.next) == 0 || from.next[len(from.next)-1] != to {
		from.next = append(from.next, to)
	}
}

// addFrame lays out a frame. What has no position of its own takes that of the call.
func (l *layout) addFrame(frame *engine.Frame, call ir.Pos) *body {
	if frame.Function.Pos != ir.NoPos {
		call = ir.NoPos
	}
	if known := l.bodies[bodyKey{frame, call}]; known != nil {
		return known
	}
	b := &body{entry: l.newStep(nil)}
	l.bodies[bodyKey{frame, call}] = b
	for range frame.Exits {
		b.exits = append(b.exits, l.newStep(nil))
	}
	if len(l.steps) > budget.EventGraphNodes {
		l.cut(budget.OutOfSteps, frame.Function.Pos, "the event graph")
		return b
	}
	start := len(l.steps)
	first, last := make([]*step, len(frame.Nodes)), make([]*step, len(frame.Nodes))
	for i, node := range frame.Nodes {
		first[i] = l.newStep(nil)
		last[i] = l.addNode(frame, node, first[i], call)
	}
	if b.steps = slices.Clip(l.steps[start:]); len(first) > 0 {
		connect(b.entry, first[0])
	}
	for i, node := range frame.Nodes {
		for _, succ := range node.Succs {
			connect(last[i], first[succ.Index])
		}
		for _, c := range node.Calls {
			l.addCall(b, c, last[i], first, cmp.Or(c.Instr.Pos, call))
		}
	}
	for i, exit := range frame.Exits {
		for _, node := range exit.From {
			connect(last[node.Index], b.exits[i])
		}
	}
	return b
}

func (l *layout) addCall(caller *body, c *engine.Call, from *step, first []*step, pos ir.Pos) {
	if l.isIrrelevant(c.Callee) {
		for _, back := range c.Returns {
			connect(from, first[back.To.Index])
		}
		return
	}
	callee := l.addFrame(c.Callee, pos)
	caller.callees = append(caller.callees, callee)
	connect(from, callee.entry)
	for _, back := range c.Returns {
		if back.Exit < 0 {
			connect(l.abandon(callee), first[back.To.Index])
		} else if back.Exit < len(callee.exits) {
			connect(callee.exits[back.Exit], first[back.To.Index])
		}
	}
}

func (l *layout) abandon(b *body) *step {
	if b.abandoned == nil {
		b.abandoned = l.newStep(b.entry)
		for _, s := range b.steps {
			connect(s, b.abandoned)
		}
		for _, callee := range b.callees {
			connect(l.abandon(callee), b.abandoned)
		}
	}
	return b.abandoned
}

// isIrrelevant reports whether a frame and its callees have nothing for the flow. One that recurs is not taken to be.
func (l *layout) isIrrelevant(frame *engine.Frame) bool {
	irrelevant, known := l.irrelevant[frame]
	if known || l.whole {
		return irrelevant
	}
	l.irrelevant[frame] = false
	l.irrelevant[frame] = !slices.ContainsFunc(frame.Nodes, func(node *engine.Node) bool {
		return slices.ContainsFunc(node.Events, l.matters) ||
			slices.ContainsFunc(node.Instrs, func(instr ir.Instr) bool { return isFence(instr) || polls(instr) }) ||
			slices.ContainsFunc(node.Calls, func(c *engine.Call) bool { return !l.isIrrelevant(c.Callee) })
	})
	return l.irrelevant[frame]
}

func (l *layout) matters(event engine.Event) bool {
	switch event := event.(type) {
	case *engine.Access:
		return isProgramAccess(event) && (l.whole || l.racing[event] || event.Order.IsAtomic())
	case *engine.Claim:
		return l.whole
	case *engine.Sync:
		return !event.Inferred && !slices.Contains([]engine.SyncOp{engine.Prepares, engine.Turns, engine.Finishes}, event.Op)
	}
	return true
}

func isFence(instr ir.Instr) bool {
	_, ok := instr.(*ir.Fence)
	return ok
}

// polls reports whether an instruction can see how far another thread is without waiting for it.
//
//	if (pthread_mutex_trylock(&m) != 0) a = x;  // the failure tells of the holder, and no edge shows it
func polls(instr ir.Instr) bool {
	switch instr := instr.(type) {
	case *ir.Lock:
		return instr.Try
	case *ir.Wait:
		return instr.Try && instr.Kind != ir.Condition
	case *ir.Select:
		return instr.Default
	case *ir.Buffered:
		return !instr.Capacity
	}
	return false
}
