package prover

import (
	"slices"
	"sync"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
)

// An attempt is one group's fixpoint. Only the solving runs beside others.
type attempt struct {
	*solver
	group   group
	runs    []effects
	proved  []*engine.Claim
	failure func() // panics as the solving did
}

// A stage tries groups in one regime.
type stage struct {
	total  *budget.Budget
	isOpen func(*engine.Claim) bool
	// begin returns nil for a group that the regime cannot take.
	begin  func(group, effort, *budget.Budget) *solver
	finish func(*attempt)
}

// runStage tries each effort on the claims that are still open.
func (p *Prover) runStage(c *stage, efforts []effort) {
	for _, try := range efforts {
		for groups := p.group(c.isOpen, try, c.total); len(groups) > 0; {
			var batch []*attempt
			for ; len(groups) > 0 && len(batch) < p.width; groups = groups[1:] {
				if a := c.prepare(groups[0], try); a != nil {
					batch = append(batch, a)
				}
			}
			c.solve(batch)
			for _, a := range batch {
				c.settle(a)
			}
		}
	}
}

func (c *stage) wants(g group) bool {
	return c.total.Stopped() == 0 && slices.ContainsFunc(g.claims, c.isOpen)
}

func (c *stage) prepare(g group, try effort) *attempt {
	if !c.wants(g) {
		return nil
	}
	if s := c.begin(g, try, c.total.Part(budget.StepsPerPack)); s != nil {
		return &attempt{solver: s, group: g}
	}
	return nil
}

func (c *stage) solve(batch []*attempt) {
	var solvers sync.WaitGroup
	for _, a := range batch {
		solvers.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					a.failure = func() { panic(cause) }
				}
			}()
			a.runs = a.solve(func(claim *engine.Claim) { a.proved = append(a.proved, claim) },
				func(claim *engine.Claim) bool { return c.isOpen(claim) && !slices.Contains(a.proved, claim) })
		})
	}
	solvers.Wait()
}

// settle pays for an attempt and takes its results, unless an earlier one has made it needless.
func (c *stage) settle(a *attempt) {
	if a.failure != nil {
		a.failure()
	}
	if c.wants(a.group) {
		c.finish(a)
		c.total.Spend(a.Spent())
	}
}
