package client

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// CallsTo lists the nearest functions above an access that a client can call.
func (r *Runner) CallsTo(access ir.Pos) (calls []ir.ClientCall) {
	var queue []ir.ClientCall
	seen := map[*ir.Function]bool{}
	visit := func(f *function, starts bool) {
		if !seen[f.Function] {
			seen[f.Function], queue = true, append(queue, ir.ClientCall{Entry: f.Function, Starts: starts})
		}
	}
	for _, f := range r.index.declared[access] {
		visit(f, false)
	}
	for _, block := range r.index.blocks[access] {
		visit(r.index.owners[block], false)
	}
	for ; len(queue) > 0 && len(calls) < budget.ClientCalls; queue = queue[1:] {
		call, f := queue[0], r.index.functions[queue[0].Entry]
		isListed := slices.ContainsFunc(calls, func(other ir.ClientCall) bool { return other.Entry.Pos == f.Pos })
		if !isListed && r.isCallable(f) {
			calls = append(calls, call)
		}
		for _, block := range r.index.callsOf(f) {
			user := r.index.owners[block]
			visit(user, call.Starts || starts(block, f) || f.isValue && slices.Contains(f.users, block) && ir.Has[*ir.Spawn](user.Function))
		}
	}
	return calls
}

func starts(block *ir.Block, f *function) bool {
	return slices.ContainsFunc(block.Instrs, func(instr ir.Instr) bool {
		spawn, ok := instr.(*ir.Spawn)
		return ok && (spawn.Static() == f.Function || spawn.Static() == nil)
	})
}

func (r *Runner) isCallable(f *function) bool {
	if _, known := r.callable[f]; !known && f.Pos != ir.NoPos {
		_, err := r.program.Client(ir.ClientPlan{Calls: []ir.ClientCall{{Entry: f.Function}}})
		r.callable[f] = err == nil
	}
	return r.callable[f]
}
