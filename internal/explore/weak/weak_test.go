package weak

import (
	"context"
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/message"
	"github.com/heddle/heddle/internal/testutil/irtest"
	"github.com/heddle/heddle/memmodel"
)

const claimed ir.Pos = 99

const testBudget = 10_000_000

// threads makes a program that runs some threads, and then claims that the sum of two variables is less than 2.
func threads(p *irtest.Program, first, second *ir.Address, bodies ...func(*irtest.Body)) *ir.Program {
	var functions []*ir.Function
	for i, body := range bodies {
		functions = append(functions, p.Function(fmt.Sprint("P", i), body))
	}
	return p.Finish(func(b *irtest.Body) {
		var handles []ir.Operand
		for _, function := range functions {
			handles = append(handles, b.Spawn(function))
		}
		for _, handle := range handles {
			b.Join(handle)
		}
		sum := b.Value(ir.Int64, &ir.Binary{Op: ir.Add, X: b.Read(0, first), Y: b.Read(0, second)})
		b.Assert(claimed, b.Compare(sum, ir.Lt, 2))
	})
}

func decide(t *testing.T, program *ir.Program, model *memmodel.Model) Outcome {
	return Assertions(t.Context(), program, Goals{Model: model, Assertions: []ir.Pos{claimed}, Budget: testBudget})[claimed]
}

// labelled tells the steps that the test gave a label.
func labelled(witness []report.Step) (told []string) {
	for _, step := range witness {
		if step.Position.Pos >= irtest.Unlabelled {
			continue
		}
		text := fmt.Sprintf("%s:%d %s", step.Thread, step.Position.Line, step.Message)
		for _, passed := range step.Passes {
			text += fmt.Sprint(", passing ", passed.Line)
		}
		told = append(told, text)
	}
	return told
}

func storeBuffering(t *testing.T, order ir.Order) *ir.Program {
	p := irtest.New(t)
	x, y, first, second := p.Word("x"), p.Word("y"), p.Word("first"), p.Word("second")
	side := func(label ir.Pos, own, other, alone *ir.Address) func(*irtest.Body) {
		return func(b *irtest.Body) {
			b.Emit(&ir.Store{Header: ir.Header{Pos: label}, Addr: own, Value: irtest.Number(1), Order: order})
			seen := b.Value(ir.Int64, &ir.Load{Header: ir.Header{Pos: label + 1}, Addr: other, Order: order})
			b.When(b.Compare(seen, ir.Eq, 0), func() { b.Write(0, alone, 1) })
		}
	}
	return threads(p, first, second, side(1, x, y, first), side(3, y, x, second))
}

func TestWitnessShowsWhatIsPassed(t *testing.T) {
	got := decide(t, storeBuffering(t, ir.Plain), memmodel.TSO)
	want := []string{
		"P0:2 reads 0 from y, passing 1", "P1:3 writes 1 to y", "P1:4 reads 0 from x", "P0:1 writes 1 to x", "main:99 fails the assertion",
		"the write to x at test:1 can pass the read of y at test:2",
	}
	if diff := cmp.Diff(want, append(labelled(got.Witness), message.Reordering(got.Cause))); diff != "" {
		t.Errorf("witness and cause (-want +got):\n%s", diff)
	}
}

func TestBookkeepingIsNeverWeak(t *testing.T) {
	for _, model := range memmodel.All() {
		if got := decide(t, storeBuffering(t, ir.Hidden), model); got.Verdict != report.Proved {
			t.Errorf("%s under %s: %s", got.Verdict, model, got.Limit)
		}
	}
}

func TestWitnessShowsWhomAStoreHasReached(t *testing.T) {
	p := irtest.New(t)
	x, y, seen := p.Word("x"), p.Word("y"), p.Word("seen")
	program := threads(p, seen, seen,
		func(b *irtest.Body) { b.Write(1, x, 1) },
		func(b *irtest.Body) { b.When(b.Compare(b.Read(2, x), ir.Eq, 1), func() { b.Write(3, y, 1) }) },
		func(b *irtest.Body) {
			b.When(b.Compare(b.Read(4, y), ir.Eq, 1), func() {
				b.Emit(&ir.Fence{Pairs: memmodel.LightPairs})
				b.When(b.Compare(b.Read(5, x), ir.Eq, 0), func() { b.Write(0, seen, 1) })
			})
		})
	if got := decide(t, program, memmodel.RMO); got.Verdict != report.Proved {
		t.Errorf("%s under rmo", got.Verdict)
	}
	got := decide(t, program, memmodel.POWER)
	want := []string{
		"P0:1 writes 1 to x", "P1:2 reads 1 from x", "P1:3 writes 1 to y", "P2:4 reads 1 from y",
		"P2:5 reads 0 from x; the write to x at test:1 has reached P1, but not yet this thread", "main:99 fails the assertion",
		"the write to x at test:1 can reach P1 before it reaches P2",
	}
	if diff := cmp.Diff(want, append(labelled(got.Witness), message.Reordering(got.Cause))); diff != "" {
		t.Errorf("witness and cause (-want +got):\n%s", diff)
	}
}

// Two threads copy x to y and back. A third may give them a 1, so it is a value to guess, but only where that thread does.
func TestNoValueComesOutOfThinAir(t *testing.T) {
	p := irtest.New(t)
	x, y, z, gate, sawOne, gaveNone := p.Word("x"), p.Word("y"), p.Word("z"), p.Word("gate"), p.Word("sawOne"), p.Word("gaveNone")
	program := threads(p, sawOne, gaveNone,
		func(b *irtest.Body) {
			read := b.Read(0, x)
			b.Emit(&ir.Store{Addr: y, Value: read})
			b.Emit(&ir.Store{Addr: sawOne, Value: read})
			b.Write(0, z, 1)
			b.Write(0, gate, 1)
		},
		func(b *irtest.Body) {
			b.Read(0, z)
			b.Emit(&ir.Store{Addr: x, Value: b.Read(0, y)})
		},
		func(b *irtest.Body) {
			opened := b.Read(0, gate)
			b.When(b.Compare(opened, ir.Eq, 0), func() { b.Write(0, y, 1) })
			b.Emit(&ir.Store{Addr: gaveNone, Value: opened})
		})
	for _, model := range memmodel.All() {
		if got := decide(t, program, model); got.Verdict != report.Proved {
			t.Errorf("%s under %s: %s %q", got.Verdict, model, got.Limit, labelled(got.Witness))
		}
	}
}

func TestNoWitnessSeesInsideAnExclusiveSection(t *testing.T) {
	p := irtest.New(t)
	x, lock, seen := p.Word("x"), p.Word("lock"), p.Word("seen")
	program := threads(p, seen, seen,
		func(b *irtest.Body) {
			b.Emit(&ir.Lock{Addr: lock, Relock: irtest.Number(ir.RelockUninterrupted)})
			b.Write(0, x, 1)
			b.Write(0, x, 0)
			b.Emit(&ir.Unlock{Addr: lock})
		},
		func(b *irtest.Body) { b.Emit(&ir.Store{Addr: seen, Value: b.Read(0, x)}) })
	if got := decide(t, program, memmodel.TSO); got.Verdict == report.Violated {
		t.Errorf("violated: %q", labelled(got.Witness))
	}
}

func TestNoProofIfAnythingIsLeftOut(t *testing.T) {
	for limit, body := range map[string]func(b *irtest.Body, x *ir.Address){
		"a thread runs for too long": func(b *irtest.Body, x *ir.Address) {
			b.Count(irtest.Number(1000), func(*ir.Reg) { b.Emit(&ir.Store{Addr: x, Value: irtest.Number(0), Order: ir.Relaxed}) })
		},
		"an input was guessed": func(b *irtest.Body, _ *ir.Address) {
			b.Write(0, b.Value(irtest.Pointer, &ir.Alloc{Elem: ir.Int64, Count: b.Value(ir.Int64, &ir.Binary{Op: ir.Or, X: b.Input(), Y: irtest.Number(1)})}), 1)
		},
		"it fails in an execution that may not be real": func(b *irtest.Body, x *ir.Address) {
			b.Maybe(func() { b.Write(0, x, 1) })
		},
		mixedSizes: func(b *irtest.Body, x *ir.Address) {
			b.Emit(&ir.Store{Addr: x, Value: ir.Zero(ir.Byte)})
		},
	} {
		p := irtest.New(t)
		x := p.Word("x")
		program := threads(p, x, x, func(b *irtest.Body) { body(b, x) }, func(b *irtest.Body) { b.Read(0, x) })
		if got := decide(t, program, memmodel.POWER); got.Verdict != report.Unknown || got.Limit != limit {
			t.Errorf("%s, as %q; want unknown, as %q", got.Verdict, got.Limit, limit)
		}
	}
}

func TestSearchEndsWithItsBudgetOrContext(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for ctx, budget := range map[context.Context]int{t.Context(): 100, ended: testBudget} {
		goals := Goals{Model: memmodel.TSO, Assertions: []ir.Pos{claimed}, Budget: budget}
		if got := Assertions(ctx, storeBuffering(t, ir.SeqCst), goals)[claimed]; got.Verdict != report.Unknown {
			t.Errorf("%s with a budget of %d", got.Verdict, budget)
		}
	}
}

// The replay is what stands behind a witness, so it must refuse one that the model does not allow.
func TestReplayRefusesWhatTheModelForbids(t *testing.T) {
	s := newSearch(t.Context(), storeBuffering(t, ir.Plain), Goals{Model: memmodel.TSO, Assertions: []ir.Pos{claimed}, Budget: testBudget})
	s.round, s.trail, s.deadline = everything, newTrail(everything.departures), testBudget
	s.begin()
	for s.run(); s.m.Op(0).Instr.Head().Pos != claimed; s.run() {
		if s.outdated {
			s.trail = newTrail(everything.departures)
		} else if !s.backtrack() {
			t.Fatal("no execution fails")
		}
	}
	c := s.certify(failure{s.threads[0].stamp, claimed})
	for model, want := range map[*memmodel.Model]bool{memmodel.TSO: true, memmodel.SC: false} {
		s.model = model
		if _, ok := s.replay(c); ok != want {
			t.Errorf("accepted under %s: %t", model, ok)
		}
	}
	s.model, c.script = memmodel.TSO, c.script[:len(c.script)-1]
	if _, ok := s.replay(c); ok {
		t.Error("accepted a script that stops short of the failure")
	}
}
