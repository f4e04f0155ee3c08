package lockuse

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/analysis/waits"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

// checkIndirectRelocks finds the relocks on whose way the engine loses track of the object, as it does in a
// stored closure or behind an interface. Here a lock is known by its field, and the object by how it is passed.
func (c *checker) checkIndirectRelocks(graph *waits.Graph) {
	for _, again := range graph.Ops {
		if again.Kind != waits.Lock || len(again.On) != 1 || again.Pos() == ir.NoPos {
			continue
		}
		if again.Instr.(*ir.Lock).Relock != nil { // only the engine knows whether this mutex is recursive
			continue
		}
		lock := again.On[0]
		if hold, held := again.Held.Get(lock.ID); !held || !again.Excludes(hold) || lock.IsOnce() || lock.Home() == nil {
			continue
		}
		for first, way := range again.Takings(lock) {
			if first.Kind == waits.Lock && first.Pos() != ir.NoPos && len(way) > 1 && isSameObject(first, way) && !slices.ContainsFunc(way[1:], isFlagged) {
				c.reportIndirectRelock(first, way)
			}
		}
	}
}

// isFlagged reports whether a flag or an argument decides if a step is taken. It may well say whether the lock is held.
func isFlagged(step *waits.Op) bool {
	return step.HangsOnArgument() || slices.ContainsFunc(step.Guards(), func(guard waits.Branch) bool { return len(guard.Flags()) > 0 })
}

// isSameObject reports whether the lock at the end of a way is that of the object for which one was taken before it.
func isSameObject(first *waits.Op, way []*waits.Op) bool {
	holder, held := waits.Origin(ir.FirstOperand(first.Instr))
	root, path := waits.Origin(ir.FirstOperand(way[len(way)-1].Instr))
	for i := len(way) - 1; i > 0 && !slices.Contains(path, nil); i-- {
		call, function := way[i-1], way[i].Visit.Function
		target := call.Instr.(*ir.Call).Target
		if root == ir.Operand(function.Env) { // a closure that the object keeps, and that has captured one like it
			return isStored(function, way[:i], holder) && !first.On[0].IsLinked()
		}
		args := target.Args
		if target.Method != "" {
			args = append([]ir.Operand{target.Callee}, args...)
		}
		at := slices.IndexFunc(function.Params, func(param *ir.Reg) bool { return root == ir.Operand(param) })
		switch {
		case at < 0 || at >= len(args):
			return false
		case at == 0 && target.Method != "" && slices.Equal(path, held) && isHandedOut(holder, function, way[:i]):
			return true
		case call.HasRivals:
			return false
		}
		outer, before := waits.Origin(args[at])
		root, path = outer, append(before, path...)
	}
	return root == holder && slices.Equal(path, held) && !slices.Contains(path, nil)
}

// isStored reports whether some calls, each with one target, come to a closure from the memory of an object.
//
//	for _, s := range f.subscribers {
//		s.cancel() // locks f.mu
func isStored(closure *ir.Function, calls []*waits.Op, object ir.Operand) bool {
	target := calls[0].Instr.(*ir.Call).Target
	return closure.Pos != ir.NoPos && !slices.ContainsFunc(calls, func(call *waits.Op) bool { return call.HasRivals }) &&
		slices.ContainsFunc(append([]ir.Operand{target.Callee}, target.Args...), func(v ir.Operand) bool {
			root, _ := waits.Origin(v)
			return root == object
		})
}

// isHandedOut reports whether the function that makes the first of some calls puts an object in an interface that has a method.
//
//	t.mu.Lock()
//	log.With(t).Debug() // calls t.Context, which locks t.mu
func isHandedOut(object ir.Operand, method *ir.Function, calls []*waits.Op) bool {
	name := calls[len(calls)-1].Instr.(*ir.Call).Method
	return !slices.ContainsFunc(calls[:len(calls)-1], func(call *waits.Op) bool { return call.HasRivals }) &&
		ir.Contains(calls[0].Visit.Function, func(tagged *ir.Tagged) bool {
			root, path := waits.Origin(tagged.X)
			return root == object && len(path) == 0 && tagged.Tag.Methods[name] == method && calls[0].Uses(tagged.Dst)
		})
}

func (c *checker) reportIndirectRelock(first *waits.Op, way []*waits.Op) {
	again := way[len(way)-1]
	mode := func(op *waits.Op) ir.LockMode { return op.Instr.(*ir.Lock).Mode }
	d := draft{pos: way[0].Pos(), likely: true, subjects: []string{naming.Taken(first.Instr.(*ir.Lock))}}
	d.detail = finding.Relock{Mode: mode(again), Through: naming.Function(way[0].Callee.Function), Since: c.place(first.Pos())}
	d.sites = []finding.Site{
		{Place: c.place(first.Pos()), Part: finding.LocksFirst, Mode: mode(first)},
		{Place: c.place(again.Pos()), Part: finding.LocksAgain, Mode: mode(again)},
	}
	for _, call := range slices.Backward(way[:len(way)-1]) {
		d.sites = append(d.sites, finding.Site{Place: c.place(call.Pos()), Part: finding.Calls, Name: naming.Function(call.Callee.Function)})
	}
	if at, known := c.reported[cause{d.detail.Kind(), d.pos, ""}]; !known || !c.findings[at].Level.AtLeast(report.Likely) {
		c.report(d)
	}
}
