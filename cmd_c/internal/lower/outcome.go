package lower

import (
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// testedCall lowers a call that may fail, and the test that follows it, once for each
// outcome. The two then meet only after the test, so the error path is known not to
// follow the effects of success. It returns how many statements it lowered.
func (b *body) testedCall(stmts []tree.Stmt) int {
	var before []tree.Stmt
	if _, isTest := stmts[0].(*tree.If); !isTest && len(stmts) > 1 {
		before = stmts[:1]
	}
	test, ok := stmts[len(before)].(*tree.If)
	if !ok {
		return 0
	}
	first := test.Cond
	if before != nil {
		first = onlyExpression(before[0])
	}
	call := b.forkingCall(first)
	if call == nil || !isRepeatable(first) || !isRepeatable(test.Cond) {
		return 0
	}
	yes, no, outcomes := b.NewBlock(), b.NewBlock(), []*ir.Block{b.NewBlock(), b.NewBlock()}
	if b.modelOf(call.Direct().Resolved()).Forks {
		b.Branch(b.Unknown(ir.Bool, ir.Unseen), outcomes[1], outcomes[0])
	} else {
		b.Branch(b.leftAlone(), outcomes[1], outcomes[0])
	}
	for succeeds, block := range outcomes {
		b.Block, b.outcomes[call] = block, ir.IntConst(ir.Bool, int64(succeeds))
		b.statements(before)
		b.branch(test.Cond, yes, no)
	}
	b.merge(nil, yes, no, b.arm(test.Then), b.arm(test.Else))
	return len(before) + 1
}

// testedTwice lowers a return that chooses its value once in each arm of the test before it,
// so that the result tells the arms apart. It returns how many statements it lowered.
//
//	if (p) file->private_data = p;
//	return p ? 0 : -ENOMEM;
func (b *body) testedTwice(stmts []tree.Stmt) int {
	test, isTest := stmts[0].(*tree.If)
	if !isTest || len(stmts) < 2 {
		return 0
	}
	exit, returns := stmts[1].(*tree.Return)
	if !returns || exit.Cleanup != nil {
		return 0
	}
	if _, chooses := exit.Value.(*tree.Choice); !chooses || !isRepeatable(exit.Value) || b.footprintOf(exit.Value)&unrepeatable != 0 {
		return 0
	}
	b.choose(nil, test.Cond, b.arm(slices.Concat(test.Then, stmts[1:2])), b.arm(slices.Concat(test.Else, stmts[1:2])))
	return 2
}

func onlyExpression(stmt tree.Stmt) tree.Expr {
	switch s := stmt.(type) {
	case *tree.Evaluate:
		return s.X
	case *tree.Declare:
		if len(s.Init) == 1 {
			return s.Init[0].Value
		}
	}
	return nil
}

// forkingCall returns the first call in an expression whose model forks, or nil.
func (b *body) forkingCall(x tree.Expr) *tree.Call {
	if call, ok := x.(*tree.Call); ok && call.Direct() != nil {
		if model := b.modelOf(call.Direct().Resolved()); model != nil && (model.Forks || model.Disturbed != nil && model.Disturbed(b.Unit)) {
			return call
		}
	}
	parts, _ := operandsOf(x)
	for _, part := range parts {
		if call := b.forkingCall(part); call != nil {
			return call
		}
	}
	return nil
}

// isRepeatable reports whether an expression surely holds no label, and so can be lowered twice.
func isRepeatable(x tree.Expr) bool {
	parts, known := operandsOf(x)
	return known && !slices.ContainsFunc(parts, func(part tree.Expr) bool { return !isRepeatable(part) })
}

// operandsOf knows the expressions that hold no statement.
func operandsOf(expr tree.Expr) (parts []tree.Expr, known bool) {
	switch x := expr.(type) {
	case *tree.Int, *tree.Float, *tree.Text, *tree.Ref:
		return nil, true
	case *tree.Deref:
		return []tree.Expr{x.X}, true
	case *tree.Member:
		return []tree.Expr{x.X}, true
	case *tree.AddressOf:
		return []tree.Expr{x.X}, true
	case *tree.Not:
		return []tree.Expr{x.X}, true
	case *tree.Cast:
		return []tree.Expr{x.X}, true
	case *tree.Offset:
		return []tree.Expr{x.X, x.Index}, true
	case *tree.Binary:
		return []tree.Expr{x.X, x.Y}, true
	case *tree.Logical:
		return []tree.Expr{x.X, x.Y}, true
	case *tree.Choice:
		return []tree.Expr{x.Cond, x.Then, x.Else}, true
	case *tree.Assign:
		return []tree.Expr{x.Target, x.Value}, true
	case *tree.Call:
		return append([]tree.Expr{x.Callee}, x.Args...), true
	case *tree.Sequence:
		return []tree.Expr{x.Value}, len(x.Before)+len(x.After) == 0
	}
	return nil, false
}
