package race_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/check/race"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/testutil/irtest"
)

type (
	body = irtest.Body
	// levels gives the highest level at which each label races.
	levels map[int]report.Level
)

func factsOf(t *testing.T, program *ir.Program) *facts.Facts {
	return facts.Derive(t.Context(), program, engine.Options{})
}

func check(t *testing.T, program *ir.Program, want levels) race.Result {
	t.Helper()
	result := race.Check(t.Context(), factsOf(t, program), report.Possible)
	got := levels{}
	for _, f := range result.Findings {
		for _, pos := range f.Places() {
			line := program.Locate(pos).Line
			if before, seen := got[line]; !seen || f.Level.AtLeast(before) {
				got[line] = f.Level
			}
		}
	}
	if diff := cmp.Diff(want, got); diff != "" || len(result.Gaps) > 0 {
		t.Errorf("races (-want +got):\n%s\ngaps: %v", diff, result.Gaps)
	}
	return result
}

// beside returns a program whose main thread runs beside one other.
func beside(p *irtest.Program, other, main func(*body)) *ir.Program {
	worker := p.Function("worker", other)
	return p.Finish(func(b *body) {
		b.Spawn(worker)
		main(b)
	})
}

func TestARaceNeedsAWrite(t *testing.T) {
	p := irtest.New(t)
	written, read := p.Word("written"), p.Word("read")
	result := check(t, beside(p, func(b *body) {
		b.Write(1, written, 1)
		b.Read(2, read)
	}, func(b *body) {
		b.Read(3, written)
		b.Read(4, read)
	}), levels{1: report.Likely, 3: report.Likely})
	if diff := cmp.Diff(report.Locations{Safe: 1, Direct: 1}, result.Locations); diff != "" {
		t.Errorf("locations (-want +got):\n%s", diff)
	}
}

func TestLocks(t *testing.T) {
	racing := levels{1: report.Likely, 2: report.Likely}
	for _, test := range []struct {
		name          string
		same          bool
		writer, other ir.LockMode
		want          levels
	}{
		{"one lock", true, ir.Exclusive, ir.Exclusive, levels{}},
		{"two locks", false, ir.Exclusive, ir.Exclusive, racing},
		{"a writer and a reader", true, ir.Exclusive, ir.Shared, levels{}},
		{"a write under a read lock", true, ir.Shared, ir.Shared, racing},
	} {
		t.Run(test.name, func(t *testing.T) {
			p := irtest.New(t)
			x, first, second := p.Word("x"), p.Word("first"), p.Word("second")
			if test.same {
				second = first
			}
			check(t, beside(p,
				func(b *body) { b.Holding(first, test.writer, func() { b.Write(1, x, 1) }) },
				func(b *body) { b.Holding(second, test.other, func() { b.Read(2, x) }) }), test.want)
		})
	}
}

func TestAtomicsRaceOnlyWithPlainAccesses(t *testing.T) {
	p := irtest.New(t)
	atomic, mixed := p.Word("atomic"), p.Word("mixed")
	store := func(b *body, label ir.Pos, to ir.Operand) {
		b.Emit(&ir.Store{Header: ir.Header{Pos: label}, Addr: to, Value: irtest.Number(1), Order: ir.Relaxed})
	}
	check(t, beside(p, func(b *body) {
		store(b, 1, atomic)
		store(b, 2, mixed)
	}, func(b *body) {
		store(b, 3, atomic)
		b.Read(4, mixed)
	}), levels{2: report.Likely, 4: report.Likely})
}

func TestEachThreadHasItsOwnSlotAndObject(t *testing.T) {
	p := irtest.New(t)
	slots := p.Global("slots", &ir.Type{Kind: ir.Array, Elem: ir.Int64, Size: 800, Len: 100})
	writer := func(label ir.Pos) *ir.Function {
		return p.Function("writer", func(b *body) { b.Write(label, b.Arg, 1) })
	}
	ownSlot, ownObject, oneObject := writer(1), writer(2), writer(3)
	check(t, p.Finish(func(b *body) {
		one := b.New()
		b.Count(b.Input(), func(i *ir.Reg) {
			b.Spawn(ownSlot, b.Element(slots, i))
			b.Spawn(ownObject, b.New())
			b.Spawn(oneObject, one)
		})
	}), levels{3: report.Likely})
}

func TestUnseenCodeRacesIndirectly(t *testing.T) {
	p := irtest.New(t)
	given, kept := p.Word("given"), p.Word("kept")
	unseen := &ir.Function{Name: "unseen"}
	unseen.AddParam("arg", irtest.Pointer)
	result := check(t, beside(p, func(b *body) {
		b.Write(1, given, 1)
		b.Write(2, kept, 1)
	}, func(b *body) {
		b.Pos = 3
		b.Call(unseen, given)
	}), levels{1: report.Possible, 3: report.Possible})
	if diff := cmp.Diff(report.Locations{Safe: 1, Indirect: 1}, result.Locations); diff != "" {
		t.Errorf("locations (-want +got):\n%s", diff)
	}
}

func TestExpiredContextIsAGap(t *testing.T) {
	p := irtest.New(t)
	x := p.Word("x")
	write := func(b *body) { b.Write(1, x, 1) }
	known := factsOf(t, beside(p, write, write))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	result := race.Check(ctx, known, report.Possible)
	if len(result.Gaps) != 1 || result.Gaps[0].Kind != ir.OutOfTime || result.Locations.Safe > 0 {
		t.Errorf("got gaps %v and %+v, want one gap and nothing safe", result.Gaps, result.Locations)
	}
}

func TestAReleaseFenceMayOrderARelaxedFlag(t *testing.T) {
	for fence, want := range map[ir.Order]report.Level{ir.Acquire: report.Likely, ir.Release: report.Possible} {
		p := irtest.New(t)
		data, flag := p.Word("data"), p.Word("flag")
		check(t, beside(p, func(b *body) {
			b.Write(1, data, 1)
			b.Emit(&ir.Fence{Order: fence})
			b.Emit(&ir.Store{Addr: flag, Value: irtest.Number(1), Order: ir.Relaxed})
		}, func(b *body) {
			b.Value(ir.Int64, &ir.Load{Addr: flag, Order: ir.Acquire})
			b.Read(2, data)
		}), levels{1: want, 2: want})
	}
}

func TestEveryAccessFromOutsideIsListedAmongMany(t *testing.T) {
	const count = 2 * budget.ListedLoans / 1000
	p, want := irtest.New(t), levels{}
	var exposed []*ir.Address
	for i := range 1000 {
		exposed = append(exposed, p.Word(fmt.Sprint("x", i)))
		exposed[i].Global.External = true
	}
	label := func() ir.Pos {
		want[len(want)+1] = report.Possible
		return ir.Pos(len(want))
	}
	check(t, beside(p, func(b *body) {
		for range count {
			b.Write(label(), b.Value(exposed[0].Typ, &ir.Unknown{Source: ir.Unseen}), 1)
		}
	}, func(b *body) {
		for _, x := range exposed {
			b.Read(label(), x)
		}
	}), want)
}
