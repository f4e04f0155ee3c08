package domain

import (
	"flag"
	"os"
	"testing"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	// Defaults, which the command line overrides.
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "500"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// laws describes a lattice to its property tests. Meet and widen may be nil.
type laws[T any] struct {
	values            *rapid.Generator[T]
	leq               func(a, b T) bool
	join, meet, widen func(a, b T) T
	bottom, top       []T // one each, or none
	// approximate marks a join that is an upper bound, but not always the least.
	approximate bool
}

func (l laws[T]) equal(a, b T) bool { return l.leq(a, b) && l.leq(b, a) }

func (l laws[T]) check(t *testing.T) {
	t.Helper()
	l.law(t, "order is reflexive", func(a, _, _ T) bool { return l.leq(a, a) })
	l.law(t, "order is transitive", func(a, b, c T) bool {
		b = l.join(a, b)
		return l.leq(a, l.join(b, c)) && (!l.leq(b, c) || l.leq(a, c))
	})
	for _, bottom := range l.bottom {
		l.law(t, "bottom is least", func(a, _, _ T) bool { return l.leq(bottom, a) })
	}
	for _, top := range l.top {
		l.law(t, "top is greatest", func(a, _, _ T) bool { return l.leq(a, top) })
	}
	l.checkBound(t, "join", l.join, l.leq)
	if l.meet != nil {
		l.checkBound(t, "meet", l.meet, func(a, b T) bool { return l.leq(b, a) })
		l.law(t, "absorption", func(a, b, _ T) bool {
			return l.equal(l.join(a, l.meet(a, b)), a) && l.equal(l.meet(a, l.join(a, b)), a)
		})
	}
	if l.widen != nil {
		l.law(t, "widen is an upper bound", func(a, b, _ T) bool { return l.leq(l.join(a, b), l.widen(a, b)) })
		l.law(t, "widen stays at a fixpoint", func(a, b, _ T) bool {
			above := l.join(a, b)
			return l.equal(l.widen(above, a), above)
		})
	}
}

// checkBound checks that op gives the least upper bound in an order.
func (l laws[T]) checkBound(t *testing.T, name string, op func(a, b T) T, leq func(a, b T) bool) {
	t.Helper()
	l.law(t, name+" is a bound", func(a, b, _ T) bool { return leq(a, op(a, b)) && leq(b, op(a, b)) })
	l.law(t, name+" agrees with the order", func(a, b, _ T) bool { return leq(a, b) == l.equal(op(a, b), b) })
	l.law(t, name+" is idempotent", func(a, _, _ T) bool { return l.equal(op(a, a), a) })
	if l.approximate {
		return
	}
	l.law(t, name+" is the best bound", func(a, b, c T) bool { return !leq(a, c) || !leq(b, c) || leq(op(a, b), c) })
	l.law(t, name+" commutes", func(a, b, _ T) bool { return l.equal(op(a, b), op(b, a)) })
	l.law(t, name+" associates", func(a, b, c T) bool { return l.equal(op(op(a, b), c), op(a, op(b, c))) })
}

func (l laws[T]) law(t *testing.T, name string, holds func(a, b, c T) bool) {
	t.Helper()
	t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
		if a, b, c := l.values.Draw(t, "a"), l.values.Draw(t, "b"), l.values.Draw(t, "c"); !holds(a, b, c) {
			t.Fatalf("fails for %v, %v and %v", a, b, c)
		}
	}))
}
