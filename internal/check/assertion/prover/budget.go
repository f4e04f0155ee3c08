package prover

import (
	"github.com/heddle/heddle/internal/check/assertion/relation"
)

// Budgets count the cells of octagons that are computed, so that no result depends on the machine.
const (
	stepsPerPack    = 100_000_000
	stepsPerProgram = 300_000_000
	briefSteps      = 40_000_000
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

// lend runs some work on a part of the budget.
func (b *budget) lend(most int, work func(*budget)) {
	allowance := min(most, b.steps)
	part := budget{b.done, allowance}
	work(&part)
	b.steps -= allowance - part.steps
}

// charge pays for one operation on a relation.
func (b *budget) charge(r relation.Relation) {
	const overhead = 4
	n := r.Size() + overhead
	b.steps -= 4 * n * n
}
