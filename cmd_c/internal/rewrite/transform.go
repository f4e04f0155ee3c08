package rewrite

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/internal/check/reorder"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/message"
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
	if ctx.Err() != nil {
		return Result{}, ctx.Err()
	}
	t := &transformer{
		printer: &printer{f, map[ir.Pos][]*patch{}}, TransformOptions: options,
		plan: graph.Plan(ctx, options.Model, options.AllPairs), wrapped: map[*node]bool{},
	}
	if ctx.Err() != nil {
		return Result{}, ctx.Err()
	}
	for _, gap := range graph.Gaps() {
		t.refuse(gap.Pos, "%s", message.Gap(gap))
	}
	for _, gap := range analysed.Gaps {
		t.warn(gap.Pos, "cycles here may be missed: %s", message.Gap(gap))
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
