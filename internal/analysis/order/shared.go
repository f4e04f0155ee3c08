package order

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A sharedFrame has no place of its own in the graph. All that it does, itself or
// through its callees, floats in the point of each call.
type sharedFrame struct {
	frame      *engine.Frame
	operations domain.Set // indices into builder.floatable
	floating   []*operation
	contexts   []contextSet
	changed    bool
}

type contextSet struct {
	call    ir.Pos
	ambient domain.Lockset
	points  domain.Set
}

func (s *sharedFrame) addContext(call ir.Pos, ambient domain.Lockset, points domain.Set) {
	at, variants := -1, 0
	for i, context := range s.contexts {
		if context.call != call {
			continue
		}
		if variants++; context.ambient == ambient {
			at, variants = i, 0
			break
		}
		if at < 0 || context.ambient.Join(ambient).Len() > s.contexts[at].ambient.Join(ambient).Len() {
			at = i
		}
	}
	if at < 0 || variants > 0 && variants < budget.AmbientLocksets {
		s.contexts, s.changed = append(s.contexts, contextSet{call, ambient, points}), true
		return
	}
	context := &s.contexts[at]
	grown := contextSet{call, context.ambient.Join(ambient), context.points.Union(points)}
	s.changed = s.changed || grown.ambient != context.ambient || grown.points.Len() != context.points.Len()
	*context = grown
}

func (b *builder) floatingOps(shared *sharedFrame) []*operation {
	if shared.floating == nil {
		for id := range shared.operations.All() {
			shared.floating = append(shared.floating, b.floatable[id])
		}
	}
	return shared.floating
}

// survey lists a frame if it is shared, and finds the memory that it uses as a flag.
func (b *builder) survey(f *engine.Frame) {
	for _, node := range f.Nodes {
		for _, event := range node.Events {
			b.noteFlags(event)
		}
	}
	if f.Path == nil {
		shared := &sharedFrame{frame: f}
		b.shared[f], b.sharedList = shared, append(b.sharedList, shared)
	}
}

// summariseShared collects each shared frame's operations, callees first.
func (b *builder) summariseShared() {
	for _, shared := range b.sharedList {
		for _, event := range shared.frame.Events {
			if op := b.operationFor(event); op != nil {
				shared.operations = shared.operations.Add(b.float(op))
			}
		}
	}
	for changed := true; changed && !b.isLate(); {
		changed = false
		for _, shared := range b.sharedList {
			for _, call := range shared.frame.Calls {
				if all := shared.operations.Union(b.shared[call.Callee].operations); all.Len() != shared.operations.Len() {
					shared.operations, changed = all, true
				}
			}
		}
	}
	for _, t := range b.Result.Threads {
		b.markEventful(t.Frame)
	}
}

// float numbers an operation of a shared frame. Those that do the same get one number,
// and those on memory that unseen code has are as good as unseen.
func (b *builder) float(op *operation) uint32 {
	isFlag := op.role == stores || op.role == observes
	if !isFlag && op.role != prepares && len(op.targets) > 0 &&
		!slices.ContainsFunc(op.targets, func(t target) bool { return !t.object.Exposed }) {
		op = &operation{role: none, opaque: true}
	}
	key := op.key()
	id, known := b.floatIDs[key]
	if known {
		b.floatable[id].vague = isFlag
		return id
	}
	id, b.floatable = uint32(len(b.floatable)), append(b.floatable, op)
	b.floatIDs.Set(key, id)
	return id
}

// markEventful finds the scopes in which something orders threads.
func (b *builder) markEventful(f *engine.Frame) {
	for _, node := range f.Nodes {
		eventful := false
		for _, event := range node.Events {
			eventful = eventful || b.operationFor(event) != nil
		}
		for _, call := range node.Calls {
			if call.Callee.Path != nil {
				b.markEventful(call.Callee)
			} else if !b.shared[call.Callee].operations.IsEmpty() {
				eventful = true
			}
		}
		for scope := node.Path.Scope; eventful && scope != nil && !b.eventful[scope]; scope = scope.Parent {
			b.eventful[scope] = true
		}
	}
}

// placeShared gives each shared frame the contexts of all its calls, callers first.
func (b *builder) placeShared() {
	for changed := true; changed; {
		changed = false
		for _, shared := range slices.Backward(b.sharedList) {
			if shared.changed && !b.isLate() {
				shared.changed, changed = false, true
				b.passContexts(shared)
			}
		}
	}
	var lists memo.Map[domain.Set, []*Point]
	for _, shared := range b.sharedList {
		if b.isLate() {
			return
		}
		contexts := make([]Context, len(shared.contexts))
		for i, context := range shared.contexts {
			points := lists.Get(context.points, func() []*Point { return b.listPoints(context.points) })
			contexts[i] = Context{context.call, context.ambient, points}
		}
		for node, event := range shared.frame.Events {
			b.Occurrences = append(b.Occurrences, Occurrence{event, shared.frame, node, contexts})
		}
	}
}

func (g *Graph) listPoints(ids domain.Set) []*Point {
	points := make([]*Point, 0, ids.Len())
	for id := range ids.All() {
		points = append(points, g.points[id])
	}
	return points
}

func (b *builder) passContexts(caller *sharedFrame) {
	for _, call := range caller.frame.Calls {
		for _, context := range slices.Clone(caller.contexts) {
			ambient := context.ambient.Union(call.Ambient)
			b.shared[call.Callee].addContext(callPos(call, context.call), ambient, context.points)
		}
	}
}
