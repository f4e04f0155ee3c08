package rewrite

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/explore/weak"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/memmodel"
)

// ErrUnrepairable marks the errors that say why a valid program has no repair.
var ErrUnrepairable = errors.New("cannot repair")

// RepairOptions chooses what a repair must achieve.
type RepairOptions struct {
	Model *memmodel.Model
	// Cycles asks that no critical cycle is left, whatever the assertions need.
	Cycles bool
	// OnlyFences leaves the orders of the atomic operations as they are.
	OnlyFences bool
}

type repairer struct {
	*File
	RepairOptions
	// excused marks, in the order of the source, the assertions that fail under sc too.
	excused []bool
	notes   []string

	marked   *File // has a fence in every opening
	openings []*opening
	fences   map[*ir.Fence]int // by which opening
	blocks   map[*ir.Block][]ir.Instr
}

// Repair changes a program until each assertion that holds under sc is proved under a model or, if there is none,
// no critical cycle is left. It gives the weakest orders that serve or, failing that, the fewest and lightest fences.
func (f *File) Repair(ctx context.Context, options RepairOptions) (Result, error) {
	r := &repairer{File: f, RepairOptions: options}
	r.Cycles = r.Cycles || len(f.program.Assertions) == 0
	err := r.findGoals(ctx)
	result := Result{Text: f.Text}
	if err == nil && r.obstacle(ctx, f, r.Model) != nil {
		result.Text, err = r.mend(ctx)
	} else {
		r.notes = append(r.notes, fmt.Sprintf("no fence is needed under %s", r.Model))
	}
	if ctx.Err() != nil {
		return Result{}, ctx.Err()
	}
	result.Notes = r.notes
	return result, err
}

func (r *repairer) mend(ctx context.Context) (string, error) {
	if !r.OnlyFences {
		if text, found := r.strengthen(ctx); found {
			return text, nil
		}
	}
	return r.addFences(ctx)
}

func (r *repairer) run(ctx context.Context, f *File, name string, model *memmodel.Model) *report.Report {
	return check.Run(ctx, f.program, check.Options{Checks: []string{name}, Level: report.Possible, Models: []string{model.String()}, Explore: true})
}

func unrepairable(at ir.Position, format string, args ...any) error {
	return fmt.Errorf("%s:%d:%d: %w: %s", at.File, at.Line, at.Column, ErrUnrepairable, fmt.Sprintf(format, args...))
}

func (r *repairer) findGoals(ctx context.Context) error {
	if r.Cycles {
		return nil
	}
	for _, assertion := range r.run(ctx, r.File, check.Assertion, memmodel.SC).Assertions {
		verdict := assertion.Verdicts[memmodel.SC.String()]
		if r.excused = append(r.excused, verdict == report.Violated); verdict == report.Violated {
			r.notes = append(r.notes, r.errorf(assertion.Position.Pos, "warning: this assertion fails under sc too, so no fence can mend it").Error())
		} else if verdict != report.Proved {
			return unrepairable(assertion.Position.Position, "this assertion is neither proved nor refuted under sc; -cycles removes every critical cycle instead")
		}
	}
	return nil
}

// obstacle returns the first thing that is wrong with a version of the program, or nil.
func (r *repairer) obstacle(ctx context.Context, f *File, m *memmodel.Model) *report.Incomplete {
	if r.Cycles {
		found := r.run(ctx, f, check.Reorder, m)
		if len(found.Findings) > 0 {
			return &report.Incomplete{Position: found.Findings[0].Position, Reason: found.Findings[0].Message}
		}
		if len(found.Incomplete) > 0 {
			return &found.Incomplete[0]
		}
		return nil
	}
	found := r.run(ctx, f, check.Assertion, m)
	if fault := found.Fault(); fault != nil {
		return fault
	}
	for i, assertion := range found.Assertions {
		if verdict := assertion.Verdicts[m.String()]; verdict != report.Proved && (i >= len(r.excused) || !r.excused[i]) {
			return &report.Incomplete{Position: assertion.Position, Reason: fmt.Sprintf("this assertion is %s under %s", verdict, m)}
		}
	}
	return nil
}

// serves reports whether a version has no obstacle. Most trials need no proof: one that leaves
// no critical cycle is as good as under sc, and one that lacks a fence soon has a witness.
func (r *repairer) serves(ctx context.Context, f *File, m *memmodel.Model) bool {
	if !r.Cycles {
		if graph, _ := f.eventGraph(ctx); graph.Robust(ctx, m) {
			return true
		}
		goals := weak.Goals{Model: m, Assertions: f.program.Assertions, Budget: budget.GlanceSteps}
		if !slices.Contains(r.excused, true) && weak.Breaks(ctx, f.program, goals) {
			return false
		}
	}
	return r.obstacle(ctx, f, m) == nil
}

func (r *repairer) addFences(ctx context.Context) (string, error) {
	if err := r.mark(ctx); err != nil {
		return "", err
	}
	holds := func(p placement) bool { return ctx.Err() == nil && r.serves(ctx, r.with(p), r.Model) }
	candidates := r.candidates(ctx, (*opening).isUsable)
	if !holds(fully(candidates)) {
		return "", r.explain(ctx, candidates, holds)
	}
	best := (&minimiser{holds: holds, ladder: r.ladder()}).minimise(candidates)
	var chosen []*opening
	for _, fence := range best {
		chosen = append(chosen, r.openings[fence.opening])
	}
	text := r.withLines(chosen, func(i int) string { return r.statement(best[i].order, chosen[i]) })
	repaired, err := r.reread(ctx, text)
	if err != nil {
		return "", fmt.Errorf("%w: the repaired program is not valid C: %w", ErrUnrepairable, err)
	}
	if left := r.obstacle(ctx, repaired, r.Model); left != nil {
		return "", fmt.Errorf("%s: %w: the fences that were found do not pass the last check: %s", r.path, ErrUnrepairable, left.Reason)
	}
	return text, nil
}

// explain says what stands in the way when a fence in every place does not help.
func (r *repairer) explain(ctx context.Context, usable []int, holds func(placement) bool) error {
	all := r.candidates(ctx, func(*opening) bool { return true })
	if holds(fully(all)) {
		for _, fence := range (&minimiser{holds: holds}).minimise(all) {
			if o := r.openings[fence.opening]; !o.isUsable() {
				return unrepairable(r.program.Locate(o.pos), "a fence is needed here, within a line; give each statement a line of its own")
			}
		}
	}
	left := r.obstacle(ctx, r.with(fully(usable)), r.Model)
	if left == nil {
		return ctx.Err()
	}
	if cycles := r.run(ctx, r.with(fully(all)), check.Reorder, r.Model).Findings; len(cycles) > 0 {
		why := cycles[0].Message + "; " + r.whyNoFence()
		if !r.Cycles {
			why += fmt.Sprintf("; and with every other fence, at line %d %s", left.Position.Line, left.Reason)
		}
		return unrepairable(cycles[0].Position.Position, "%s", why)
	}
	return unrepairable(left.Position.Position, "even with a full fence on every critical cycle, %s", left.Reason)
}

func (r *repairer) whyNoFence() string {
	if r.Model.IsHardware() {
		return "no line of the file comes between them, as in one expression, a macro or a header"
	}
	return "fences order only atomic accesses there, with a line of the file between them"
}

// mark lowers the program once with a fence in every opening, so that each trial only edits the IR.
func (r *repairer) mark(ctx context.Context) (err error) {
	prefix := `"` + memmodel.TSO.FenceName(memmodel.AllPairs) + " # opening " // any fence will do, with a comment
	r.openings = r.File.openings()
	text := r.withMarkers(r.openings, func(i int) string { return fmt.Sprintf(`__asm__(%s%d");`, prefix, i) })
	if r.marked, err = r.reread(ctx, text); err != nil {
		return fmt.Errorf("%w: the program is not valid C with statements added: %w", ErrUnrepairable, err)
	}
	r.fences, r.blocks = map[*ir.Fence]int{}, map[*ir.Block][]ir.Instr{}
	for _, function := range r.marked.program.Functions {
		for _, block := range function.Blocks {
			for _, instr := range block.Instrs {
				var number int
				if fence, ok := instr.(*ir.Fence); ok {
					if _, err := fmt.Sscanf(r.marked.token(fence.Pos+2), prefix+`%d"`, &number); err == nil {
						r.fences[fence], r.blocks[block], fence.Pairs = number, block.Instrs, 0
					}
				}
			}
		}
	}
	return nil
}

// with gives the marked program just the fences of a placement.
func (r *repairer) with(p placement) *File {
	for block, instrs := range r.blocks {
		block.Instrs = slices.DeleteFunc(slices.Clone(instrs), func(instr ir.Instr) bool {
			fence, _ := instr.(*ir.Fence)
			number, isMarker := r.fences[fence]
			at := slices.IndexFunc(p, func(chosen placed) bool { return chosen.opening == number })
			if isMarker && at >= 0 {
				fence.Order, fence.Pairs = r.counted(p[at].order)
			}
			return isMarker && at < 0
		})
	}
	return r.marked
}

// candidates returns the openings that are worth a trial, the most welcome first.
func (r *repairer) candidates(ctx context.Context, allowed func(*opening) bool) (numbers []int) {
	positions, byPosition := make([]ir.Pos, len(r.openings)), map[ir.Pos]int{}
	var idle placement
	for fence, number := range r.fences {
		if allowed(r.openings[number]) {
			positions[number], byPosition[fence.Pos], idle = fence.Pos, number, append(idle, placed{number, ir.Plain})
		}
	}
	graph, _ := r.with(idle).eventGraph(ctx)
	for _, pos := range graph.Places(ctx, r.Model, slices.DeleteFunc(positions, func(pos ir.Pos) bool { return pos == ir.NoPos })) {
		numbers = append(numbers, byPosition[pos])
	}
	return numbers
}

func pairsOf(m *memmodel.Model, order ir.Order) memmodel.Pairs {
	before, after := m.Fences(memmodel.Event{Kind: memmodel.Fence, Order: order.InModel()}, false)
	return before | after
}

// counted returns a fence as a trial takes it. One that is not seq_cst may still compile to a full fence, as a
// release does for arm64. No repair rests on that, since C does not promise it. Under rmo a fence does just what C says.
func (r *repairer) counted(order ir.Order) (ir.Order, memmodel.Pairs) {
	if order != ir.SeqCst && pairsOf(r.Model, order) == memmodel.AllPairs {
		return ir.Plain, pairsOf(memmodel.RMO, order)
	}
	return order, 0
}

// ladder lists the fences that are lighter than a full one and differ under the model, the lightest first.
func (r *repairer) ladder() []ir.Order {
	effect := func(order ir.Order) memmodel.Pairs {
		order, pairs := r.counted(order)
		return pairs | pairsOf(r.Model, order)
	}
	return slices.DeleteFunc(slices.Clone(lighterOrders), func(order ir.Order) bool {
		return r.Model.IsHardware() && (effect(order) == 0 || order != ir.AcquireRelease && effect(order) == effect(ir.AcquireRelease))
	})
}

// statement spells a fence as C11 does if the file includes its header, and else as the builtin behind that.
func (r *repairer) statement(order ir.Order, at *opening) string {
	text := "__atomic_thread_fence(" + spellOrder(builtinPrefix, order) + ");"
	if r.isPreprocessed() {
		text = fmt.Sprintf("__atomic_thread_fence(%d);", orders[order].number)
	} else if r.declaresBefore("atomic_thread_fence", at.pos) {
		text = "atomic_thread_fence(" + spellOrder(standardPrefix, order) + ");"
	}
	if instruction := r.Model.FenceName(pairsOf(r.Model, order)); instruction != "" {
		text += " /* " + instruction + " */"
	}
	return text
}

func (f *File) declaresBefore(name string, pos ir.Pos) bool {
	symbol := f.unit.Linked[name]
	return symbol != nil && symbol.Pos < pos && f.unit.Source.InSystemHeader(symbol.Pos)
}
