// Package prover proves assertions with relations between variables.
//
// It is a thread-modular fixpoint over a [flow.Program], for one pack of related
// variables at a time. A thread's state is a short disjunction of relations, which
// describes its registers and the memory as it was when the thread last looked. All
// that concerns other threads is in interference.go.
package prover

import (
	"context"
	"slices"

	"github.com/heddle/heddle/internal/assertion/flow"
	"github.com/heddle/heddle/internal/assertion/relation"
	"github.com/heddle/heddle/internal/engine"
	"github.com/heddle/heddle/internal/order"
)

// An effort is one way to try an assertion.
type effort struct {
	conditions int // how many of the tests before it seed the pack
	worlds     int // the length of a disjunction
}

// efforts are tried in turn, each on what is left.
var efforts = []effort{{conditions: 4, worlds: 4}, {conditions: 256, worlds: 12}}

// Budgets count the cells of octagons that are computed, so that no result depends on the machine.
const (
	stepsPerPack    = 150_000_000
	stepsPerProgram = 600_000_000
)

type budget struct {
	done  <-chan struct{}
	steps int
}

func (b *budget) isSpent() bool {
	select {
	case <-b.done:
		return true
	default:
		return b.steps <= 0
	}
}

// charge pays for one operation on a relation.
func (b *budget) charge(r relation.Relation) {
	const overhead = 4
	n := r.Size() + overhead
	b.steps -= 4 * n * n
}

// A Prover holds what all packs of one program share.
type Prover struct {
	program *flow.Program
	graph   *order.Graph
	*dependences
}

// New prepares to prove the claims of a program.
func New(program *flow.Program, graph *order.Graph) *Prover {
	return &Prover{program, graph, findDependences(program)}
}

// Prove returns the claims that hold in every execution under sequential consistency.
func (p *Prover) Prove(ctx context.Context) map[*engine.Claim]bool {
	proved := map[*engine.Claim]bool{}
	total := budget{ctx.Done(), stepsPerProgram}
	for _, try := range efforts {
		var tried [][]relation.Var
		for _, claim := range p.claims {
			if proved[claim.op.Event] || total.isSpent() {
				continue
			}
			vars := p.slice(claim, try.conditions, &total)
			if slices.ContainsFunc(tried, func(earlier []relation.Var) bool { return slices.Equal(earlier, vars) }) {
				continue
			}
			tried = append(tried, vars)
			allowance := min(stepsPerPack, total.steps)
			s := newSolver(p, newPack(p.program, vars), try.worlds, &budget{ctx.Done(), allowance})
			s.prove(proved)
			total.steps -= allowance - s.steps
		}
	}
	return proved
}
