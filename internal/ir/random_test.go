package ir

import (
	"flag"
	"os"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	// A default, which the command line overrides.
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// randomFunction draws any graph of blocks, which compute on a few slots.
func randomFunction(t *rapid.T) *Function {
	b := newTestBuilder()
	var locals []*Reg
	for range 3 {
		locals = append(locals, b.local("v", rapid.Bool().Draw(t, "zeroed")))
	}
	blocks := make([]*Block, rapid.IntRange(1, 12).Draw(t, "blocks"))
	for i := range blocks {
		blocks[i] = b.NewBlock()
	}
	b.Jump(blocks[0])
	anyBlock, anyLocal := rapid.SampledFrom(blocks), rapid.SampledFrom(locals)
	handlers := rapid.SampledFrom([]*Block{nil, anyBlock.Draw(t, "handler"), anyBlock.Draw(t, "handler")})
	for i, block := range blocks {
		b.Block, block.Unwind = block, handlers.Draw(t, "unwind")
		for _, kind := range rapid.SliceOfN(rapid.IntRange(0, 3), 0, 5).Draw(t, "statements") {
			switch from, to := anyLocal.Draw(t, "from"), anyLocal.Draw(t, "to"); kind {
			case 0:
				b.observe(b.load(from))
			case 1:
				b.store(to, b.load(from))
			case 2:
				b.store(to, number(int64(i)))
			default:
				b.store(to, b.binary(Add, b.load(from), number(100)))
			}
		}
		if rapid.Bool().Draw(t, "jumps") {
			b.Jump(blocks[(i+1)%len(blocks)])
		} else {
			b.Branch(b.Value(Bool, &Unknown{}), anyBlock.Draw(t, "then"), anyBlock.Draw(t, "else"))
		}
	}
	return b.Function
}

// A machine runs what randomFunction makes. Each branch and call consumes a
// choice, and a call unwinds if its choice is true.
type machine struct {
	choices  []bool
	values   map[*Reg]int64 // for an address, what it points to
	observed []int64
}

func run(f *Function, choices []bool) []int64 {
	m := &machine{choices: choices, values: map[*Reg]int64{}}
	var from *Block
	// The bound ends only loops that consume no choice, and so observe nothing.
	for block, steps := f.Blocks[0], 0; block != nil && len(m.choices) > 0 && steps < 5000; steps++ {
		entered := map[*Reg]int64{}
		for phi := range block.Phis() {
			entered[phi.Dst] = m.value(phi.Edges[slices.Index(block.Preds, from)])
		}
		for phi := range block.Phis() {
			m.values[phi.Dst] = entered[phi.Dst]
		}
		from, block = block, m.runBody(block)
	}
	return m.observed
}

func (m *machine) value(operand Operand) int64 {
	if constant, ok := operand.(*Const); ok {
		return constant.Int
	}
	return m.values[operand.(*Reg)]
}

func (m *machine) runBody(block *Block) *Block {
	const garbage = -7
	for _, instr := range block.Instrs {
		if len(m.choices) == 0 {
			return nil
		}
		switch instr := instr.(type) {
		case *Alloc:
			if !instr.Zeroed {
				m.values[instr.Dst] = garbage
			}
		case *Unknown:
			m.values[instr.Dst] = garbage
		case *Load:
			m.values[instr.Dst] = m.value(instr.Addr)
		case *Store:
			m.values[instr.Addr.(*Reg)] = m.value(instr.Value)
		case *Binary:
			m.values[instr.Dst] = m.value(instr.X) + m.value(instr.Y)
		case *Call:
			m.observed = append(m.observed, m.value(instr.Args[0]))
			if pop(&m.choices) && block.Unwind != nil {
				return block.Unwind
			}
		case *If:
			if pop(&m.choices) {
				return block.Succs[1]
			}
		}
	}
	return block.Succs[0]
}

func TestFinishPreservesBehaviour(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f, choices := randomFunction(t), rapid.SliceOfN(rapid.Bool(), 40, 40).Draw(t, "choices")
		want := run(f, choices)
		Finish(f)
		if err := Verify(f); err != nil {
			t.Fatalf("%v\n%s", err, f)
		}
		if diff := cmp.Diff(want, run(f, choices)); diff != "" {
			t.Fatalf("(-before +after):\n%s\n%s", diff, f)
		}
		for _, block := range f.Blocks {
			for _, instr := range block.Instrs {
				if _, ok := instr.(*Alloc); ok {
					t.Fatalf("a slot was not promoted:\n%s", f)
				}
			}
		}
	})
}

// reach returns the allowed blocks to which an edge or more lead from start.
func reach(start *Block, allowed func(*Block) bool) map[*Block]bool {
	seen := map[*Block]bool{}
	for work := []*Block{start}; len(work) > 0; {
		block := pop(&work)
		for _, next := range append([]*Block{block.Unwind}, block.Succs...) {
			if next != nil && allowed(next) && !seen[next] {
				seen[next], work = true, append(work, next)
			}
		}
	}
	return seen
}

func TestDominatorsMatchTheirDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := randomFunction(t)
		Finish(f)
		dom, entry := Dominators(f), f.Blocks[0]
		for _, a := range f.Blocks {
			avoiding := reach(entry, func(b *Block) bool { return b != a })
			for _, b := range f.Blocks {
				if want := a == entry || b != entry && !avoiding[b]; dom.Dominates(a, b) != want {
					t.Fatalf("Dominates(%s, %s) is not %v in\n%s", a, b, want, f)
				}
			}
		}
	})
}

func TestLoopsAreAWeakTopologicalOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := randomFunction(t)
		Finish(f)
		loops := AnalyseLoops(f)
		for _, block := range f.Blocks {
			if loops.Order[loops.Rank[block.Index]] != block {
				t.Fatalf("Rank and Order disagree on %s", block)
			}
			checkNesting(t, loops, block)
			for _, pred := range block.Preds {
				loop := loops.Innermost[block.Index]
				backward := loops.Rank[pred.Index] >= loops.Rank[block.Index]
				if backward && (loop == nil || loop.Head != block || !loop.Contains(pred)) {
					t.Fatalf("%s to %s goes back, but not to a head, in\n%s", pred, block, f)
				}
			}
		}
		for _, loop := range loops.All {
			checkLoop(t, loops, loop)
		}
	})
}

func checkNesting(t *rapid.T, loops *Loops, block *Block) {
	var around *Loop
	depth := 0
	for _, loop := range loops.All {
		if loop.Contains(block) {
			if depth++; loop.Parent != around || loop.Depth != depth {
				t.Fatalf("the loop at %s has the wrong parent or depth", loop.Head)
			}
			around = loop
		}
	}
	if loops.Innermost[block.Index] != around {
		t.Fatalf("%s has the wrong innermost loop", block)
	}
}

func checkLoop(t *rapid.T, loops *Loops, loop *Loop) {
	sideEntry := false
	for _, block := range loops.Order[loop.First : loop.Last+1] {
		if len(reach(block, loop.Contains)) != loop.Last-loop.First+1 {
			t.Fatalf("the loop at %s is not strongly connected", loop.Head)
		}
		for _, pred := range block.Preds {
			sideEntry = sideEntry || block != loop.Head && !loop.Contains(pred)
		}
	}
	if loops.Order[loop.First] != loop.Head || loop.Irreducible != sideEntry {
		t.Fatalf("the loop at %s has the wrong First or Irreducible", loop.Head)
	}
}
