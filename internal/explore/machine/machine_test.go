package machine

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/testutil/irtest"
)

// failures tries every schedule, and returns the assertions that fail and the number of states.
func failures(t *testing.T, m *Machine) (failed []ir.Pos, states int) {
	t.Helper()
	seen, found := map[uint64]bool{}, map[ir.Pos]bool{}
	var visit func()
	visit = func() {
		hash := m.Hash()
		if seen[hash] {
			return
		}
		seen[hash] = true
		mark := m.Mark()
		for id := ThreadID(0); int(id) < m.Threads(); id++ {
			if m.Op(id).Kind == Fail {
				found[m.Pos(id)] = true
			}
			for way := range m.Ways(id) {
				m.Perform(id, way)
				visit()
				if m.Undo(mark); m.Hash() != hash {
					t.Fatal("Undo did not bring the state back")
				}
			}
		}
	}
	visit()
	return slices.Sorted(maps.Keys(found)), len(seen)
}

func TestLostUpdate(t *testing.T) {
	p := irtest.New(t)
	x := p.Word("x")
	add := p.Function("add", func(b *irtest.Body) {
		b.Emit(&ir.Store{Addr: x, Value: b.Value(ir.Int64, &ir.Binary{Op: ir.Add, X: b.Read(0, x), Y: irtest.Number(1)})})
	})
	m := New(p.Finish(func(b *irtest.Body) {
		first, second := b.Spawn(add), b.Spawn(add)
		b.Join(first)
		b.Join(second)
		b.Assert(1, b.Compare(b.Read(0, x), ir.Ge, 1))
		b.Assert(2, b.Compare(b.Read(0, x), ir.Eq, 2))
	}), Options{})
	if failed, _ := failures(t, m); !slices.Equal(failed, []ir.Pos{2}) || m.Missed() != "" {
		t.Errorf("failed %v, missed %q; want only 2, and nothing missed", failed, m.Missed())
	}
}

func TestInputsAreSplitExactly(t *testing.T) {
	p := irtest.New(t)
	x := p.Word("x")
	m := New(p.Finish(func(b *irtest.Body) {
		b.Emit(&ir.Store{Addr: x, Value: b.Value(ir.Int64, &ir.Binary{Op: ir.Sub, X: b.Input(), Y: irtest.Number(7)})})
		b.When(b.Compare(b.Read(0, x), ir.Lt, -100_000), func() {
			b.Assert(1, b.Compare(b.Read(0, x), ir.Ne, 5))
			b.Assert(2, b.Compare(b.Read(0, x), ir.Ne, -123_456))
		})
	}), Options{})
	if failed, _ := failures(t, m); !slices.Equal(failed, []ir.Pos{2}) || m.Missed() != "" {
		t.Errorf("failed %v, missed %q; want only 2, and nothing missed", failed, m.Missed())
	}
}

func TestOpaqueValueStopsOnlyABranch(t *testing.T) {
	p := irtest.New(t)
	x := p.Word("x")
	program := p.Finish(func(b *irtest.Body) {
		b.Emit(&ir.Store{Addr: x, Value: b.Value(ir.Int64, &ir.Unknown{})})
		b.Assert(1, b.Compare(b.Read(0, x), ir.Eq, 0))
	})
	m := New(program, Options{})
	if failed, states := failures(t, m); len(failed) > 0 || states != 3 || m.Missed() == "" {
		t.Errorf("failed %v in %d states, missed %q; want a thread that is stuck after two accesses", failed, states, m.Missed())
	}
	m = New(program, Options{Cover: true})
	if failed, _ := failures(t, m); len(failed) != 1 || m.Missed() != "" {
		t.Errorf("with Cover, failed %v, missed %q; want both ways taken", failed, m.Missed())
	}
}

func TestTaintFollowsDependencies(t *testing.T) {
	p := irtest.New(t)
	x, y := p.Word("x"), p.Word("y")
	m := New(p.Finish(func(b *irtest.Body) {
		first, second := b.Read(0, x), b.Read(0, x)
		zero := b.Value(ir.Int64, &ir.Binary{Op: ir.Xor, X: first, Y: first})
		b.When(b.Compare(second, ir.Eq, 5), func() { b.Emit(&ir.Store{Addr: b.Element(y, zero), Value: second}) })
	}), Options{})
	m.Complete(0, Number(ir.Int64, 3).tainted(1))
	m.Complete(0, Number(ir.Int64, 5).tainted(2))
	op := m.Op(0)
	if diff := cmp.Diff([]Taint{1, 2, 2}, []Taint{op.AddressTaint, op.Value.Taint, op.ControlTaint}); op.Kind != Store || diff != "" {
		t.Errorf("kind %d; address, data and control (-want +got):\n%s", op.Kind, diff)
	}
}

// Random stores of every width must read back as they do from an array of bytes.
func TestMemoryIsBytes(t *testing.T) {
	const size = 40
	random := rand.New(rand.NewPCG(1, 2))
	m := New(irtest.New(t).Finish(func(*irtest.Body) {}), Options{})
	at := Address{Object: m.code.global(&ir.Global{Typ: &ir.Type{Kind: ir.Array, Size: size}}, NoThread)}
	var bytes [size]byte
	for range 5000 {
		typ := &ir.Type{Kind: ir.Int, Size: 1 << random.IntN(4)}
		at.Offset = random.Int64N(size - typ.Size + 1)
		window, n := bytes[at.Offset:at.Offset+typ.Size], random.Uint64()
		var want uint64
		for i := range window {
			want |= uint64(window[i]) << (8 * i)
			window[i] = byte(n >> (8 * i))
		}
		if got := m.Peek(0, at, typ); got != (Value{bits: want}) {
			t.Fatalf("%d bytes at %d are %x, want %x", typ.Size, at.Offset, got.bits, want)
		}
		m.Poke(at, typ, Number(typ, int64(n)))
	}
}

// The values that a split gives a variable must be just those for which its condition is true.
func TestPreimageIsExact(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	m := New(irtest.New(t).Finish(func(*irtest.Body) {}), Options{})
	for range 500 {
		narrow := &ir.Type{Kind: ir.Int, Size: 1, Signed: random.IntN(2) == 0}
		wide := &ir.Type{Kind: ir.Int, Size: 2 << random.IntN(3), Signed: random.IntN(2) == 0}
		some := func(typ *ir.Type) Value { return Number(typ, random.Int64N(600)-300) }
		input := m.input(m.threads.all[0], narrow, inputName{})
		x, y := m.eval.apply(ir.Sub, wide, m.terms.convert(m.eval.apply(ir.Add, narrow, some(narrow), input), narrow, wide), some(wide)), some(wide)
		if random.IntN(2) == 0 {
			x, y = y, x
		}
		cond := m.eval.apply(ir.Eq+ir.Op(random.IntN(6)), wide, x, y)
		_, values, ok := m.terms.preimage(cond, allButZero)
		for n := range allPatterns[1].members {
			m.terms.bind(input.ref, binding{values: only(n)})
			if holds := !m.terms.resolve(cond).isZero(); !ok || holds != values.contains(n) {
				t.Fatalf("the condition is %t for %d, but its preimage is %v", holds, n, values)
			}
		}
	}
}
