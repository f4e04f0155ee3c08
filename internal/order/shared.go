package order

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A sharedFrame has no place of its own in the graph. All that it does, itself or
// through its callees, floats in the point of each call.
type sharedFrame struct {
	frame      *engine.Frame
	calls      []*engine.Call
	operations domain.Set // indices into builder.floatable
	sites      domain.Set
}

// survey lists the shared frames, and finds the memory that is used as a flag.
func (b *builder) survey(f *engine.Frame) {
	var shared *sharedFrame
	if f.Path == nil {
		if b.shared[f] != nil {
			return
		}
		shared = &sharedFrame{frame: f}
		b.shared[f] = shared
	}
	for _, node := range f.Nodes {
		for _, event := range node.Events {
			b.noteFlags(event)
		}
		for _, call := range node.Calls {
			b.survey(call.Callee)
		}
		if shared != nil {
			shared.calls = append(shared.calls, node.Calls...)
		}
	}
	if shared != nil {
		b.sharedList = append(b.sharedList, shared)
	}
}

// summariseShared collects each shared frame's operations, callees first.
func (b *builder) summariseShared() {
	for _, shared := range b.sharedList {
		for _, node := range shared.frame.Nodes {
			for _, event := range node.Events {
				if op := b.operationFor(event); op != nil {
					shared.operations = shared.operations.Add(b.float(op))
				}
			}
		}
	}
	for changed := true; changed; {
		changed = false
		for _, shared := range b.sharedList {
			for _, call := range shared.calls {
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

// float numbers an operation of a shared frame. Those that do the same get one number.
func (b *builder) float(op *operation) uint32 {
	key := op.key()
	id, known := b.floatIDs[key]
	if !known {
		if b.floatIDs == nil {
			b.floatIDs = map[string]uint32{}
		}
		id = uint32(len(b.floatable))
		b.floatable, b.floatIDs[key] = append(b.floatable, op), id
	}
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

// placeShared gives each shared frame the sites of all its calls, callers first.
func (b *builder) placeShared() {
	passed := map[*sharedFrame]int{}
	for changed := true; changed; {
		changed = false
		for i := len(b.sharedList) - 1; i >= 0; i-- {
			if shared := b.sharedList[i]; passed[shared] != shared.sites.Len() {
				passed[shared], changed = shared.sites.Len(), true
				b.passSites(shared)
			}
		}
	}
	for _, shared := range b.sharedList {
		for _, node := range shared.frame.Nodes {
			for _, event := range node.Events {
				switch event.(type) {
				case *engine.Access, *engine.LockOp, *engine.Claim:
					b.Occurrences = append(b.Occurrences, Occurrence{event, shared.frame, node, shared.sites})
				}
			}
		}
	}
}

func (b *builder) passSites(caller *sharedFrame) {
	written := caller.frame.Function.Pos != ir.NoPos
	for _, call := range caller.calls {
		callee, sites := b.shared[call.Callee], caller.sites
		if pos := callPos(call, ir.NoPos); written == (pos != ir.NoPos) && (written || callee.frame.Function.Pos != ir.NoPos) {
			sites = domain.Set{}
			for id := range caller.sites.All() {
				sites = sites.Add(b.site(Site{b.Sites[id].Point, pos}))
			}
		}
		callee.sites = callee.sites.Union(sites)
	}
}
