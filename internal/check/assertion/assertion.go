// Package assertion decides whether the assertions of a program hold, under each of some
// memory models.
//
// It tries its methods in rising cost, each on what is left: the engine's intervals, a short
// exploration, relations under sequential consistency, combinations of interferences, and
// a long exploration. A verdict is carried from one model to another wherever that is sound.
package assertion

import (
	"cmp"
	"context"
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/check/assertion/prover"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
	"github.com/heddle/heddle/memmodel"
)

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

// Options says what to decide, and by which means.
type Options struct {
	Models       []*memmodel.Model // in the order of [memmodel.All]
	Interference Interference
	// Brief keeps the budgets small, as a linter must.
	Brief bool
	// IsRobust reports whether a model certainly allows only what sequential consistency does.
	IsRobust func(*memmodel.Model) bool
	// Explore decides some assertions by running the program. It is nil if that is not allowed.
	Explore func(*memmodel.Model, []ir.Pos) map[ir.Pos]Outcome
	// Glance, if it is not nil, does so briefly under sequential consistency.
	Glance func([]ir.Pos) map[ir.Pos]Outcome
}

// An Outcome is what is known of an assertion under one model. The zero value is unknown.
type Outcome struct {
	Verdict report.Verdict
	Witness []report.Step
	Cause   *finding.Reordering // on which the witness rests, if any
}

// A record is one assertion in the source, which may be reached in many contexts.
type record struct {
	pos      ir.Pos
	claims   []*engine.Claim // those that the engine leaves open
	outcomes map[*memmodel.Model]Outcome
}

func (r *record) verdict(m *memmodel.Model) report.Verdict {
	return cmp.Or(r.outcomes[m].Verdict, report.Unknown)
}

type checker struct {
	Options
	graph   *order.Graph
	program *ir.Program
	records []*record
	// tried has the models that were asked for, after sequential consistency, from which
	// verdicts carry.
	tried      []*memmodel.Model
	hasAtomics bool
	prover     *prover.Prover // nil until it is needed
	broken     bool           // the prover has panicked, or does not apply
	Result
}

// A Result is what the check found.
type Result struct {
	Assertions []report.Assertion
	Findings   []finding.Finding
	Gaps       []ir.Gap
}

// Check gives each assertion its verdicts, and a finding unless all are proved. The graph
// must come from a run with [engine.Options.Assertions].
func Check(ctx context.Context, graph *order.Graph, options Options) Result {
	c := &checker{Options: options, graph: graph, program: graph.Result.Program, hasAtomics: hasAtomics(graph.Result.Program)}
	c.tried = slices.Compact(slices.Concat([]*memmodel.Model{memmodel.SC}, c.Models))
	c.collect()
	if c.Glance != nil {
		c.explore(ctx, memmodel.SC, c.Glance)
	}
	if c.isComplete() {
		c.prove(ctx)
	}
	for _, m := range c.tried {
		if c.Explore != nil {
			c.explore(ctx, m, func(open []ir.Pos) map[ir.Pos]Outcome { return c.Explore(m, open) })
		}
	}
	for _, r := range c.records {
		c.describe(ctx, r)
	}
	return c.Result
}

func (c *checker) isComplete() bool { return len(c.graph.Result.Gaps) == 0 }

// collect finds the assertions. One in code that the user did not write counts at its call.
// The engine takes no order from a race, so its proofs hold under every model.
func (c *checker) collect() {
	positions, open := slices.Clone(c.program.Assertions), map[ir.Pos][]*engine.Claim{}
	for _, occurrence := range c.graph.Occurrences {
		claim, ok := occurrence.Event.(*engine.Claim)
		if !ok || !claim.MayFail {
			continue
		}
		for _, context := range occurrence.Contexts {
			pos := cmp.Or(claim.Instr.Pos, context.Call)
			open[pos], positions = append(open[pos], claim), append(positions, pos)
		}
	}
	slices.Sort(positions)
	for _, pos := range slices.Compact(positions) {
		r := &record{pos, open[pos], map[*memmodel.Model]Outcome{}}
		c.records = append(c.records, r)
		if len(r.claims) == 0 && c.isComplete() {
			for _, m := range c.tried {
				r.outcomes[m] = Outcome{Verdict: report.Proved}
			}
		}
	}
}

// explore runs the program under a model, for what is open there.
func (c *checker) explore(ctx context.Context, m *memmodel.Model, run func([]ir.Pos) map[ir.Pos]Outcome) {
	var open []ir.Pos
	for _, r := range c.records {
		if r.verdict(m) == report.Unknown && c.isWanted(r) {
			open = append(open, r.pos)
		}
	}
	if len(open) == 0 || ctx.Err() != nil || m != memmodel.SC && c.carries(m) {
		return
	}
	found := run(open)
	for _, r := range c.records {
		c.settle(r, m, found[r.pos])
	}
}

// isWanted reports whether an assertion is open under a model that was asked for.
func (c *checker) isWanted(r *record) bool {
	return slices.ContainsFunc(c.Models, func(m *memmodel.Model) bool { return r.verdict(m) == report.Unknown })
}

// settle records an outcome. A proof also holds under each stronger model, and a witness
// under each weaker one.
func (c *checker) settle(r *record, m *memmodel.Model, outcome Outcome) {
	for _, other := range c.tried {
		if r.verdict(other) != report.Unknown {
			continue
		}
		if outcome.Verdict == report.Violated && c.within(m, other) ||
			outcome.Verdict == report.Proved && (c.within(other, m) || c.carries(other)) {
			r.outcomes[other] = outcome
		}
	}
}

func (c *checker) within(strong, weak *memmodel.Model) bool { return strong.Within(weak, c.hasAtomics) }

// carries reports whether every proof holds under a model, since each holds under
// sequential consistency.
func (c *checker) carries(m *memmodel.Model) bool { return c.isPrecise() && c.IsRobust(m) }

func (c *checker) isPrecise() bool { return c.Interference != Joined && c.Interference != Combined }

func hasAtomics(program *ir.Program) bool {
	return slices.ContainsFunc(program.Functions, func(f *ir.Function) bool { return ir.Contains(f, isAtomic) })
}

func isAtomic(instr ir.Instr) bool {
	switch instr := instr.(type) {
	case *ir.Load:
		return instr.Order.IsAtomic()
	case *ir.Store:
		return instr.Order.IsAtomic()
	case *ir.Fence:
		return instr.Order.IsAtomic()
	case *ir.Update:
		return true
	}
	return false
}
