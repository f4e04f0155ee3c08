package custody

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A listing is the engine's result, arranged for a walk over the IR.
type listing struct {
	*engine.Result
	graph     *order.Graph
	accesses  []*access
	frames    map[*engine.Frame]*frame
	globals   map[*ir.Global]uint32
	functions memo.Map[*ir.Function, *function]
	recovers  bool
}

// An access is one with all the locks that are held at it.
type access struct {
	*engine.Access
	held    domain.Lockset
	isAlone bool
}

// A frame has what each instruction does, except while it unwinds.
type frame struct {
	*engine.Frame
	isReached map[*ir.Block]bool
	steps     memo.Map[ir.Instr, *step]
	// unwinds means that it may be called during a panic, which is not walked.
	unwinds bool
}

type step struct {
	accesses []*access
	callees  []*frame
	starts   []*engine.Start
	releases domain.Addresses
	isOpaque bool // unseen code may run
}

func newListing(graph *order.Graph) *listing {
	l := &listing{
		Result: graph.Result, graph: graph, frames: map[*engine.Frame]*frame{}, globals: map[*ir.Global]uint32{},
		recovers: ir.Uses[*ir.Recover](graph.Result.Program) || slices.ContainsFunc(graph.Result.Program.Functions, func(f *ir.Function) bool { return f.Recovers }),
	}
	for _, o := range l.Objects {
		if o.Global != nil && !o.Global.ThreadLocal {
			l.globals[o.Global] = o.ID
		}
	}
	for _, f := range graph.Calls.Frames {
		l.frames[f] = &frame{Frame: f, isReached: map[*ir.Block]bool{}}
	}
	for _, f := range graph.Calls.Frames {
		l.addCalls(l.frames[f])
	}
	for _, occurrence := range graph.Occurrences {
		l.add(occurrence)
	}
	return l
}

// mayReach does not rely on there being a node for a block that only jumps.
func (f *frame) mayReach(block *ir.Block) bool {
	_, jumps := block.Instrs[0].(*ir.Jump)
	return jumps || f.isReached[block]
}

func (f *frame) stepAt(instr ir.Instr) *step {
	return f.steps.Get(instr, func() *step { return &step{} })
}

func (l *listing) addCalls(f *frame) {
	for _, node := range f.Nodes {
		f.isReached[node.Block] = f.isReached[node.Block] || !node.Unwinding
		for _, call := range node.Calls {
			if callee := l.frames[call.Callee]; node.Unwinding {
				l.markUnwinding(callee)
			} else if s := f.stepAt(call.Instr); !slices.Contains(s.callees, callee) {
				s.callees = append(s.callees, callee)
			}
		}
	}
}

func (l *listing) markUnwinding(f *frame) {
	if !f.unwinds {
		f.unwinds = true
		for _, call := range f.Calls {
			l.markUnwinding(l.frames[call.Callee])
		}
	}
}

func (l *listing) add(occurrence order.Occurrence) {
	f, s := l.frames[occurrence.Frame], &step{}
	if !occurrence.Node.Unwinding {
		s = f.stepAt(occurrence.Event.Cause())
	}
	switch event := occurrence.Event.(type) {
	case *engine.Access:
		a := &access{event, event.Locks.Union(occurrence.Ambient()), !slices.ContainsFunc(occurrence.Points(), func(p *order.Point) bool { return !p.Alone })}
		if l.accesses = append(l.accesses, a); !f.unwinds {
			s.accesses = append(s.accesses, a)
		}
	case *engine.Start:
		s.starts = append(s.starts, event)
	case *engine.LockOp:
		if _, unlocks := event.Instr.(*ir.Unlock); unlocks {
			s.releases = s.releases.Join(event.Pointer.Addrs)
		}
	case *engine.Exposure:
		s.isOpaque = true
	case *engine.Sync:
		s.isOpaque = s.isOpaque || event.Op == engine.Opaque
	}
}

// guardsAt places each lock of the program's own, relative to one of the places that an access may be to.
func (l *listing) guardsAt(a *access, at domain.Address, visit func(locks.Guard, *engine.Lock)) {
	for held := range a.held.All() {
		if lock := l.Locks[held.Lock]; !lock.IsGhost(l.Result) {
			for _, guard := range locks.Guards(l.Result, domain.Lockset{}.With(held), a.Pointer, at, l.Span(a.Access, at)) {
				visit(guard, lock)
			}
		}
	}
}

// A function has what the walk needs to know of some code, whichever frame runs it.
type function struct {
	// elements gives an address with a variable index the first that is certainly the same.
	elements map[*ir.Reg]*ir.Reg
	users    map[*ir.Reg][]*ir.Block
	blocks   map[ir.Instr]*ir.Block
	live     memo.Map[*ir.Reg, map[*ir.Block]bool]
}

func (l *listing) functionOf(code *ir.Function) *function {
	return l.functions.Get(code, func() *function {
		f := &function{elements: map[*ir.Reg]*ir.Reg{}, users: map[*ir.Reg][]*ir.Block{}, blocks: map[ir.Instr]*ir.Block{}}
		f.findElements(code)
		for _, block := range code.Blocks {
			for _, instr := range block.Instrs {
				if phi, ok := instr.(*ir.Phi); ok {
					for i, edge := range phi.Edges {
						f.noteUse(edge, block.Preds[i])
					}
				} else {
					instr.Operands(func(operand *ir.Operand) { f.noteUse(*operand, block) })
				}
			}
		}
		return f
	})
}

// findElements sees that both of these are of one cell:
//
//	n->next = table[h];
//	table[h] = n;
func (f *function) findElements(code *ir.Function) {
	var earlier []*ir.IndexAddr
	dominators := ir.Dominators(code)
	for _, block := range code.Blocks {
		for _, instr := range block.Instrs {
			f.blocks[instr] = block
			element, ok := instr.(*ir.IndexAddr)
			if !ok || isConstant(element.Index) {
				continue
			}
			i := slices.IndexFunc(earlier, func(other *ir.IndexAddr) bool {
				return other.Stride == element.Stride && isSameValue(other.X, element.X) && isSameValue(other.Index, element.Index) &&
					dominators.Dominates(f.blocks[other], block)
			})
			if f.elements[element.Dst] = element.Dst; i >= 0 {
				f.elements[element.Dst] = earlier[i].Dst
			} else {
				earlier = append(earlier, element)
			}
		}
	}
}

func isConstant(value ir.Operand) bool {
	_, ok := value.(*ir.Const)
	return ok
}

func isSameValue(x, y ir.Operand) bool {
	switch a := ir.Definition[ir.Instr](x).(type) {
	case *ir.Convert:
		b := ir.Definition[*ir.Convert](y)
		return b != nil && a.Dst.Typ == b.Dst.Typ && isSameValue(a.X, b.X)
	case *ir.FieldAddr:
		b := ir.Definition[*ir.FieldAddr](y)
		return b != nil && a.Field == b.Field && isSameValue(a.X, b.X)
	}
	return ir.IsSameName(x, y)
}

// displaced returns the pointer from which another is computed, and by how much. The base is nil if it is not so computed.
func displaced(pointer ir.Operand) (base ir.Operand, by int64) {
	switch def := ir.Definition[ir.Instr](pointer).(type) {
	case *ir.FieldAddr:
		return def.X, def.Field.Offset
	case *ir.Convert:
		if def.X.Type().Kind == ir.Pointer && def.Dst.Typ.Kind == ir.Pointer {
			return def.X, 0
		}
	case *ir.IndexAddr:
		if index, ok := def.Index.(*ir.Const); ok {
			return def.X, index.Int * def.Stride
		}
		return def.X, somewhere
	}
	return nil, 0
}

// noteUse counts a use of a pointer as one of each that it is computed from.
func (f *function) noteUse(value ir.Operand, block *ir.Block) {
	for reg, ok := value.(*ir.Reg); ok && reg.Typ.Kind == ir.Pointer; reg, ok = value.(*ir.Reg) {
		same := cmp.Or(f.elements[reg], reg)
		f.users[same] = append(f.users[same], block)
		value, _ = displaced(reg)
	}
}

// isLive reports whether a register may be used after the phis of a block.
func (f *function) isLive(reg *ir.Reg, at *ir.Block) bool {
	return f.live.Get(reg, func() map[*ir.Block]bool {
		live, home := map[*ir.Block]bool{}, f.blocks[reg.Def]
		_, isPhi := reg.Def.(*ir.Phi)
		for work := slices.Clone(f.users[reg]); len(work) > 0; work = work[1:] {
			if block := work[0]; block == home {
				live[block] = isPhi
			} else if !live[block] {
				live[block], work = true, append(work, block.Preds...)
			}
		}
		return live
	})[at]
}
