package lower

import (
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// An expansion is a call whose callee is being lowered in its place.
type expansion struct {
	within []*tree.Symbol // the callee, and those of the expansions around it
	result ir.Operand     // a slot, or nil
	done   *ir.Block
}

// inlines reports whether a call is to be expanded. An environment's small helpers,
// such as list_empty, are what the caller's branches test, and a call would hide that.
func (b *body) inlines(symbol *tree.Symbol, args []ir.Operand) bool {
	return symbol.Body != nil && !symbol.Type.Variadic && len(args) == len(symbol.Body.Params) &&
		len(symbol.Body.Stmts) <= budget.CInlineStatements && len(b.expansion.within) < budget.CInlineDepth &&
		!slices.Contains(b.expansion.within, symbol) && b.dialect.supplies(symbol)
}

// inline lowers a function's body in place of a call, and at its position.
func (b *body) inline(result *ir.Type, symbol *tree.Symbol, args []ir.Operand) ir.Operand {
	pos, slots, blocks := b.Pos, len(b.entry.Instrs), len(b.Function.Blocks)
	b.Continue(b.NewBlock())
	callee := newBody(b.Emitter, symbol)
	callee.expansion = expansion{within: append(slices.Clip(b.expansion.within), symbol), done: b.NewBlock()}
	if result != nil {
		callee.expansion.result = b.Local(result, "")
	}
	for i, param := range symbol.Body.Params {
		b.Store(callee.variable(param), b.Convert(args[i], b.Type(param.Type)), ir.Plain)
	}
	callee.statements(symbol.Body.Stmts)
	callee.leave(nil)
	b.Block, b.Pos = callee.expansion.done, pos
	setPositions(b.entry.Instrs[slots:], pos)
	for _, block := range b.Function.Blocks[blocks:] {
		setPositions(block.Instrs, pos)
	}
	if result == nil {
		return nil
	}
	return b.Load(result, callee.expansion.result, ir.Plain)
}

func setPositions(instrs []ir.Instr, pos ir.Pos) {
	for _, instr := range instrs {
		instr.Head().Pos = pos
	}
}

// leave returns from the function, or from the expansion.
func (b *body) leave(value ir.Operand) {
	if b.expansion.done == nil {
		b.Return(value)
		return
	}
	if slot := b.expansion.result; slot != nil && value != nil {
		b.Store(slot, b.Convert(value, slot.Type().Elem), ir.Plain)
	}
	b.Jump(b.expansion.done)
}
