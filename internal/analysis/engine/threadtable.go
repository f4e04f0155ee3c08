package engine

import (
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A threadTable makes threads, and decides which spawns start the same one.
type threadTable struct {
	*Result
	allowance *allowance
	agenda    *agenda
	plans     *planner
	objects   *objectTable
	frames    *frameTable

	main     *Thread
	byPath   map[*Path]*Thread
	detached memo.Map[detachedKey, *Thread]
	unseen   memo.Map[*ir.Spawn, *ir.Function]
	count    uint32
}

func (tt *threadTable) newThread(function *ir.Function, spawn *ir.Spawn, path *Path) *Thread {
	tt.count++
	t := &Thread{ID: tt.count, Function: function, Scope: path.Scope, Spawn: spawn, Path: path}
	t.Frame = tt.frames.newFrame(function, t, path)
	t.Frame.plan.threads++
	t.Handle = tt.objects.newObject(Handle, t.Scope, nil, resultSpan.Size)
	t.Handle.Thread = t
	return t
}

// newDetachedThread makes a thread that stands for any number, in a scope of its own.
func (tt *threadTable) newDetachedThread(function *ir.Function, spawn *ir.Spawn) *Thread {
	scope := tt.Root.child(nil)
	t := tt.newThread(function, spawn, newPath(scope))
	scope.Thread = t
	return t
}

func (tt *threadTable) startedBy(from *Frame, at *Path, instr *ir.Spawn, function *ir.Function) *Thread {
	if from.Path != nil {
		path := at.call(instr, function)
		t := tt.byPath[path]
		if t == nil && path.activations(function) <= budget.SpawnRecursion && tt.allowance.allowsThread(tt.plans.of(function)) {
			t = tt.newThread(function, instr, path)
			t.Parent, tt.byPath[path] = from.Thread, t
		}
		if t != nil {
			return t
		}
	}
	return tt.detached.Get(detachedKey{instr, function}, func() *Thread { return tt.newDetachedThread(function, instr) })
}

// unseenRoutine returns what a thread runs in place of unseen code. Its one parameter is all that the code is given.
//
//	go hooks.OnChange(&state)
func (tt *threadTable) unseenRoutine(instr *ir.Spawn) *ir.Function {
	return tt.unseen.Get(instr, func() *ir.Function {
		pointer := &ir.Type{Kind: ir.Pointer, Size: instr.Callee.Type().Size}
		routine := &ir.Function{Name: "unseen code", Result: pointer}
		routine.Params = []*ir.Reg{routine.NewReg(pointer)}
		b := ir.NewBuilder(routine)
		b.Pos = instr.Pos
		code := &ir.FuncValue{Typ: pointer, Function: &ir.Function{Name: routine.Name}}
		b.End(&ir.Return{Value: b.Value(pointer, &ir.Call{Target: ir.Target{Callee: code, Args: []ir.Operand{routine.Params[0]}}})})
		ir.Finish(routine)
		return routine
	})
}

func (tt *threadTable) enter(t *Thread, entry snapshot) {
	if t.Frame.enter(entry, t.Parent == nil, tt.Objects); t.Frame.stale {
		tt.agenda.changed = true
	}
}

type detachedKey struct {
	spawn    *ir.Spawn
	function *ir.Function
}
