package lower

import (
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// A body lowers the statements of one function.
type body struct {
	*Emitter
	source *tree.Body
	locals map[*tree.Symbol]ir.Operand
	labels map[*tree.Label]*ir.Block
	known  map[*tree.Known]ir.Operand

	outcomes  map[*tree.Call]ir.Operand // of the calls that are being lowered once for each
	expansion expansion
	choice    choice
	placed    []*tree.Label // so far
	peeking   bool
}

func newBody(e *Emitter, function *tree.Symbol) *body {
	return &body{
		Emitter: e, source: function.Body,
		locals: map[*tree.Symbol]ir.Operand{}, labels: map[*tree.Label]*ir.Block{}, known: map[*tree.Known]ir.Operand{},
		outcomes: map[*tree.Call]ir.Operand{},
	}
}

func (u *Unit) lowerBody(function *ir.Function, symbol *tree.Symbol) {
	u.last = symbol.Pos
	u.build(function, func(e *Emitter) {
		b := newBody(e, symbol)
		for i, param := range symbol.Body.Params {
			b.Pos = param.Pos
			b.Store(b.variable(param), function.Params[i], ir.Plain)
		}
		b.Pos = symbol.Pos
		u.library.Enter(e, symbol.Name)
		b.statements(symbol.Body.Stmts)
		b.Pos = symbol.Body.End
	})
	if u.dialect.supplies(symbol) { // what it does is reported at its call
		function.Pos = ir.NoPos
		for _, block := range function.Blocks {
			setPositions(block.Instrs, ir.NoPos)
		}
	}
}

func (b *body) statements(stmts []tree.Stmt) {
	for len(stmts) > 0 {
		done := b.testedCall(stmts)
		if done == 0 {
			done = b.testedTwice(stmts)
		}
		if done == 0 {
			b.statement(stmts[0])
		}
		stmts = stmts[max(done, 1):]
	}
}

// arm returns a function that lowers one side of an if statement.
func (b *body) arm(stmts []tree.Stmt) func() ir.Operand {
	return func() ir.Operand { b.statements(stmts); return nil }
}

func (b *body) statement(stmt tree.Stmt) {
	switch s := stmt.(type) {
	case *tree.Evaluate:
		b.Pos = s.X.Pos()
		b.library.Step(b.Emitter)
		b.value(s.X)
	case *tree.Declare:
		b.declare(s)
	case *tree.If:
		b.choose(nil, s.Cond, b.arm(s.Then), b.arm(s.Else))
	case *tree.Label:
		b.placed = append(b.placed, s)
		b.Continue(b.label(s))
		b.library.Step(b.Emitter)
	case *tree.Goto:
		b.statements(s.Cleanup.Leaving(s.Label.Cleanup))
		b.Jump(b.label(s.Label))
	case *tree.ComputedGoto:
		b.computedGoto(s)
	case *tree.Switch:
		b.dispatch(b.value(s.Tag), s.Cases)
		b.Jump(b.label(s.Default))
	case *tree.Return:
		var value ir.Operand
		if s.Value != nil {
			value = b.value(s.Value)
		}
		b.statements(s.Cleanup.Leaving(nil))
		b.Pos = s.Pos
		b.leave(value)
	case *tree.Asm:
		b.asm(s)
	case *tree.Unsupported:
		b.Skip(s.Gap)
	}
}

func (b *body) label(label *tree.Label) *ir.Block {
	if b.labels[label] == nil {
		b.labels[label] = b.NewBlock()
	}
	return b.labels[label]
}

// dispatch jumps to the first case that matches, and falls through if none does.
func (b *body) dispatch(tag ir.Operand, cases []tree.Case) {
	for _, match := range cases {
		next := b.NewBlock()
		if match.Low == match.High {
			b.Branch(b.BinaryConst(ir.Eq, tag, match.Low), b.label(match.Label), next)
		} else {
			above := b.NewBlock()
			b.Branch(b.BinaryConst(ir.Ge, tag, match.Low), above, next)
			b.Block = above
			b.Branch(b.BinaryConst(ir.Le, tag, match.High), b.label(match.Label), next)
		}
		b.Block = next
	}
}

func (b *body) computedGoto(s *tree.ComputedGoto) {
	cases := make([]tree.Case, len(b.source.Targets))
	for i, target := range b.source.Targets {
		cases[i] = tree.Case{Low: int64(i) + 1, High: int64(i) + 1, Label: target}
	}
	b.dispatch(b.Convert(b.value(s.Target), b.SizeT), cases)
	b.End(&ir.Halt{})
}
