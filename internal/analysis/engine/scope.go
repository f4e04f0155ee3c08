package engine

import (
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A Scope is a part of the execution that may run many times: the body of a loop,
// or a thread with no known parent. The root scope runs once.
type Scope struct {
	Parent *Scope
	Thread *Thread // the thread that repeats it; nil for the root and anywhere scopes
	depth  int
	// anywhere marks the scope of shared frames, whose turns cannot be told apart.
	anywhere bool
}

// IsRoot reports whether the scope runs once.
func (s *Scope) IsRoot() bool { return s.Parent == nil }

// IsCounted reports whether the scope's turns can be told apart.
func (s *Scope) IsCounted() bool { return !s.anywhere }

// Encloses reports whether each turn of inner lies within one turn of s.
func (s *Scope) Encloses(inner *Scope) bool { return !s.anywhere && s.contains(inner) }

// Innermost returns other if s encloses it, and else s.
func (s *Scope) Innermost(other *Scope) *Scope {
	if s.Encloses(other) {
		return other
	}
	return s
}

func (s *Scope) contains(inner *Scope) bool {
	for inner.depth > s.depth {
		inner = inner.Parent
	}
	return inner == s
}

func (s *Scope) child(thread *Thread) *Scope {
	return &Scope{Parent: s, Thread: thread, depth: s.depth + 1, anywhere: s.anywhere}
}

// A Path is a sequence of calls, spawns and loop turns. An instruction runs at
// most once on a path in each turn of the path's scope.
type Path struct {
	Scope  *Scope
	Parent *Path
	Site   ir.Instr     // the call or spawn that it ends with, or nil for a loop turn
	Callee *ir.Function // what Site runs

	copies   int // how many unrolled turns it is one of
	children memo.Map[pathStep, *Path]
	symbols  memo.Map[regLeaf, *Symbol]
	objects  memo.Map[ir.Instr, *Object]
}

// A Place is one instruction on one path, under whichever locks.
type Place struct {
	Path  *Path
	Instr ir.Instr
}

type pathStep struct {
	site   ir.Instr
	callee *ir.Function
	loop   *ir.Loop
	turn   int
}

// everyTurn stands for all the turns of a loop that are not unrolled.
const everyTurn = -1

func newPath(scope *Scope) *Path { return &Path{Scope: scope, copies: 1} }

func (p *Path) extend(step pathStep) (child *Path, isNew bool) {
	if child = p.children[step]; child != nil {
		return child, false
	}
	child = &Path{Scope: p.Scope, Parent: p, Site: step.site, Callee: step.callee, copies: p.copies}
	p.children.Set(step, child)
	return child, true
}

func (p *Path) call(site ir.Instr, callee *ir.Function) *Path {
	child, _ := p.extend(pathStep{site: site, callee: callee})
	return child
}

func (p *Path) unrolled(loop *ir.Loop, turn, turns int) *Path {
	child, isNew := p.extend(pathStep{loop: loop, turn: turn})
	if isNew {
		child.copies *= turns
	}
	return child
}

func (p *Path) repeated(loop *ir.Loop, thread *Thread) *Path {
	child, isNew := p.extend(pathStep{loop: loop, turn: everyTurn})
	if isNew {
		child.Scope = p.Scope.child(thread)
	}
	return child
}

// activations counts how often the path has entered f.
func (p *Path) activations(f *ir.Function) int {
	count := 0
	for ; p != nil; p = p.Parent {
		if p.Callee == f {
			count++
		}
	}
	return count
}

type regLeaf struct {
	reg  *ir.Reg
	leaf int
}

// symbol names the value that one scalar of a register takes on this path.
func (p *Path) symbol(reg *ir.Reg, leaf int) *Symbol {
	return p.symbols.Get(regLeaf{reg, leaf}, func() *Symbol { return &Symbol{Scope: p.Scope} })
}

// Result returns the symbol, if there is one, for an instruction's result on the path.
func (p *Path) Result(instr ir.Instr) *Symbol { return p.symbols[regLeaf{instr.Head().Dst, 0}] }

// Allocation returns the object that an instruction makes on this path, or nil.
func (p *Path) Allocation(instr *ir.Alloc) *Object { return p.objects[instr] }
