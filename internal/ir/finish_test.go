package ir

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

var (
	testPointer = &Type{Kind: Pointer, Size: 8}
	observe     = &FuncValue{Typ: testPointer, Function: &Function{Name: "observe"}}
)

// testBuilder adds shorthands for programs over int64.
type testBuilder struct{ *Builder }

func newTestBuilder() testBuilder { return testBuilder{NewBuilder(&Function{Name: "f"})} }

func number(value int64) *Const { return IntConst(Int64, value) }

func (b testBuilder) local(name string, zeroed bool) *Reg {
	return b.Value(testPointer, &Alloc{Elem: Int64, Name: name, Zeroed: zeroed})
}
func (b testBuilder) load(addr Operand) *Reg    { return b.Value(Int64, &Load{Addr: addr}) }
func (b testBuilder) store(addr, value Operand) { b.Emit(&Store{Addr: addr, Value: value}) }
func (b testBuilder) observe(args ...Operand) {
	b.Emit(&Call{Target: Target{Callee: observe, Args: args}})
}
func (b testBuilder) binary(op Op, x, y Operand) *Reg {
	return b.Value(Int64, &Binary{Op: op, X: x, Y: y})
}

func wantFinished(t *testing.T, b testBuilder, want string) {
	t.Helper()
	for range 2 { // a second Finish changes nothing
		Finish(b.Function)
		if err := Verify(b.Function); err != nil {
			t.Fatalf("%v\n%s", err, b.Function)
		}
		if diff := cmp.Diff(want, "\n"+b.Function.String()); diff != "" {
			t.Fatalf("(-want +got):\n%s", diff)
		}
	}
}

func TestFinishPlacesOnlyNeededPhis(t *testing.T) {
	b := newTestBuilder()
	counter, fixed, unread := b.local("i", true), b.local("fixed", false), b.local("unread", true)
	b.Repeat(func() {
		b.store(counter, b.binary(Add, b.load(counter), number(1)))
		b.store(unread, b.binary(Add, b.load(unread), number(1)))
		b.store(fixed, b.load(fixed))
	})
	b.observe(b.load(counter), b.load(fixed))
	b.End(&Return{})
	wantFinished(t, b, `
func f()
b0:
  %0 = unknown uninitialised ; int64 fixed
  jump b1
b1:
  %1 = phi [b0: 0, b2: %3] ; int64 i
  %2 = unknown ; bool
  if %2 b2 b3
b2:
  %3 = add %1, 1 ; int64 i
  jump b1
b3:
  call observe(%1, %0)
  return
`)
}

func TestFinishKeepsMemoryThatOthersMaySee(t *testing.T) {
	b := newTestBuilder()
	b.observe(b.local("passed", true))
	b.Value(Byte, &Load{Addr: b.local("partial", true)})
	b.Value(Int64, &Load{Addr: b.local("atomic", true), Order: Relaxed})
	b.load(b.Value(testPointer, &Alloc{Elem: Int64, Heap: true}))
	b.load(b.Value(testPointer, &Alloc{Elem: Int64, Count: number(2)}))
	self := b.Value(testPointer, &Alloc{Elem: testPointer, Name: "self"})
	b.store(self, self)
	b.End(&Return{})
	wantFinished(t, b, `
func f()
b0:
  %0 = alloc zeroed int64 "passed" ; pointer
  call observe(%0)
  %1 = alloc zeroed int64 "partial" ; pointer
  %2 = load %1 ; byte
  %3 = alloc zeroed int64 "atomic" ; pointer
  %4 = load relaxed %3 ; int64
  %5 = alloc heap int64 ; pointer
  %6 = load %5 ; int64
  %7 = alloc int64 count 2 ; pointer
  %8 = load %7 ; int64
  %9 = alloc pointer "self" ; pointer
  store %9, %9
  return
`)
}

func TestFinishKeepsDependenciesAndDivisions(t *testing.T) {
	b := newTestBuilder()
	r := b.Function.AddParam("r", Int64)
	b.binary(Div, b.binary(Mul, r, r), number(2))
	b.binary(Div, number(2), r)
	b.observe(b.binary(Xor, r, r))
	b.End(&Return{})
	b.observe(r)
	wantFinished(t, b, `
func f(%0 int64 r)
b0:
  %1 = div 2, %0 ; int64
  %2 = xor %0, %0 ; int64
  call observe(%2)
  return
`)
}

func TestFinishShowsAHandlerTheLatestStore(t *testing.T) {
	b := newTestBuilder()
	handler := b.NewBlock()
	b.Block.Unwind = handler
	seen, private := b.local("seen", true), b.local("private", true)
	b.store(seen, number(1))
	b.observe()
	b.store(private, number(5))
	b.observe(b.load(private))
	b.store(seen, number(2))
	b.observe()
	b.End(&Return{})
	b.Block = handler
	b.observe(b.load(seen))
	b.End(&Raise{Kind: Resume})
	wantFinished(t, b, `
func f()
b0: unwind b2
  call observe()
  call observe(5)
  jump b1
b1: unwind b2
  call observe()
  return
b2:
  %0 = phi [b0: 1, b1: 2] ; int64 seen
  call observe(%0)
  raise resume
`)
}

func TestFinishOrdersAFrontEndsPhi(t *testing.T) {
	b := newTestBuilder()
	left, right, dead, join := b.NewBlock(), b.NewBlock(), b.NewBlock(), b.NewBlock()
	b.Branch(b.Function.AddParam("c", Bool), left, right)
	for _, b.Block = range []*Block{left, right, dead} {
		b.Jump(join)
	}
	b.Block = join
	b.observe()
	phi := b.Phi(Int64)
	phi.AddEdge(dead, number(3))
	phi.AddEdge(right, number(2))
	phi.AddEdge(left, number(1))
	b.observe(phi.Dst)
	b.End(&Return{})
	wantFinished(t, b, `
func f(%0 bool c)
b0:
  if %0 b1 b2
b1:
  jump b3
b2:
  jump b3
b3:
  %1 = phi [b1: 1, b2: 2] ; int64
  call observe()
  call observe(%1)
  return
`)
}

func TestFinishLeavesASelectItsCases(t *testing.T) {
	b := newTestBuilder()
	channel, only, after := b.Function.AddParam("c", testPointer), b.NewBlock(), b.NewBlock()
	b.End(&Select{}, only)
	b.Block = only
	b.Emit(&Receive{Chan: channel})
	b.Jump(after)
	b.Block = after
	b.End(&Halt{})
	wantFinished(t, b, `
func f(%0 pointer c)
b0:
  select b1
b1:
  receive %0
  halt
`)
}

func TestLongFunctionsNeedNoDeepRecursion(t *testing.T) {
	const steps = 20000
	b := newTestBuilder()
	handler := b.NewBlock()
	b.Block.Unwind = handler
	x := b.local("x", true)
	for range steps {
		b.Repeat(func() {
			b.observe()
			b.store(x, b.binary(Add, b.load(x), number(1)))
		})
	}
	b.End(&Return{})
	b.Block = handler
	b.observe(b.load(x))
	b.End(&Halt{})
	Finish(b.Function)
	if err := Verify(b.Function); err != nil {
		t.Fatal(err)
	}
	if got := len(AnalyseLoops(b.Function).All); got != steps {
		t.Errorf("found %d loops, want %d", got, steps)
	}
}
