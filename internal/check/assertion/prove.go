package assertion

import (
	"context"
	"fmt"
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/check/assertion/combination"
	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/check/assertion/prover"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/memmodel"
)

// prove settles what abstract interpretation can.
func (c *checker) prove(ctx context.Context) {
	goals := prover.Goals{}
	var claims []*engine.Claim
	open := slices.DeleteFunc(slices.Clone(c.records), func(r *record) bool { return !c.isWanted(r) })
	for _, r := range open {
		for _, claim := range r.claims {
			// One claim in a library's code may serve several calls, and so several records.
			wanted := func(m *memmodel.Model) bool {
				return r.verdict(m) == report.Unknown || slices.Contains(goals[claim], m)
			}
			goals[claim] = slices.DeleteFunc(slices.Clone(c.tried), func(m *memmodel.Model) bool { return !wanted(m) })
			claims = append(claims, claim)
		}
	}
	if len(claims) > 0 {
		c.withProver(func() { c.relate(ctx, claims, goals) })
	}
	for _, r := range open {
		for _, m := range slices.Backward(c.tried) {
			if r.verdict(m) == report.Unknown && !slices.ContainsFunc(r.claims, func(claim *engine.Claim) bool { return slices.Contains(goals[claim], m) }) {
				c.settle(r, m, Outcome{Verdict: report.Proved})
			}
		}
	}
}

// withProver does some work with the prover. A fault in it is listed as incomplete, once.
func (c *checker) withProver(work func()) {
	if c.broken {
		return
	}
	defer func() {
		if failure := recover(); failure != nil {
			c.broken = true
			gap := ir.Gap{Pos: c.program.Main.Pos, Kind: ir.InternalError, Work: "the proof of assertions", Reason: fmt.Sprint(failure)}
			c.Gaps = append(c.Gaps, gap)
		}
	}()
	if c.prover == nil {
		program := flow.Build(c.graph)
		if c.broken = program == nil; c.broken {
			return
		}
		c.prover = prover.New(program, c.graph, c.Brief)
	}
	work()
}

// relate takes out of the goals what relations between variables prove.
func (c *checker) relate(ctx context.Context, claims []*engine.Claim, goals prover.Goals) {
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
