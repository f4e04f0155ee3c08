// Package prover proves assertions with relations between variables.
//
// It is a thread-modular fixpoint over a [flow.Program], for one pack of related
// variables at a time. A thread's state is a short disjunction of relations, which
// describes its registers. All that concerns other threads is in one of two regimes.
// Under sequential consistency, a state also describes the memory as it was when the
// thread last looked. Under any model, it lists the thread's accesses and their values.
//
//	pack         the variables that one fixpoint relates, sliced from an assertion
//	cell         a scalar in memory, or any one element of an array
//	disjunct     one relation of a state
//	publication  a relation that other threads must allow for: an interference (Miné, 2011)
//	ghost        a variable for the value that one event reads or writes
package prover

import (
	"context"
	"slices"
	"sync"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/check/assertion/flow"
)

// An effort is one way to try an assertion.
type effort struct {
	tests     int  // how many of those on the way to it seed the pack
	thorough  bool // those on the way to its stores do too
	disjuncts int  // the length of a disjunction
}

// efforts are tried in turn, each on what is left.
var efforts = []effort{{tests: 1, disjuncts: 3}, {tests: 4, disjuncts: 6}, {tests: 64, thorough: true, disjuncts: 12}}

// A Prover holds what all packs of one program share.
type Prover struct {
	program *flow.Program
	graph   *order.Graph
	asking  sync.Mutex // guards graph, whose answers are cached
	*influences
	allowance int // for each regime
	width     int // of a batch
}

// New prepares to prove the claims of a program. A brief prover spends much less on one that resists.
func New(program *flow.Program, graph *order.Graph, brief bool) *Prover {
	p := &Prover{
		program: program, graph: graph, influences: findInfluences(program),
		allowance: budget.ProverSteps, width: budget.PacksAtOnce,
	}
	if brief {
		p.allowance, p.width = budget.BriefProverSteps, 1
	}
	return p
}

// Interleave proves some claims under sequential consistency, and says how far each proof carries.
func (p *Prover) Interleave(ctx context.Context, claims []*engine.Claim) map[*engine.Claim]Strength {
	proofs := map[*engine.Claim]Strength{}
	p.runStage(&stage{
		total:  budget.New(ctx, p.allowance),
		isOpen: func(claim *engine.Claim) bool { return proofs[claim] == Unproved && slices.Contains(claims, claim) },
		begin: func(g group, try effort, b *budget.Budget) *solver {
			return newSolver(p, newPack(p.program, g.vars), interleaving{}, try.disjuncts, b)
		},
		finish: func(a *attempt) {
			strength := sync.OnceValue(a.strength)
			for _, claim := range a.proved {
				proofs[claim] = max(proofs[claim], strength())
			}
		},
	}, efforts)
	return proofs
}

// A group is the claims that depend on the same cells, and so share a pack.
type group struct {
	cells, vars domain.Set
	claims      []*engine.Claim
}

// group slices the open claims, and returns the groups with the fewest cells first.
func (p *Prover) group(isOpen func(*engine.Claim) bool, try effort, b *budget.Budget) []group {
	var groups []group
	for _, claim := range p.claims {
		if !isOpen(claim.op.Event) || b.Stopped() != 0 {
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
