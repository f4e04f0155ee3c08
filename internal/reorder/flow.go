package reorder

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/race"
	"github.com/heddle/heddle/memmodel"
)

// maxSteps bounds the flow, in which each thread has its own copy of a shared frame.
const maxSteps = 1_000_000

// A flow is the control flow of all threads, as far as a memory model sees it.
type flow struct {
	steps    []*step
	events   map[race.Party][]*event
	barriers []barrier
	whole    bool
	// opaque means that threads may learn of each other in a way that no hop stands for.
	opaque bool
}

// A step is a node of the flow. Most only lead on.
type step struct {
	id     int
	thread *engine.Thread // nil for an object that threads synchronise on
	instr  ir.Instr       // of a barrier or a claim
	pos    ir.Pos
	event  *event
	passes barrierSet
	ends   bool // the thread ends here
	next   []*step
	hops   []*step // to other threads
}

// A barrier is a kind of operation that may keep the accesses around it in order.
type barrier struct {
	memmodel.Event
	update bool
}

// A barrierSet has a bit for each of flow.barriers. There are fewer than 64 kinds.
type barrierSet uint64

func (f *flow) barrier(b barrier) barrierSet {
	at := slices.Index(f.barriers, b)
	if at < 0 {
		at, f.barriers = len(f.barriers), append(f.barriers, b)
	}
	return 1 << at
}

func (f *flow) barriersIn(set barrierSet) (found []barrier) {
	for i, b := range f.barriers {
		if set&(1<<i) != 0 {
			found = append(found, b)
		}
	}
	return found
}

type layout struct {
	*flow
	*Graph
	racing  map[*engine.Access]bool
	dull    map[*engine.Frame]bool
	bodies  map[bodyKey]*body
	starts  map[*engine.Thread]*step
	exits   map[*engine.Thread]*step
	objects []syncObject
	byName  map[string]*step
	thread  *engine.Thread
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
		flow: &flow{events: map[race.Party][]*event{}, whole: whole}, Graph: g, racing: map[*engine.Access]bool{},
		dull: map[*engine.Frame]bool{}, starts: map[*engine.Thread]*step{}, exits: map[*engine.Thread]*step{}, byName: map[string]*step{},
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
				a.step.hops = append(a.step.hops, b.step)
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
	if len(l.steps) > maxSteps {
		l.cut(frame.Function.Pos, "the event graph")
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
	if l.isDull(c.Callee) {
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

// isDull reports whether a frame and its callees have nothing for the flow. One that recurs is not taken to be.
func (l *layout) isDull(frame *engine.Frame) bool {
	dull, known := l.dull[frame]
	if known || l.whole {
		return dull
	}
	l.dull[frame] = false
	l.dull[frame] = !slices.ContainsFunc(frame.Nodes, func(node *engine.Node) bool {
		return slices.ContainsFunc(node.Events, l.matters) ||
			slices.ContainsFunc(node.Instrs, func(instr ir.Instr) bool { return isFence(instr) || polls(instr) }) ||
			slices.ContainsFunc(node.Calls, func(c *engine.Call) bool { return !l.isDull(c.Callee) })
	})
	return l.dull[frame]
}

func (l *layout) matters(event engine.Event) bool {
	switch event := event.(type) {
	case *engine.Access:
		return movesData(event) && (l.whole || l.racing[event] || event.Order.IsAtomic())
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

// addNode adds a node's fences and events in order, and returns its last step.
func (l *layout) addNode(frame *engine.Frame, node *engine.Node, at *step, call ir.Pos) *step {
	instrs := node.Instrs
	addUpTo := func(end int) {
		for _, instr := range instrs[:end] {
			if fence, ok := instr.(*ir.Fence); ok {
				at = l.addBarrier(at, instr, call, memmodel.Event{Kind: memmodel.Fence, Order: fence.Order.InModel(), Pairs: fence.Pairs})
			}
			if raise, ok := instr.(*ir.Raise); ok && raise.Kind == ir.ExitThread && l.whole {
				at = l.addBarrier(at, instr, call, memmodel.Event{Kind: memmodel.Sync})
			}
			l.opaque = l.opaque || polls(instr)
		}
		instrs = instrs[end:]
	}
	for _, event := range node.Events {
		if !l.matters(event) {
			continue
		}
		addUpTo(slices.Index(instrs, instrOf(event)) + 1)
		if access, ok := event.(*engine.Access); ok {
			at = l.addAccess(at, access, cmp.Or(access.Instr.Head().Pos, call), frame.Function.Approximate || node.Unwinding)
		} else {
			at = l.addSync(at, event, call)
		}
	}
	addUpTo(len(instrs))
	return at
}

func instrOf(event engine.Event) ir.Instr {
	switch event := event.(type) {
	case *engine.Access:
		return event.Instr
	case *engine.Sync:
		return event.Instr
	case *engine.LockOp:
		return event.Instr
	case *engine.Start:
		return event.Instr
	case *engine.Exposure:
		return event.Instr
	case *engine.Claim:
		return event.Instr
	}
	return nil
}

func (l *layout) addBarrier(from *step, instr ir.Instr, call ir.Pos, kind memmodel.Event) *step {
	s := l.newStep(from)
	s.instr, s.pos, s.passes = instr, cmp.Or(instr.Head().Pos, call), l.barrier(barrier{Event: kind})
	return s
}

func (l *layout) addAccess(from *step, access *engine.Access, pos ir.Pos, vague bool) *step {
	add := func(after *step, kind memmodel.Kind, order ir.Order) *event {
		party := race.Party{Access: access, Thread: l.thread}
		e := &event{Event: memmodel.Event{Kind: kind, Order: order.InModel()}, Party: party, pos: pos, step: l.newStep(after)}
		e.vague, e.step.event, e.step.pos = vague || access.Guess || pos == ir.NoPos, e, pos
		if l.flow.events[party] = append(l.flow.events[party], e); order > ir.Relaxed {
			e.step.passes = l.barrier(barrier{Event: e.Event})
		}
		return e
	}
	update, ok := access.Instr.(*ir.Update)
	switch {
	case !access.Write:
		return add(from, memmodel.Load, access.Order).step
	case !ok || access.Guess:
		return add(from, memmodel.Store, access.Order).step
	}
	load := add(from, memmodel.Load, access.Order)
	store := add(load.step, memmodel.Store, access.Order)
	load.twin, store.twin = store, load
	load.step.passes, store.step.passes = l.barrier(barrier{load.Event, true}), 0
	after := l.newStep(store.step)
	if update.Op == ir.CompareExchange {
		connect(add(from, memmodel.Load, update.Failure).step, after)
	}
	return after
}

// addSync adds any event but an access. Each operation on an object may come before or after any other.
func (l *layout) addSync(from *step, event engine.Event, call ir.Pos) *step {
	s := l.addBarrier(from, instrOf(event), call, memmodel.Event{Kind: memmodel.Sync})
	fences := true
	switch event := event.(type) {
	case *engine.Claim:
		fences = false
	case *engine.Exposure:
		fences, l.opaque = false, true
	case *engine.Start:
		if start := l.starts[event.Thread]; start != nil {
			s.hops = append(s.hops, start)
		}
	case *engine.LockOp:
		l.meetAt(s, event.Pointer.Addrs)
		fences = event.Lock == nil || !isNotional(l.result, event.Lock)
	case *engine.Sync:
		if event.Op == engine.Joins {
			l.join(s, event.Object)
		} else {
			l.meetAt(s, event.Object.Addrs)
		}
		fences, l.opaque = event.Op != engine.Opaque && event.Kind != ir.Handover, l.opaque || event.Op == engine.Opaque
	}
	if !fences {
		s.passes = 0
	}
	return s
}

// isNotional reports whether a lock only says what cannot overlap, and is no code that runs.
func isNotional(result *engine.Result, lock *engine.Lock) bool {
	instr, ok := lock.Instr.(*ir.Lock)
	return ok && instr.Internal || lock.IsAssumed(result)
}

func (l *layout) meetAt(s *step, addrs domain.Addresses) {
	name := fmt.Sprint(addrs)
	if l.byName[name] == nil {
		l.byName[name] = l.newStep(nil)
		l.byName[name].thread = nil
		l.objects = append(l.objects, syncObject{addrs, l.byName[name]})
	}
	object := l.byName[name]
	s.hops, object.hops = append(s.hops, object), append(object.hops, s)
}

func (l *layout) join(s *step, handle engine.Value) {
	var joined []*engine.Thread
	for _, a := range handle.Addrs {
		joined = append(joined, l.result.Objects[a.Object].Thread)
	}
	if len(joined) == 0 || slices.Contains(joined, nil) {
		joined = l.result.Threads[1:]
	}
	for _, t := range joined {
		if exit := l.exits[t]; exit != nil {
			exit.hops = append(exit.hops, s)
		}
	}
}
