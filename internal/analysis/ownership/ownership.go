// Package ownership finds the accesses to an object that a thread seems to have to itself, since it has
// taken it from a queue, has dropped the last reference to it, has polled until the others were done, or is the only one to run the code.
//
// It goes by the shape of the code, so it only keeps a race from being likely. Nothing is proved from it.
package ownership

import (
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A Finder remembers what it has found in one program's functions. The zero Finder is ready for use.
type Finder struct {
	layouts      memo.Map[*ir.Function, *layout]
	freeingArms  memo.Map[*ir.Block, bool]
	lasts        memo.Map[*ir.Function, []*ir.Block]
	takes        memo.Map[*ir.Load, bool]
	loops        memo.Map[*ir.Function, *ir.Loops]
	pollingCalls memo.Map[*ir.Function, []ir.Instr]
	polls        memo.Map[*ir.Function, []*ir.Loop]

	locking, working, polling, forking, freeing ir.CallSearch
}

// A layout says where a function's instructions are.
type layout struct {
	*ir.DomTree
	function *ir.Function
	blocks   map[ir.Instr]*ir.Block
	ranks    map[ir.Instr]int
}

func (f *Finder) layoutOf(function *ir.Function) *layout {
	return f.layouts.Get(function, func() *layout {
		l := &layout{ir.Dominators(function), function, map[ir.Instr]*ir.Block{}, map[ir.Instr]int{}}
		for _, block := range function.Blocks {
			for i, instr := range block.Instrs {
				l.blocks[instr], l.ranks[instr] = block, i
			}
		}
		return l
	})
}

// LoopsOf returns the loops of a function that has a body.
func (f *Finder) LoopsOf(function *ir.Function) *ir.Loops {
	return f.loops.Get(function, func() *ir.Loops { return ir.AnalyseLoops(function) })
}

// precedes reports whether one instruction always runs before another.
func (l *layout) precedes(a, b ir.Instr) bool {
	if l.blocks[a] == l.blocks[b] {
		return l.ranks[a] < l.ranks[b]
	}
	return l.Dominates(l.blocks[a], l.blocks[b])
}

// A frame is a function, with the call that runs it if that is known.
type frame struct {
	function *ir.Function
	call     *ir.Call
	caller   *frame
}

// framesOf returns the calls of one thread that lead to a function.
func framesOf(function *ir.Function, path *engine.Path) *frame {
	path = lastCall(path)
	own := &frame{function: function}
	if path == nil || path.Callee != function {
		return own
	}
	if call, ok := path.Site.(*ir.Call); ok {
		if outer := lastCall(path.Parent); outer != nil {
			own.call, own.caller = call, framesOf(outer.Callee, outer)
		}
	}
	return own
}

func lastCall(path *engine.Path) *engine.Path {
	for path != nil && path.Site == nil {
		path = path.Parent
	}
	return path
}
