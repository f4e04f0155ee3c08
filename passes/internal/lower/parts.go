package lower

import (
	"slices"
	"strconv"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// Tests and exported functions belong to one part if they reach the same function, variable or
// named type. Two parts can share no memory and no lock, so each is checked as if it were alone.

// A division is a part in the making: some of a package's entries, and the harness that runs just those.
type division struct {
	harness
	roots []*ir.Function
}

// parts implements [ir.Program.Parts].
func (l *lowering) parts(whole *harness, yield func(*ir.Program) bool) {
	program, graph := l.Program, l.findReferences(whole.init)
	gaps := program.Gaps
	for i, p := range whole.split(graph) {
		own := *program
		own.Parts, own.Gaps, gaps = nil, gaps, nil
		own.Entries = slices.DeleteFunc(slices.Clone(program.Entries), func(e ir.Entry) bool { return graph.of(e.Function).part != p })
		own.Functions, own.Globals = graph.reach(p.roots)
		if program.Main.Approximate {
			own.Main = l.enterPart("$part"+strconv.Itoa(i), p, graph, &own)
			own.Cases = p.cases()
		}
		roots := []*ir.Function{own.Main}
		for _, entry := range own.Entries {
			roots = append(roots, entry.Function)
		}
		if own.Functions, own.Globals = graph.reach(roots); !yield(&own) {
			return
		}
	}
}

// enterPart makes a part's entry, with no test in which no check could find anything. That of a large part
// leaves out all tests that run on one goroutine, and the clients if none of them shows a sign of concurrency.
func (l *lowering) enterPart(name string, p *division, graph *references, all *ir.Program) *ir.Function {
	graph.markMeetings(append([]*ir.Function{p.init, p.testMain}, p.tests...))
	p.tests = slices.DeleteFunc(p.tests, func(test *ir.Function) bool { return graph.of(test).activity&^ties == 0 })
	isLarge := all.Size() >= budget.SmallProgram
	if isLarge {
		p.tests = slices.DeleteFunc(p.tests, func(test *ir.Function) bool { return graph.of(test).activity&(startsThread|testSynchronises) == 0 })
		if !slices.ContainsFunc(p.clients, func(c client) bool { return c.concurrent || graph.of(c.code).activity&concurrency != 0 }) {
			p.clients = nil
		}
	}
	return p.later(name, func(b repr.Builder) {
		if isLarge {
			p.start(b, p.runAfterSetUp)
		} else {
			p.start(b, p.runTests)
			l.openVariables(b, all.Globals)
		}
		runClients(b, p.clients)
		b.Function.Approximate = true
	})
}

// runAfterSetUp runs tests once TestMain has come to m.Run, and not from within it. However
// it gets there, the tests are then the entry's own, and each is judged alone.
func (h *harness) runAfterSetUp(b repr.Builder) {
	if code := h.testMain; code != nil {
		b.Maybe(func() {
			thread := b.Value(b.Word, &ir.Spawn{Target: b.Static(code, b.New(code.Params[0].Typ.Elem))})
			b.Emit(&ir.Join{Handle: thread})
		})
	}
	runAny(b, h.tests)
}

// split returns at least one part. The entries with no sign of concurrency, which are cheap to check, make one together.
func (h *harness) split(graph *references) []*division {
	roots := slices.DeleteFunc(slices.Concat([]*ir.Function{h.init, h.main, h.testMain}, h.tests), func(f *ir.Function) bool { return f == nil })
	for _, c := range h.clients {
		roots = append(roots, c.code)
	}
	for _, root := range roots {
		graph.of(root).tie()
	}
	for _, test := range h.tests {
		if h.testMain != nil {
			graph.of(test).join(graph.of(h.testMain))
		}
	}
	if h.main != nil {
		graph.of(h.main).join(graph.of(h.init))
	}
	active := map[*referent]bool{}
	for _, root := range roots {
		own := graph.of(root)
		active[own.leader()] = active[own.leader()] || own.activity&concurrency != 0
	}
	var parts []*division
	byLeader := map[*referent]*division{}
	partOf := func(root *ir.Function) *division {
		leader := graph.of(root).leader()
		if !active[leader] {
			leader = nil
		}
		if byLeader[leader] == nil {
			byLeader[leader] = &division{harness: harness{world: h.world}}
			parts = append(parts, byLeader[leader])
		}
		return byLeader[leader]
	}
	for _, root := range roots {
		p := partOf(root)
		p.roots, graph.of(root).part = append(p.roots, root), p
	}
	partOf(h.init).init = h.init
	if h.main != nil {
		partOf(h.main).main = h.main
	}
	if h.testMain != nil {
		partOf(h.testMain).testMain = h.testMain
	}
	for _, test := range h.tests {
		partOf(test).tests = append(partOf(test).tests, test)
	}
	for _, c := range h.clients {
		p := partOf(c.code)
		p.clients, graph.of(c.callee).part = append(p.clients, c), p
	}
	return parts
}
