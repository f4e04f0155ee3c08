package waits

import (
	"cmp"
	"context"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A Graph is the synchronisation of a program.
type Graph struct {
	Program *ir.Program
	Ops     []*Op
	Spawns  []*Op
	Threads []*Thread
	Work    *budget.Budget
	// Unread says why some of the program was not read, if so. Any wait may then have answers that are not listed.
	Unread budget.Stop

	shared  *sharing.Result
	objects []*Object // by the ID of their place
	flows   memo.Map[*ir.Function, *flow]
	visits  map[sharing.Frame][]*Visit
	steps   map[sharing.Frame][]sharing.Step // of the frames that lead to synchronisation
	tested  map[Flag]bool                    // by a function that waits
	setters map[Flag][]*Op
	read    map[*ir.Function]bool

	dependants map[*Thread][]*Op             // made on demand
	parents    map[*sharing.Thread][]*Thread // the same
	assigned   map[ir.Pos]bool               // the same: fields, by their declaration
}

// A Visit is a frame that is entered under some locks.
type Visit struct {
	*flow
	Ops     []*Op // in the order of their instructions
	Callers []*Op
	Threads []*Thread

	held  domain.Lockset
	known arguments
	sure  domain.Set // the threads that come to it by calls with one target each
}

// Build lists the synchronisation in what has been read off a program.
func Build(ctx context.Context, shared *sharing.Result) *Graph {
	g := &Graph{
		Program: shared.Program, Work: budget.New(ctx, budget.WaitSteps), shared: shared, objects: make([]*Object, len(shared.Places)),
		visits: map[sharing.Frame][]*Visit{}, setters: map[Flag][]*Op{}, read: map[*ir.Function]bool{},
	}
	g.findFrames()
	for _, t := range shared.Threads {
		g.Threads = append(g.Threads, &Thread{Thread: t})
	}
	for _, t := range g.Threads {
		t.Root = g.visit(t.Frame(), domain.Lockset{}, arguments{})
	}
	for _, t := range g.Threads {
		g.enter(t, t.Root, true)
	}
	g.findCells()
	g.openToStrays()
	g.Unread = cmp.Or(shared.Stop, g.Work.Stopped())
	return g
}

// findFrames keeps the steps of the frames that synchronise, themselves or through calls.
func (g *Graph) findFrames() {
	all, callers := map[sharing.Frame][]sharing.Step{}, map[sharing.Frame][]sharing.Frame{}
	var frames []sharing.Frame
	add := func(f sharing.Frame) {
		if _, known := all[f]; !known {
			all[f], frames, g.read[f.Function()] = g.shared.Steps(f), append(frames, f), true
		}
	}
	for _, t := range g.shared.Threads {
		add(t.Frame())
	}
	g.tested = map[Flag]bool{}
	for i := 0; i < len(frames); i++ { //nolint:intrange // each may add more
		waits := false
		for _, step := range all[frames[i]] {
			if step.Callee.Function() != nil {
				add(step.Callee)
				callers[step.Callee] = append(callers[step.Callee], frames[i])
			}
			waits = waits || kindOf(step.Instr).isSynchronisation() && kindOf(step.Instr) != Lock
		}
		if waits {
			g.noteTests(frames[i].Function())
		}
	}
	g.steps = map[sharing.Frame][]sharing.Step{}
	var keep func(sharing.Frame)
	keep = func(f sharing.Frame) {
		if g.steps[f] == nil {
			g.steps[f] = all[f]
			for _, caller := range callers[f] {
				keep(caller)
			}
		}
	}
	for _, f := range frames {
		if slices.ContainsFunc(all[f], g.matters) {
			keep(f)
		}
	}
}

func (g *Graph) matters(step sharing.Step) bool {
	kind := kindOf(step.Instr)
	return step.Starts != nil || kind.isSynchronisation() || kind == Set && g.tested[FlagAt(ir.FirstOperand(step.Instr))]
}

func (g *Graph) visit(frame sharing.Frame, held domain.Lockset, args arguments) *Visit {
	known := g.visits[frame]
	if len(known) >= budget.WaitVisits {
		held, args = domain.Lockset{}, arguments{}
	}
	if at := slices.IndexFunc(known, func(v *Visit) bool { return v.held == held && v.known == args }); at >= 0 {
		return known[at]
	}
	v := &Visit{flow: g.flowOf(frame.Function()), held: held, known: args}
	g.visits[frame] = append(known, v)
	if g.Work.Spend(len(g.steps[frame])) {
		live := v.live()
		for _, step := range g.steps[frame] {
			if live == nil || live[v.pointOf(step.Instr).block.Index] {
				g.addOp(v, step)
			}
		}
	}
	slices.SortStableFunc(v.Ops, func(a, b *Op) int { return a.compare(b.point) })
	v.link(g.steps[frame])
	return v
}

func (g *Graph) addOp(v *Visit, step sharing.Step) {
	if !g.matters(step) && g.steps[step.Callee] == nil && !step.Ends && kindOf(step.Instr) != announce {
		return
	}
	op := &Op{Kind: kindOf(step.Instr), Instr: step.Instr, Visit: v, point: v.pointOf(step.Instr), HasRivals: step.HasRivals, mayHold: step.MayHold()}
	op.Held = step.Held(v.held)
	switch {
	case step.Starts != nil:
		op.Kind, op.Starts = Spawn, g.Threads[step.Starts.ID]
		op.Starts.Spawns, g.Spawns = append(op.Starts.Spawns, op), append(g.Spawns, op)
	case g.steps[step.Callee] != nil:
		op.Kind, op.Callee = Call, g.visit(step.Callee, op.Held, v.argumentsOf(step.Instr.(*ir.Call), step.Callee.Function()))
		op.Callee.Callers = append(op.Callee.Callers, op)
	case step.Ends:
		op.Kind = end
	case op.Kind == Set:
		flag := FlagAt(ir.FirstOperand(op.Instr))
		g.setters[flag] = append(g.setters[flag], op)
	}
	for _, place := range step.On {
		object := g.Object(place.ID)
		op.On, object.Ops = append(op.On, object), append(object.Ops, op)
		object.Open = object.Open || op.Kind != Lock && v.Function.Approximate && v.Function != g.Program.Main
	}
	op.id, v.Ops, g.Ops = len(g.Ops), append(v.Ops, op), append(g.Ops, op)
}

// link gives each select its cases.
func (v *Visit) link(steps []sharing.Step) {
	for _, op := range v.Ops {
		switch {
		case op.Kind == Select:
			for _, next := range op.block.Succs[:len(op.block.Succs)-ir.Bit(op.Instr.(*ir.Select).Default)] {
				if ops := v.opsIn(next); len(ops) > 0 && ops[0].index == 0 {
					op.Cases, ops[0].Select = append(op.Cases, ops[0]), op
				}
			}
		case op.Kind == Wait && op.Protocol() == ir.Condition && !op.releasesLock(steps):
			op.Held = domain.Lockset{} // one of them is the condition's own
		}
	}
}

// releasesLock reports whether it is known which lock a wait on a condition has let go of.
func (op *Op) releasesLock(steps []sharing.Step) bool {
	if op.index == 0 {
		return false
	}
	before := op.block.Instrs[op.index-1]
	_, isUnlock := before.(*ir.Unlock)
	return isUnlock || slices.ContainsFunc(steps, func(s sharing.Step) bool { return s.Instr == before && s.Held(op.Visit.held).Len() > op.Held.Len() })
}

func (v *Visit) opsIn(block *ir.Block) []*Op {
	find := func(index int) int {
		at, _ := slices.BinarySearchFunc(v.Ops, index, func(op *Op, index int) int { return op.block.Index - index })
		return at
	}
	return v.Ops[find(block.Index):find(block.Index+1)]
}

// enter notes that a thread comes to a visit, and so to its callees.
func (g *Graph) enter(t *Thread, v *Visit, sure bool) {
	isNew := len(v.Threads) == 0 || v.Threads[len(v.Threads)-1] != t
	if !isNew && (!sure || v.sure.Has(t.ID)) || !g.Work.Spend(len(v.Ops)) {
		return
	}
	if isNew {
		v.Threads = append(v.Threads, t)
	}
	if sure {
		v.sure = v.sure.Add(t.ID)
	}
	for _, op := range v.Ops {
		if op.Callee != nil {
			g.enter(t, op.Callee, sure && !op.HasRivals)
		} else if isNew && op.Blocks() {
			t.Waits = append(t.Waits, op)
		}
	}
}
