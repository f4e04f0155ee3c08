// Package irtest builds small programs for the tests of the analyses. A position is a
// label that the test chooses, and resolves to the line of that number.
package irtest

import (
	"testing"

	"github.com/heddle/heddle/internal/ir"
)

// Pointer is the type of every address.
var Pointer = &ir.Type{Kind: ir.Pointer, Size: 8}

// A Program is a program under construction.
type Program struct {
	*ir.Program
	t testing.TB
}

// New returns a program with no functions.
func New(t testing.TB) *Program {
	locate := func(pos ir.Pos) ir.Position { return ir.Position{File: "test", Line: int(pos), Column: 1} }
	return &Program{&ir.Program{ThreadNoun: "thread", Locate: locate}, t}
}

// Global adds a zeroed variable, and returns its address.
func (p *Program) Global(name string, typ *ir.Type) *ir.Address {
	global := &ir.Global{Name: name, Typ: typ}
	p.Globals = append(p.Globals, global)
	return &ir.Address{Typ: Pointer, Global: global}
}

// Word adds an integer variable.
func (p *Program) Word(name string) *ir.Address { return p.Global(name, ir.Int64) }

// Unlabelled is the position of the code that a test gives no label.
const Unlabelled ir.Pos = 1000

// Function adds a function of one pointer.
func (p *Program) Function(name string, body func(*Body)) *ir.Function {
	p.t.Helper()
	f := &ir.Function{Name: name, Pos: Unlabelled + ir.Pos(len(p.Functions)) + 1}
	p.Functions = append(p.Functions, f)
	b := &Body{Builder: ir.NewBuilder(f), Arg: f.AddParam("arg", Pointer)}
	b.Pos = Unlabelled
	body(b)
	b.End(&ir.Return{})
	ir.Finish(f)
	if err := ir.Verify(f); err != nil {
		p.t.Fatal(err)
	}
	return f
}

// Finish adds the entry, and returns the whole program.
func (p *Program) Finish(main func(*Body)) *ir.Program {
	p.t.Helper()
	p.Main = p.Function("main", main)
	return p.Program
}

// A Body appends to a function.
type Body struct {
	*ir.Builder
	Arg *ir.Reg
}

// Number returns a literal.
func Number(n int64) *ir.Const { return ir.IntConst(ir.Int64, n) }

// Write stores a number, under a label.
func (b *Body) Write(label ir.Pos, to ir.Operand, n int64) {
	b.Emit(&ir.Store{Header: ir.Header{Pos: label}, Addr: to, Value: Number(n)})
}

// Read loads a number, under a label.
func (b *Body) Read(label ir.Pos, from ir.Operand) *ir.Reg {
	return b.Value(ir.Int64, &ir.Load{Header: ir.Header{Pos: label}, Addr: from})
}

// Compare compares a value with a number.
func (b *Body) Compare(x ir.Operand, op ir.Op, n int64) *ir.Reg {
	return b.Value(ir.Bool, &ir.Binary{Op: op, X: x, Y: Number(n)})
}

// Assert claims a condition, under a label.
func (b *Body) Assert(label ir.Pos, cond ir.Operand) {
	b.Emit(&ir.Assert{Header: ir.Header{Pos: label}, Cond: cond})
}

// New allocates a zeroed integer.
func (b *Body) New() *ir.Reg {
	return b.Value(Pointer, &ir.Alloc{Elem: ir.Int64, Heap: true, Zeroed: true, Name: "cell"})
}

// Element returns the address of one integer of an array.
func (b *Body) Element(array, index ir.Operand) *ir.Reg {
	return b.Value(Pointer, &ir.IndexAddr{X: array, Index: index, Stride: ir.Int64.Size})
}

func target(f *ir.Function, args []ir.Operand) ir.Target {
	if len(args) == 0 {
		args = []ir.Operand{ir.Zero(Pointer)}
	}
	return ir.Target{Callee: &ir.FuncValue{Typ: Pointer, Function: f}, Args: args}
}

// Call calls a function, with nil if there is no argument.
func (b *Body) Call(f *ir.Function, arg ...ir.Operand) { b.Emit(&ir.Call{Target: target(f, arg)}) }

// Spawn starts a thread, and returns its handle.
func (b *Body) Spawn(f *ir.Function, arg ...ir.Operand) *ir.Reg {
	return b.Value(Pointer, &ir.Spawn{Target: target(f, arg)})
}

// Join waits for a thread.
func (b *Body) Join(handle ir.Operand) { b.Emit(&ir.Join{Handle: handle}) }

// Holding emits body between a lock and its unlock.
func (b *Body) Holding(lock ir.Operand, mode ir.LockMode, body func()) {
	b.Emit(&ir.Lock{Addr: lock, Mode: mode})
	body()
	b.Emit(&ir.Unlock{Addr: lock, Mode: mode})
}

// Count emits body for each number from zero to just below a bound.
func (b *Body) Count(bound ir.Operand, body func(i *ir.Reg)) {
	before, head, turn, done := b.Block, b.NewBlock(), b.NewBlock(), b.NewBlock()
	b.Continue(head)
	i := b.Phi(ir.Int64)
	i.AddEdge(before, Number(0))
	b.Branch(b.Value(ir.Bool, &ir.Binary{Op: ir.Lt, X: i.Dst, Y: bound}), turn, done)
	b.Block = turn
	body(i.Dst)
	next := b.Value(ir.Int64, &ir.Binary{Op: ir.Add, X: i.Dst, Y: Number(1), NoOverflow: true})
	i.AddEdge(b.Block, next)
	b.Jump(head)
	b.Block = done
}

// Input returns any number.
func (b *Body) Input() *ir.Reg { return b.Value(ir.Int64, &ir.Unknown{Source: ir.Input}) }
