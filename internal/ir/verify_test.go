package ir

import (
	"strings"
	"testing"
)

func TestVerifyRejects(t *testing.T) {
	for complaint, build := range map[string]func(b testBuilder){
		"has no terminator":   func(b testBuilder) { b.Jump(b.NewBlock()) },
		"in the middle":       func(b testBuilder) { b.Emit(&Halt{}) },
		"want two different":  func(b testBuilder) { b.End(&If{Cond: number(1)}) },
		"not defined in this": func(b testBuilder) { b.observe(b.Function.NewReg(Int64)) },
		"1 has type byte, want int64": func(b testBuilder) {
			b.observe(b.binary(Add, number(1), IntConst(Byte, 1)))
		},
		"7 cannot have type int64": func(b testBuilder) { b.load(number(7)) },
		"an operand is missing":    func(b testBuilder) { b.Emit(&Lock{}) },
		"has no result":            func(b testBuilder) { b.End(&Return{Value: number(1)}) },
		"does not start with a send": func(b testBuilder) {
			only := b.NewBlock()
			b.End(&Select{}, only)
			b.Block = only
		},
		"one operand for each predecessor": func(b testBuilder) {
			entry := b.Block
			b.Maybe(func() {})
			phi := b.Phi(Int64)
			phi.AddEdge(entry, number(1))
			b.observe(phi.Dst)
		},
		"b2: call observe(%1): %1 is not defined on every path": func(b testBuilder) {
			var partial *Reg
			b.Maybe(func() { partial = b.load(Zero(testPointer)) })
			b.observe(partial)
		},
		"b1: call observe(%0): %0 is not defined on every path": func(b testBuilder) {
			handler := b.NewBlock()
			b.Block.Unwind = handler
			tooLate := b.load(Zero(testPointer))
			b.End(&Return{})
			b.Block = handler
			b.observe(tooLate)
		},
	} {
		b := newTestBuilder()
		build(b)
		b.End(&Return{})
		Finish(b.Function)
		if err := Verify(b.Function); err == nil || !strings.Contains(err.Error(), complaint) {
			t.Errorf("got %v, want %q, for\n%s", err, complaint, b.Function)
		}
	}
}

func TestVerifyRejectsStaleBookkeeping(t *testing.T) {
	for complaint, damage := range map[string]func(f *Function){
		"wrong index":         func(f *Function) { f.Blocks[1].Index = 2 },
		"leaves the function": func(f *Function) { f.Blocks[1].Unwind = &Block{} },
		"b1: the block is un": func(f *Function) { f.Blocks[0].Succs = f.Blocks[2:] },
		"has a predecessor":   func(f *Function) { f.Blocks[1].Unwind = f.Blocks[0] },
		"Preds is []":         func(f *Function) { f.Blocks[2].Preds = nil },
		"never defined":       func(f *Function) { f.NumRegs++ },
		"wrong Def":           func(f *Function) { f.Blocks[0].Instrs[0].Head().Dst.Def = nil },
	} {
		b := newTestBuilder()
		b.Maybe(func() { b.observe() })
		b.End(&Return{})
		Finish(b.Function)
		damage(b.Function)
		if err := Verify(b.Function); err == nil || !strings.Contains(err.Error(), complaint) {
			t.Errorf("got %v, want %q", err, complaint)
		}
	}
}
