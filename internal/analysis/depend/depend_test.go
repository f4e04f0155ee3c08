package depend_test

import (
	"testing"

	"github.com/heddle/heddle/internal/analysis/calls"
	"github.com/heddle/heddle/internal/analysis/depend"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/testutil/irtest"
	"github.com/heddle/heddle/memmodel"
)

// The labels of the two accesses that each case asks about.
const theLoad, theAccess ir.Pos = 1, 2

type scene struct {
	*irtest.Body
	program *irtest.Program
	x, y, z ir.Operand
}

func (s scene) load() *ir.Reg { return s.Read(theLoad, s.x) }

func (s scene) store(value ir.Operand) {
	s.Emit(&ir.Store{Header: ir.Header{Pos: theAccess}, Addr: s.y, Value: value})
}

func (s scene) zero(r ir.Operand) *ir.Reg {
	return s.Value(ir.Int64, &ir.Binary{Op: ir.Xor, X: r, Y: r})
}

// choose yields what then does if the condition holds, and otherwise zero.
func (s scene) choose(condition ir.Operand, then func() ir.Operand) *ir.Reg {
	before, taken, after := s.Block, s.NewBlock(), s.NewBlock()
	s.Branch(condition, taken, after)
	s.Block = taken
	value := then()
	s.Jump(after)
	s.Block = after
	phi := s.Phi(ir.Int64)
	phi.AddEdge(before, irtest.Number(0))
	phi.AddEdge(taken, value)
	return phi.Dst
}

func (s scene) anything() *ir.Reg { return s.Compare(s.Input(), ir.Eq, 1) }

func TestDependencies(t *testing.T) {
	const none, address, data, control = 0, memmodel.Address, memmodel.Data, memmodel.Control
	for name, c := range map[string]struct {
		latest, always memmodel.Dependency
		body           func(scene)
	}{
		"unrelated": {none, none, func(s scene) { s.load(); s.store(irtest.Number(1)) }},
		"data":      {data, data, func(s scene) { s.store(s.zero(s.load())) }},
		"address":   {address, address, func(s scene) { s.Read(theAccess, s.Element(s.y, s.zero(s.load()))) }},
		"after the branch has ended": {control, control, func(s scene) {
			s.choose(s.Compare(s.load(), ir.Eq, 1), func() ir.Operand { return s.Read(9, s.z) })
			s.store(irtest.Number(1))
		}},
		"load on one path": {data, data, func(s scene) {
			s.store(s.choose(s.anything(), func() ir.Operand { return s.load() }))
		}},
		"use on one path": {none, none, func(s scene) {
			r := s.load()
			s.store(s.choose(s.anything(), func() ir.Operand { return s.zero(r) }))
		}},
		"through memory": {none, none, func(s scene) {
			s.Emit(&ir.Store{Addr: s.z, Value: s.load()})
			s.store(s.Read(9, s.z))
		}},
		"in a loop": {data, none, func(s scene) { s.Count(s.Input(), func(*ir.Reg) { s.store(s.load()) }) }},
		"through a parameter": {address, address, func(s scene) {
			callee := s.program.Function("callee", func(b *irtest.Body) { b.Write(theAccess, b.Arg, 1) })
			s.Call(callee, s.Element(s.y, s.zero(s.load())))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			result, accesses := analyse(t, c.body)
			g, load, access := depend.New(calls.Build(result)), accesses[theLoad], accesses[theAccess]
			if latest, always := g.How(load, access), g.HowAlways(load, access); latest != c.latest || always != c.always {
				t.Errorf("How = %b and HowAlways = %b, want %b and %b", latest, always, c.latest, c.always)
			}
			var all memmodel.Dependency
			for _, other := range accesses {
				all |= g.How(other, access)
			}
			if got := g.HowAny(access); got&all != all || got&c.latest != c.latest {
				t.Errorf("HowAny = %b, which lacks some of %b", got, all)
			}
		})
	}
}

func analyse(t *testing.T, body func(scene)) (*engine.Result, map[ir.Pos]*engine.Access) {
	t.Helper()
	p := irtest.New(t)
	x, y, z := p.Word("x"), p.Word("y"), p.Word("z")
	writer := p.Function("writer", func(b *irtest.Body) { b.Write(9, x, 1) })
	result := engine.Analyse(t.Context(), p.Finish(func(b *irtest.Body) {
		b.Spawn(writer)
		body(scene{b, p, x, y, z})
	}), engine.Options{Assertions: true})
	accesses := map[ir.Pos]*engine.Access{}
	for _, occurrence := range order.Build(t.Context(), result).Occurrences {
		if access, ok := occurrence.Event.(*engine.Access); ok {
			accesses[access.Instr.Head().Pos] = access
		}
	}
	if accesses[theLoad] == nil || accesses[theAccess] == nil {
		t.Fatal("an access is not reached")
	}
	return result, accesses
}
