package sc

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/testutil/irtest"
)

// A generator writes small programs of locks, exclusive sections, joins, inputs and spins.
type generator struct {
	*irtest.Program
	random       *rand.Rand
	words, locks []ir.Operand
	section      ir.Operand
	label        ir.Pos
	threads      int
}

func generate(t *testing.T, seed uint64) *ir.Program {
	g := &generator{Program: irtest.New(t), random: rand.New(rand.NewPCG(seed, 0))}
	g.words, g.locks, g.section = []ir.Operand{g.Word("x"), g.Word("y"), g.Word("z")}, []ir.Operand{g.Word("a"), g.Word("b")}, g.Word("section")
	return g.Finish(func(b *irtest.Body) {
		g.statements(b, g.random.IntN(2), 1)
		first, second := g.spawn(b), g.spawn(b)
		for _, handle := range []*ir.Reg{first, second} {
			if g.statements(b, g.random.IntN(2), 1); g.random.IntN(3) > 0 {
				b.Join(handle)
			}
		}
		g.statements(b, 2, 1)
	})
}

func (g *generator) next() ir.Pos {
	g.label++
	return g.label
}

func (g *generator) spawn(b *irtest.Body) *ir.Reg {
	g.threads++
	return b.Spawn(g.Function("worker", func(b *irtest.Body) { g.statements(b, 1+g.random.IntN(3), 0) }))
}

func (g *generator) statements(b *irtest.Body, count, depth int) {
	for range count {
		g.statement(b, depth)
	}
}

func (g *generator) statement(b *irtest.Body, depth int) {
	word, lock, n := g.words[g.random.IntN(len(g.words))], g.locks[g.random.IntN(len(g.locks))], g.random.Int64N(3)
	inner := func() { g.statements(b, 1+g.random.IntN(2), depth+1) }
	switch choice := g.random.IntN(16 - 12*min(depth/2, 1)); choice {
	case 0, 1:
		b.Write(g.next(), word, n)
	case 2:
		b.Assert(g.next(), b.Compare(b.Read(g.next(), word), ir.Ne, 1+n%2))
	case 3:
		b.Emit(&ir.Store{Header: ir.Header{Pos: g.next()}, Addr: word, Value: b.Read(g.next(), g.words[n])})
	case 4:
		b.When(b.Compare(b.Read(g.next(), word), ir.Eq, n), inner)
	case 5:
		b.When(b.Compare(b.Input(), ir.Gt, 1000), inner)
	case 6:
		b.Emit(&ir.Lock{Addr: g.section, Relock: irtest.Number(ir.RelockUninterrupted)})
		inner()
		b.Emit(&ir.Unlock{Addr: g.section})
	case 7:
		b.When(b.Value(ir.Bool, &ir.Lock{Addr: lock, Try: true}), func() { inner(); b.Emit(&ir.Unlock{Addr: lock}) })
	case 8:
		spin, done := b.NewBlock(), b.NewBlock()
		b.Jump(spin)
		b.Block = spin
		b.Branch(b.Compare(b.Value(ir.Int64, &ir.Load{Header: ir.Header{Pos: g.next()}, Addr: word, Order: ir.SeqCst}), ir.Eq, 0), spin, done)
		b.Block = done
	case 9:
		if g.threads < 3 {
			handle := g.spawn(b)
			inner()
			b.Join(handle)
		}
	default:
		b.Holding(lock, ir.LockMode(ir.Bit(choice == 10)), inner)
	}
}

// A tally is all that can go wrong in a program.
type tally struct {
	Failed         []ir.Pos
	Race, Deadlock bool
}

// everySchedule is the oracle: it switches threads at every operation.
func everySchedule(program *ir.Program, options machine.Options) (found tally) {
	m, seen, failed := machine.New(program, options), map[uint64]bool{}, map[ir.Pos]bool{}
	var visit func()
	visit = func() {
		if hash := m.Hash(); !seen[hash] {
			seen[hash] = true
		} else {
			return
		}
		mark := m.Mark()
		for thread := range machine.ThreadID(m.Threads()) {
			if m.Op(thread).Kind == machine.Fail {
				failed[m.Pos(thread)] = true
			}
			found.Deadlock = found.Deadlock || deadlockOf(m, thread, false) != nil
			for other := range thread {
				found.Race = found.Race || m.Op(other).Kind.IsAccess() && m.Op(thread).Kind.IsAccess() && conflict(m.Op(thread), m.Op(other))
			}
			for way := range m.Ways(thread) {
				m.Perform(thread, way)
				visit()
				m.Undo(mark)
			}
		}
	}
	visit()
	found.Failed = slices.Sorted(maps.Keys(failed))
	return found
}

func TestReductionLosesNothing(t *testing.T) {
	const programs = 150
	var faulty tally
	for seed := range uint64(programs) {
		program := generate(t, seed)
		s := newSearch(t.Context(), New(program), Goals{Kinds: Race | Deadlock | Assertion, Budget: 1 << 30})
		if exhaustive, why := s.exhaust(s.Budget); !exhaustive {
			t.Fatalf("seed %d: the search is not exhaustive, since %s", seed, why)
		}
		var got tally
		for key := range s.suspects {
			if got.Race, got.Deadlock = got.Race || key.kind == Race, got.Deadlock || key.kind == Deadlock; key.kind == Assertion {
				got.Failed = append(got.Failed, key.least)
			}
		}
		slices.Sort(got.Failed)
		want := everySchedule(program, machine.Options{Cover: true})
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("seed %d (-every schedule +reduced):\n%s\n%s", seed, diff, program)
		}
		faulty = tally{append(faulty.Failed, want.Failed...), faulty.Race || want.Race, faulty.Deadlock || want.Deadlock}
	}
	if len(faulty.Failed) == 0 || !faulty.Race || !faulty.Deadlock {
		t.Errorf("the programs lack some kind of fault: %+v", faulty)
	}
}

func TestWitnessesAreJustTheRealFaults(t *testing.T) {
	const programs = 40
	for seed := range uint64(programs) {
		program := generate(t, seed)
		var got tally
		for _, fault := range New(program).Search(t.Context(), Goals{Kinds: Race | Deadlock | Assertion, Budget: 5_000_000}).Faults {
			if got.Race, got.Deadlock = got.Race || fault.Kind == Race, got.Deadlock || fault.Kind == Deadlock; fault.Kind == Assertion {
				got.Failed = append(got.Failed, fault.Sites[0].Pos)
			}
		}
		slices.Sort(got.Failed)
		want := everySchedule(program, machine.Options{})
		if !got.Race { // a race in a section that never ends has no witness
			want.Race = false
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("seed %d (-every schedule +witnessed):\n%s\n%s", seed, diff, program)
		}
	}
}

func TestLockThatAnotherThreadReleases(t *testing.T) {
	for _, releases := range []bool{false, true} {
		p := irtest.New(t)
		lock, spare := p.Word("lock"), p.Word("spare")
		helper := p.Function("helper", func(b *irtest.Body) {
			b.Emit(&ir.Lock{Addr: spare})
			b.Emit(&ir.Unlock{Addr: spare, AnyOwner: true})
			if releases {
				b.Emit(&ir.Unlock{Addr: lock, AnyOwner: true})
			}
		})
		result := New(p.Finish(func(b *irtest.Body) {
			b.Emit(&ir.Lock{Addr: lock})
			b.Spawn(helper)
			b.Emit(&ir.Lock{Addr: lock})
		})).Search(t.Context(), Goals{Kinds: Deadlock, Budget: 100_000})
		if deadlocks := len(result.Faults) > 0; deadlocks == releases {
			t.Errorf("with a release = %t, a deadlock is witnessed = %t", releases, deadlocks)
		}
	}
}

func TestTornValueRulesOutAProof(t *testing.T) {
	pair := &ir.Type{Kind: ir.Struct, Size: 16}
	pair.AddField("first", 0, ir.Int64)
	pair.AddField("second", 8, ir.Int64)
	for _, joins := range []bool{false, true} {
		p := irtest.New(t)
		shared := p.Global("shared", pair)
		set := p.Function("set", func(b *irtest.Body) {
			b.Emit(&ir.Store{Addr: shared, Value: b.Value(pair, &ir.Pack{Parts: []ir.Operand{irtest.Number(1), irtest.Number(1)}})})
		})
		result := New(p.Finish(func(b *irtest.Body) {
			if handle := b.Spawn(set); joins {
				b.Join(handle)
			}
			copied := b.Value(pair, &ir.Load{Addr: shared})
			part := func(i int) ir.Operand { return b.Value(ir.Int64, &ir.Extract{X: copied, Field: pair.Fields[i]}) }
			b.Assert(1, b.Value(ir.Bool, &ir.Binary{Op: ir.Eq, X: part(0), Y: part(1)}))
		})).Search(t.Context(), Goals{Kinds: Assertion, Budget: 100_000})
		if result.Holds(1) != joins {
			t.Errorf("with a join = %t, the assertion is proved = %t", joins, result.Holds(1))
		}
	}
}

func TestFailedSwapOrdersOnlyByItsFailureOrder(t *testing.T) {
	for _, failure := range []ir.Order{ir.Relaxed, ir.SeqCst} {
		p := irtest.New(t)
		data, flag := p.Word("data"), p.Word("flag")
		sender := p.Function("sender", func(b *irtest.Body) {
			b.Write(1, data, 1)
			b.Emit(&ir.Store{Addr: flag, Value: irtest.Number(1), Order: ir.SeqCst})
		})
		program := p.Finish(func(b *irtest.Body) {
			b.Spawn(sender)
			swap := &ir.Update{Op: ir.CompareExchange, Addr: flag, Expected: irtest.Number(0), Value: irtest.Number(0), Order: ir.SeqCst, Failure: failure}
			b.When(b.Compare(b.Value(ir.Int64, swap), ir.Eq, 1), func() { b.Read(2, data) })
		})
		if got := excludesRaces(t, program); got != (failure == ir.SeqCst) {
			t.Errorf("with the failure order %v, races are ruled out = %t", failure, got)
		}
	}
}

// TestWhichUsesOfAChannelOrder has main read only once it can tell that a writer has used a channel.
func TestWhichUsesOfAChannelOrder(t *testing.T) {
	type use func(*irtest.Body, ir.Operand)
	type test func(*irtest.Body, ir.Operand, func())
	received := &ir.Type{Kind: ir.Struct, Size: 16}
	received.AddField("value", 0, ir.Int64)
	received.AddField("ok", 8, ir.Bool)
	sends := func(values ...int64) use {
		return func(b *irtest.Body, c ir.Operand) {
			for _, n := range values {
				b.Emit(&ir.Send{Chan: c, Value: irtest.Number(n)})
			}
		}
	}
	receives := func(b *irtest.Body, c ir.Operand) { b.Value(received, &ir.Receive{Chan: c}) }
	gets := func(n int64) test {
		return func(b *irtest.Body, c ir.Operand, then func()) {
			value := b.Value(ir.Int64, &ir.Extract{X: b.Value(received, &ir.Receive{Chan: c}), Field: received.Fields[0]})
			b.When(b.Compare(value, ir.Eq, n), then)
		}
	}
	counts := func(b *irtest.Body, c ir.Operand, then func()) {
		b.When(b.Compare(b.Value(ir.Int64, &ir.Buffered{Chan: c}), ir.Eq, 1), then)
	}
	findsEmpty := func(b *irtest.Body, c ir.Operand, then func()) {
		got, none, done := b.NewBlock(), b.NewBlock(), b.NewBlock()
		b.End(&ir.Select{Default: true}, got, none)
		b.Block = got
		receives(b, c)
		b.Jump(done)
		b.Block = none
		then()
		b.Jump(done)
		b.Block = done
	}
	sendsLast := func(b *irtest.Body, c ir.Operand) {
		sends(1)(b, c)
		b.Emit(&ir.Signal{Kind: ir.Latch, Addr: c})
	}
	pollsThenGets := func(b *irtest.Body, c ir.Operand, then func()) { findsEmpty(b, c, func() { gets(1)(b, c, then) }) }
	for name, c := range map[string]struct {
		capacity      int64
		setUp, writer use
		main          test
		orders        bool
	}{
		"its value":            {2, sends(), sends(1), gets(1), true},
		"its value, if polled": {2, sends(), sends(1), pollsThenGets, true},
		"the length":           {2, sends(), sends(1), counts, false},
		"the next value":       {2, sends(1, 2), receives, gets(2), false},
		"a default":            {1, sends(1), receives, findsEmpty, false},
		"the close":            {1, sendsLast, receives, gets(0), false},
	} {
		p := irtest.New(t)
		data := p.Word("data")
		writer := p.Function("writer", func(b *irtest.Body) {
			b.Write(1, data, 1)
			c.writer(b, b.Arg)
		})
		program := p.Finish(func(b *irtest.Body) {
			channel := b.Value(irtest.Pointer, &ir.Alloc{Elem: &ir.Type{Kind: ir.Channel, Size: 8, Elem: ir.Int64}, Heap: true, Zeroed: true})
			b.Emit(&ir.Prepare{Kind: ir.Queue, Addr: channel, Count: irtest.Number(c.capacity)})
			c.setUp(b, channel)
			b.Spawn(writer, channel)
			c.main(b, channel, func() { b.Read(2, data) })
		})
		if got := excludesRaces(t, program); got != c.orders {
			t.Errorf("after %s, races are ruled out = %t", name, got)
		}
	}
}

// excludesRaces asks the exhaustive search alone, since a walk may find the race by luck.
func excludesRaces(t *testing.T, program *ir.Program) bool {
	t.Helper()
	s := newSearch(t.Context(), New(program), Goals{Kinds: Race, Budget: 1_000_000})
	var why string
	if s.Exhaustive, why = s.exhaust(s.Budget); !s.Exhaustive {
		t.Fatalf("the search is not exhaustive, since %s", why)
	}
	return s.Excludes(Race)
}

func TestReplayRejectsAScheduleWithoutTheFault(t *testing.T) {
	p := irtest.New(t)
	x := p.Word("x")
	set := p.Function("set", func(b *irtest.Body) { b.Write(1, x, 1) })
	program := p.Finish(func(b *irtest.Body) {
		b.Spawn(set)
		b.Assert(3, b.Compare(b.Read(2, x), ir.Eq, 0))
	})
	s := newSearch(t.Context(), New(program), Goals{Kinds: Assertion})
	for _, test := range []struct {
		schedule []move
		fails    bool
	}{{[]move{{0, 0}, {1, 0}, {0, 0}}, true}, {[]move{{0, 0}, {0, 0}, {1, 0}}, false}, {[]move{{1, 0}, {0, 0}, {0, 0}}, false}} {
		if _, ok := s.witness(candidate{key: keyOf(Assertion, 3), schedule: test.schedule, inputs: machine.Inputs{}}); ok != test.fails {
			t.Errorf("the replay of %v gives a witness: %t, want %t", test.schedule, ok, test.fails)
		}
	}
}

func TestAnEntryWithOneScheduleIsRunOnce(t *testing.T) {
	const stores, steps = 1000, 1_000_000
	search := func(overlaps bool) *Result {
		p := irtest.New(t)
		x := p.Word("x")
		setUp := p.Function("setUp", func(b *irtest.Body) {
			for n := range int64(stores) {
				b.Write(1, x, n)
			}
		})
		program := p.Finish(func(b *irtest.Body) {
			b.Join(b.Spawn(setUp))
			last := b.Spawn(p.Function("last", func(b *irtest.Body) { b.Write(2, x, 0) }))
			if !overlaps {
				b.Join(last)
			}
			b.Write(3, x, 1)
		})
		return New(program).Search(t.Context(), Goals{Kinds: Race, Entry: program.Main, Budget: steps})
	}
	if inTurn := search(false); len(inTurn.Faults) > 0 || inTurn.Steps > steps/10 {
		t.Errorf("threads that take turns have %d faults after %d steps", len(inTurn.Faults), inTurn.Steps)
	}
	if faults := search(true).Faults; len(faults) != 1 {
		t.Errorf("threads that overlap after a long set-up have %d faults, want 1", len(faults))
	}
}
