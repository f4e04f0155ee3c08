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
}

type engine struct {
	*Result
	Options
	allowance

	anywhere *Scope
	main     *Thread
	wild     *Object
	exited   *Object // holds what any thread passes to an explicit exit

	plans      map[*ir.Function]*plan
	globals    map[*ir.Global]*Object
	outsides   map[outsideKey]*Object
	code       map[*ir.Function]domain.Addresses // the value of each function
	tagIDs     map[*ir.Tag]uint32
	lockIndex  map[lockKey][]*Lock
	byPath     map[*Path]*Thread
	detached   map[detachedKey]*Thread
	calledBack map[domain.Address]bool
	unseen     []*Thread // those that unseen code starts
	spare      []*run
	canonical  []*Symbol // what shared frames call their callers' symbols

	threadLocals []*ir.Global
	thresholds   []int64
	joins        bool // the program joins threads
	callsUnseen  bool
	threadCount  uint32
	footprints   int
	round        int
	ran          bool // some frame was run in this round
	// epoch rises when something that every frame may depend on changes.
	epoch int
}

// Analyse computes the fixpoint of a program. If ctx ends or a budget is spent
// first, the result lists that among its gaps.
func Analyse(ctx context.Context, program *ir.Program, options Options) *Result {
	return newEngine(ctx, program, options).analyse()
}

func (e *engine) analyse() *Result {
	e.main = e.newThread(e.Program.Main, nil, newPath(e.Root))
	e.Threads = []*Thread{e.main} // even if time has run out already
	e.main.Frame.enter(e.initialSnapshot(), false)
	for e.ran = true; e.ran && !e.exhausted(); {
		e.ran = false
		e.round++
		e.runThreads()
	}
	if e.ran {
		e.Gaps = append(e.Gaps, e.stop.Gap(e.costliest().Pos, ""))
	}
	e.markShared()
	return e.Result
}

func newEngine(ctx context.Context, program *ir.Program, options Options) *engine {
	e := &engine{
		Result: &Result{
			Program: program, Root: &Scope{}, Gaps: slices.Clone(program.Gaps), tags: []*ir.Tag{nil},
			callbacks: map[*ir.Function]*Thread{}, reach: map[uint32]*reach{},
			tagCallbacks: map[uint32][]*ir.Function{},
		},
		Options: options, allowance: newAllowance(ctx, program), thresholds: thresholds(program),
		plans: map[*ir.Function]*plan{}, globals: map[*ir.Global]*Object{}, outsides: map[outsideKey]*Object{},
		tagIDs: map[*ir.Tag]uint32{}, lockIndex: map[lockKey][]*Lock{}, byPath: map[*Path]*Thread{},
		code: map[*ir.Function]domain.Addresses{}, calledBack: map[domain.Address]bool{}, detached: map[detachedKey]*Thread{},
	}
	e.joins = ir.Uses[*ir.Join](program)
	e.initial = e.initialContents
	e.anywhere = e.Root.child(nil)
	e.anywhere.anywhere = true
	e.newObject(Nothing, e.Root, nil, 0)
	e.wild = e.newObject(Wild, e.anywhere, nil, domain.Endless)
	e.exited = e.newObject(Handle, e.anywhere, nil, domain.Endless)
	return e
}

func (e *engine) initialSnapshot() snapshot {
	var start snapshot
	untouched := &view{pristine: true}
	for _, global := range e.Program.Globals {
		if global.ThreadLocal {
			e.threadLocals = append(e.threadLocals, global)
		} else if !global.ReadOnly && !global.External && !e.large {
			start.quiet = start.quiet.Set(e.global(global).ID, untouched)
		}
	}
	e.freshThreadLocals(&start.state)
	start.values = e.padArguments(e.Program.Main, []Value{{}}, nil)
	return start
}

// runThreads brings each thread up to date, and finds the threads that it starts.
func (e *engine) runThreads() {
	e.Threads = append(e.Threads[:0], e.main)
	for next, unseen := 0, 0; next < len(e.Threads); next++ {
		thread := e.Threads[next]
		e.refresh(thread.Frame)
		e.recordResult(thread)
		e.startChildren(thread)
		if next == len(e.Threads)-1 {
			e.Threads, unseen = append(e.Threads, e.unseen[unseen:]...), len(e.unseen)
		}
	}
}

func (e *engine) invalidate(frame *Frame) {
	frame.stale, e.ran = true, true
}

// thresholds returns the constants that the program compares with, for widening.
func thresholds(program *ir.Program) []int64 {
	found := []int64{-1, 0, 1}
	for _, function := range program.Functions {
		found = append(found, comparedConstants(function)...)
	}
	slices.Sort(found)
	if found = slices.Compact(found); len(found) > budget.ProgramThresholds {
		return []int64{-1, 0, 1}
	}
	return found
}

func comparedConstants(function *ir.Function) []int64 {
	var found []int64
	for _, block := range function.Blocks {
		for _, instr := range block.Instrs {
			if binary, ok := instr.(*ir.Binary); ok && binary.Op.IsComparison() {
				for _, operand := range []ir.Operand{binary.X, binary.Y} {
					if c, ok := operand.(*ir.Const); ok && c.Typ.Kind == ir.Int {
						found = append(found, c.Int)
					}
				}
			}
		}
	}
	return found
}
