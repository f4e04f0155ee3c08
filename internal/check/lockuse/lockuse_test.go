package lockuse_test

import (
	"context"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/check/lockuse"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/testutil/irtest"
)

type body = irtest.Body

// A scene is a program with two locks, and a third to be a gate.
type scene struct {
	*irtest.Program
	x, y, gate *ir.Address
}

func newScene(t *testing.T) scene {
	p := irtest.New(t)
	return scene{p, p.Word("x"), p.Word("y"), p.Word("gate")}
}

// A found is a finding by its kind, label and level.
type found struct {
	Kind  string
	Label int
	Level report.Level
}

// expect checks the program whose main function calls run.
func (s scene) expect(t *testing.T, run func(*body), want ...found) {
	t.Helper()
	function := s.Function("run", run)
	outer := s.Function("outer", func(b *body) { b.Call(function) })
	known := facts.Derive(t.Context(), s.Finish(func(b *body) { b.Call(outer) }), engine.Options{})
	findings, gaps := lockuse.Check(t.Context(), known, report.Possible)
	var got []found
	for _, f := range findings {
		got = append(got, found{f.Detail.Kind(), f.Place.Line, f.Level})
	}
	if diff := cmp.Diff(want, got); diff != "" || len(gaps) > 0 {
		t.Errorf("findings (-want +got):\n%s\ngaps: %v", diff, gaps)
	}
}

func lock(b *body, label ir.Pos, at ir.Operand, mode ir.LockMode) {
	b.Emit(&ir.Lock{Header: ir.Header{Pos: label}, Addr: at, Mode: mode})
}

func unlock(b *body, label ir.Pos, at ir.Operand) {
	b.Emit(&ir.Unlock{Header: ir.Header{Pos: label}, Addr: at})
}

// nested takes the inner lock, at a label, while it holds the outer one.
func nested(label ir.Pos, outer, inner ir.Operand, mode ir.LockMode) func(*body) {
	return func(b *body) {
		b.Holding(outer, mode, func() {
			lock(b, label, inner, mode)
			b.Emit(&ir.Unlock{Addr: inner, Mode: mode})
		})
	}
}

func TestRelock(t *testing.T) {
	t.Run("same lock", func(t *testing.T) {
		s := newScene(t)
		s.expect(t, nested(1, s.x, s.x, ir.Exclusive), found{"relock", 1, report.Likely})
	})
	t.Run("another lock", func(t *testing.T) {
		s := newScene(t)
		s.expect(t, nested(1, s.x, s.y, ir.Exclusive))
	})
	t.Run("through a call", func(t *testing.T) {
		s := newScene(t)
		callee := s.Function("callee", func(b *body) { b.Holding(s.x, ir.Exclusive, func() {}) })
		s.expect(t, func(b *body) {
			b.Holding(s.x, ir.Exclusive, func() {
				b.Pos = 1
				b.Call(callee)
			})
		}, found{"relock", 1, report.Likely})
	})
}

func TestNestedReadLocksNeedAWriter(t *testing.T) {
	for mode, want := range map[ir.LockMode][]found{ir.Shared: nil, ir.Exclusive: {{"relock", 1, report.Likely}}} {
		s := newScene(t)
		other := s.Function("other", func(b *body) { b.Holding(s.x, mode, func() {}) })
		s.expect(t, func(b *body) {
			b.Spawn(other)
			nested(1, s.x, s.x, ir.Shared)(b)
		}, want...)
	}
}

func TestSecondUnlock(t *testing.T) {
	s := newScene(t)
	s.expect(t, func(b *body) {
		lock(b, 1, s.x, ir.Exclusive)
		unlock(b, 2, s.x)
		unlock(b, 3, s.x)
	}, found{"unlock", 3, report.Likely})
}

func TestEarlyReturn(t *testing.T) {
	for unlocks, want := range map[bool][]found{true: nil, false: {{"leak", 2, report.Likely}}} {
		s := newScene(t)
		s.expect(t, func(b *body) {
			early, late := b.NewBlock(), b.NewBlock()
			lock(b, 1, s.x, ir.Exclusive)
			b.Branch(b.Compare(b.Input(), ir.Lt, 0), early, late)
			if b.Block = early; unlocks {
				unlock(b, 4, s.x)
			}
			b.End(&ir.Return{Header: ir.Header{Pos: 2}})
			b.Block = late
			unlock(b, 3, s.x)
		}, want...)
	}
}

func TestOppositeOrders(t *testing.T) {
	deadlock := []found{{"deadlock", 2, report.Likely}}
	ungated := func(_ scene, _ *body, section func()) { section() }
	gated := func(mode ir.LockMode) func(scene, *body, func()) {
		return func(s scene, b *body, section func()) { b.Holding(s.gate, mode, section) }
	}
	for name, test := range map[string]struct {
		around func(scene, *body, func())
		joins  bool
		want   []found
	}{
		"at once":         {around: ungated, want: deadlock},
		"after a join":    {around: ungated, joins: true},
		"behind a gate":   {around: gated(ir.Exclusive)},
		"a readers' gate": {around: gated(ir.Shared), want: deadlock},
		"a gate each":     {around: func(_ scene, b *body, section func()) { b.Holding(b.New(), ir.Exclusive, section) }, want: deadlock},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScene(t)
			other := s.Function("other", func(b *body) { test.around(s, b, func() { nested(1, s.x, s.y, ir.Exclusive)(b) }) })
			s.expect(t, func(b *body) {
				if handle := b.Spawn(other); test.joins {
					b.Join(handle)
				}
				test.around(s, b, func() { nested(2, s.y, s.x, ir.Exclusive)(b) })
			}, test.want...)
		})
	}
}

func TestJoinUnderALock(t *testing.T) {
	for needed, want := range map[bool][]found{false: nil, true: {{"deadlock", 1, report.Likely}}} {
		s := newScene(t)
		held := map[bool]ir.Operand{true: s.x, false: s.y}[needed]
		other := s.Function("other", func(b *body) { b.Holding(s.x, ir.Exclusive, func() {}) })
		s.expect(t, func(b *body) {
			handle := b.Spawn(other)
			b.Holding(held, ir.Exclusive, func() { b.Emit(&ir.Join{Header: ir.Header{Pos: 1}, Handle: handle}) })
		}, want...)
	}
}

func TestThreadEndsWithALock(t *testing.T) {
	s := newScene(t)
	other := s.Function("other", func(b *body) { lock(b, 1, s.x, ir.Exclusive) })
	s.expect(t, func(b *body) {
		b.Spawn(other)
		b.Holding(s.x, ir.Exclusive, func() {})
	}, found{"deadlock", 1, report.Likely})
}

func TestExpiredContextIsAGap(t *testing.T) {
	s := newScene(t)
	known := facts.Derive(t.Context(), s.Finish(nested(1, s.x, s.y, ir.Exclusive)), engine.Options{})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if findings, gaps := lockuse.Check(ctx, known, report.Possible); len(findings) > 0 || len(gaps) != 1 || gaps[0].Kind != ir.OutOfTime {
		t.Errorf("got findings %v and gaps %v, want only a gap for the time limit", findings, gaps)
	}
}
