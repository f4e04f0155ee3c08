package assertion

import (
	"context"
	"fmt"
	"slices"

	"github.com/heddle/heddle/internal/assertion/combination"
	"github.com/heddle/heddle/internal/assertion/flow"
	"github.com/heddle/heddle/internal/assertion/prover"
	"github.com/heddle/heddle/internal/engine"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/memmodel"
)

// prove settles what abstract interpretation can. The engine's own proofs take no order from
// a race, so they hold under every model.
func (c *checker) prove(ctx context.Context) {
	goals := prover.Goals{}
	var claims []*engine.Claim
	for _, r := range c.records {
		for _, claim := range r.claims {
			goals[claim], claims = c.tried, append(claims, claim)
		}
	}
	if len(claims) > 0 {
		c.relate(ctx, claims, goals)
	}
	for _, r := range c.records {
		for _, m := range slices.Backward(c.tried) {
			if !slices.ContainsFunc(r.claims, func(claim *engine.Claim) bool { return slices.Contains(goals[claim], m) }) {
				c.settle(r, m, Outcome{Verdict: report.Proved})
			}
		}
	}
}

// relate takes out of the goals what relations between variables prove.
func (c *checker) relate(ctx context.Context, claims []*engine.Claim, goals prover.Goals) {
	defer func() {
		if failure := recover(); failure != nil {
			c.prover = nil
			c.Incomplete = append(c.Incomplete, report.Incomplete{
				Position: c.place(c.program.Main.Pos), Reason: fmt.Sprintf("internal error in the proof of assertions: %v", failure),
			})
		}
	}()
	c.prover = prover.New(flow.Build(c.graph), c.graph)
	if c.isPrecise() {
		for claim, strength := range c.prover.Interleave(ctx, claims) {
			goals[claim] = slices.DeleteFunc(slices.Clone(goals[claim]), func(m *memmodel.Model) bool {
				return strength.Covers(m) || c.carries(m)
			})
		}
	}
	var question *combination.Question
	if c.Interference != Joined {
		question = &combination.Question{Within: c.within, Unfiltered: c.Interference == Combined}
	}
	c.prover.Combine(ctx, goals, question)
}
