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

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/assertion/flow"
	"github.com/heddle/heddle/internal/assertion/relation"
	"github.com/heddle/heddle/internal/engine"
	"github.com/heddle/heddle/internal/order"
)

// An effort is one way to try an assertion.
type effort struct {
	tests    int  // how many of those on the way to it seed the pack
	thorough bool // those on the way to its stores do too
	worlds   int  // the length of a disjunction
}

// efforts are tried in turn, each on what is left.
var efforts = []effort{{tests: 1, worlds: 3}, {tests: 4, worlds: 6}, {tests: 64, thorough: true, worlds: 12}}

// Budgets count the cells of octagons that are computed, so that no result depends on the machine.
const (
	stepsPerPack    = 100_000_000
	stepsPerProgram = 300_000_000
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
		for _, g := range p.group(proved, try, &total) {
			if total.isSpent() || !slices.ContainsFunc(g.claims, func(claim *engine.Claim) bool { return !proved[claim] }) {
				continue
			}
			allowance := min(stepsPerPack, total.steps)
			s := newSolver(p, newPack(p.program, g.vars), try.worlds, &budget{ctx.Done(), allowance})
			s.prove(proved)
			total.steps -= allowance - s.steps
		}
	}
	return proved
}

// A group is the claims that depend on the same cells, and so share a pack.
type group struct {
	cells, vars domain.Set
	claims      []*engine.Claim
}

// group slices the open claims, and returns the groups with the fewest cells first.
func (p *Prover) group(proved map[*engine.Claim]bool, try effort, b *budget) []group {
	var groups []group
	for _, claim := range p.claims {
		if proved[claim.op.Event] || b.isSpent() {
			continue
		}
		cells, vars := p.slice(claim, try, b)
		at := slices.IndexFunc(groups, func(g group) bool { return g.cells.Equal(cells) })
		if at < 0 {
			at, groups = len(groups), append(groups, group{cells: cells})
		}
		groups[at].vars, groups[at].claims = groups[at].vars.Union(vars), append(groups[at].claims, claim.op.Event)
	}
	slices.SortStableFunc(groups, func(a, b group) int { return a.cells.Len() - b.cells.Len() })
	return groups
}
