package depend

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

// A register is one of a frame. With no reg, it is what the frame returns. With no frame, it is
// a cell of memory.
type register struct {
	frame *engine.Frame
	reg   *ir.Reg
	cell  domain.Address
}

func in(frame *engine.Frame, reg *ir.Reg) register { return register{frame: frame, reg: reg} }

// A taint is what has been computed from the load on every path so far.
type taint struct {
	registers []register // shared, so never changed in place
	branched  bool
}

func (t taint) has(frame *engine.Frame, operand ir.Operand) bool {
	reg, ok := operand.(*ir.Reg)
	return ok && slices.Contains(t.registers, in(frame, reg))
}

func (t *taint) set(r register, tainted bool) {
	switch at := slices.Index(t.registers, r); {
	case tainted && at < 0:
		t.registers = append(slices.Clip(t.registers), r)
	case !tainted && at >= 0:
		t.registers = slices.Concat(t.registers[:at], t.registers[at+1:])
	}
}

func (t taint) without(lost func(register) bool) taint {
	if slices.ContainsFunc(t.registers, lost) {
		t.registers = slices.DeleteFunc(slices.Clone(t.registers), lost)
	}
	return t
}

func (t taint) meet(other taint) taint {
	t = t.without(func(r register) bool { return !slices.Contains(other.registers, r) })
	t.branched = t.branched && other.branched
	return t
}

// An arrival is a node, with the block whose instructions ran last, which its phis need.
type arrival struct {
	place
	from *ir.Block
}

// A tracer follows the value of one load forwards, to a greatest fixpoint.
type tracer struct {
	*Graph
	load *engine.Access
	// commits follows the order in which POWER commits, which holds up only stores.
	commits    bool
	taints     map[arrival]taint
	work       []arrival
	dependents map[*engine.Access]memmodel.Dependency
}

func (g *Graph) trace(load *engine.Access, at place, commits bool) map[*engine.Access]memmodel.Dependency {
	t := &tracer{Graph: g, load: load, commits: commits, taints: map[arrival]taint{}, dependents: map[*engine.Access]memmodel.Dependency{}}
	t.abandonCallers(at.frame)
	t.visit(arrival{at, at.node.Block}, taint{}, false)
	for visits := 0; len(t.work) > 0; visits++ {
		if visits > budget.DependencyStepsPerLoad {
			return nil
		}
		next := t.work[0]
		t.work = t.work[1:]
		t.visit(next, t.taints[next], true)
	}
	return t.dependents
}

// abandonCallers follows the calls around the load that may be left at any point.
func (t *tracer) abandonCallers(frame *engine.Frame) {
	callers := t.calls.Callers(frame)
	for _, site := range callers {
		for _, back := range site.Returns {
			if back.Exit < 0 {
				t.arrive(arrival{place: place{site.Caller, back.To}}, taint{})
			}
		}
	}
	if len(callers) > 0 {
		t.abandonCallers(callers[0].Caller)
	}
}

func (t *tracer) arrive(at arrival, state taint) {
	if len(at.node.Instrs) > 0 {
		state, at.from = assignPhis(at, state), at.node.Block
	}
	if old, seen := t.taints[at]; seen {
		if state = old.meet(state); len(state.registers) == len(old.registers) && state.branched == old.branched {
			return
		}
	}
	t.taints[at], t.work = state, append(t.work, at)
}

// assignPhis assigns all the phis at once, if the node begins their block.
func assignPhis(at arrival, before taint) taint {
	after, block := before, at.node.Block
	edge := slices.Index(block.Preds, at.from)
	for _, instr := range block.Instrs {
		phi, ok := instr.(*ir.Phi)
		if !ok && instr == at.node.Instrs[0] {
			return after
		} else if !ok {
			break
		}
		after.set(in(at.frame, phi.Dst), edge >= 0 && before.has(at.frame, phi.Edges[edge]))
	}
	return before
}

// visit runs a node. An instruction that may trap ends its node, and has its events in the next.
func (t *tracer) visit(at arrival, state taint, loaded bool) {
	instrs := at.node.Instrs
	for _, event := range at.node.Events {
		access, ok := event.(*engine.Access)
		if !ok {
			continue
		}
		upTo := slices.Index(instrs, access.Instr) + 1
		state.run(at.frame, instrs[:upTo])
		if instrs = instrs[upTo:]; loaded {
			how := state.dependency(at.frame, access)
			if t.chains != memmodel.NoChains {
				how = t.chain(&state, at.frame, access, how)
			}
			t.note(access, how)
		}
		if access == t.load {
			state, loaded = taint{registers: []register{in(at.frame, access.Instr.Head().Dst)}}, true
			if address, exact := OnlyAddress(t.calls.Result, access); exact && t.commits {
				state.set(register{cell: address}, true)
			}
		}
	}
	state.run(at.frame, instrs)
	for _, succ := range at.node.Succs {
		t.arrive(arrival{place{at.frame, succ}, at.from}, state)
	}
	for _, call := range at.node.Calls {
		t.enter(at, call, state)
	}
	for i, exit := range at.frame.Exits {
		if slices.Contains(exit.From, at.node) {
			t.leave(at.frame, i, state)
		}
	}
}

func (r register) isCell() bool { return r.frame == nil }

// chain follows an access through memory, and returns how it then depends on the load.
func (t *tracer) chain(state *taint, frame *engine.Frame, access *engine.Access, how memmodel.Dependency) memmodel.Dependency {
	state.branched = state.branched || how&memmodel.Address != 0
	address, exact := OnlyAddress(t.calls.Result, access)
	cell := register{cell: address}
	switch {
	case t.commits:
		if exact && (how&(memmodel.Address|memmodel.Data) != 0 || slices.Contains(state.registers, cell)) {
			if state.set(cell, true); yieldsValue(access) {
				state.set(in(frame, access.Instr.Head().Dst), true)
			}
			how |= memmodel.Data
		}
	case access.Write:
		*state = state.without(func(r register) bool {
			return r.isCell() && (access.Extent == ir.Reachable || r.cell == address || !exact && t.mayTouch(access, r.cell))
		})
		if exact && how&(memmodel.Address|memmodel.Data) != 0 {
			state.set(cell, true)
		}
	case exact && yieldsValue(access) && slices.Contains(state.registers, cell):
		state.set(in(frame, access.Instr.Head().Dst), true)
		how |= memmodel.Address
	}
	return how
}

func (t *tracer) mayTouch(access *engine.Access, cell domain.Address) bool {
	return slices.ContainsFunc(access.Pointer.Addrs, func(a domain.Address) bool { return a.Object == cell.Object }) ||
		t.calls.Result.MayAlias(access.Pointer.Addrs, domain.Addresses{cell})
}

func (t *tracer) note(access *engine.Access, how memmodel.Dependency) {
	if old, seen := t.dependents[access]; seen {
		how &= old
	}
	t.dependents[access] = how
}

func (t *tracer) enter(at arrival, call *engine.Call, state taint) {
	callee := call.Callee
	for _, back := range call.Returns {
		if back.Exit < 0 {
			t.arrive(arrival{place: place{at.frame, back.To}}, taint{})
		} else if callee.Path == nil {
			t.arrive(arrival{place{at.frame, back.To}, back.To.Block}, state.without(register.isCell))
		}
	}
	if callee.Path == nil || len(callee.Nodes) == 0 {
		return
	}
	args, env := call.Instr.Args, call.Instr.Callee
	if call.Instr.Method != "" {
		args, env = slices.Concat([]ir.Operand{env}, args), nil
	}
	if callee.Function.Env != nil {
		state.set(in(callee, callee.Function.Env), state.has(at.frame, env))
	}
	for i, param := range callee.Function.Params {
		state.set(in(callee, param), i < len(args) && state.has(at.frame, args[i]))
	}
	t.arrive(arrival{place: place{callee, callee.Nodes[0]}}, state)
}

func (t *tracer) leave(frame *engine.Frame, exit int, state taint) {
	returned := slices.Contains(state.registers, register{frame: frame})
	state = state.without(func(r register) bool { return r.frame == frame })
	for _, site := range t.calls.Callers(frame) {
		after := state
		if dst := site.Instr.Dst; dst != nil {
			after.set(in(site.Caller, dst), returned)
		}
		for _, back := range site.Returns {
			if back.Exit == exit {
				t.arrive(arrival{place{site.Caller, back.To}, back.To.Block}, after)
			}
		}
	}
}

func (t *taint) run(frame *engine.Frame, instrs []ir.Instr) {
	for _, instr := range instrs {
		if len(t.registers) == 0 {
			return
		}
		switch instr := instr.(type) {
		case *ir.If:
			t.branched = t.branched || t.has(frame, instr.Cond)
		case *ir.Return:
			t.set(register{frame: frame}, t.has(frame, instr.Value))
		}
		if dst := instr.Head().Dst; dst != nil {
			t.set(in(frame, dst), t.reaches(frame, instr))
		}
	}
}

// reaches reports whether all of an instruction's result waits for the load.
func (t taint) reaches(frame *engine.Frame, instr ir.Instr) bool {
	some, all := false, true
	instr.Operands(func(operand *ir.Operand) {
		tainted := t.has(frame, *operand)
		some, all = some || tainted, all && tainted
	})
	switch instr.(type) {
	case *ir.Binary, *ir.Convert, *ir.Extract, *ir.FieldAddr, *ir.IndexAddr, *ir.Tagged, *ir.Untag, *ir.HasTag, *ir.Load:
		return some
	case *ir.Pack:
		return some && all
	}
	return false
}

func (t taint) dependency(frame *engine.Frame, access *engine.Access) (how memmodel.Dependency) {
	var address, data ir.Operand
	switch instr := access.Instr.(type) {
	case *ir.Load:
		address = instr.Addr
	case *ir.Store:
		address, data = instr.Addr, instr.Value
	case *ir.Update:
		address, data = instr.Addr, instr.Value
	}
	if access.Guess {
		return 0
	}
	if t.has(frame, address) {
		how |= memmodel.Address
	}
	if t.has(frame, data) {
		how |= memmodel.Data
	}
	if t.branched {
		how |= memmodel.Control
	}
	return how
}
