// Package calls is the call graph that the engine has found, by frame.
//
// A function that unseen code may call is the start of a thread, and that call is not here. The
// engine also leaves to unseen code a call that may run either such code or one of many functions.
package calls

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A Site is one call from one node of a frame.
type Site struct {
	*engine.Call
	Caller *engine.Frame
	Node   *engine.Node
}

// A Graph is the calls between the frames of a result. Its lists are in the order of a
// depth-first search from each thread in turn, and must not be changed.
type Graph struct {
	Result *engine.Result
	Frames []*engine.Frame // all that some thread runs, callees first

	callers map[*engine.Frame][]Site
}

// Build walks the frames of every thread.
func Build(result *engine.Result) *Graph {
	g := &Graph{Result: result, callers: map[*engine.Frame][]Site{}}
	for _, t := range result.Threads {
		g.add(t.Frame)
	}
	return g
}

func (g *Graph) add(f *engine.Frame) {
	for _, node := range f.Nodes {
		for _, call := range node.Calls {
			g.callers[call.Callee] = append(g.callers[call.Callee], Site{call, f, node})
			if len(g.callers[call.Callee]) == 1 {
				g.add(call.Callee)
			}
		}
	}
	g.Frames = append(g.Frames, f)
}

// Callers returns the calls that enter a frame. A thread's own frame has none.
func (g *Graph) Callers(f *engine.Frame) []Site { return g.callers[f] }

// Successors returns the nodes of the same frame that may run next, at once or after a call.
func Successors(node *engine.Node) []*engine.Node {
	next := slices.Clip(node.Succs)
	for _, call := range node.Calls {
		for _, back := range call.Returns {
			next = append(next, back.To)
		}
	}
	return next
}

// StartOf returns where the user's code starts a thread, perhaps through a library.
func StartOf(t *engine.Thread) ir.Pos {
	if t.Spawn == nil {
		return ir.NoPos
	}
	pos := t.Spawn.Pos
	for path := t.Path; pos == ir.NoPos && path != nil; path = path.Parent {
		if path.Callee != nil && path != t.Path && path.Callee.Pos != ir.NoPos {
			break
		}
		if path.Site != nil {
			pos = path.Site.Head().Pos
		}
	}
	return pos
}
