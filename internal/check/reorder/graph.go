package reorder

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/conflict"
	"github.com/heddle/heddle/internal/analysis/depend"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
	"github.com/heddle/heddle/memmodel"
)

// A Graph is the abstract event graph of a program. It does no work until it is asked something.
type Graph struct {
	known  *facts.Facts
	order  *order.Graph
	result *engine.Result
	// unbounded ends only with the time limit, and each stage takes a part of it.
	unbounded *budget.Budget
	walking   *budget.Budget // for the questions that follow the search

	conflicts []conflict.Pair
	surveyed  bool
	flow      *flow
	events    []*event // those that have a conflict
	gaps      []ir.Gap

	dependencies [chainKinds]*depend.Graph
	verdicts     memo.Map[verdictKey, bool]
	shapes       memo.Map[shape, rune]
	kept         memo.Map[keptKey, bool]
	near         memo.Map[*event, bool]
}

const chainKinds = memmodel.CommitChains + 1

// An event is one access of one thread. A read-modify-write is two.
type event struct {
	memmodel.Event
	conflict.Party
	pos   ir.Pos
	step  *step
	twin  *event // the other half of a read-modify-write
	vague bool   // it may not happen, or not in this order

	index     int // in Graph.events
	conflicts []*event
	segments  []*segment
	arrivals  []*segment
}

func (e *event) thread() *engine.Thread { return e.Party.Thread }

func (e *event) isLoad() bool { return e.Kind == memmodel.Load }

// isOrdered reports whether an access acquires or releases, and so may hold others up even if it has no conflict.
func (e *event) isOrdered() bool { return e.Order > memmodel.Relaxed }

func (e *event) updates() bool {
	_, ok := e.Access.Instr.(*ir.Update)
	return ok
}

// isWide reports whether an access moves several values, of which any may go before another.
//
//	s = t;  |  a = s.second; b = s.first;  // a may be new and b old
func (e *event) isWide() bool {
	_, touches := e.Access.Instr.(*ir.Touch)
	_, isTable := e.Access.Instr.(*ir.Table)
	return !depend.IsScalar(e.Access) && !e.Access.Guess && !touches && !isTable
}

// New returns the event graph of a result that was made with [engine.Options.Assertions].
func New(known *facts.Facts) *Graph {
	g := &Graph{known: known, order: known.Order, result: known.Result}
	for chains := range chainKinds {
		g.dependencies[chains] = depend.WithChains(known.Calls, chains)
	}
	g.dependencies[memmodel.NoChains] = known.Order.Dependencies
	return g
}

// Gaps says where the work so far was cut short, so that cycles may be missing.
func (g *Graph) Gaps() []ir.Gap { return g.gaps }

func (g *Graph) cut(why budget.Stop, pos ir.Pos, what string) {
	gap := why.Gap(pos, what)
	if gap.Missing = "critical cycles"; why == budget.OutOfTime {
		gap.Work = ""
	}
	if !slices.ContainsFunc(g.gaps, func(known ir.Gap) bool { return known.Work == gap.Work }) {
		g.gaps = append(g.gaps, gap)
	}
}

func (g *Graph) isSpent(at ir.Pos) bool {
	why := g.walking.Stopped()
	if why != 0 {
		g.cut(why, at, "following program order")
	}
	return why != 0
}

// survey finds the conflicts. The writes that set up an object are private, and so no conflict,
// unless its address can get out by one that gives no order.
//
//	p->n = 1; shared = p;  |  q = shared; a = q->n;  // a may be 0
func (g *Graph) survey(ctx context.Context) {
	g.unbounded, g.walking = budget.New(ctx, math.MaxInt), budget.New(ctx, budget.ProgramOrderSteps)
	if g.surveyed {
		return
	}
	g.surveyed = true
	complete := g.findConflicts(ctx, nil)
	if roots := g.leakedPointers(); complete && len(roots) > 0 {
		complete = g.findConflicts(ctx, g.result.Closure(roots))
	}
	if !complete {
		g.cut(cmp.Or(g.unbounded.Stopped(), budget.OutOfSteps), g.result.Program.Main.Pos, "comparing accesses")
	}
}

func (g *Graph) findConflicts(ctx context.Context, leaked []bool) (complete bool) {
	g.conflicts, complete = g.known.Pairs(ctx, leaked)
	g.conflicts = slices.DeleteFunc(g.conflicts, func(c conflict.Pair) bool { return !isProgramAccess(c.A.Access) || !isProgramAccess(c.B.Access) })
	return complete
}

// isProgramAccess is false for a model's bookkeeping, and for the touch that stands beside an operation on a lock.
func isProgramAccess(access *engine.Access) bool {
	touch, ok := access.Instr.(*ir.Touch)
	return access.Order != ir.Hidden && access.Size > 0 && (!ok || touch.Order != ir.Relaxed || touch.Clobber)
}

func (g *Graph) leakedPointers() (roots []domain.Address) {
	seen := map[*engine.Access]bool{}
	note := func(store, load *engine.Access) {
		_, updates := load.Instr.(*ir.Update)
		if !store.Write || load.Write && !updates || store.Order.Releases() && load.Order.Acquires() || seen[store] {
			return
		}
		if seen[store] = true; depend.IsScalar(store) {
			roots = append(roots, store.Stored.Addrs...)
		} else {
			roots = append(roots, store.Pointer.Addrs...)
		}
	}
	for _, c := range g.conflicts {
		note(c.A.Access, c.B.Access)
		note(c.B.Access, c.A.Access)
	}
	return roots
}

// isSequential reports whether the program has no race but between sequentially consistent
// atomics. Every model then runs it as sc does.
func (g *Graph) isSequential() bool {
	strong := func(access *engine.Access) bool {
		update, ok := access.Instr.(*ir.Update)
		return access.Order == ir.SeqCst && (!ok || update.Op != ir.CompareExchange || update.Failure == ir.SeqCst)
	}
	return !slices.ContainsFunc(g.conflicts, func(c conflict.Pair) bool { return !strong(c.A.Access) || !strong(c.B.Access) })
}

// build adds the events and their edges. With whole, the flow keeps the accesses that have no conflict.
func (g *Graph) build(whole bool) {
	if g.flow != nil && (g.flow.whole || !whole) {
		return
	}
	g.flow, g.events = g.layOut(whole), nil
	linked := map[[2]*event]bool{}
	for _, c := range g.conflicts {
		for _, a := range g.flow.events[c.A] {
			for _, b := range g.flow.events[c.B] {
				for _, pair := range [][2]*event{{a, b}, {b, a}} {
					if !linked[pair] && (!a.isLoad() || !b.isLoad()) {
						linked[pair], pair[0].conflicts = true, append(pair[0].conflicts, pair[1])
					}
				}
			}
		}
	}
	for _, s := range g.flow.steps {
		if e := s.event; e != nil && len(e.conflicts) > 0 {
			e.index, g.events = len(g.events), append(g.events, e)
		}
	}
	g.findSegments()
}

// isSameLocation reports whether two events of one run of a thread always touch the same bytes.
func (g *Graph) isSameLocation(a, b *event) bool {
	x, exact := depend.OnlyAddress(g.result, a.Access)
	if y, ok := depend.OnlyAddress(g.result, b.Access); exact && ok {
		return x == y
	}
	form, known := a.Access.Pointer.Form()
	other, _ := b.Access.Pointer.Form()
	fixed := func(s *engine.Symbol) bool { return s == nil || s.Scope.Encloses(a.thread().Scope) }
	return known && form == other && !form.Loose && a.thread() == b.thread() && fixed(form.Root) && fixed(form.Index)
}

func (g *Graph) mayAlias(a, b *event) bool {
	if a.Access.Extent == ir.Reachable || b.Access.Extent == ir.Reachable {
		return true
	}
	for _, x := range a.Access.Pointer.Addrs {
		for _, y := range b.Access.Pointer.Addrs {
			if x.Object == y.Object && g.result.Span(a.Access, x).Overlaps(g.result.Span(b.Access, y)) {
				return true
			}
		}
	}
	return g.result.MayAlias(a.Access.Pointer.Addrs, b.Access.Pointer.Addrs)
}

// runsOnce reports whether a thread has a single instance.
func runsOnce(t *engine.Thread) bool { return t.Scope.IsRoot() }
