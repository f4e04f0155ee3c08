package rewrite

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/reorder"
	"github.com/heddle/heddle/memmodel"
)

// MaxBuffer is the largest buffer, which a set of 32 queued accesses has room for twice.
const MaxBuffer = 15

// TransformOptions chooses what a transformed program simulates.
type TransformOptions struct {
	Model    *memmodel.Model // a processor's
	AllPairs bool            // or else one for each cycle
	Buffer   int             // how many accesses to one variable can be under way
}

type transformer struct {
	*printer
	TransformOptions
	plan    *reorder.Plan
	runtime *runtime

	places, calls, assembly map[ir.Pos]*node
	// prompt holds the expressions whose accesses must be done by the time that they are.
	prompt   []*node
	wrapped  map[*node]bool
	notes    []string
	problems []error
}

// Transform returns a program whose executions under sc are the file's under a model
// (Alglave, Kroening, Nimal and Tautschnig, 2013).
func (f *File) Transform(ctx context.Context, options TransformOptions) (Result, error) {
	graph, analysed := f.eventGraph(ctx)
	t := &transformer{
		printer: &printer{f, map[ir.Pos][]*patch{}}, TransformOptions: options,
		plan: graph.Plan(ctx, options.Model, options.AllPairs), wrapped: map[*node]bool{},
	}
	if ctx.Err() != nil {
		return Result{}, ctx.Err()
	}
	for _, gap := range graph.Gaps() {
		t.refuse(gap.Pos, "%s", gap.Reason)
	}
	for _, gap := range analysed.Gaps {
		t.warn(gap.Pos, "cycles here may be missed: %s", gap.Reason)
	}
	if len(t.plan.Sites) == 0 && len(t.problems) == 0 {
		return Result{f.Text, append(t.notes, fmt.Sprintf("%s allows no critical cycle, so the program is unchanged", options.Model))}, nil
	}
	if t.instrument(); len(t.problems) > 0 {
		return Result{}, errors.Join(t.problems...)
	}
	text := t.assemble()
	if _, err := f.reread(ctx, text); err != nil {
		return Result{}, fmt.Errorf("%s: the transformed program is not valid C, perhaps for a name or macro of the file's own: %w", f.path, err)
	}
	return Result{text, t.notes}, nil
}

func (t *transformer) refuse(pos ir.Pos, format string, args ...any) {
	problem := t.errorf(pos, "cannot transform: "+format, args...)
	if !slices.ContainsFunc(t.problems, func(known error) bool { return known.Error() == problem.Error() }) {
		t.problems = append(t.problems, problem)
	}
}

func (t *transformer) warn(pos ir.Pos, format string, args ...any) {
	if note := t.errorf(pos, "warning: "+format, args...).Error(); !slices.Contains(t.notes, note) {
		t.notes = append(t.notes, note)
	}
}

func (t *transformer) instrument() {
	t.index()
	t.runtime = newRuntime(t)
	for _, site := range t.plan.Sites {
		t.addSite(site)
	}
	for _, fence := range t.plan.Fences {
		t.addFence(fence)
	}
	for _, function := range t.plan.Exits {
		t.addExit(function)
	}
	t.addClaims()
	t.checkPrompt()
	if t.runtime.Slots() > maxSlots {
		t.refuse(ir.NoPos, "under %s the stores of %d locations must be kept, and %d of each do not fit in %d slots; try a smaller -buffer or -pairs=one",
			t.Model, t.runtime.Cells, t.Buffer+1, maxSlots)
	}
}

func (t *transformer) assemble() string {
	text, hasMark := strings.CutPrefix(t.renderAll(), byteOrderMark)
	before, after := t.runtime.text()
	lines := strings.NewReplacer("\n", t.newline())
	if text = lines.Replace(before) + text + lines.Replace(after); hasMark {
		text = byteOrderMark + text
	}
	return text
}

// index finds the syntax by the positions that the IR has for it.
func (t *transformer) index() {
	t.places, t.calls, t.assembly = map[ir.Pos]*node{}, map[ir.Pos]*node{}, map[ir.Pos]*node{}
	for _, root := range t.roots {
		root.walk(func(n *node) bool {
			x := t.meanings[n.syntax]
			switch _, isAssembly := n.syntax.(*cc.AsmStatement); {
			case isAssembly:
				t.assembly[n.first] = n
				return false
			case x == nil:
			case isCall(n.syntax):
				t.calls[x.Pos()] = n
			case designates(n.syntax) && t.places[x.Pos()] == nil && x.Type().Kind != ctypes.Function && x.Type().Kind != ctypes.Array:
				t.places[x.Pos()] = n
			}
			return true
		})
	}
}

func isCall(syntax cc.Node) bool {
	call, ok := syntax.(*cc.PostfixExpression)
	return ok && call.Case == cc.PostfixExpressionCall
}

func designates(syntax cc.Node) bool {
	switch n := syntax.(type) {
	case *cc.PrimaryExpression:
		return n.Case == cc.PrimaryExpressionIdent
	case *cc.UnaryExpression:
		return n.Case == cc.UnaryExpressionDeref
	case *cc.PostfixExpression:
		return n.Case == cc.PostfixExpressionIndex || n.Case == cc.PostfixExpressionSelect || n.Case == cc.PostfixExpressionPSelect
	}
	return false
}

// replace patches a node, if it is in the file itself.
func (t *transformer) replace(n *node, text func() string) {
	tokens := t.extent(n)
	if t.pieceAt(tokens.first) == nil || t.pieceAt(tokens.last) == nil {
		t.refuse(tokens.first, "this must change, and is not in %s itself; %s", t.path, preprocessFirst)
		return
	}
	t.patch(tokens, text)
}

func (t *transformer) of(n *node) string { return t.render(t.extent(n)) }

// precede runs a hook just before an expression, whose own accesses then cannot wait.
func (t *transformer) precede(n *node, hook string) {
	t.prompt = append(t.prompt, n)
	t.replace(n, func() string { return fmt.Sprintf("(%s, %s)", hook, t.of(n)) })
}

// checkPrompt stops the delay of an access that is an operand of a fence or the like. It
// comes after the hook, so that nothing would make the operation wait for it.
func (t *transformer) checkPrompt() {
	for _, site := range t.plan.Sites {
		inside := func(n *node) bool { return n.contains(span{site.Pos, site.Pos}) && t.calls[site.Pos] != n }
		if site.Delayed && slices.ContainsFunc(t.prompt, inside) {
			site.Delayed = false
			t.warn(site.Pos, "this access is not delayed, because of the operation that it is an operand of")
		}
	}
}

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
