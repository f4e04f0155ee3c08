package engine

import (
	"context"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// Options says what the result is for.
type Options struct {
	// Assertions keeps every access in the result, and makes the values hold even
	// for a program that races on its pointers.
	Assertions bool
	// Proofs keeps what only a proof can use: see [Result.ListsPrivateWrites].
	Proofs bool
	// BusyFlags are the words that an earlier result has shown to be locks.
	BusyFlags []Word
}

// An engine solves one program. Each of its parts uses only those that are listed before it.
type engine struct {
	*Result
	Options
	allowance

	agenda    agenda
	plans     planner
	objects   objectTable
	eval      evaluator
	lockTable lockTable
	frames    frameTable
	threads   threadTable
	env       environment
	writes    writeStore

	spare []*walker
	pool  nodePool
	joins bool // the program joins threads
}

// Analyse computes the fixpoint of a program. If ctx ends or a budget is spent
// first, the result lists that among its gaps.
func Analyse(ctx context.Context, program *ir.Program, options Options) *Result {
	return newEngine(ctx, program, options).analyse()
}

func (e *engine) analyse() *Result {
	e.ListsPrivateWrites = e.Proofs && !e.large
	e.threads.main = e.threads.newThread(e.Program.Main, nil, newPath(e.Root))
	e.Threads = []*Thread{e.threads.main} // even if time has run out already
	e.threads.main.Frame.enter(e.initialSnapshot(), false, e.Objects)
	for e.agenda.changed = true; e.agenda.changed && !e.exhausted(); {
		e.agenda.changed = false
		e.agenda.round++
		e.runThreads()
		e.reviewHomes()
	}
	if e.agenda.changed {
		e.Gaps = append(e.Gaps, e.stop.Gap(e.plans.costliest(e.Program).Pos, ""))
	}
	e.markShared()
	e.release()
	return e.Result
}

// release frees what only the fixpoint needs, and with it the frames that no thread runs any more.
func (e *engine) release() {
	for _, o := range e.Objects {
		o.store.watches, o.store.bySpan, o.store.reliers = nil, nil, nil
		for _, cell := range o.store.cells {
			cell.watches = nil
		}
	}
	for _, p := range e.plans.byFunction {
		p.shared, p.blocks, p.accessed = sharedFrames{}, nil, nil
	}
	for _, f := range e.frames.all {
		f.children, f.heads, f.starts = nil, nil, nil
	}
	e.frames.all, e.spare, e.pool = nil, nil, nodePool{}
}

func newEngine(ctx context.Context, program *ir.Program, options Options) *engine {
	result := &Result{
		Program: program, Root: &Scope{}, Gaps: slices.Clone(program.Gaps), tags: []*ir.Tag{nil},
		callbacks: map[*ir.Function]*Thread{},
	}
	e := &engine{Result: result, Options: options, allowance: newAllowance(ctx, program), joins: ir.Uses[*ir.Join](program)}
	e.objects = newObjectTable(result, e.large)
	e.eval = evaluator{result, &e.objects}
	e.lockTable = lockTable{result, map[lockKey][]*Lock{}}
	e.frames = frameTable{Result: result, allowance: &e.allowance, plans: &e.plans, objects: &e.objects}
	e.threads = threadTable{
		Result: result, allowance: &e.allowance, agenda: &e.agenda, plans: &e.plans, objects: &e.objects, frames: &e.frames,
		byPath: map[*Path]*Thread{},
	}
	e.env = environment{
		Result: result, allowance: &e.allowance, agenda: &e.agenda, plans: &e.plans, objects: &e.objects, threads: &e.threads,
		globals: map[*ir.Global]*Object{}, calledBack: map[domain.Address]bool{},
		unordered: findUnorderedUses(program),
	}
	e.writes = writeStore{result, &e.agenda, &e.objects, &e.env, thresholds(budget.ProgramThresholds, program.Functions...)}
	e.initial = e.env.initialContents
	return e
}

func (e *engine) initialSnapshot() snapshot {
	var start snapshot
	untouched := &view{pristine: true}
	for _, global := range e.Program.Globals {
		if global.ThreadLocal {
			e.env.threadLocals = append(e.env.threadLocals, global)
		} else if !global.ReadOnly && !global.External && !e.large {
			start.ground = start.ground.Set(e.env.global(global).ID, untouched)
		}
	}
	e.env.freshThreadLocals(&start.state)
	start.values = e.objects.padArguments(e.Program.Main, []Value{{}}, nil)
	return start
}

// runThreads brings each thread up to date, and finds the threads that it starts.
func (e *engine) runThreads() {
	e.Threads = append(e.Threads[:0], e.threads.main)
	for next, unseen := 0, 0; next < len(e.Threads); next++ {
		thread := e.Threads[next]
		e.refresh(thread.Frame)
		e.recordResult(thread)
		e.startChildren(thread)
		if next == len(e.Threads)-1 {
			e.Threads, unseen = append(e.Threads, e.env.started[unseen:]...), len(e.env.started)
		}
	}
}
