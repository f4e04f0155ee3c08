// Package assertion decides whether the assertions of a program hold.
//
// The engine's intervals answer first. What they leave open goes to package prover,
// which relates variables to each other.
package assertion

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/heddle/heddle/internal/assertion/flow"
	"github.com/heddle/heddle/internal/assertion/prover"
	"github.com/heddle/heddle/internal/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/order"
	"github.com/heddle/heddle/internal/report"
)

// Name is the name of the check.
const Name = "assertion"

// Interference says how finely a proof tells other threads' stores apart.
type Interference string

// The ways, coarsest first.
const (
	// Joined lets each load see every store (Miné, 2011).
	Joined Interference = "joined"
	// Combined tries each choice of a store for each load apart.
	Combined Interference = "combined"
	// Feasible leaves out the choices that the model forbids (Kusano and Wang, 2017).
	Feasible Interference = "feasible"
)

// model is the memory model under which the verdicts hold.
const model = "sc"

type checker struct {
	graph   *order.Graph
	program *ir.Program
	open    map[ir.Pos][]*engine.Claim
	prover  *prover.Prover // nil if it was not needed, or failed
	report.Report
}

// Check gives each assertion a verdict, and a finding if it is not proved. The graph
// must come from a run with [engine.Options.Assertions].
func Check(ctx context.Context, graph *order.Graph) *report.Report {
	c := &checker{graph: graph, program: graph.Result.Program, open: map[ir.Pos][]*engine.Claim{}}
	positions := c.collect()
	complete := len(graph.Result.Gaps) == 0
	if complete && len(c.open) > 0 {
		c.relate(ctx)
	}
	for _, pos := range positions {
		verdict := report.Proved
		if !complete || len(c.open[pos]) > 0 {
			verdict = report.Unknown
			c.Findings = append(c.Findings, c.finding(pos, complete))
			if complete && ctx.Err() != nil {
				c.Incomplete = append(c.Incomplete, report.Incomplete{Position: c.place(pos), Reason: "the time limit ran out"})
			}
		}
		c.Assertions = append(c.Assertions, report.Assertion{Position: c.place(pos), Verdicts: map[string]report.Verdict{model: verdict}})
	}
	return &c.Report
}

// collect finds the claims that the engine leaves open, and returns where all assertions
// are. One in code that the user did not write counts at its call.
func (c *checker) collect() []ir.Pos {
	positions := slices.Clone(c.program.Assertions)
	for _, occurrence := range c.graph.Occurrences {
		claim, ok := occurrence.Event.(*engine.Claim)
		if !ok || !claim.MayFail {
			continue
		}
		for _, context := range occurrence.Contexts {
			pos := cmp.Or(claim.Instr.Pos, context.Call)
			c.open[pos], positions = append(c.open[pos], claim), append(positions, pos)
		}
	}
	slices.Sort(positions)
	return slices.Compact(positions)
}

// relate closes the claims that the prover proves.
func (c *checker) relate(ctx context.Context) {
	defer func() {
		if failure := recover(); failure != nil {
			c.prover = nil
			c.Incomplete = append(c.Incomplete, report.Incomplete{
				Position: c.place(c.program.Main.Pos), Reason: fmt.Sprintf("internal error in the proof of assertions: %v", failure),
			})
		}
	}()
	c.prover = prover.New(flow.Build(c.graph), c.graph)
	proved := c.prover.Prove(ctx)
	for pos, claims := range c.open {
		c.open[pos] = slices.DeleteFunc(claims, func(claim *engine.Claim) bool { return proved[claim] })
	}
}

func (c *checker) place(pos ir.Pos) report.Place {
	return report.Place{Position: c.program.Locate(pos), Pos: pos}
}
