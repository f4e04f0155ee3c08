package check

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// A scenario is a run of some of a program's cases, such as its tests.
type scenario struct {
	cases   []*ir.Function
	targets []sc.Target
}

// A caseIndex knows which cases reach which places.
type caseIndex struct {
	isCase  map[*ir.Function]bool
	byPlace map[ir.Pos][]*ir.Function // nil stands for the program's set-up
}

// findScenarios lists those that may hit a target, and then the other cases that start threads.
func findScenarios(graph *order.Graph, goals sc.Goals) []*scenario {
	index := indexCases(graph, goals.Targets)
	var scenarios []*scenario
	add := func(cases ...*ir.Function) *scenario {
		cases = slices.DeleteFunc(cases, func(f *ir.Function) bool { return f == nil })
		i := slices.IndexFunc(scenarios, func(s *scenario) bool { return slices.Equal(s.cases, cases) })
		if i < 0 {
			i, scenarios = len(scenarios), append(scenarios, &scenario{cases: cases})
		}
		return scenarios[i]
	}
	for _, target := range goals.Targets {
		for _, cases := range index.casesFor(target) {
			s := add(cases...)
			s.targets = append(s.targets, target)
		}
	}
	for _, thread := range graph.Result.Threads {
		if goals.Kinds != sc.Assertion && !thread.IsAssumed() && thread.Spawn.Pos != ir.NoPos {
			if own := index.caseOf(thread.Path); own != nil {
				add(own)
			}
		}
	}
	return scenarios
}

func indexCases(graph *order.Graph, targets []sc.Target) caseIndex {
	index := caseIndex{map[*ir.Function]bool{}, map[ir.Pos][]*ir.Function{}}
	for _, function := range graph.Result.Program.Cases {
		index.isCase[function] = true
	}
	for _, target := range targets {
		for _, pos := range target.Places {
			index.byPlace[pos] = nil
		}
	}
	for _, occurrence := range graph.Occurrences {
		switch event := occurrence.Event.(type) {
		case *engine.Access, *engine.Claim, *engine.LockOp:
			for _, context := range occurrence.Contexts {
				if instr := event.Cause(); instr != nil {
					index.note(cmp.Or(instr.Head().Pos, context.Call), context.Points)
				}
			}
		}
	}
	return index
}

func (index caseIndex) note(pos ir.Pos, points []*order.Point) {
	cases, wanted := index.byPlace[pos]
	if !wanted {
		return
	}
	for _, point := range points {
		if own := index.caseOf(point.Path()); (own != nil || point.Client == nil || point.Client.ID == 0) && !slices.Contains(cases, own) {
			cases = append(cases, own)
		}
	}
	index.byPlace[pos] = cases
}

func (index caseIndex) caseOf(path *engine.Path) (outermost *ir.Function) {
	for ; path != nil; path = path.Parent {
		if index.isCase[path.Callee] {
			outermost = path.Callee
		}
	}
	return outermost
}

// casesFor picks the cases that reach both a target's first place and another. Failing that it pairs two.
func (index caseIndex) casesFor(target sc.Target) (picked [][]*ir.Function) {
	first, others := index.byPlace[target.Places[0]], []*ir.Function(nil)
	for _, pos := range target.Places[1:] {
		others = append(others, index.byPlace[pos]...)
	}
	for _, own := range first {
		if len(picked) < budget.ScenariosPerFinding && (len(target.Places) == 1 || slices.Contains(others, own)) {
			picked = append(picked, []*ir.Function{own})
		}
	}
	if len(picked) == 0 && len(first) > 0 && len(others) > 0 {
		return [][]*ir.Function{{first[0], others[0]}}
	}
	if len(picked) == 1 && len(first) > 1 && target.Kind == sc.Race {
		return append(picked, slices.Clone(first[:2]))
	}
	return picked
}

// eachWait visits the operations that wait or close, but for those of locks and of a model's bookkeeping.
func eachWait(graph *order.Graph, visit func(*engine.Sync, *order.Point)) {
	for _, occurrence := range graph.Occurrences {
		sync, ok := occurrence.Event.(*engine.Sync)
		if !ok || sync.Inferred {
			continue
		}
		_, waits := finding.WaitKindOf(sync.Instr)
		switch instr := sync.Instr.(type) {
		case *ir.Wait:
			waits = waits && !instr.Internal
		case *ir.Signal:
			waits = instr.Kind == ir.Latch && !instr.Internal
		}
		for _, context := range occurrence.Contexts {
			for _, point := range context.Points {
				if waits {
					visit(sync, point)
				}
			}
		}
	}
}

func hasWaitBesideJoins(graph *order.Graph) (has bool) {
	eachWait(graph, func(sync *engine.Sync, _ *order.Point) { has = has || sync.Op != engine.Joins })
	return has
}

// casesThatWait lists the cases, such as tests, that wait or close a channel.
func casesThatWait(graph *order.Graph) []*ir.Function {
	index, waits := indexCases(graph, nil), map[*ir.Function]bool{}
	eachWait(graph, func(_ *engine.Sync, point *order.Point) { waits[index.caseOf(point.Path())] = true })
	return slices.DeleteFunc(slices.Clone(graph.Result.Program.Cases), func(own *ir.Function) bool { return !waits[own] })
}
