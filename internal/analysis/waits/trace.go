package waits

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// A Trace runs an automaton with states S over the paths of a visit and its callees, by the tabulation of
// Reps, Horwitz and Sagiv (1995). It follows no panic, and takes a recursive call to change nothing.
type Trace[S comparable] struct {
	*Graph
	// Step is called at each of Ops and Goals. It returns false to end the path.
	Step       func(S, *Op) (S, bool)
	Ops, Goals []*Op
	// Forgo, if set, is called at each branch after which its function can reach no goal, short of passing Anew.
	Forgo func(S, Branch) S
	Anew  *Op

	watched  map[*Op]bool // with the calls that lead to them
	leading  map[*Op]bool // the same for the goals
	outcomes map[entered[S]][]Exit[S]
}

type entered[S comparable] struct {
	visit *Visit
	state S
}

// An Exit is a way in which a visit returns.
type Exit[S comparable] struct {
	State  S
	Return *ir.Return
}

// A position is a path that has come to the n-th operation of a block.
type position[S comparable] struct {
	block *ir.Block
	n     int
	state S
	known result
}

// A result is the last result of a call, of which the path knows whether it is zero.
type result struct {
	call   ir.Instr
	isZero bool
}

// Run returns the ways in which a visit returns.
func (t *Trace[S]) Run(v *Visit, state S) []Exit[S] {
	if t.outcomes == nil {
		t.watched, t.leading, t.outcomes = withCallers(slices.Concat(t.Ops, t.Goals)), withCallers(t.Goals), map[entered[S]][]Exit[S]{}
		t.Work.Spend(len(t.watched))
	}
	key := entered[S]{v, state}
	if exits, known := t.outcomes[key]; known {
		return exits
	}
	t.outcomes[key] = []Exit[S]{{State: state}}
	var exits []Exit[S]
	hopeful := t.hopeful(v)
	seen := map[position[S]]bool{}
	// The search is breadth first, and two buffers take turns.
	for level, next := []position[S]{{block: v.Function.Blocks[0], state: state}}, []position[S](nil); len(level) > 0; level, next = next, level[:0] {
		for _, at := range level {
			if !t.Work.Spend(1) {
				break
			}
			all := v.opsIn(at.block)
			ops := all[at.n:]
			if at.n == 0 || t.watched[all[at.n-1]] || all[at.n-1].HasRivals { // elsewhere, no two paths have just met
				if seen[at] {
					continue
				}
				seen[at] = true
			}
			if len(ops) > 0 {
				next = t.pass(next, at, ops)
			} else if end, ok := at.block.Terminator().(*ir.Return); !ok {
				next = t.leave(next, v, at, hopeful)
			} else if exit := (Exit[S]{at.state, end}); !slices.Contains(exits, exit) {
				exits = append(exits, exit)
			}
		}
	}
	t.outcomes[key] = exits
	return exits
}

func withCallers(ops []*Op) map[*Op]bool {
	marked, visits := map[*Op]bool{}, map[*Visit]bool{}
	for queue := slices.Clone(ops); len(queue) > 0; queue = queue[1:] {
		if marked[queue[0]] = true; !visits[queue[0].Visit] {
			visits[queue[0].Visit], queue = true, append(queue, queue[0].Visit.Callers...)
		}
	}
	return marked
}

// pass goes over the next instruction that has operations, and appends where that leads.
func (t *Trace[S]) pass(next []position[S], at position[S], ops []*Op) []position[S] {
	count := 1
	for count < len(ops) && ops[count].Instr == ops[0].Instr {
		count++
	}
	at.n += count
	if ops = ops[:count]; !slices.ContainsFunc(ops, func(op *Op) bool { return t.watched[op] }) {
		if ops[0].Kind == end && !ops[0].HasRivals {
			return next
		}
		return append(next, at)
	}
	for _, op := range ops {
		switch after := at; {
		case !t.watched[op]:
		case op.Callee == nil:
			var goesOn bool
			if after.state, goesOn = t.Step(at.state, op); goesOn {
				next = append(next, after)
			}
		default:
			for _, exit := range t.Run(op.Callee, at.state) {
				after.state, after.known = exit.State, resultOf(op, exit.Return)
				next = append(next, after)
			}
		}
	}
	return next
}

// resultOf returns what a return shows of a call's last result.
func resultOf(call *Op, end *ir.Return) result {
	if end == nil || end.Value == nil {
		return result{}
	}
	v := end.Value
	if tuple := ir.Definition[*ir.Pack](v); tuple != nil {
		v = tuple.Parts[len(tuple.Parts)-1]
	}
	if constant, fixed := v.(*ir.Const); fixed {
		return result{call.Instr, constant.Int == 0}
	}
	return result{}
}

func (t *Trace[S]) leave(next []position[S], v *Visit, at position[S], hopeful []bool) []position[S] {
	for edge, block := range at.block.Succs {
		branch, after := Branch{v, at.block, edge}, position[S]{block: block, state: at.state, known: at.known}
		if branch.isDead() {
			continue
		}
		if tested, isZero := branch.Tested(); at.known.call != nil && isLastResult(tested, at.known.call) {
			if after.known = (result{}); isZero != at.known.isZero {
				continue
			}
		}
		if hopeful != nil && !hopeful[block.Index] && slices.ContainsFunc(at.block.Succs, func(b *ir.Block) bool { return hopeful[b.Index] }) {
			after.state = t.Forgo(at.state, branch)
		}
		next = append(next, after)
	}
	return next
}

func isLastResult(v ir.Operand, call ir.Instr) bool {
	if part := ir.Definition[*ir.Extract](v); part != nil && part.Field.Index == len(part.Field.Owner.Fields)-1 {
		v = part.X
	}
	return ir.Definition[ir.Instr](v) == call
}

// hopeful marks the blocks from whose start a visit can reach a goal.
func (t *Trace[S]) hopeful(v *Visit) []bool {
	if t.Forgo == nil {
		return nil
	}
	marked := make([]bool, len(v.Function.Blocks))
	var mark func(*ir.Block)
	mark = func(block *ir.Block) {
		if !marked[block.Index] && (t.Anew == nil || t.Anew.block != block) {
			marked[block.Index] = true
			for _, before := range block.Preds {
				if slices.Contains(before.Succs, block) {
					mark(before)
				}
			}
		}
	}
	for _, op := range v.Ops {
		if t.leading[op] {
			mark(op.block)
		}
	}
	return marked
}

// Precedes returns one of some operations after which a thread may come to one of some others, and that other.
// It does not count a path with one of the resets in between.
func (g *Graph) Precedes(t *Thread, firsts, seconds, resets []*Op) (first, second *Op) {
	firsts, seconds = t.Own(firsts), t.Own(seconds)
	if len(firsts) == 0 || len(seconds) == 0 {
		return nil, nil
	}
	trace := Trace[*Op]{Graph: g, Ops: slices.Concat(firsts, seconds, t.Own(resets))}
	trace.Step = func(since, op *Op) (*Op, bool) {
		switch {
		case since != nil && first == nil && slices.Contains(seconds, op):
			first, second = since, op
		case slices.Contains(resets, op):
			since = nil
		case since == nil && slices.Contains(firsts, op):
			since = op
		}
		return since, first == nil
	}
	trace.Run(t.Root, nil)
	return first, second
}

// Avoids reports whether a thread may come to one of some operations without passing any of some others.
func (g *Graph) Avoids(t *Thread, avoided, goals []*Op) (found bool) {
	trace := Trace[bool]{Graph: g, Ops: t.Own(avoided), Goals: t.Own(goals)}
	trace.Step = func(_ bool, op *Op) (bool, bool) {
		found = found || slices.Contains(trace.Goals, op)
		return false, false
	}
	trace.Run(t.Root, false)
	return found
}
