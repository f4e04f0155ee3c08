package prover

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/internal/ir"
)

func TestWriteSetsActAsSets(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	of := func(bits uint32) (set writeSet) {
		for i := range 32 {
			if bits&(1<<i) != 0 {
				set = set.with(i)
			}
		}
		return set
	}
	for range 500 {
		x, y := random.Uint32()>>random.IntN(33), random.Uint32()&random.Uint32()>>random.IntN(33)
		a, b := of(x), of(y)
		if a.union(b) != of(x|y) || a.minus(b) != of(x&^y) || a.intersect(b) != of(x&y) ||
			a.meets(b) != (x&y != 0) || a.within(b) != (x&^y == 0) {
			t.Fatalf("the operations on %b and %b are wrong", x, y)
		}
	}
	if diff := cmp.Diff([]int{0, 9, 31}, slices.Collect(of(1|1<<9|1<<31).all())); diff != "" {
		t.Errorf("members (-want +got):\n%s", diff)
	}
}

func TestArithmeticIncludesTheWrappedResult(t *testing.T) {
	const x, y, result = 1, 2, 3
	operators := map[ir.Op]func(a, b int64) int64{
		ir.Add: func(a, b int64) int64 { return a + b },
		ir.Sub: func(a, b int64) int64 { return a - b },
		ir.Mul: func(a, b int64) int64 { return a * b },
		ir.Div: func(a, b int64) int64 { return a / b },
		ir.Rem: func(a, b int64) int64 { return a % b },
		ir.And: func(a, b int64) int64 { return a & b },
		ir.Or:  func(a, b int64) int64 { return a | b },
		ir.Xor: func(a, b int64) int64 { return a ^ b },
		ir.Shl: func(a, b int64) int64 { return a << uint8(b) },
		ir.Shr: func(a, b int64) int64 { return a >> uint8(b) },
	}
	random := rand.New(rand.NewPCG(3, 4))
	for range 5000 {
		op, typ := ir.Op(random.IntN(len(operators))), flow.Variable{Size: 1, Signed: random.IntN(2) == 0}
		wrap := func(n int64) int64 { return domain.FromBits(n, 1, typ.Signed).Lo() }
		around := func(n int64) domain.Interval {
			spread := []int64{1, 3, 200}[random.IntN(3)]
			return domain.Range(n-random.Int64N(spread), n+random.Int64N(spread)).Meet(typ.Limits())
		}
		a, b := wrap(random.Int64()), wrap(random.Int64N(256)>>random.IntN(8))
		if b == 0 && (op == ir.Div || op == ir.Rem) {
			continue
		}
		p, want := &pack{variables: []flow.Variable{{}, typ, typ, typ}}, wrap(operators[op](a, b))
		before := relation.Top().Choose(x, around(a)).Choose(y, around(b))
		after := p.arithmetic(before, &flow.Compute{Dst: result, Op: op, X: relation.Of(x), Y: relation.Of(y)})
		exact := relation.Top().Choose(x, domain.Exactly(a)).Choose(y, domain.Exactly(b)).Choose(result, domain.Exactly(want))
		if !slices.ContainsFunc(after, exact.Leq) {
			t.Fatalf("operator %d on %d and %d of %+v: %d is ruled out", op, a, b, typ, want)
		}
	}
}

// claiming returns a program that sets x to 1, and claims that x - n is zero.
func claiming(n int64) (*flow.Program, *engine.Claim) {
	event, blocks := &engine.Claim{MayFail: true}, []*ir.Block{{}}
	main := &flow.Routine{Thread: &engine.Thread{}, Blocks: blocks, Loops: ir.AnalyseLoops(&ir.Function{Blocks: blocks})}
	main.Ops = [][]flow.Op{{
		&flow.Assign{Dst: 1, Value: relation.Constant(1)},
		&flow.Claim{Event: event, Condition: flow.Condition{Test: flow.Zero, Expr: relation.Of(1).Plus(-n)}},
	}}
	return &flow.Program{Routines: []*flow.Routine{main}, Variables: []flow.Variable{{}, {Size: 4}}}, event
}

func TestASpentBudgetProvesNothing(t *testing.T) {
	for _, test := range []struct {
		n     int64
		steps int
		want  bool
	}{{1, budget.StepsPerPack, true}, {2, budget.StepsPerPack, false}, {1, 0, false}, {1, 150, false}} {
		program, claim := claiming(test.n)
		proved := map[*engine.Claim]bool{}
		s := newSolver(New(program, &order.Graph{}, false), newPack(program, domain.Set{}.Add(1)), interleaving{}, 1, budget.New(t.Context(), test.steps))
		s.solve(func(claim *engine.Claim) { proved[claim] = true }, func(claim *engine.Claim) bool { return !proved[claim] })
		if proved[claim] != test.want {
			t.Errorf("x == %d in %d steps: proved is %v, want %v", test.n, test.steps, proved[claim], test.want)
		}
	}
}

func TestTracesJoinToWhatBothContain(t *testing.T) {
	for _, test := range [][3]trace{{"abc", "axbyc", "abc"}, {"abcd", "acd", "acd"}, {"ab", "ba", "a"}, {"ab", "", ""}} {
		if got := test[0].common(test[1]); got != test[2] {
			t.Errorf("%q and %q have %q in common, want %q", test[0], test[1], got, test[2])
		}
	}
}
