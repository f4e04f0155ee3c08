package locks_test

import (
	"testing"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/testutil/irtest"
)

type body = irtest.Body

// heldAt returns the locks that are certainly held at the access with a label.
func heldAt(t *testing.T, known *facts.Facts, label ir.Pos) domain.Lockset {
	t.Helper()
	for _, occurrence := range known.Order.Occurrences {
		if access, ok := occurrence.Event.(*engine.Access); ok && access.Instr.Head().Pos == label {
			return access.Locks
		}
	}
	t.Fatalf("no access has the label %d", label)
	return domain.Lockset{}
}

func TestSharing(t *testing.T) {
	type answer struct{ Must, May bool }
	first := func(_ *body, array ir.Operand) ir.Operand { return array }
	for name, test := range map[string]struct {
		lock     func(b *body, array ir.Operand) ir.Operand
		mode     ir.LockMode
		released bool // by a third thread, which has had it before
		want     answer
	}{
		"one lock":        {lock: first, want: answer{true, true}},
		"two readers":     {lock: first, mode: ir.Shared},
		"a lock each":     {lock: func(b *body, _ ir.Operand) ir.Operand { return b.New() }},
		"any of an array": {lock: func(b *body, array ir.Operand) ir.Operand { return b.Element(array, b.Input()) }, want: answer{May: true}},
		"released for it": {lock: first, released: true, want: answer{May: true}},
	} {
		t.Run(name, func(t *testing.T) {
			p := irtest.New(t)
			x, array := p.Word("x"), p.Global("array", &ir.Type{Kind: ir.Array, Elem: ir.Int64, Len: 4, Size: 32})
			writer := func(label ir.Pos) *ir.Function {
				return p.Function("writer", func(b *body) { b.Holding(test.lock(b, array), test.mode, func() { b.Write(label, x, 1) }) })
			}
			threads := []*ir.Function{writer(1), writer(2)}
			if test.released {
				threads = append(threads, p.Function("releaser", func(b *body) {
					b.Holding(array, ir.Exclusive, func() {})
					b.Emit(&ir.Unlock{Addr: array, AnyOwner: true})
				}))
			}
			known := facts.Derive(t.Context(), p.Finish(func(b *body) {
				for _, thread := range threads {
					b.Spawn(thread)
				}
			}), engine.Options{})
			a, b := heldAt(t, known, 1), heldAt(t, known, 2)
			if got := (answer{locks.MustShare(known.Result, a, b, known.Root), locks.MayShare(known.Result, a, b)}); got != test.want {
				t.Errorf("got %+v, want %+v", got, test.want)
			}
		})
	}
}
