package order_test

import (
	"testing"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/testutil/irtest"
)

type body = irtest.Body

// A scene has a mark for each of the two places that a test asks about.
type scene struct {
	*irtest.Program
	object        ir.Operand // to synchronise on
	first, second func(*body)
}

func overlaps(t *testing.T, build func(s scene) func(*body)) bool {
	t.Helper()
	p := irtest.New(t)
	x := p.Word("x")
	s := scene{p, p.Word("object"), func(b *body) { b.Write(1, x, 1) }, func(b *body) { b.Write(2, x, 2) }}
	graph := order.Build(t.Context(), engine.Analyse(t.Context(), p.Finish(build(s)), engine.Options{}))
	points := map[ir.Pos][]*order.Point{}
	for _, occurrence := range graph.Occurrences {
		if access, ok := occurrence.Event.(*engine.Access); ok {
			pos := access.Instr.Head().Pos
			points[pos] = append(points[pos], occurrence.Points()...)
		}
	}
	if len(points[1]) == 0 || len(points[2]) == 0 || len(graph.Result.Gaps) > 0 {
		t.Fatalf("a mark is not reached; gaps: %v", graph.Result.Gaps)
	}
	for _, a := range points[1] {
		for _, b := range points[2] {
			if graph.Overlap(a, b, graph.Result.Root) != order.Never {
				return true
			}
		}
	}
	return false
}

func signal(b *body, kind ir.SyncKind, on ir.Operand, amount int64) {
	b.Emit(&ir.Signal{Kind: kind, Addr: on, Amount: irtest.Number(amount)})
}

// inOrder runs two steps as given, or swapped.
func inOrder(keep bool, first, second func()) {
	if !keep {
		first, second = second, first
	}
	first()
	second()
}

func pick[T any](ordered bool, then, otherwise T) T {
	if ordered {
		return then
	}
	return otherwise
}

// Each scene orders its marks, and with one change does not.
var scenes = []struct {
	name  string
	build func(s scene, ordered bool) func(*body)
}{
	{"spawn", func(s scene, ordered bool) func(*body) {
		worker := s.Function("worker", s.second)
		return func(b *body) { inOrder(ordered, func() { s.first(b) }, func() { b.Spawn(worker) }) }
	}},
	{"join", func(s scene, ordered bool) func(*body) {
		worker := s.Function("worker", s.first)
		return func(b *body) {
			handle := b.Spawn(worker)
			inOrder(ordered, func() { b.Join(handle) }, func() { s.second(b) })
		}
	}},
	{"join of a thread that joins its own", func(s scene, ordered bool) func(*body) {
		leaf := s.Function("leaf", s.first)
		middle := s.Function("middle", func(b *body) {
			if handle := b.Spawn(leaf); ordered {
				b.Join(handle)
			}
		})
		return func(b *body) {
			b.Join(b.Spawn(middle))
			s.second(b)
		}
	}},
	{"loop of joins", func(s scene, ordered bool) func(*body) {
		worker := s.Function("worker", s.first)
		handles := s.Global("handles", &ir.Type{Kind: ir.Array, Elem: irtest.Pointer, Size: 800, Len: 100})
		return func(b *body) {
			n := b.Input()
			b.Count(n, func(i *ir.Reg) { b.Emit(&ir.Store{Addr: b.Element(handles, i), Value: b.Spawn(worker)}) })
			b.Count(pick(ordered, n, b.Input()), func(i *ir.Reg) {
				b.Join(b.Value(irtest.Pointer, &ir.Load{Addr: b.Element(handles, i)}))
			})
			s.second(b)
		}
	}},
	{"latch", func(s scene, ordered bool) func(*body) {
		worker := s.Function("worker", func(b *body) {
			inOrder(ordered, func() { s.first(b) }, func() { b.Emit(&ir.Signal{Kind: ir.Latch, Addr: s.object}) })
		})
		return func(b *body) {
			b.Spawn(worker)
			b.Emit(&ir.Wait{Kind: ir.Latch, Addr: s.object})
			s.second(b)
		}
	}},
	{"counter of many threads", func(s scene, ordered bool) func(*body) {
		worker := s.Function("worker", func(b *body) {
			s.first(b)
			signal(b, ir.Counter, s.object, -1)
		})
		return func(b *body) {
			b.Repeat(func() { inOrder(ordered, func() { signal(b, ir.Counter, s.object, 1) }, func() { b.Spawn(worker) }) })
			b.Emit(&ir.Wait{Kind: ir.Counter, Addr: s.object})
			s.second(b)
		}
	}},
	{"semaphore as a lock", func(s scene, ordered bool) func(*body) {
		guarded := func(mark func(*body)) func(*body) {
			return func(b *body) {
				b.Emit(&ir.Wait{Kind: ir.Semaphore, Addr: s.object})
				mark(b)
				b.Emit(&ir.Signal{Kind: ir.Semaphore, Addr: s.object})
			}
		}
		first, second := s.Function("first", guarded(s.first)), s.Function("second", guarded(s.second))
		return func(b *body) {
			b.Emit(&ir.Prepare{Kind: ir.Semaphore, Addr: s.object, Count: irtest.Number(pick[int64](ordered, 1, 2))})
			b.Spawn(first)
			b.Spawn(second)
		}
	}},
	{"barrier", func(s scene, ordered bool) func(*body) {
		worker := s.Function("worker", func(b *body) {
			s.first(b)
			b.Emit(&ir.Wait{Kind: ir.Barrier, Addr: s.object})
		})
		return func(b *body) {
			b.Emit(&ir.Prepare{Kind: ir.Barrier, Addr: s.object, Count: irtest.Number(pick[int64](ordered, 2, 1))})
			b.Spawn(worker)
			b.Emit(&ir.Wait{Kind: ir.Barrier, Addr: s.object})
			s.second(b)
		}
	}},
	{"flag", func(s scene, ordered bool) func(*body) {
		worker := s.Function("worker", func(b *body) {
			s.first(b)
			b.Emit(&ir.Store{Addr: s.object, Value: irtest.Number(1), Order: pick(ordered, ir.Release, ir.Relaxed)})
		})
		return func(b *body) {
			b.Spawn(worker)
			b.When(b.Compare(b.Value(ir.Int64, &ir.Load{Addr: s.object, Order: ir.Acquire}), ir.Eq, 1), func() { s.second(b) })
		}
	}},
	{"spin lock", func(s scene, ordered bool) func(*body) {
		guarded := func(b *body, mark func(*body)) {
			swap := &ir.Update{Op: ir.Exchange, Addr: s.object, Value: irtest.Number(1), Order: pick(ordered, ir.Acquire, ir.Relaxed)}
			b.When(b.Compare(b.Value(ir.Int64, swap), ir.Eq, 0), func() {
				mark(b)
				b.Emit(&ir.Store{Addr: s.object, Value: irtest.Number(0), Order: ir.Release})
			})
		}
		worker := s.Function("worker", func(b *body) { guarded(b, s.first) })
		return func(b *body) {
			b.Spawn(worker)
			guarded(b, s.second)
		}
	}},
}

func TestOverlap(t *testing.T) {
	for _, test := range scenes {
		t.Run(test.name, func(t *testing.T) {
			for _, ordered := range []bool{true, false} {
				if got := overlaps(t, func(s scene) func(*body) { return test.build(s, ordered) }); got == ordered {
					t.Errorf("ordered is %v, but overlap is %v", ordered, got)
				}
			}
		})
	}
}
