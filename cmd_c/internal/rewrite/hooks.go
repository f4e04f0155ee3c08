package rewrite

import (
	"fmt"
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/check/reorder"
	"github.com/heddle/heddle/internal/ir"
)

func (t *transformer) addFence(fence reorder.Fence) {
	hook := fmt.Sprintf("heddle_fence(%s)", pairsName(fence.Pairs))
	if call := t.calls[fence.Pos]; call != nil {
		t.precede(call, hook)
	} else if statement := t.assembly[fence.Pos]; statement != nil {
		t.replace(statement, func() string {
			if !strings.Contains(t.expanded(t.extent(statement.children[0])), `" (`) {
				return hook + ";" // it has no operand, and may be another processor's
			}
			return fmt.Sprintf("{ %s; %s }", hook, t.of(statement))
		})
	} else if function := t.functionAround(fence.Pos); function != nil && strings.HasPrefix(t.token(t.name(function)), "__VERIFIER_atomic_") {
		t.drainAtReturn(function, true)
	} else {
		t.refuse(fence.Pos, "there is a fence here, and no call or asm to attach it to")
	}
}

func (t *transformer) functionAround(pos ir.Pos) *node {
	if at := slices.IndexFunc(t.roots, func(root *node) bool { return root.contains(span{pos, pos}) }); at >= 0 {
		return t.roots[at]
	}
	return nil
}

// addExit empties the queue at the end of a thread, but not after a direct call of its function.
func (t *transformer) addExit(function *ir.Function) {
	at := slices.IndexFunc(t.roots, func(root *node) bool { return t.token(t.name(root)) == function.Name })
	if at < 0 {
		t.refuse(function.Pos, "a thread ends in %s, which the file does not define", function.Name)
		return
	}
	t.drainAtReturn(t.roots[at], false)
	for _, call := range t.symbolOf(t.roots[at]).Calls {
		if n := t.calls[call.Pos()]; n != nil {
			t.runtime.Nested = true
			t.replace(n, func() string { return fmt.Sprintf("(heddle_depth++, %s)", t.of(n)) })
		}
	}
}

func (t *transformer) symbolOf(definition *node) *tree.Symbol {
	name := t.token(t.name(definition))
	return t.unit.Symbols[slices.IndexFunc(t.unit.Symbols, func(s *tree.Symbol) bool { return s.Name == name && s.IsFunction() })]
}

// drainAtReturn also drains on entry to a function that is an atomic section.
func (t *transformer) drainAtReturn(definition *node, isSection bool) {
	result, body, leave := t.symbolOf(definition).Type.Elem, definition.body(), "heddle_exit"
	if t.wrapped[definition] {
		return
	}
	if t.wrapped[definition] = true; isSection {
		leave, t.runtime.Sections = "heddle_drain", true
		t.patch(span{body.first, body.first}, func() string { return "{ heddle_drain(0);" })
	} else {
		t.runtime.Exits = true
	}
	body.walk(func(n *node) bool {
		if jump, ok := n.syntax.(*cc.JumpStatement); ok && jump.Case == cc.JumpStatementReturn {
			t.drainAt(n, n.child(jump.ExpressionList), result, leave)
		}
		return true
	})
	if items := blockItems(body); t.pieceAt(body.last) == nil {
		t.refuse(body.last, "a thread ends here, which is not in %s itself; %s", t.path, preprocessFirst)
	} else if len(items) == 0 || t.token(items[len(items)-1].first) != "return" {
		t.patch(span{body.last, body.last}, func() string { return leave + "(0); }" })
	}
}

func (t *transformer) drainAt(statement, value *node, result *ctypes.Type, leave string) {
	switch {
	case value == nil:
		t.replace(statement, func() string { return fmt.Sprintf("{ %s(0); return; }", leave) })
	case result.Kind == ctypes.Void:
		t.replace(statement, func() string { return fmt.Sprintf("{ %s; %s(0); return; }", t.of(value), leave) })
	case result.Kind == ctypes.Pointer:
		t.replace(value, func() string { return fmt.Sprintf("%s(%s)", leave, t.operand(value)) })
	case result.Kind == ctypes.Integer && result.Size() <= t.unit.ABI.PointerSize:
		t.replace(value, func() string {
			return fmt.Sprintf("(%s)(heddle_word)%s((void *)(heddle_word)(%[1]s)(%[3]s))", result.Name, leave, t.of(value))
		})
	default:
		t.refuse(statement.first, "the queue must be emptied here, which cannot be done while returning %s", result)
	}
}

// operand renders an expression as an argument.
func (t *transformer) operand(n *node) string {
	if list, ok := n.syntax.(*cc.ExpressionList); ok && list.ExpressionList != nil {
		return "(" + t.of(n) + ")"
	}
	return t.of(n)
}

// addClaims lets an assertion fail only once each guess that led to it has come true. It
// keeps the macro assert, around what its condition has become.
func (t *transformer) addClaims() {
	guarded := map[ir.Pos]bool{}
	for _, claim := range t.plan.Claims {
		call := t.calls[claim.Pos]
		_, unconditional := claim.Cond.(*ir.Const)
		switch guarded[claim.Pos] = true; {
		case call == nil:
			t.refuse(claim.Pos, "there is an assertion here, and no call to attach it to")
		case t.wrapped[call] || t.assertedCondition(call) != nil:
		case unconditional:
			t.replace(call, func() string { return fmt.Sprintf("(heddle_confirm(), %s)", t.of(call)) })
		default:
			form, condition := "(%s) || heddle_confirm()", call.arguments()[0]
			if t.token(claim.Pos) == "BUG_ON" {
				form = "(%s) && !heddle_confirm()"
			}
			t.replace(condition, func() string { return fmt.Sprintf(form, t.of(condition)) })
		}
		t.wrapped[call] = true
	}
	for _, pos := range t.program.Assertions {
		if condition := t.assertedCondition(t.calls[pos]); condition != nil && !t.wrapped[condition] {
			t.wrapped[condition] = true
			t.keepAssert(t.pieceAt(pos), condition, guarded[pos])
		}
	}
}

// assertedCondition returns the condition of a call that one use of the macro assert has made, or nil.
func (t *transformer) assertedCondition(call *node) *node {
	if call == nil || t.pieceAt(call.first) == nil {
		return nil
	}
	use := t.pieceAt(call.first)
	last := len(use.written) - 1
	if last < 3 || use.written[0].Text != "assert" || use.written[last].Text != ")" {
		return nil
	}
	for end := 2; end <= last; end++ {
		if !isOpen(use.written[:end]) {
			return nil
		}
	}
	for n := call; n != nil && use.contains(n.span); n = n.parent {
		switch choice := n.syntax.(type) {
		case *cc.SelectionStatement:
			return n.child(choice.ExpressionList)
		case *cc.ConditionalExpression:
			return n.child(choice.LogicalOrExpression)
		}
	}
	return nil
}

func (t *transformer) keepAssert(use *piece, condition *node, guarded bool) {
	changed := t.isPatched(t.extent(condition))
	if !changed && !guarded {
		return
	}
	t.patch(use.span, func() string {
		text := t.Text[use.written[1].End:use.written[len(use.written)-1].Start]
		if changed {
			text = t.of(condition)
		}
		if guarded {
			text = "(" + text + ") || heddle_confirm()"
		}
		return "assert(" + text + ")"
	})
}
