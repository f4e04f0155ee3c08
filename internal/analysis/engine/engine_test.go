package engine

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/testutil/irtest"
)

type body = irtest.Body

// eachEvent visits the events of every frame that some thread may run.
func eachEvent(result *Result, visit func(Event)) {
	seen := map[*Frame]bool{}
	var walk func(*Frame)
	walk = func(f *Frame) {
		if seen[f] {
			return
		}
		seen[f] = true
		for _, node := range f.Nodes {
			for _, event := range node.Events {
				visit(event)
			}
			for _, call := range node.Calls {
				walk(call.Callee)
			}
		}
	}
	for _, t := range result.Threads {
		walk(t.Frame)
	}
}

// holds tells, for each assertion that is reached, whether it always holds.
func holds(result *Result) map[ir.Pos]bool {
	found := map[ir.Pos]bool{}
	eachEvent(result, func(event Event) {
		if claim, ok := event.(*Claim); ok {
			before, seen := found[claim.Instr.Pos]
			found[claim.Instr.Pos] = !claim.MayFail && (before || !seen)
		}
	})
	return found
}

func checkClaims(t *testing.T, program *ir.Program, want map[ir.Pos]bool) {
	t.Helper()
	result := Analyse(t.Context(), program, Options{})
	if diff := cmp.Diff(want, holds(result)); diff != "" || len(result.Gaps) > 0 {
		t.Errorf("assertions that hold (-want +got):\n%s\ngaps: %v", diff, result.Gaps)
	}
}

func claimValue(b *body, label ir.Pos, at ir.Operand, op ir.Op, n int64) {
	b.Maybe(func() { b.Assert(label, b.Compare(b.Read(label, at), op, n)) })
}

func TestInterferenceStartsAtTheSpawn(t *testing.T) {
	p := irtest.New(t)
	x := p.Word("x")
	worker := p.Function("worker", func(b *body) {
		claimValue(b, 1, x, ir.Eq, 1)
		b.Write(9, x, 2)
	})
	checkClaims(t, p.Finish(func(b *body) {
		b.Write(9, x, 1)
		claimValue(b, 2, x, ir.Eq, 1)
		b.Spawn(worker)
		claimValue(b, 3, x, ir.Eq, 1)
		claimValue(b, 4, x, ir.Ge, 1)
	}), map[ir.Pos]bool{1: true, 2: true, 3: false, 4: true})
}

func TestLockHidesWritesUntilItsRelease(t *testing.T) {
	p := irtest.New(t)
	x, m := p.Word("x"), p.Word("m")
	worker := p.Function("worker", func(b *body) {
		b.Holding(m, ir.Exclusive, func() {
			b.Write(9, x, 1)
			b.Write(9, x, 0)
		})
	})
	checkClaims(t, p.Finish(func(b *body) {
		b.Spawn(worker)
		b.Holding(m, ir.Exclusive, func() { claimValue(b, 1, x, ir.Eq, 0) })
		claimValue(b, 2, x, ir.Eq, 0)
	}), map[ir.Pos]bool{1: true, 2: false})
}

func TestRecursiveCalleeSeesAndMakesWrites(t *testing.T) {
	p := irtest.New(t)
	x, y, m := p.Word("x"), p.Word("y"), p.Word("m")
	inner := p.Function("inner", func(b *body) {
		claimValue(b, 1, x, ir.Eq, 0)
		b.Write(9, y, 1)
	})
	descend := p.Function("descend", func(b *body) { b.Maybe(func() { b.Call(b.Function, b.Arg) }) })
	outer := p.Function("outer", func(b *body) {
		b.When(b.Value(ir.Bool, &ir.Binary{Op: ir.Ne, X: b.Arg, Y: ir.Zero(irtest.Pointer)}), func() { b.Call(inner) })
		b.Maybe(func() { b.Call(b.Function, x) })
	})
	checkClaims(t, p.Finish(func(b *body) {
		b.Spawn(descend)
		b.Holding(m, ir.Exclusive, func() {
			b.Write(9, x, 1)
			b.Call(outer)
			b.Write(9, x, 0)
		})
		claimValue(b, 2, y, ir.Eq, 0)
	}), map[ir.Pos]bool{1: false, 2: false})
}

func TestEveryPathIntoACallIsKept(t *testing.T) {
	p := irtest.New(t)
	first, second := p.Word("first"), p.Word("second")
	callee := p.Function("callee", func(b *body) {
		for label, lock := range []ir.Operand{first, second} {
			b.When(b.Value(ir.Bool, &ir.Binary{Op: ir.Eq, X: b.Arg, Y: lock}), func() {
				b.Assert(ir.Pos(label+1), ir.IntConst(ir.Bool, 1))
			})
		}
	})
	checkClaims(t, p.Finish(func(b *body) {
		left, right, done := b.NewBlock(), b.NewBlock(), b.NewBlock()
		b.Branch(b.Compare(b.Input(), ir.Eq, 0), left, right)
		b.Block = done
		held := b.Phi(irtest.Pointer)
		for i, lock := range []ir.Operand{first, second} {
			b.Block = []*ir.Block{left, right}[i]
			b.Emit(&ir.Lock{Addr: lock})
			held.AddEdge(b.Block, lock)
			b.Jump(done)
		}
		b.Block = done
		b.Emit(&ir.Unlock{Addr: held.Dst})
		b.Call(callee, held.Dst)
	}), map[ir.Pos]bool{1: true, 2: true})
}

func TestLoopBounds(t *testing.T) {
	checkClaims(t, irtest.New(t).Finish(func(b *body) {
		b.Count(irtest.Number(100), func(i *ir.Reg) {
			b.Assert(1, b.Compare(i, ir.Ge, 0))
			b.Assert(2, b.Compare(i, ir.Le, 99))
			b.Maybe(func() { b.Assert(3, b.Compare(i, ir.Le, 98)) })
		})
	}), map[ir.Pos]bool{1: true, 2: true, 3: false})
}

func TestObjectIsPrivateUntilItEscapes(t *testing.T) {
	p := irtest.New(t)
	worker := p.Function("worker", func(*body) {})
	result := Analyse(t.Context(), p.Finish(func(b *body) {
		kept, given := b.New(), b.New()
		b.Write(1, given, 1)
		b.Spawn(worker, given)
		b.Write(2, given, 2)
		b.Write(3, kept, 3)
	}), Options{})
	var shared []ir.Pos
	eachEvent(result, func(event Event) {
		if access, ok := event.(*Access); ok && access.Private == 0 {
			shared = append(shared, access.Instr.Head().Pos)
		}
	})
	if diff := cmp.Diff([]ir.Pos{2}, shared); diff != "" {
		t.Errorf("shared accesses (-want +got):\n%s", diff)
	}
}

func TestThreadsAreUniqueOrMany(t *testing.T) {
	p := irtest.New(t)
	idle := func(*body) {}
	once, twice, many := p.Function("once", idle), p.Function("twice", idle), p.Function("many", idle)
	result := Analyse(t.Context(), p.Finish(func(b *body) {
		b.Spawn(once)
		b.Count(irtest.Number(2), func(*ir.Reg) { b.Spawn(twice) })
		b.Repeat(func() { b.Spawn(many) })
	}), Options{})
	unique := map[string][]bool{}
	for _, thread := range result.Threads {
		unique[thread.Function.Name] = append(unique[thread.Function.Name], thread.Scope.IsRoot())
	}
	want := map[string][]bool{"main": {true}, "once": {true}, "twice": {true, true}, "many": {false}}
	if diff := cmp.Diff(want, unique); diff != "" {
		t.Errorf("unique threads (-want +got):\n%s", diff)
	}
}

// aroundCall returns a program that calls a function with a variable, and then makes
// claim 1, which rests on nothing, and claim 2, which the call may break.
func aroundCall(t *testing.T) (program *ir.Program, callee *ir.Function) {
	p := irtest.New(t)
	given, kept := p.Word("given"), p.Word("kept")
	callee = p.Function("troubled", func(b *body) {
		b.Emit(&ir.Fence{Order: ir.SeqCst})
		b.Write(9, b.Arg, 1)
	})
	return p.Finish(func(b *body) {
		b.Call(callee, given)
		claimValue(b, 1, kept, ir.Eq, 0)
		claimValue(b, 2, given, ir.Eq, 0)
	}), callee
}

func checkOneGap(t *testing.T, result *Result, kind ir.GapKind) {
	t.Helper()
	if len(result.Gaps) != 1 || result.Gaps[0].Kind != kind || result.Gaps[0].Pos == ir.NoPos {
		t.Errorf("gaps are %v, want one of kind %d", result.Gaps, kind)
	}
}

func checkAbandoned(t *testing.T, result *Result, callee *ir.Function, kind ir.GapKind) {
	t.Helper()
	checkOneGap(t, result, kind)
	if !slices.ContainsFunc(result.Gaps, func(gap ir.Gap) bool { return gap.Pos == callee.Pos }) {
		t.Errorf("no gap of %v is at the callee", result.Gaps)
	}
	if diff := cmp.Diff(map[ir.Pos]bool{1: true, 2: false}, holds(result)); diff != "" {
		t.Errorf("assertions after the call (-want +got):\n%s", diff)
	}
}

// strange is an instruction that the engine has no rule for.
type strange struct{ ir.Fence }

func TestPanicInOneFunctionIsAGap(t *testing.T) {
	program, callee := aroundCall(t)
	callee.Blocks[0].Instrs[0] = &strange{}
	checkAbandoned(t, Analyse(t.Context(), program, Options{}), callee, ir.InternalError)
}

func TestSpentFunctionBudgetIsAGap(t *testing.T) {
	program, callee := aroundCall(t)
	e := newEngine(t.Context(), program, Options{})
	e.plans.of(callee).steps = budget.MinFunctionSteps
	checkAbandoned(t, e.analyse(), callee, ir.OutOfSteps)
}

func TestSpentProgramBudgetIsAGap(t *testing.T) {
	program, _ := aroundCall(t)
	e := newEngine(t.Context(), program, Options{})
	e.steps = budget.New(t.Context(), 1)
	checkOneGap(t, e.analyse(), ir.OutOfSteps)
}

func TestExpiredContextIsAGap(t *testing.T) {
	program, _ := aroundCall(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	checkOneGap(t, Analyse(ctx, program, Options{}), ir.OutOfTime)
}

func TestManyTargetsEscapeOnlyPastTheLimit(t *testing.T) {
	const limit = 4 * budget.OwnTargets
	for _, count := range []int{budget.PointerTargets + 1, limit, limit + 1} {
		p := irtest.New(t)
		slot := p.Global("slot", irtest.Pointer)
		var words []*ir.Address
		for i := range count {
			words = append(words, p.Word(fmt.Sprint("word", i)))
		}
		program := p.Finish(func(b *body) {
			for _, word := range words {
				b.Maybe(func() { b.Emit(&ir.Store{Addr: slot, Value: word}) })
			}
			b.Write(9, b.Value(irtest.Pointer, &ir.Load{Addr: slot}), 1)
			claimValue(b, 1, words[0], ir.Le, 1)
			claimValue(b, 2, words[0], ir.Eq, 0)
		})
		checkClaims(t, program, map[ir.Pos]bool{1: count <= limit, 2: false})
	}
}
